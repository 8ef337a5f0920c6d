using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Profiles.Plugins;

/// <summary>A lab's own beamformer, which the loop runs as its <c>external</c> design.</summary>
public interface IDesign
{
    /// <summary>
    /// The plan for one cycle. The loop works out its SINRs and power itself, and sends it only if it passes the guard. An
    /// exception fails the cycle, with RF off.
    /// </summary>
    /// <param name="problem">Its floors include the loop's margin.</param>
    /// <param name="cancellation">Set when the run stops, and after <c>loop.program_timeout_s</c>.</param>
    /// <returns>Null when the design has no answer.</returns>
    SignalPlan? Solve(Problem problem, CancellationToken cancellation);
}
