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

    public static FieldList<CycleRecord> OfCycles(RunHeader header, bool hasReception, bool hasOutlook)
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

        // Each release's fields follow the earlier ones, for scripts that count columns.
        var (subbands, users) = (header.Subbands, header.Users);
        int[] byUser = subbands > 1 ? [subbands, users, header.Antennas] : [users, header.Antennas];
        fields
            .Matrix(ProblemKeys.Channel, byUser, cycle => cycle.DesignChannel)
            .Matrix(ResultJson.WeightsKey, byUser, cycle => cycle.Beams?.Weights)
            .Matrix("sent_weights", byUser, cycle => cycle.Sent?.Own(subbands, users));
        AddPlan(fields, header);
        if (hasReception)
        {
            AddDelivery(fields);
        }

        return hasOutlook ? AddOutlook(fields, users).Matrix("sounded_channel", byUser, cycle => cycle.Csi?.Channel) : fields;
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

    private static void AddPlan(FieldList<CycleRecord> fields, RunHeader header)
    {
        var (subbands, users, antennas) = (header.Subbands, header.Users, header.Antennas);
        int[] oneStream = subbands > 1 ? [subbands, antennas] : [antennas];
        fields
            .Text("cause", cycle => cycle.Cause is { } cause ? Spelling.Of(cause) : null)
            .Text("plan", cycle => cycle.Beams is { } beams ? Spelling.Of(beams.Kind) : null)
            .Number("csi_age_s", cycle => cycle.CsiAge?.TotalSeconds)
            .Vector("user_goodput_bps", users, (cycle, user) => cycle.Reception?[user].GoodputBitsPerSecond)
            .Number("data_share", cycle => cycle.DataShare)
            .Flag(ProblemKeys.PaPerChain, cycle => cycle.Goal.PowerModel.PaPerChain)
            .Flag(ProblemKeys.ChooseAntennas, cycle => cycle.Goal.ChoosesAntennas)
            .Lists(ResultJson.CancelsKey, users, Math.Max(1, users - 1), cycle => cycle.Beams?.Cancels)
            .Vector(ResultJson.AntennasOnKey, antennas, IsOn, FieldKind.Index)
            .Vector(ResultJson.CommonRateKey, users, (cycle, user) => cycle.Beams?.Common?.RateBitsPerSecond[user])
            .Matrix(ResultJson.CommonWeightsKey, oneStream, cycle => cycle.Beams?.Common?.Weights)
            .Matrix("sent_common_weights", oneStream, cycle => cycle.Sent?.Common(subbands, users));

        static double? IsOn(CycleRecord cycle, int antenna) =>
            cycle.Beams is { } beams ? Convert.ToDouble(beams.AntennasOn.ElementAtOrDefault(antenna)) : null;
    }

    private static FieldList<CycleRecord> AddOutlook(FieldList<CycleRecord> fields, int users) => fields
        .Vector(ProblemKeys.DesignVariance, users, (cycle, user) => cycle.Outlook?.Variance[user])
        .Number(ProblemKeys.CancellationResidue, cycle => cycle.Outlook?.CancellationResidue)
        .Vector(ProblemKeys.Distortion, users, (cycle, user) => cycle.Outlook?.Distortion[user])
        .Number("link_yield", cycle => cycle.Outlook?.LinkYield);

    private static void AddDelivery(FieldList<CycleRecord> fields) => fields
        .Number(ProblemKeys.SnrGap, cycle => cycle.Goal.Delivery?.Gap)
        .Number(ProblemKeys.PayloadShare, cycle => cycle.Goal.Delivery?.PayloadShare)
        .Number(ProblemKeys.TopBits, cycle => cycle.Goal.Delivery?.TopBitsPerSymbol);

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
