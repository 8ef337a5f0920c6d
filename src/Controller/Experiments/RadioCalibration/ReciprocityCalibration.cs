using System.Numerics;
using NomaTestbed.Controller.Bench;
using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Profiles.Drivers;

namespace NomaTestbed.Controller.Experiments.RadioCalibration;

/// <summary>A chain's transmit-to-receive ratio, relative to the first chain's.</summary>
/// <param name="Antenna">From 1.</param>
/// <param name="SpreadDeg">The standard deviation of its phase over the repeats.</param>
internal sealed record ChainRatio(int Antenna, double RatioDb, double RatioDeg, double SpreadDeg);

internal sealed record ReciprocityResult : ExperimentResult
{
    public required IReadOnlyList<ChainRatio> Antennas { get; init; }
}

/// <summary>Measures the chains' ratios several times over, which also shows whether they hold still enough for TDD.</summary>
internal static class ReciprocityCalibration
{
    public const string Kind = "calibrate reciprocity";

    private const int Repeats = 8;

    // 5° of error fills a null to −21 dB.
    private const double NotableSpreadDegrees = 5;

    public static async Task<ReciprocityResult> RunAsync(
        BenchSession session,
        Journal journal,
        IProgress<WorkProgress> progress,
        Action<string> say,
        CancellationToken cancellation)
    {
        var repeats = new List<Complex[]>();
        while (repeats.Count < Repeats)
        {
            progress.Report(new WorkProgress(repeats.Count, Repeats, "sounding both ways"));
            var ratios = await VoidFrames.RetryAsync(() => session.Array.CalibrateReciprocityAsync(cancellation).AsTask(), say);
            repeats.Add(ratios!);
        }

        await session.Array.MuteAsync();
        ChainRatio[] chains = [.. repeats[0].Select((_, antenna) => Summarise(antenna, repeats))];
        var array = SoapySection.Of(session.Profile, Kind);
        var tdd = array.Tdd with
        {
            RatioDb = [.. chains.Select(chain => chain.RatioDb)],
            RatioDegrees = [.. chains.Select(chain => chain.RatioDeg)],
        };
        var result = Result(chains, session.Profile.IsSimulated);
        journal.Publish(RfCalibration.ProfileName, (session.Profile with { Array = array with { Tdd = tdd } }).ToYaml());
        journal.Finish(result);
        return result;
    }

    private static ChainRatio Summarise(int antenna, List<Complex[]> repeats)
    {
        Complex[] ratios = [.. repeats.Select(repeat => repeat[antenna])];
        var mean = ratios.Aggregate(Complex.Add) / ratios.Length;
        var variance = ratios.Sum(ratio => Math.Pow((ratio / mean).Phase, 2)) / (ratios.Length - 1);
        return new ChainRatio(
            antenna + 1,
            Rounded(20 * Math.Log10(mean.Magnitude)),
            Rounded(double.RadiansToDegrees(mean.Phase)),
            Rounded(double.RadiansToDegrees(Math.Sqrt(variance))));
    }

    // Adding zero turns −0 into 0.
    private static double Rounded(double value) => Math.Round(value, 2) + 0.0;

    private static ReciprocityResult Result(ChainRatio[] chains, bool isSimulated)
    {
        var spread = chains.Max(chain => chain.SpreadDeg);
        List<string> notes =
        [
            "The phases change whenever a radio is opened or retuned or its gain is changed, so a TDD run measures them again "
            + "by itself. It uses the stored ones only with array.tdd.self_calibrate off.",
        ];
        if (spread > NotableSpreadDegrees)
        {
            notes.Add("That spread blunts the beams. Raise the pilots' power or length, and check the radios' reference.");
        }

        return new ReciprocityResult
        {
            Simulated = isSimulated,
            Headline = $"The transmit-to-receive ratios of {chains.Length} chains repeat within {spread:F1}° over {Repeats} "
                + "measurements.",
            Notes = notes,
            Antennas = chains,
        };
    }
}
