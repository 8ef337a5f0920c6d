using System.Text.Json.Nodes;
using NomaTestbed.Controller.Commands.Terminal;
using NomaTestbed.Controller.Experiments.Checking;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Commands;

/// <summary>What <c>noma check --transmit</c> prints after the devices.</summary>
internal static class CheckLinkOutput
{
    private const string Indent = "        ";
    private const int MostAntennasListed = 8;

    public static string AsJson(LinkCheck check) => new JsonObject
    {
        ["device"] = "links",
        ["ok"] = check.Problem is null,
        ["problem"] = check.Problem,
        ["simulated"] = check.IsSimulated,
        ["test_power_w"] = check.SentWatts,
        ["cycles"] = check.Cycles,
        ["failed_cycles"] = check.FailedCycles,
        ["cycle_s"] = check.CycleSeconds,
        ["keeps_up"] = check.KeepsUp,
        ["longest_stall_s"] = check.Radios?.LongestStall?.TotalSeconds,
        ["links"] = new JsonArray([.. check.Users.Select(AsJson)]),
        ["events"] = new JsonObject(check.Events.CountBy(happened => happened.Kind)
            .Select(kind => KeyValuePair.Create(kind.Key, (JsonNode?)kind.Value))),
        ["suggestions"] = new JsonArray(
            [.. check.Suggestions.Select(advice => new JsonObject { ["set"] = advice.Assignment, ["reason"] = advice.Reason })]),
    }.ToJsonString();

    public static IEnumerable<string> AsText(LinkCheck check)
    {
        yield return $"{(check.Problem is null ? "ok" : "FAILED"),-8}links{(check.IsSimulated ? " (simulated)" : "")}: "
            + $"{check.Cycles} cycles at up to {Figures.Watts(check.SentWatts)}, of which {check.FailedCycles} failed";
        var facts = check.Problem is null ? Findings(check) : [check.Problem];
        var notes = check.Events.DistinctBy(happened => happened.Kind)
            .Where(happened => check.Problem?.Contains(happened.Message) != true)
            .Select(happened => $"{happened.Kind}: {happened.Message}");
        foreach (var line in facts.Concat(notes))
        {
            yield return Indent + line;
        }

        foreach (var (assignment, reason) in check.Suggestions)
        {
            yield return assignment is null ? $"try     {reason}" : $"try     --set {assignment}\n{Indent}{reason}";
        }
    }

    private static IEnumerable<string> Findings(LinkCheck check)
    {
        string[] head = ["user", "SNR", "by antenna", "echoes", "offset", "leakage", "clipped", "headroom"];
        var rows = check.Users.Select(Row).ToList();
        foreach (var line in TextTable.Lines(rows.Prepend(head[..rows[0].Length])))
        {
            yield return line.TrimStart();
        }

        var scaled = check.Radios is null ? "SNR is" : "SNR and headroom are";
        yield return $"{scaled} predicted for the whole budget, beamed at one user.";
        yield return $"From sounding to weights takes {Figures.Seconds(check.CycleSeconds)}.";
        if (check.Radios is { LongestStall: var stall })
        {
            yield return check.KeepsUp switch
            {
                true => $"This computer keeps up. Its longest stall was {Figures.Seconds(stall?.TotalSeconds)}.",
                false => $"This computer does NOT keep up: it was too late for a radio {check.Lapses} times.",
                null => "Whether this computer keeps up is unknown: a virtual radio waits for it, unless it has clock=wall.",
            };
        }
    }

    private static string[] Row(UserCheck user, int index)
    {
        var antennas = user.AntennaSnrs.Count <= MostAntennasListed
            ? string.Join(", ", user.AntennaSnrs.Select(snr => Decibels(snr, 0)))
            : $"{Decibels(user.AntennaSnrs.Min(), 0)} to {Decibels(user.AntennaSnrs.Max(), 0)}";
        string[] row = [$"{index + 1}", $"{Decibels(user.Snr, 1)} dB", $"{antennas} dB"];
        return user is not { Receiver: { } receiver, HeadroomDb: { } headroomDb } ? row :
        [
            .. row,
            $"{1e9 * receiver.DelaySpreadSeconds:F0} ns",
            $"{Figures.Fixed(receiver.FrequencyOffsetHz, 0)} Hz",
            receiver.MayBeLeakage switch { null => "own radio", true => "may dominate", false => "unlikely" },
            Figures.Percent(receiver.ClippedShare),
            $"{Figures.Fixed(headroomDb, 0)} dB",
        ];
    }

    private static JsonObject AsJson(UserCheck user) => new()
    {
        ["snr"] = user.Snr,
        ["antenna_snr"] = new JsonArray([.. user.AntennaSnrs.Select(snr => JsonValue.Create(snr))]),
        ["delay_spread_s"] = user.Receiver?.DelaySpreadSeconds,
        ["frequency_offset_hz"] = user.Receiver?.FrequencyOffsetHz,
        ["may_be_leakage"] = user.Receiver?.MayBeLeakage,
        ["clipped_share"] = user.Receiver?.ClippedShare,
        ["headroom_db"] = user.HeadroomDb,
    };

    private static string Decibels(double ratio, int decimals) => Figures.Fixed(10 * Math.Log10(ratio), decimals);
}
