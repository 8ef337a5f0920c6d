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

    public required double PowerBudgetWatts { get; init; }

    /// <summary>One for each user.</summary>
    public required IReadOnlyList<double> MinSinr { get; init; }

    public required PowerModel PowerModel { get; init; }

    public required int ActiveAntennas { get; init; }

    /// <summary>The wait before a meter's reading counts.</summary>
    public required TimeSpan Settle { get; init; }

    /// <summary>The wait before the SINRs are measured. The channel ages in it, so a late meter must not add to it.</summary>
    public required TimeSpan SinrSettle { get; init; }

    /// <summary>How many readings of each meter a cycle waits for; 0 runs at the channel's pace.</summary>
    public required int Readings { get; init; }

    /// <summary>The least that a cycle lasts.</summary>
    public required TimeSpan Period { get; init; }

    /// <exception cref="InputException">The profile does not suit an array of this size.</exception>
    public static LoopSettings From(Profile profile, ArrayLayout layout)
    {
        var antennas = profile.Loop.ActiveAntennas ?? layout.Antennas;
        if (antennas > layout.Antennas)
        {
            throw profile.Error("loop.active_antennas", $"is {antennas}, but the array has {layout.Antennas} antennas.");
        }

        if (profile.Link.AntennaLimitWatts is not null && antennas * layout.Users > Problem.MaxWeightsWithAntennaLimit)
        {
            throw profile.Error("link.antenna_limit_w", "needs antennas × users to be at most "
                + $"{Problem.MaxWeightsWithAntennaLimit}, but that is {antennas * layout.Users}. Lower loop.active_antennas.");
        }

        return new LoopSettings
        {
            Design = profile.Loop.Design,
            PowerBudgetWatts = profile.Link.PowerBudgetWatts,
            MinSinr = profile.PerUser($"link.{profile.Link.FloorsKey}", profile.Link.Floors, layout.Users),
            PowerModel = profile.PowerModel.ToModel(),
            ActiveAntennas = antennas,
            Settle = profile.Loop.Settle,
            SinrSettle = profile.Loop.SinrSettle ?? profile.Loop.Settle,
            Readings = profile.Loop.Pace == Pace.Meter ? 1 : 0,
            Period = profile.Loop.Period,
        };
    }

    /// <summary>Why the bench cannot take these settings; null when it can.</summary>
    public string? Fault(Profile profile, ArrayLayout layout) => this switch
    {
        _ when !(PowerBudgetWatts >= LinkSection.LeastWatts && PowerBudgetWatts <= profile.MaxPowerWatts) =>
            $"The budget must be above 0 and at most {profile.MaxPowerWatts} W; safety.max_power_w in the profile raises that.",
        _ when MinSinr.Count != layout.Users => $"There must be one floor for each of the {layout.Users} users.",
        _ when !MinSinr.All(floor => floor is >= 0 and <= LinkSection.MostSinr) =>
            $"A floor must be from 0 to {LinkSection.MostSinr:g2}.",
        _ when ActiveAntennas < 1 || ActiveAntennas > layout.Antennas => $"There must be 1 to {layout.Antennas} active antennas.",
        { Design: LoopDesign.External } when profile.Loop.Program is null =>
            "The external design needs loop.program in the profile.",
        _ => null,
    };

    /// <summary>The design, the budget and the floors, as far as they differ from earlier settings.</summary>
    public IEnumerable<string> ChangesFrom(LoopSettings earlier) =>
        Described().Zip(earlier.Described())
            .Where(pair => pair.First != pair.Second)
            .Select(pair => $"{pair.First.Key} from {pair.Second.Value} to {pair.First.Value}");

    private (string Key, string Value)[] Described() =>
    [
        ("design", Spelling.Of(Design)),
        ("power_budget_w", $"{PowerBudgetWatts}"),
        ("min_sinr", $"[{string.Join(", ", MinSinr)}]"),
    ];
}
