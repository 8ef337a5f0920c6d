using NomaTestbed.DeviceDrivers.Baseband;
using NomaTestbed.DeviceDrivers.Baseband.Soundings;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Link.Diagnosis;

namespace NomaTestbed.DeviceDrivers.Link;

/// <summary>The array falls silent between two data frames, and the users send pilots in turn, timed by its downlink.</summary>
internal sealed class UplinkSounder : Sounder
{
    private readonly Waveform waveform;
    private readonly Recording[][] recordings;

    public UplinkSounder(Air air, double amplitude)
        : base(air, isUplink: true)
    {
        var power = air.Settings.Power;
        waveform = Frame.Render([Math.Min(amplitude, power.MaxAmplitude)], power.PeakAmplitude);
        recordings = [.. air.Syncs.Select(_ => air.Rig.UplinkAntennas.Select(listener => new Recording(listener)).ToArray())];
    }

    protected override bool IsReady => true;

    // A user's frame comes late by the radios' delay in both directions.
    private int SearchSamples => (int)(SearchChips * Air.Grid.SamplesPerChip);

    protected override async Task<string?> ExchangeAsync(HeardFrame?[] frames, CancellationToken cancellation)
    {
        int[] users = [.. Enumerable.Range(0, frames.Length).Where(user => frames[user] is null)];
        var (margin, turnTicks) = (Receiver.MarginSamples, waveform.Length);

        // The users' radios have rendered as far ahead as the array's, give or take a block.
        var soonest = users.Max(user => Air.Rig.UplinkUsers[user].NextTick - Air.Syncs[user].ArrivalOf(Air.Rig.Antennas.Now))
            + Air.Rig.Antennas.Now + (Air.Rig.Ticks(Air.Settings.Bench.Lead) / 4);
        var firstTick = Air.Antennas.Insert(null, (users.Length * turnTicks) + SearchSamples + margin, soonest) + margin;
        var (ownTicks, lateness) = (new long[users.Length], (string?)null);
        foreach (var (turn, user) in users.Index())
        {
            var tick = firstTick + (turn * turnTicks);
            ownTicks[turn] = Air.UplinkUsers[user].Insert(waveform, turnTicks, Air.Syncs[user].ArrivalOf(tick));
            if (ownTicks[turn] != Air.Syncs[user].ArrivalOf(tick))
            {
                lateness = "The users' pilots were too late for their turn. Lower the computer's load, or raise array.lead_s.";
            }

            Array.ForEach(recordings[user], recording => recording.Arm(tick - margin, turnTicks + SearchSamples + (2 * margin)));
        }

        await Air.RecordAsync([.. users.SelectMany(user => recordings[user])], cancellation);
        string? anyFault = null;
        foreach (var (turn, user) in users.Index())
        {
            var (sender, tick) = (Air.Rig.UplinkUsers[user], firstTick + (turn * turnTicks));
            var fault = sender.FaultIn(ownTicks[turn], ownTicks[turn] + turnTicks)
                ?? recordings[user].Select(recording => recording.Fault).FirstOrDefault(own => own is not null)
                ?? lateness;
            anyFault ??= fault;
            if (fault is null)
            {
                var label = $"uplink-user{user + 1}-antenna";
                Air.Save(recordings[user], label, _ => new() { ["senders"] = 1, ["pilot_chips"] = Air.Settings.PilotChips });
                frames[user] = Hear(sender.Ports[0].ToString(), tick, recordings[user], _ => -Air.Syncs[user].ClockError);
            }
        }

        return anyFault;
    }

    // Each uplink frame is searched for afresh.
    protected override bool Synchronise(HeardFrame[] frames, ChannelChange? change, bool haveChainsMoved) => haveChainsMoved
        ? throw new DeviceException("One of the array's receivers has slipped or turned, so its calibration is void.")
        : false;
}
