using System.Text.Json.Nodes;
using NomaTestbed.DeviceDrivers.Baseband;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Link.Diagnosis;
using NomaTestbed.DeviceDrivers.Soapy.Radios;

namespace NomaTestbed.DeviceDrivers.Link;

/// <summary>The open radios as the link uses them: timetables to send by, and recordings of what arrives.</summary>
internal sealed class Air
{
    // Far less than a radio's history, so that a recording of any length can be taken as it arrives.
    private const int PieceSamples = 1 << 16;
    private static readonly TimeSpan LongestWait = TimeSpan.FromMilliseconds(5);

    private readonly DeviceContext context;
    private readonly SigMfWriter? writer;
    private int phaseEpoch = -1;
    private long frames;

    public Air(RadioRig rig, SoapySettings settings, DeviceContext context)
    {
        (Rig, Settings, this.context) = (rig, settings, context);
        Grid = new Numerology(rig.SampleRateHz, settings.Bench.BandwidthHz, settings.Subbands);
        Events = new LinkEvents(context.Report);
        Antennas = new Timetable(rig.Antennas, rig.Ticks(LongestWait));
        UplinkUsers = [.. rig.UplinkUsers.Select(sender => new Timetable(sender, 0))];
        Syncs = [.. rig.Users.Select(listener => new UserSync(listener, Grid, settings.Bench.FrequencyHz))];
        writer = context.OutputFolder is { } folder
            ? new SigMfWriter(Path.Combine(folder, "samples"), rig.SampleRateHz, settings.Bench.FrequencyHz)
            : null;
    }

    public RadioRig Rig { get; }

    public SoapySettings Settings { get; }

    public Numerology Grid { get; }

    public LinkEvents Events { get; }

    public Timetable Antennas { get; }

    public Timetable[] UplinkUsers { get; }

    public UserSync[] Syncs { get; }

    /// <summary>Turns RF on with every amplifier awake. Nothing that was planned before a mute is sent.</summary>
    public async Task SwitchOnAsync(CancellationToken cancellation)
    {
        await Rig.SwitchOnAsync(cancellation);
        if (phaseEpoch != Rig.PhaseEpoch)
        {
            Array.ForEach([Antennas, .. UplinkUsers], timetable => timetable.Restart());
            phaseEpoch = Rig.PhaseEpoch;
        }

        await Rig.PowerAsync([.. Rig.Antennas.Ports.Select(_ => true)], cancellation);
    }

    /// <exception cref="DeviceException">RF has gone off since it was switched on, or a radio has been given up.</exception>
    public void ConfirmOn()
    {
        Rig.ThrowIfFailed();
        if (!Rig.IsOn || phaseEpoch != Rig.PhaseEpoch)
        {
            throw new DeviceException("RF was turned off meanwhile, by the watchdog or a mute.");
        }

        Rig.Feed();
    }

    /// <summary>Waits for the samples of recordings that have been armed.</summary>
    public async Task RecordAsync(IReadOnlyList<Recording> recordings, CancellationToken cancellation)
    {
        // They may lie one after another, as the users' uplinks do, so the earliest piece always comes first.
        while (recordings.Where(recording => !recording.IsDone).MinBy(recording => recording.NextArrayTick) is { } next)
        {
            await Rig.WaitAsync(next.Listener, next.EndOfPiece(PieceSamples), cancellation);
            next.TakePiece(PieceSamples);
            Rig.Feed();
        }

        ConfirmOn();
    }

    /// <summary>Saves a frame's recordings as they arrived, if the user asked for that many.</summary>
    /// <param name="label">Names the files, which are numbered by frame and then by recording.</param>
    /// <param name="formatOf">What a receiver must be told about each recording.</param>
    public void Save(IReadOnlyList<Recording> recordings, string label, Func<int, JsonObject> formatOf)
    {
        for (var index = 0; frames < Settings.SavedFrames && index < recordings.Count; index++)
        {
            var (recording, format) = (recordings[index], formatOf(index));
            (format["bandwidth_hz"], format["subbands"]) = (Grid.BandwidthHz, Grid.Subbands);
            var (name, hardware) = ($"{frames:D6}-{label}{index + 1}", recording.Listener.Port.ToString());
            writer?.Write(name, recording.Samples.Span, hardware, recording.StartTick, context.Time.GetUtcNow(), format);
        }

        frames++;
    }
}
