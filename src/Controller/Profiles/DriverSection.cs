using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Profiles;

/// <summary>The keys of one device. A concrete one carries a <see cref="DriverAttribute"/>, and builds its device.</summary>
internal abstract record DriverSection : Section
{
    public string Driver => DriverAttribute.Of(GetType())!.Name;

    /// <summary>The device is a model inside this process.</summary>
    public virtual bool IsInProcess => false;

    /// <summary>What no second controller may use at the same time, each in one canonical spelling.</summary>
    public virtual IEnumerable<string> Resources => [];

    /// <summary>What is wrong with this device in this profile. Keys start from the profile's top level.</summary>
    public virtual IEnumerable<KeyFault> FaultsIn(Profile profile) => [];
}

internal abstract record ArraySection : DriverSection
{
    /// <summary>Builds the device, touching no hardware.</summary>
    public abstract IAntennaArray Create(DriverContext context);
}

internal abstract record MeterSection : DriverSection
{
    [Key("name", "What the run calls this meter. Without it, `meter0`, `meter1`…")]
    public string? Name { get; init; }

    [Key("log_only", "Store its readings, but leave them out of the draw.")]
    public bool IsLogOnly { get; init; }

    [Key("accuracy", "The error that its data sheet allows, as a share of the reading.", Unit = Unit.Fraction, Min = 0, Max = 1)]
    public double? Accuracy { get; init; }

    [Key("accuracy_w", "The error that its data sheet allows on top of that, at any reading.", Unit = Unit.Watts, Min = 0)]
    public double? AccuracyWatts { get; init; }

    /// <summary>Builds the device, touching no hardware.</summary>
    public abstract IPowerMeter Create(DriverContext context);
}
