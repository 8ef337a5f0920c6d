using System.Text.Json.Nodes;
using NomaTestbed.Controller.Experiments.Expectations;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Store;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Commands.Summaries;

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
        new("cycles_with_gee", summary => summary.CyclesWithGee),
        new("shannon_gee_bit_per_joule", summary => summary.ShannonGeeBitsPerJoule),
        new("goodput_bit_per_joule", summary => summary.GoodputBitsPerJoule),
        new("transmit_power_w", summary => summary.TransmitPowerWatts),
        new("predicted_power_w", summary => summary.PredictedDrawWatts),
        new("measured_power_w", summary => summary.MeasuredDrawWatts),
        new("cycles_with_draw", summary => summary.CyclesWithDraw),
        new("energy_j", summary => summary.Energy.Joules),
        new("floors_met", summary => summary.FloorsMetShare) { IsShare = true },
        new("cycles_with_floors_known", summary => summary.CyclesWithFloorsKnown),
        new("csi_age_s_p50", summary => summary.CsiAgeSeconds.Quantile(0.5)),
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
            ["rate"] = Spelling.Of(summary.IsDelivered ? RateKind.Delivered : RateKind.Shannon),
        };
        foreach (var measure in Measures)
        {
            json[measure.Name] = measure.Number!(summary) is { } number && double.IsFinite(number) ? number : null;
        }

        json["user_floors_met"] = ByUser(summary, user => user.FloorMetShare);
        json["user_goodput_bps"] = ByUser(summary, user => user.GoodputBitsPerSecond);
        json["user_packet_error_rate"] = ByUser(summary, user => user.PacketErrorShare);
        json["loses_packets"] = summary.LosesPackets;
        json["plans"] = Counts(summary.Plans.Select(plan => KeyValuePair.Create(Spelling.Of(plan.Key), plan.Value)));
        var kinds = summary.Events.AggregateBy(events => events.First.Kind, 0L, (count, events) => count + events.Count);
        json["events"] = Counts(kinds);
        return json.ToJsonString();
    }

    private static JsonArray? ByUser(RunSummary summary, Func<UserSummary, double?> figure) =>
        summary.Users.Any(user => figure(user) is not null) ? [.. summary.Users.Select(user => (JsonNode?)figure(user))] : null;

    private static JsonObject Counts(IEnumerable<KeyValuePair<string, long>> counts) =>
        new(counts.Select(count => KeyValuePair.Create(count.Key, (JsonNode?)count.Value)));
}
