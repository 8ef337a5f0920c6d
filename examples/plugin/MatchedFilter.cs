using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Profiles.Plugins;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.Optimizer.Problems;

namespace ExamplePlugin;

/// <summary>Points each beam along its user's channel. A part that keeps no state can be its own plug-in.</summary>
public sealed record MatchedFilter : Plugin<IDesign>, IDesign
{
    [Key("power_w", "The total power, which the users share equally.", Unit = Unit.Watts, Above = 0)]
    public double PowerWatts { get; init; } = 0.1;

    public override IDesign Create(DeviceContext context) => this;

    public SignalPlan Solve(Problem problem, CancellationToken cancellation)
    {
        var beams = problem.Channel.Conjugate().NormalizeRows(2);
        return SignalPlan.Of(beams * Math.Sqrt(PowerWatts / beams.RowCount), problem.Users);
    }
}
