using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Profiles.Plugins;

/// <summary>
/// A lab's own part, as a profile names it. Derive a public record from this, and mark its properties with
/// <see cref="KeyAttribute"/>: they are read, checked and stored as the built-in keys are.
/// </summary>
/// <typeparam name="T">
/// <see cref="IAntennaArray"/>, <see cref="IPowerMeter"/>, <see cref="IDesign"/> or <see cref="IRunListener"/>.
/// </typeparam>
public abstract record Plugin<T> : Section
    where T : class
{
    /// <summary>The addresses of the devices that no second controller on this computer may use at the same time.</summary>
    public virtual IEnumerable<string> Resources => [];

    /// <summary>Builds the part for one run, touching no hardware. A part that is disposable is disposed after the run.</summary>
    public abstract T Create(DeviceContext context);
}
