using NomaTestbed.Optimizer.Designs;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Experiments.Reproduction;

/// <summary>The studies beyond the paper, which set every design beside the dirty-paper bound.</summary>
internal static class Comparisons
{
    private const double BenchSnrDecibels = 20;

    private static readonly Contender[] Everyone =
        [.. DesignCatalog.All.Select(entry => Contender.Of(entry.Design)), Contender.Bound];

    /// <summary>The paper's setting with a fourth antenna, a bench's SNR, and floors that make every user count.</summary>
    public static Setting Bench { get; } = WithSnr(new Setting { Antennas = 4, MinSinr = 1 }, BenchSnrDecibels);

    /// <summary>The mean SNR in dB that one watt from one antenna gives the nearest user.</summary>
    public static Study BySnr { get; } = new([0, 5, 10, 15, 20, 25, 30, 35, 40], snr => WithSnr(Bench, snr), Everyone);

    public static Study ByCorrelation { get; } =
        new([0, 0.2, 0.4, 0.6, 0.8, 0.9, 0.95, 0.99], share => Bench with { UserCorrelation = share }, Everyone);

    /// <summary>Users for each antenna. Eight users take a hundred times as long as three, so this has fewer draws.</summary>
    public static Study ByUsers { get; } =
        new([0.5, 0.75, 1, 1.25, 1.5, 2], load => Bench with { Users = (int)(load * Bench.Antennas) }, Everyone) { Thinning = 5 };

    /// <summary>
    /// With the paper's low floors: beams made for an old channel would miss high ones, which GEE does not show.
    /// </summary>
    public static Study ByDoppler { get; } =
        new([0, 0.5, 1, 2, 3, 5, 8], hertz => Bench with { DopplerHertz = hertz, MinSinr = Studies.Paper.MinSinr }, Everyone);

    public static IReadOnlyList<Study> All { get; } = [BySnr, ByCorrelation, ByUsers, ByDoppler];

    /// <summary>A fallback serves only some of the users, so it counts as nothing beside a design that serves them all.</summary>
    public static double MegabitsPerJoule(Outcome outcome) =>
        outcome.Status == SolveStatus.Solved ? outcome.GeeBitsPerJoule / 1e6 : 0;

    private static Setting WithSnr(Setting setting, double decibels) =>
        setting with { ExtraGainDecibels = decibels + (10 * Math.Log10(Setting.NoiseWatts)) };
}
