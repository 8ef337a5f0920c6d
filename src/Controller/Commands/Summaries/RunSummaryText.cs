using NomaTestbed.Controller.Commands.Terminal;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Store;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Commands.Summaries;

/// <summary>A run's summary for a person, as plain text.</summary>
internal static class RunSummaryText
{
    private static readonly int[] Percentiles = [50, 90, 99];

    public static string Of(RunSummary summary, string folder)
    {
        string[] lines = [Title(summary), .. Table(summary), .. Users(summary), .. Warnings(summary), Whereabouts(folder)];
        return string.Join(Environment.NewLine, lines.Select(Spelling.Printable));
    }

    private static string Whereabouts(string folder) =>
        RunReader.IsRun(folder) ? $"Stored in {folder}" : $"Not stored: the run is no longer in {folder}";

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
        var (geeName, geeBase) = (summary.IsDelivered ? "GEE, delivered" : "GEE", Base(summary, summary.CyclesWithGee));
        yield return Row("", "predicted", measured);
        yield return Compared(geeName, summary.PredictedGeeBitsPerJoule, summary.MeasuredGeeBitsPerJoule, Figures.Gee, geeBase);
        yield return Compared(
            "draw", summary.PredictedDrawWatts, summary.MeasuredDrawWatts, Figures.Watts, Base(summary, summary.CyclesWithDraw));
        if (summary.IsDelivered)
        {
            const string Meaning = "(B·log2(1 + SINR); the delivered GEE counts payload that passed its CRC)";
            yield return Row("GEE, Shannon", "", $"{Figures.Gee(summary.ShannonGeeBitsPerJoule)} {Meaning}");
        }
        else if (summary.GoodputBitsPerJoule is { } goodput)
        {
            const string Meaning = "(payload that passed its CRC; GEE counts B·log2(1 + SINR))";
            yield return Row("goodput per joule", "", $"{Figures.Gee(goodput)} {Meaning}");
        }

        yield return Row("energy", "", Energy(summary.Energy));
        yield return Row("floors met", "", Floors(summary));
        if (summary.TransmitPowerWatts is { } watts)
        {
            var calibration = summary.Header.IsPowerCalibrated ? "" : " (nominal, uncalibrated: run `noma calibrate rf`)";
            yield return Row("transmit power", $"mean {Figures.Watts(watts)}{calibration}");
            yield return Row("plans", Plans(summary));
            yield return Row("cycle time", string.Join(", ", Percentiles.Select(percent => CycleTime(summary, percent))));
        }

        if (summary.CsiAgeSeconds.Quantile(0.5) is { } age)
        {
            yield return Row("CSI age", $"p50 {Duration(age)} when its weights went on the air");
        }
    }

    private static IEnumerable<string> Users(RunSummary summary)
    {
        if (summary.Users.All(user => user.FloorMetShare is null))
        {
            return [];
        }

        var columns = summary.Users.Any(user => user.GoodputBitsPerSecond is not null) ? 4 : 2;
        IEnumerable<string[]> rows =
        [
            ["user", "floor met", "goodput", "packet errors"],
            .. summary.Users.Select((user, number) => new[]
            {
                $"{number}",
                Figures.Percent(user.FloorMetShare),
                Figures.Rate(user.GoodputBitsPerSecond),
                user.Packets > 0 ? $"{Figures.Percent(user.PacketErrorShare)} of {user.Packets} packets" : "no packets",
            }),
        ];
        return TextTable.Lines(rows.Select(row => row.Take(columns))).Prepend("");
    }

    private static IEnumerable<string> Warnings(RunSummary summary)
    {
        foreach (var (number, user) in summary.Users.Index().Where(user => user.Item.LosesPackets))
        {
            var advice = summary.IsDelivered ? "" : " With link.rate: delivered, floors go by the packets that arrive.";
            yield return $"warning: user {number} lost {Figures.Percent(user.LossDespiteFloor ?? user.PacketErrorShare)} of its "
                + (user.LossDespiteFloor is null ? "packets." : $"packets in the cycles that met its floor.{advice}");
        }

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

    private static string Compared(string name, double? predicted, double? measured, Func<double?, string> show, string note) =>
        Row(name, predicted is null ? "none" : show(predicted), show(measured) + (measured is null ? "" : note));

    private static string Base(RunSummary summary, long cycles) =>
        cycles == 0 ? " (mean of the whole run)"
        : cycles < summary.Cycles ? $" (both over the {cycles} of {summary.Cycles} cycles that measured it)"
        : "";

    private static string Floors(RunSummary summary)
    {
        var (known, offAir) = (summary.CyclesWithFloorsKnown, summary.CyclesOffAir);
        return Figures.Percent(summary.FloorsMetShare)
            + (known > 0 ? $" of {known} cycles" : "")
            + (offAir > 0 ? $", of which {offAir} count as misses because no beams went out" : "");
    }

    private static string Plans(RunSummary summary)
    {
        double sent = summary.Plans.Values.Sum();
        var shares = summary.Plans
            .OrderByDescending(plan => plan.Value)
            .Select(plan => $"{Spelling.Of(plan.Key)} {Figures.Percent(plan.Value / sent)}");
        return $"{string.Join(", ", shares)} of {sent} cycles on the air";
    }

    private static string Energy(EnergyCount energy) => energy.Joules is { } joules
        ? $"{Figures.WithPrefix(joules, "J")} in {Figures.Seconds(energy.Covered.TotalSeconds)}"
        : Figures.Missing;

    private static string CycleTime(RunSummary summary, int percent) =>
        $"p{percent} {Duration(summary.CycleMicroseconds.Quantile(percent / 100.0)!.Value / 1e6)}";

    private static string Duration(double seconds)
    {
        var (prefix, factor) = Figures.PrefixFor(seconds);
        return $"{seconds / factor:0.#} {prefix}s";
    }
}
