using NomaTestbed.DeviceDrivers.Baseband;
using NomaTestbed.DeviceDrivers.Baseband.Soundings;
using NomaTestbed.DeviceDrivers.Link.Diagnosis;

namespace NomaTestbed.DeviceDrivers.Link;

/// <summary>The array sends pilots between two data frames, and every user listens.</summary>
internal sealed class DownlinkSounder : Sounder
{
    // A radio may delay its samples by more than it admits, so each search that fails doubles the next, this many times.
    private const int MostDoublings = 3;
    private static readonly TimeSpan LeastWideSearch = TimeSpan.FromMilliseconds(3);

    private readonly Waveform waveform;
    private readonly Recording[] recordings;
    private long sentTick;

    public DownlinkSounder(Air air)
        : base(air, isUplink: false)
    {
        var power = air.Settings.Power;
        waveform = Frame.Render(
            [.. air.Settings.AntennaPilotWatts.Select((watts, at) => power.Amplitude(at, watts))], power.PeakAmplitude);
        recordings = [.. air.Rig.Users.Select(listener => new Recording(listener))];
    }

    protected override bool IsReady => Air.Syncs.All(sync => sync.IsLocked);

    protected override async Task<string?> ExchangeAsync(HeardFrame?[] frames, CancellationToken cancellation)
    {
        // An earlier sounding must not be taken for this one.
        long[] earliestTicks = [.. recordings.Select(recording => recording.Listener.Position)];
        sentTick = Air.Antennas.Insert(waveform, waveform.Length, long.MinValue) + Frame.GuardSamples;
        for (var user = 0; user < recordings.Length; user++)
        {
            Arm(recordings[user], Air.Syncs[user], earliestTicks[user]);
        }

        await Air.RecordAsync(recordings, cancellation);
        await Air.Rig.WaitUntilAsync(sentTick + Frame.Samples, cancellation);
        Array.Clear(frames);
        var fault = Air.Rig.Antennas.FaultIn(sentTick, sentTick + Frame.Samples)
            ?? recordings.Select(recording => recording.Fault).FirstOrDefault(own => own is not null);
        if (fault is not null)
        {
            return fault;
        }

        Air.Save(
            recordings, "sounding-user", _ => new() { ["senders"] = Frame.Senders, ["pilot_chips"] = Air.Settings.PilotChips });
        foreach (var (user, recording) in recordings.Index())
        {
            frames[user] = Hear(recording.Listener.Port.ToString(), sentTick, [recording], Air.Syncs[user].ClockErrorWith);
            if (!frames[user]!.Link.IsHeard)
            {
                Air.Syncs[user].Miss();
            }
        }

        return null;
    }

    protected override bool Synchronise(HeardFrame[] frames, ChannelChange? change, bool haveChainsMoved)
    {
        var hasSlipped = false;
        foreach (var (user, heard) in frames.Index())
        {
            // In TDD mode the data frames since the last sounding have given the timing, so the two do not compare.
            var shift = Air.Syncs[user].IsAnchoredOnData ? null : change?.ShiftOf(user);
            if (Air.Syncs[user].Follow(sentTick, recordings[user].StartTick, heard.Link.Alignment, shift) is { } samples)
            {
                Air.Events.Report(LinkAdvice.OnSlip(heard.Name, samples));
                hasSlipped = true;
            }
        }

        return hasSlipped;
    }

    private void Arm(Recording recording, UserSync sync, long earliestTick)
    {
        var listener = recording.Listener;
        var wideTicks =
            Math.Max(listener.UncertaintyTicks, Air.Rig.Ticks(LeastWideSearch)) << Math.Min(sync.Misses, MostDoublings);
        var (arrival, doubt) = sync.IsLocked
            ? (sync.ArrivalOf(sentTick), (long)sync.DoubtAt(sentTick) + Air.Grid.Size)
            : (listener.TickAt(sentTick), wideTicks + (long)(SearchChips * Air.Grid.SamplesPerChip));
        var reach = Math.Min(doubt, wideTicks + (long)(SearchChips * Air.Grid.SamplesPerChip)) + Receiver.MarginSamples;
        var start = Math.Clamp(earliestTick, arrival - reach, arrival - Receiver.MarginSamples);
        recording.Arm(start, (int)(arrival + Frame.Samples + reach - start));
    }
}
