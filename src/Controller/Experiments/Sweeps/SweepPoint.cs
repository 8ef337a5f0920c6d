using System.Text.Json.Serialization;
using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Statistics;

namespace NomaTestbed.Controller.Experiments.Sweeps;

/// <summary>One combination of values, over all its runs.</summary>
internal sealed record SweepPoint : SweepFigures
{
    private const double LeastMeasuredShare = 0.8;

    /// <summary>By key, as they were typed.</summary>
    public required OrderedDictionary<string, string> Values { get; init; }

    public bool Simulated { get; init; }

    [JsonPropertyOrder(1)]
    public double? MeasuredGeeLowBitsPerJoule { get; init; }

    [JsonPropertyOrder(1)]
    public double? MeasuredGeeHighBitsPerJoule { get; init; }

    /// <summary>Their folders, from the sweep's own.</summary>
    [JsonPropertyOrder(1)]
    public IReadOnlyList<string> Runs { get; init; } = [];

    /// <summary>Measured GEE over the first design's at the same settings, batch by batch.</summary>
    [JsonPropertyOrder(3)]
    public double? GeeRatio { get; init; }

    /// <summary>Low and high.</summary>
    [JsonPropertyOrder(3)]
    public IReadOnlyList<double>? GeeRatioInterval { get; init; }

    /// <summary>Most of the cycles that the design had an answer for were measured, so the point may be compared.</summary>
    [JsonPropertyOrder(3)]
    public bool IsTrusted => MeasuredGeeBitsPerJoule is not null
        && !(MeasuredCycles < LeastMeasuredShare * (Cycles - SilentCycles + FailedCycles));

    public static SweepPoint Of(SweepPlan plan, IReadOnlyList<SweepEntry> runs, bool simulated)
    {
        var totals = runs.Select(run => run.Totals).ToList();
        var batches = totals.SelectMany(run => run.Batches);

        // Where no batch held a reading, only whole runs can be compared.
        var gee = Estimate.OfRatio(batches.Select(batch => (batch.RateBitsPerSecond, batch.DrawWatts)))
            ?? Estimate.OfMean(totals.Select(run => run.MeasuredGeeBitsPerJoule).OfType<double>());
        return new SweepPoint
        {
            Values = new(plan.Axes.Zip(plan.ValuesAt(runs[0].Point), (axis, value) => KeyValuePair.Create(axis.Key, value))),
            Simulated = simulated,
            Cycles = totals.Sum(run => run.Cycles),
            FallbackCycles = totals.Sum(run => run.FallbackCycles),
            SilentCycles = totals.Sum(run => run.SilentCycles),
            FailedCycles = totals.Sum(run => run.FailedCycles),
            MeasuredCycles = totals.Exists(run => run.MeasuredCycles is null) ? null : totals.Sum(run => run.MeasuredCycles),
            IsPowerNominal = totals.Exists(run => run.IsPowerNominal),
            Reason = totals.Select(run => run.Reason).OfType<string>().FirstOrDefault(),
            TransmitPowerWatts = totals.Average(run => run.TransmitPowerWatts),
            PredictedPowerWatts = Mean(run => run.PredictedPowerWatts),
            MeasuredPowerWatts = Mean(run => run.MeasuredPowerWatts),
            MeasuredRateBitsPerSecond = Mean(run => run.MeasuredRateBitsPerSecond),
            PredictedGeeBitsPerJoule = Mean(run => run.PredictedGeeBitsPerJoule),
            MeasuredGeeBitsPerJoule = gee?.Value,
            MeasuredGeeLowBitsPerJoule = gee?.Low,
            MeasuredGeeHighBitsPerJoule = gee?.High,
            FloorsMet = totals.Average(run => run.FloorsMet),
            Runs = [.. runs.Select(run => run.Run)],
        };

        // Each run counts by the cycles that it measured, so that predictions and measurements rest on the same ones.
        double? Mean(Func<RunTotals, double?> figure) => totals.Where(run => run.MeasuredCycles > 0).ToList() is [_, ..] measured
            ? measured.Sum(run => run.MeasuredCycles * figure(run)) / measured.Sum(run => run.MeasuredCycles)
            : totals.Average(figure);
    }

    public Estimate? MeasuredGee() =>
        MeasuredGeeBitsPerJoule is { } gee ? new Estimate(gee, MeasuredGeeLowBitsPerJoule, MeasuredGeeHighBitsPerJoule) : null;

    public Estimate? Ratio() => GeeRatio is { } ratio ? new Estimate(ratio, GeeRatioInterval?[0], GeeRatioInterval?[1]) : null;

    public string Label() => string.Join(", ", Values.Select(value => $"{value.Key}={value.Value}"));
}
