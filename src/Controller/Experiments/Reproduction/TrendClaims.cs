using NomaTestbed.Controller.Statistics;
using static NomaTestbed.Controller.Experiments.Reproduction.Contender;
using static NomaTestbed.Controller.Statistics.Intervals;
using static NomaTestbed.Controller.Vocabulary.Figures;

namespace NomaTestbed.Controller.Experiments.Reproduction;

/// <summary>The paper's claims about losses, path loss and the number of antennas.</summary>
internal sealed class TrendClaims(ReproductionData data)
{
    private const int PrintedBestAntennas = 3;
    private const int PrintedLastAntennasAheadOfSrm = 7;

    /// <summary>The paper's Table IV, for exponents 1 to 4.</summary>
    public static IReadOnlyList<double> PrintedMegabitsPerJoule { get; } = [0.0532, 0.0450, 0.0254, 0.0101];

    public static IReadOnlyList<double> PrintedTransmitWatts { get; } = [22.6202, 24.9749, 64.2730, 287.4765];

    public IEnumerable<Claim> All() => [.. Losses(), .. PathLoss(), PeaksAtThreeAntennas(), EqualsSrmWithManyAntennas()];

    private static double Gee(Outcome outcome) => outcome.GeeBitsPerJoule / 1e6;

    private static double Watts(Outcome outcome) => outcome.TransmitPowerWatts;

    private IEnumerable<Claim> Losses()
    {
        var study = Studies.Losses;
        var losses = $"With losses of {Plain(study.Values.Select(dbm => study.At(dbm).StaticWatts))} W";
        yield return new Claim(
            "losses-lower-gee", "Higher losses lower GEE.", "Figure 6: it falls.",
            Claim.All(Steps(study, Gee).Select(step => Claim.Below(step))), $"{losses}: {Means(study, Gee)} Mbit/J.");
        yield return new Claim(
            "losses-raise-green-power", "Higher losses raise the green power.", "Figure 6: it rises.",
            Claim.All(Steps(study, Watts).Select(step => Claim.Above(step))), $"{losses}: {Means(study, Watts)} W.");
    }

    private IEnumerable<Claim> PathLoss()
    {
        var study = Studies.PathLoss;
        var printedGee = $"Table IV, exponents 1 to 4: {Plain(PrintedMegabitsPerJoule)} Mbit/J.";
        yield return new Claim(
            "path-loss-lowers-gee", "GEE falls as the path-loss exponent rises.", printedGee,
            Claim.All(Steps(study, Gee).Select(step => Claim.Below(step))), $"{Means(study, Gee)} Mbit/J.");

        var printedWatts = $"Table IV, exponents 1 to 4: {Plain(PrintedTransmitWatts)} W.";
        var rise = data.Change(study.At(study.Values[0]), study.At(study.Values[^1]), Watts);
        yield return new Claim(
            "path-loss-raises-power", "Transmit power rises as the path-loss exponent goes from 1 to 4.", printedWatts,
            Claim.Above(rise), $"{Means(study, Watts)} W: {Change(rise)} in all.");
        yield return new Claim(
            "path-loss-raises-power-at-each-step", "Transmit power rises at each step of the path-loss exponent.", printedWatts,
            Claim.All(Steps(study, Watts).Select(step => Claim.Above(step))),
            $"The steps are {string.Join(", ", Steps(study, Watts).Select(Change))}.");

        var offsets = study.Values
            .Select(exponent => data.Mean(study.At(exponent), GeeMax, Gee))
            .Zip(PrintedMegabitsPerJoule, (mean, printed) => mean.Map(gee => (gee / printed) - 1))
            .ToList();
        yield return new Claim(
            "table-4-values", "The paper's setting gives the GEE printed in Table IV.", printedGee,
            Claim.All(offsets.Select(Claim.Level)),
            $"The means differ from those by {string.Join(", ", offsets.Select(Change))}. "
            + "The paper gives neither the channel nor the losses behind its table; the losses here are 10 W.");
    }

    private Claim PeaksAtThreeAntennas()
    {
        var study = Studies.Antennas;
        var changes = study.Values.Where(antennas => antennas != PrintedBestAntennas)
            .Select(antennas => data.Change(study.At(PrintedBestAntennas), study.At(antennas), Gee));
        return new Claim(
            "peaks-at-three-antennas", "GEE peaks at three antennas.", $"Figure 7: the peak is at N = {PrintedBestAntennas}.",
            Claim.All(changes.Select(change => Claim.Below(change, 0))),
            $"Of N = 2 to 10, the best is N = {BestAntennas(study)} with the stated losses of 10 dBm and 5 dBm, "
            + $"and N = {BestAntennas(Studies.AntennasInDbw)} if they are read as dBW.");
    }

    private Claim EqualsSrmWithManyAntennas()
    {
        var many = Studies.Antennas.Values.Where(antennas => antennas > PrintedLastAntennasAheadOfSrm).ToList();
        return new Claim(
            "equals-srm-past-seven-antennas", "GEE-Max equals SRM with more than seven antennas.",
            $"Figure 7: the curves meet past N = {PrintedLastAntennasAheadOfSrm}.",
            Claim.All(many.Select(antennas => Claim.Level(Lead(Studies.Antennas, antennas)))),
            $"At N = {many[0]}, GEE-Max differs from SRM by {Change(Lead(Studies.Antennas, many[0]))} with the stated losses, "
            + $"and by {Change(Lead(Studies.AntennasInDbw, many[0]))} if they are read as dBW.");

        Estimate Lead(Study study, double antennas) => data.Lead(study.At(antennas), GeeMax, Srm);
    }

    private double BestAntennas(Study study) => study.Values.MaxBy(antennas => data.Mean(study.At(antennas), GeeMax, Gee).Value);

    private IEnumerable<Estimate> Steps(Study study, Func<Outcome, double> figure) =>
        study.Values.Zip(study.Values.Skip(1), (from, to) => data.Change(study.At(from), study.At(to), figure));

    private string Means(Study study, Func<Outcome, double> figure) =>
        Plain(study.Values.Select(value => data.Mean(study.At(value), GeeMax, figure).Value));
}
