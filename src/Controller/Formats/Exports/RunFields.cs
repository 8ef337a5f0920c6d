using NomaTestbed.Controller.Formats.Problems;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Formats.Exports;

/// <summary>The fields of a run's three tables. Those of a cycle have the names of its JSON keys.</summary>
internal static class RunFields
{
    /// <summary>What receivers that demodulate report, for each user.</summary>
    public static readonly (string Name, FieldKind Kind, Func<StreamReception, double?> Value)[] Reception =
    [
        ("evm", FieldKind.Real, stream => stream.Evm),
        ("bits", FieldKind.Index, stream => stream.Bits),
        ("bit_errors", FieldKind.Index, stream => stream.BitErrors),
        ("frames", FieldKind.Index, stream => stream.Frames),
        ("frame_errors", FieldKind.Index, stream => stream.FrameErrors),
    ];

    public static FieldList<CycleRecord> OfCycles(RunHeader header, bool hasReception)
    {
        var fields = new FieldList<CycleRecord>()
            .Number("cycle", cycle => cycle.Cycle, FieldKind.Count)
            .Time("time_utc", cycle => header.UtcAt(cycle.Time))
            .Number("time_s", cycle => cycle.Time.TotalSeconds)
            .Text(ResultJson.StatusKey, cycle => Spelling.Of(cycle.Status))
            .Text(ResultJson.ReasonKey, cycle => cycle.Reason)
            .Flag("simulated", _ => header.IsSimulated)
            .Flag("power_calibrated", _ => header.IsPowerCalibrated)
            .Text("design", cycle => Spelling.Of(cycle.Goal.Design));
        AddFigures(fields);
        AddSetting(fields);
        AddUsers(fields, header.Users);
        if (hasReception)
        {
            AddReception(fields, header.Users);
        }

        return fields
            .Matrix(ProblemKeys.Channel, header.Users, header.Antennas, cycle => cycle.Csi?.Channel)
            .Matrix(ResultJson.WeightsKey, header.Users, header.Antennas, cycle => cycle.Beams?.Weights)
            .Matrix("sent_weights", header.Users, header.Antennas, cycle => cycle.Sent?.Weights);
    }

    public static FieldList<ReadingRecord> OfReadings(RunHeader header) => new FieldList<ReadingRecord>()
        .Time("time_utc", reading => header.UtcAt(reading.Window.End))
        .Text("meter", reading => header.Meters[reading.Meter].Name)
        .Number("start_s", reading => reading.Window.Start.TotalSeconds)
        .Number("end_s", reading => reading.Window.End.TotalSeconds)
        .Number("power_w", reading => reading.Watts)
        .Flag("over_range", reading => reading.IsOverRange)
        .Number("cycle", reading => reading.Cycle, FieldKind.Index)
        .Flag("log_only", reading => header.Meters[reading.Meter].IsLogOnly)
        .Flag("simulated", _ => header.IsSimulated);

    public static FieldList<RunEvent> OfEvents(RunHeader header) => new FieldList<RunEvent>()
        .Time("time_utc", happened => header.UtcAt(happened.Time))
        .Number("time_s", happened => happened.Time.TotalSeconds)
        .Text("source", happened => happened.Source)
        .Text("kind", happened => happened.Kind)
        .Text("message", happened => happened.Message);

    private static void AddFigures(FieldList<CycleRecord> fields) => fields
        .Number("transmit_power_w", cycle => cycle.Beams?.TransmitPowerWatts)
        .Number("sent_power_w", cycle => cycle.Sent?.PowerWatts)
        .Number("total_power_w", cycle => cycle.Beams?.TotalPowerWatts)
        .Number("measured_power_w", cycle => cycle.MeasuredPowerWatts)
        .Number("sum_rate_bps", cycle => cycle.Beams?.SumRateBitsPerSecond)
        .Number("measured_rate_bps", cycle => cycle.MeasuredRateBitsPerSecond)
        .Number("gee_bit_per_joule", cycle => cycle.Beams?.GeeBitsPerJoule)
        .Number("measured_gee_bit_per_joule", cycle => cycle.MeasuredGeeBitsPerJoule)
        .Number("solve_us", cycle => cycle.SolveMicroseconds)
        .Number("cycle_us", cycle => cycle.CycleMicroseconds);

    private static void AddSetting(FieldList<CycleRecord> fields) => fields
        .Number(ProblemKeys.Budget, cycle => cycle.Goal.PowerBudgetWatts)
        .Number(ProblemKeys.AntennaLimit, cycle => cycle.Goal.AntennaLimitWatts)
        .Number(ProblemKeys.PaEfficiency, cycle => cycle.Goal.PowerModel.PaEfficiency)
        .Number(ProblemKeys.PaExponent, cycle => cycle.Goal.PowerModel.PaExponent)
        .Number(ProblemKeys.PaReference, cycle => cycle.Goal.PowerModel.PaReferenceWatts)
        .Number(ProblemKeys.Static, cycle => cycle.Goal.PowerModel.StaticWatts)
        .Number(ProblemKeys.PerAntenna, cycle => cycle.Goal.PowerModel.PerAntennaWatts)
        .Number(ProblemKeys.Bandwidth, cycle => cycle.Goal.BandwidthHertz);

    private static void AddUsers(FieldList<CycleRecord> fields, int users) => fields
        .Vector(ProblemKeys.MinSinr, users, (cycle, user) => cycle.Goal.MinSinr[user])
        .Vector(ProblemKeys.TargetSinr, users, (cycle, user) => (cycle.TargetSinr ?? cycle.Goal.MinSinr)[user])
        .Vector("sinr", users, (cycle, user) => cycle.Beams?.Sinr[user])
        .Vector("measured_sinr", users, (cycle, user) => cycle.MeasuredSinr?[user])
        .Vector(ResultJson.OrderKey, users, (cycle, place) => cycle.Beams?.DecodingOrder?[place], FieldKind.Index)
        .Vector(ProblemKeys.Noise, users, (cycle, user) => cycle.Csi?.NoiseWatts[user])
        .Vector("error_variance", users, (cycle, user) => cycle.Csi?.ErrorVariance?[user]);

    private static void AddReception(FieldList<CycleRecord> fields, int users)
    {
        fields.Number("duty_cycle", cycle => cycle.DutyCycle);
        fields.Number("goodput_bps", cycle => cycle.GoodputBitsPerSecond);
        fields.Number("goodput_bit_per_joule", cycle => cycle.GoodputBitsPerJoule);
        foreach (var (name, kind, value) in Reception)
        {
            fields.Vector(name, users, (cycle, user) => cycle.Reception is { } streams ? value(streams[user]) : null, kind);
        }
    }
}
