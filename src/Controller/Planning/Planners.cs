using NomaTestbed.Controller.Planning.Learning;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Planning;

/// <summary>Cycles that share a warm start and all that is learned from measurements.</summary>
/// <param name="Program">The command line of the external design; null for the profile's plug-in.</param>
internal readonly record struct PlannerKey(LoopDesign Design, int Lane, string? Program);

/// <summary>A run's planning: one view of the channel for all, and a planner for each design and lane.</summary>
internal sealed class Planners : IDisposable
{
    private readonly Dictionary<PlannerKey, Planner> planners = [];
    private readonly ChannelPredictor predictor = new();
    private readonly ChannelEstimator estimator;
    private readonly Designer designer;
    private readonly LoopSection rules;
    private readonly ArrayLayout layout;

    /// <exception cref="InputException">The profile does not suit the array, or its program cannot be started.</exception>
    public Planners(Profile profile, ArrayLayout layout, DeviceContext pluginContext)
    {
        (rules, this.layout) = (profile.Loop, layout);
        var noiseWatts = profile.Link.NoiseWatts is { } noise ? profile.PerUser("link.noise_w", noise, layout.Users) : null;
        estimator = new ChannelEstimator(layout, noiseWatts);
        designer = new Designer(profile, pluginContext);
    }

    /// <inheritdoc cref="ChannelEstimator.Estimate"/>
    public Csi Estimate(Sounding sounding, int activeAntennas) => estimator.Estimate(sounding, activeAntennas);

    /// <summary>Takes note of a usable sounding. Only a run with a design that learns pays for that.</summary>
    public void Follow(Csi csi, TimeSpan time)
    {
        if (planners.Values.Any(planner => planner.Learns))
        {
            predictor.Add(csi, time);
        }
    }

    /// <summary>A new lane starts from what lane 0 has learned by then.</summary>
    public Planner For(PlannerKey key)
    {
        if (!planners.TryGetValue(key, out var planner))
        {
            var teacher = planners.GetValueOrDefault(key with { Lane = 0 });
            planners[key] = planner = new Planner(key, designer, predictor, rules, layout, teacher);
        }

        return planner;
    }

    public void Dispose() => designer.Dispose();
}
