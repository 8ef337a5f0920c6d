using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Store;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Commands;

/// <summary>A run's summary for a person, as plain text.</summary>
internal static class RunSummaryText
{
    private static readonly int[] Percentiles = [50, 90, 99];

    public static string Of(RunSummary summary, string folder)
    {
        string[] lines = [Title(summary), .. Table(summary), .. Warnings(summary), $"Stored in {folder}"];
        return string.Join(Environment.NewLine, lines.Select(Spelling.Printable));
    }

    private static string Title(RunSummary summary)
    {
        var counts = Enum.GetValues<CycleStatus>()
            .Where(status => summary.Count(status) > 0)
            .Select(status => $"{summary.Count(status)} {Spelling.Of(status)}")
            .DefaultIfEmpty("none finished");
        var kind = summary.Header.IsSimulated ? " (SIMULATED: no figure here comes from real hardware)" : "";
        return $"{summary.Header.Name}{kind}: {summary.Cycles} cycles, {string.Join(", ", counts)}";
    }

    private static IEnumerable<string> Table(RunSummary summary)
    {
        var measured = summary.Header.IsSimulated ? "measured in simulation" : "measured";
        var drawNote = summary is { CyclesWithDraw: 0, MeasuredDrawWatts: not null } ? " (mean of the whole run)" : "";
        yield return Row("", "predicted", measured);
        yield return Compared("GEE", summary.PredictedGeeBitsPerJoule, summary.MeasuredGeeBitsPerJoule, Figures.Gee);
        yield return Compared("draw", summary.PredictedDrawWatts, summary.MeasuredDrawWatts, Figures.Watts) + drawNote;
        if (summary.GoodputBitsPerJoule is { } goodput)
        {
            const string Meaning = "(payload that passed its CRC; GEE counts B·log2(1 + SINR))";
            yield return Row("goodput per joule", "", $"{Figures.Gee(goodput)} {Meaning}");
        }

        yield return Row("energy", "", Energy(summary.Energy));
        var known = summary.CyclesWithFloorsKnown;
        yield return Row("floors met", "", Figures.Percent(summary.FloorsMetShare) + (known > 0 ? $" of {known} cycles" : ""));
        if (summary.TransmitPowerWatts is { } watts)
        {
            var calibration = summary.Header.IsPowerCalibrated ? "" : " (nominal, uncalibrated: run `noma calibrate rf`)";
            yield return Row("transmit power", $"mean {Figures.Watts(watts)}{calibration}");
            yield return Row("cycle time", string.Join(", ", Percentiles.Select(percent => CycleTime(summary, percent))));
        }
    }

    private static IEnumerable<string> Warnings(RunSummary summary)
    {
        if (summary.StaleCsi is { IsWorrisome: true } stale)
        {
            yield return $"warning: CSI was stale by the time it was used in {stale.Stale} of {stale.Measured} cycles: the "
                + "channel, or the array's phase coherence, changes faster than the loop follows it.";
        }

        if (summary.Energy.NullReadings > 0)
        {
            yield return $"warning: {summary.Energy.NullReadings} meter readings were invalid or missing.";
        }

        foreach (var status in Enum.GetValues<CycleStatus>().Where(status => summary.FirstReason(status) is not null))
        {
            yield return $"first {Spelling.Of(status)} cycle: {summary.FirstReason(status)}";
        }

        foreach (var (first, count) in summary.Events)
        {
            yield return $"{first.Kind} ({first.Source}{(count > 1 ? $", {count} times" : "")}): {first.Message}";
        }
    }

    private static string Row(string name, string predicted, string measured = "") =>
        $"  {name,-20}{predicted,-18}{measured}".TrimEnd();

    private static string Compared(string name, double? predicted, double? measured, Func<double?, string> show) =>
        Row(name, predicted is null ? "none" : show(predicted), show(measured));

    private static string Energy(EnergyCount energy) => energy.Joules is { } joules
        ? $"{Figures.WithPrefix(joules, "J")} in {Figures.Seconds(energy.Covered.TotalSeconds)}"
        : Figures.Missing;

    private static string CycleTime(RunSummary summary, int percent)
    {
        var seconds = summary.CycleMicroseconds.Quantile(percent / 100.0)!.Value / 1e6;
        var (prefix, factor) = Figures.PrefixFor(seconds);
        return $"p{percent} {seconds / factor:0.#} {prefix}s";
    }
}
