using System.Text.Json;
using NomaTestbed.Controller.Formats.Problems;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Formats.Exports;

/// <summary>A cycle as a JSON line: a problem that <c>noma solve</c> can read, its result, and what was measured.</summary>
internal static class CycleJson
{
    public static ReadOnlyMemory<byte> LineOf(CycleRecord cycle, RunHeader header) =>
        JsonLine.Of(ProblemId.Of(cycle.Cycle), json => Write(json, cycle, header));

    private static void Write(Utf8JsonWriter json, CycleRecord cycle, RunHeader header)
    {
        json.WriteNumber("cycle", cycle.Cycle);
        json.WriteString("time_utc", FieldForm.TimeText(header.UtcAt(cycle.Time).UtcDateTime));
        json.WriteNumber("time_s", cycle.Time.TotalSeconds);
        json.WriteString(ResultJson.StatusKey, Spelling.Of(cycle.Status));
        json.WriteString(ResultJson.ReasonKey, cycle.Reason);
        json.WriteString("cause", cycle.Cause is { } cause ? Spelling.Of(cause) : null);
        json.WriteBoolean("simulated", header.IsSimulated);
        json.WriteBoolean("power_calibrated", header.IsPowerCalibrated);
        json.WriteString("design", Spelling.Of(cycle.Goal.Design));
        WriteProblem(json, cycle, header);
        WriteResult(json, cycle, header);
        WriteMeasured(json, cycle, header);
        if (cycle.Reception is { } streams)
        {
            WriteReception(json, streams);
            json.WriteNumberOrNull("duty_cycle", cycle.DutyCycle);
            json.WriteNumberOrNull("goodput_bps", cycle.GoodputBitsPerSecond);
            json.WriteNumberOrNull("goodput_bit_per_joule", cycle.GoodputBitsPerJoule);
        }
    }

    private static void WriteProblem(Utf8JsonWriter json, CycleRecord cycle, RunHeader header)
    {
        var goal = cycle.Goal;
        json.WriteMatrix(ProblemKeys.Channel, cycle.DesignChannel, header.Subbands);
        json.WriteNumbers("error_variance", cycle.Csi?.ErrorVariance);
        json.WriteNumbers(ProblemKeys.Noise, cycle.Csi?.NoiseWatts);
        json.WriteNumbers(ProblemKeys.MinSinr, goal.MinSinr);
        json.WriteNumbers(ProblemKeys.TargetSinr, cycle.TargetSinr ?? goal.MinSinr);
        ProblemJson.WriteSetting(json, goal.PowerBudgetWatts, goal.AntennaLimitWatts, goal.PowerModel, goal.BandwidthHertz);
        ProblemJson.WriteDelivery(json, goal.DeliveredRate);
        ProblemJson.WriteFreedoms(json, goal.ChoosesAntennas, PlanFeatures.Groups | PlanFeatures.CommonStream);
        if (cycle.Outlook is var (_, variance, residue, distortion))
        {
            ProblemJson.WriteImpairments(json, header.Users, variance.ToArray(), residue, distortion.ToArray());
            json.WriteNumber("link_yield", cycle.Outlook.LinkYield);
            json.WriteMatrix("sounded_channel", cycle.Csi?.Channel, header.Subbands);
        }
    }

    private static void WriteResult(Utf8JsonWriter json, CycleRecord cycle, RunHeader header)
    {
        var beams = cycle.Beams;
        json.WriteNumbers(ResultJson.OrderKey, beams?.DecodingOrder?.Select(user => (double)user));
        json.WriteString("plan", beams is null ? null : Spelling.Of(beams.Kind));
        json.WriteCancels(ResultJson.CancelsKey, beams?.Cancels);
        json.WriteMatrix(ResultJson.WeightsKey, beams?.Weights, header.Subbands);
        json.WriteOneStream(ResultJson.CommonWeightsKey, beams?.Common?.Weights);
        json.WriteNumbers(ResultJson.CommonRateKey, beams?.Common?.RateBitsPerSecond);
        json.WriteList(ResultJson.AntennasOnKey, beams?.AntennasOn, json.WriteBooleanValue);
        json.WriteNumbers("sinr", beams?.Sinr);
        json.WriteNumberOrNull("transmit_power_w", beams?.TransmitPowerWatts);
        json.WriteNumberOrNull("sum_rate_bps", beams?.SumRateBitsPerSecond);
        json.WriteNumberOrNull("total_power_w", beams?.TotalPowerWatts);
        json.WriteNumberOrNull("gee_bit_per_joule", beams?.GeeBitsPerJoule);
        json.WriteNumberOrNull("solve_us", cycle.SolveMicroseconds);
    }

    private static void WriteMeasured(Utf8JsonWriter json, CycleRecord cycle, RunHeader header)
    {
        json.WriteMatrix("sent_weights", cycle.Sent?.Own(header.Subbands, header.Users), header.Subbands);
        json.WriteOneStream("sent_common_weights", cycle.Sent?.Common(header.Subbands, header.Users));
        json.WriteNumberOrNull("sent_power_w", cycle.Sent?.PowerWatts);
        json.WriteNumbers("measured_sinr", cycle.MeasuredSinr?.Select(sinr => sinr ?? double.NaN));
        json.WriteNumberOrNull("measured_rate_bps", cycle.MeasuredRateBitsPerSecond);
        json.WriteNumberOrNull("measured_power_w", cycle.MeasuredPowerWatts);
        json.WriteNumberOrNull("measured_gee_bit_per_joule", cycle.MeasuredGeeBitsPerJoule);
        json.WriteNumberOrNull("cycle_us", cycle.CycleMicroseconds);
        json.WriteNumbers("user_goodput_bps", cycle.Reception?.Select(user => user.GoodputBitsPerSecond));
        json.WriteNumberOrNull("csi_age_s", cycle.CsiAge?.TotalSeconds);
        json.WriteNumberOrNull("data_share", cycle.DataShare);
    }

    private static void WriteReception(Utf8JsonWriter json, IReadOnlyList<StreamReception> streams)
    {
        foreach (var (name, _, value) in RunFields.Reception)
        {
            json.WriteNumbers(name, streams.Select(stream => value(stream) ?? double.NaN));
        }
    }
}
