using NomaTestbed.Controller.Experiments.Expectations;
using NomaTestbed.Controller.Statistics;

namespace NomaTestbed.Controller.Experiments.Green;

/// <summary>What a user can state an expectation about, in a green test.</summary>
internal static class GreenMeasures
{
    private static readonly string[] Words = [.. Enum.GetValues<Verdict>().Select(Verdicts.Word)];

    public static IReadOnlyList<Measure<GreenResult>> All { get; } =
    [
        new("verdict", [.. Words.Except([Verdict.Untestable.Word()])], result => result.Verdict.Word()),
        new("gee_lost", result => result.GeeLost) { IsShare = true },
        new("measured_gee_bit_per_joule", result => result.PeakGeeBitsPerJoule?.Value),
        new("floors_met", result => result.NearestToPeak()?.FloorsMet) { IsShare = true },
        new("measured_green_power_w", result => result.MeasuredGreenPowerWatts),
        new("predicted_green_power_w", result => result.PredictedGreenPowerWatts),
        .. RivalClaims.Names.Select(name => new Measure<GreenResult>(
            name, Words, result => result.Claims.FirstOrDefault(claim => claim.Name == name)?.Verdict.Word())),
    ];
}
