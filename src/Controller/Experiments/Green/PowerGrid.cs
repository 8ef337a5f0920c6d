using MathNet.Numerics;
using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Records;

namespace NomaTestbed.Controller.Experiments.Green;

/// <summary>Chooses the powers to measure at.</summary>
internal static class PowerGrid
{
    // A survey spans 36 dB, in steps of 4 dB.
    private const int SurveyPowers = 10;
    private const double SurveyRatio = 2.5;

    // Far enough past each peak for GEE to fall by several per cent, and near enough for a low polynomial.
    private const double ReachRatio = 6;
    private const double LeastSpanRatio = 20;
    private const double NarrowestSpanRatio = 2;
    private const double MostStepRatio = 1.6;
    private const int FewestPowers = 9;
    private const int MostPowers = 14;

    public static Arm[] Survey(double highestWatts) =>
        Arms(highestWatts / Math.Pow(SurveyRatio, SurveyPowers - 1), highestWatts, SurveyPowers);

    /// <summary>Powers that go on past every peak, as far as the limit and the floors allow.</summary>
    /// <param name="unfitWatts">A power that the floors do not fit into, if one is known.</param>
    public static Arm[] Around(IReadOnlyList<double> peaksWatts, double? unfitWatts, double limitWatts, GreenOptions options)
    {
        var pastPeaks = ReachRatio * Math.Max(peaksWatts.Max(), options.LowestWatts ?? 0);
        var highest = Math.Min(limitWatts, options.HighestWatts ?? pastPeaks);
        var reached = Math.Min(peaksWatts.Min() / ReachRatio, highest / LeastSpanRatio);
        var lowest = Math.Min(options.LowestWatts ?? Math.Max(reached, unfitWatts ?? 0), highest / NarrowestSpanRatio);
        var powers = 1 + (int)Math.Ceiling(Math.Log(highest / lowest, MostStepRatio));
        return Arms(lowest, highest, Math.Clamp(powers, FewestPowers, MostPowers));
    }

    private static Arm[] Arms(double lowestWatts, double highestWatts, int count) =>
    [
        .. Generate.LinearSpaced(count, Math.Log(lowestWatts / highestWatts), 0)
            .Select(logShare => new Arm(LoopDesign.Gee, highestWatts * Math.Exp(logShare)) { SpendsBudget = true }),
    ];
}
