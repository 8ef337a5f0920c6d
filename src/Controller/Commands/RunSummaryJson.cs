using System.Text.Json.Nodes;
using NomaTestbed.Controller.Experiments.Expectations;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Store;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Commands;

/// <summary>A run's summary for a script. Its numbers are also what <c>--expect</c> can name.</summary>
internal static class RunSummaryJson
{
    public static IReadOnlyList<Measure<RunSummary>> Measures { get; } =
    [
        new("cycles", summary => summary.Cycles),
        .. Enum.GetValues<CycleStatus>().Select(status =>
            new Measure<RunSummary>($"{Spelling.Of(status)}_cycles", summary => summary.Count(status))),
        new("predicted_gee_bit_per_joule", summary => summary.PredictedGeeBitsPerJoule),
        new("measured_gee_bit_per_joule", summary => summary.MeasuredGeeBitsPerJoule),
        new("goodput_bit_per_joule", summary => summary.GoodputBitsPerJoule),
        new("transmit_power_w", summary => summary.TransmitPowerWatts),
        new("predicted_power_w", summary => summary.PredictedDrawWatts),
        new("measured_power_w", summary => summary.MeasuredDrawWatts),
        new("energy_j", summary => summary.Energy.Joules),
        new("floors_met", summary => summary.FloorsMetShare) { IsShare = true },
        new("stale_csi_cycles", summary => summary.StaleCsi.Stale),
        new("cycle_us_p50", summary => summary.CycleMicroseconds.Quantile(0.5)),
        new("cycle_us_p90", summary => summary.CycleMicroseconds.Quantile(0.9)),
        new("cycle_us_p99", summary => summary.CycleMicroseconds.Quantile(0.99)),
    ];

    public static string Of(RunSummary summary, string folder)
    {
        var json = new JsonObject
        {
            ["folder"] = folder,
            ["outcome"] = Spelling.Of(summary.End!.Outcome),
            ["simulated"] = summary.Header.IsSimulated,
            ["power_calibrated"] = summary.Header.IsPowerCalibrated,
        };
        foreach (var measure in Measures)
        {
            json[measure.Name] = measure.Number!(summary) is { } number && double.IsFinite(number) ? number : null;
        }

        var kinds = summary.Events.AggregateBy(events => events.First.Kind, 0L, (count, events) => count + events.Count);
        json["events"] = new JsonObject(kinds.Select(kind => KeyValuePair.Create(kind.Key, (JsonNode?)kind.Value)));
        return json.ToJsonString();
    }
}
