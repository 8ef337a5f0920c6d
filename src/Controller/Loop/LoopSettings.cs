using NomaTestbed.Controller.Planning;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Loop;

/// <summary>What may change from one cycle to the next.</summary>
internal sealed record LoopSettings
{
    public required LoopDesign Design { get; init; }

    /// <summary>The command line of the external design; null for the profile's. Each has a process of its own.</summary>
    public string? Program { get; init; }

    /// <summary>Settings that take turns each need a lane, so that each has its own warm start, margin and learning.</summary>
    public int Lane { get; init; }

    public required double PowerBudgetWatts { get; init; }

    /// <summary>One for each user.</summary>
    public required IReadOnlyList<double> MinSinr { get; init; }

    public required PowerModel PowerModel { get; init; }

    public required int ActiveAntennas { get; init; }

    public bool ChoosesAntennas { get; init; }

    /// <summary>The wait before a meter's reading counts.</summary>
    public required TimeSpan Settle { get; init; }

    /// <summary>The wait before the SINRs are measured. The channel ages in it, so a late meter must not add to it.</summary>
    public required TimeSpan SinrSettle { get; init; }

    /// <summary>How many readings of each meter a cycle waits for; 0 runs at the channel's pace.</summary>
    public required int Readings { get; init; }

    /// <summary>The least that a cycle lasts.</summary>
    public required TimeSpan Period { get; init; }

    /// <exception cref="InputException">The profile does not suit this array.</exception>
    public static LoopSettings From(Profile profile, ArrayLayout layout)
    {
        var settings = new LoopSettings
        {
            Design = profile.Loop.Design,
            PowerBudgetWatts = profile.Link.PowerBudgetWatts,
            MinSinr = profile.PerUser($"link.{profile.Link.FloorsKey}", profile.Link.Floors, layout.Users),
            PowerModel = profile.PowerModel.ToModel(),
            ActiveAntennas = profile.Loop.ActiveAntennas ?? layout.Antennas,
            ChoosesAntennas = profile.Loop.ChoosesAntennas,
            Settle = profile.Loop.Settle,
            SinrSettle = profile.Loop.SinrSettle ?? profile.Loop.Settle,
            Readings = profile.Loop.Pace == Pace.Meter ? 1 : 0,
            Period = profile.Loop.Period,
        };
        return ArraySuitability.FaultOf(settings, profile, layout) is var (key, complaint)
            ? throw profile.Error(key, complaint)
            : settings;
    }

    public PlannerKey PlannerKey(Profile profile) =>
        new(Design, Lane, Design == LoopDesign.External ? Program ?? profile.Loop.Program : null);

    /// <summary>Why the bench cannot take these settings; null when it can.</summary>
    public string? Fault(Profile profile, ArrayLayout layout) => this switch
    {
        _ when !(PowerBudgetWatts >= LinkSection.LeastWatts && PowerBudgetWatts <= profile.MaxPowerWatts) =>
            $"The budget must be above 0 and at most {profile.MaxPowerWatts} W; safety.max_power_w in the profile raises that.",
        _ when MinSinr.Count != layout.Users => $"There must be one floor for each of the {layout.Users} users.",
        _ when !MinSinr.All(floor => floor is >= 0 and <= LinkSection.MostSinr) =>
            $"A floor must be from 0 to {LinkSection.MostSinr:g2}.",
        _ when ActiveAntennas < 1 || ActiveAntennas > layout.Antennas => $"There must be 1 to {layout.Antennas} active antennas.",
        _ when Design == LoopDesign.External && PlannerKey(profile).Program is null && profile.Loop.Plugin is null =>
            "The external design needs loop.program in the profile.",
        _ => ArraySuitability.FaultOf(this, profile, layout) is var (key, complaint) ? $"{key} {complaint}" : null,
    };

    /// <summary>The design, the budget and the floors in words, as far as they differ from earlier settings.</summary>
    public IEnumerable<string> ChangesFrom(LoopSettings earlier)
    {
        if (Design != earlier.Design)
        {
            yield return $"the design from {earlier.Design} to {Design}";
        }

        if (PowerBudgetWatts != earlier.PowerBudgetWatts)
        {
            yield return $"the power budget from {Figures.Watts(earlier.PowerBudgetWatts)} to {Figures.Watts(PowerBudgetWatts)}";
        }

        if (!MinSinr.SequenceEqual(earlier.MinSinr))
        {
            yield return $"the floors from {earlier.FloorsText()} to {FloorsText()}";
        }
    }

    private string FloorsText() => string.Join("; ", MinSinr
        .Take(MinSinr.Distinct().Count() == 1 ? 1 : MinSinr.Count)
        .Select(floor => floor > 0 ? $"{10 * Math.Log10(floor):0.##} dB" : "none"));
}
