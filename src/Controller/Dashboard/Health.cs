using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Dashboard;

/// <param name="Kind">A stable lower-case label.</param>
/// <param name="IsAlarm">Someone has to look at the bench.</param>
internal sealed record Warning(string Kind, bool IsAlarm, string Message);

/// <summary>What is wrong with the bench at this moment. It is worked out here, so that every client sees the same.</summary>
/// <param name="Rf">From its one owner.</param>
/// <param name="Latch">Why RF is to stay off for the rest of the run, if it is.</param>
internal sealed record Health(LiveSnapshot Live, RfState Rf, string? Latch)
{
    public string? ArrayFault => Rf.Output == RfOutput.Unknown ? Rf.Reason
        : Live.Cycle.Value is { Status: CycleStatus.Failed, Cause: CycleCause.Array } failed ? failed.Reason
        : null;

    public static string? MeterFault(Latest<ReadingRecord> reading) => reading switch
    {
        { Value: null } => "no reading yet",
        { Value.IsOverRange: true } => "over range",
        { Value.Watts: null } => "no valid reading",
        _ => reading.IsStale ? "has stopped answering" : null,
    };

    /// <summary>The worst first.</summary>
    public IEnumerable<Warning> Warnings() =>
        RfWarnings().Concat(Live.End is null ? [.. MeterWarnings(), .. CycleWarnings()] : []);

    private IEnumerable<Warning> RfWarnings()
    {
        if (Rf.Output == RfOutput.Unknown)
        {
            yield return new(RfState.UnknownEvent, true,
                $"RF MAY STILL BE ON: check the array itself. {Spelling.Sentence(Rf.Reason)}");
        }

        if (Latch is not null && Live.End is null)
        {
            var isOff = Rf.Output == RfOutput.Off;
            var outlook = isOff ? "RF stays off for the rest of this run." : "The array has NOT confirmed RF off.";
            yield return new("latched", !isOff, $"{Spelling.Sentence(Latch)} {outlook}");
        }
    }

    private IEnumerable<Warning> MeterWarnings() =>
        from meter in Live.Header.Meters.Zip(Live.Readings)
        where MeterFault(meter.Second) is not null && (meter.Second.Value is not null || meter.Second.IsStale)
        let effect = meter.First.IsLogOnly ? "" : " The draw is not being measured."
        select new Warning("meter", !meter.First.IsLogOnly, $"Meter {meter.First.Name}: {MeterFault(meter.Second)}.{effect}");

    private IEnumerable<Warning> CycleWarnings()
    {
        if (Live.Cycle.IsStale)
        {
            yield return new("stale", false, "The loop has stopped finishing cycles, so the faded values are old.");
        }

        // A latch has said why cycles are muted.
        if (Live.Cycle.Value is { Sent: null, Reason: { } reason } cycle && (Latch is null || cycle.Status != CycleStatus.Muted))
        {
            var what = cycle.Status == CycleStatus.Failed ? "failed" : "sent no data";
            yield return new("cycle", cycle.Status == CycleStatus.Failed, $"The last cycle {what}: {reason}");
        }
    }
}
