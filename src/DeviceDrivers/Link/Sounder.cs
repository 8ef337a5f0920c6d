using NomaTestbed.DeviceDrivers.Baseband;
using NomaTestbed.DeviceDrivers.Baseband.Soundings;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Link.Diagnosis;

namespace NomaTestbed.DeviceDrivers.Link;

/// <summary>
/// Sounds one direction until every user has a frame that can be trusted. A damaged frame is sent again, and its cause is named
/// only once a good one has come, since that shows whether samples slipped or something passed by.
/// </summary>
internal abstract class Sounder
{
    /// <summary>Covers the radios' own delay, which is tens of samples, and any cable.</summary>
    protected const int SearchChips = 512;

    // A band that is busy for a twentieth of the time spoils about one frame in three.
    private const int MostAttempts = 10;
    private const int LastingAttempts = 7;
    private const int MostSearches = 3;

    private readonly FrameJudge judge;
    private readonly ChannelWatch watch;
    private bool hasSucceeded;

    protected Sounder(Air air, bool isUplink)
    {
        var (settings, hasSeveralRadios) = (air.Settings, air.Rig.Antennas.Ports.DistinctBy(port => port.Radio).Count() > 1);
        Air = air;
        Frame = new SoundingFrame(air.Grid, isUplink ? 1 : settings.Bench.Antennas.Count, settings.PilotChips);
        Receiver = new SoundingReceiver(Frame);
        judge = new FrameJudge(Frame, isUplink, hasSeveralRadios);
        var ageSeconds = settings.Bench.Lead.TotalSeconds + (4 * Frame.Samples / air.Grid.SampleRateHz);
        watch = new ChannelWatch(air.Grid, air.Events, hasSeveralRadios, ageSeconds);
    }

    protected Air Air { get; }

    protected SoundingFrame Frame { get; }

    protected SoundingReceiver Receiver { get; }

    /// <exception cref="DeviceException">No attempt gave a frame that can be trusted.</exception>
    public async Task<HeardFrame[]> SoundAsync(CancellationToken cancellation)
    {
        await Air.SwitchOnAsync(cancellation);
        if (await Air.Rig.FindUnlockedAsync() is { } unlocked)
        {
            throw Air.Events.Void(new Finding(Cause.CoherenceLost, $"The radio '{unlocked}' has lost its reference."));
        }

        var (findings, streamFault) = (new List<Finding>(), (string?)null);
        var frames = new HeardFrame?[Air.Syncs.Length];
        for (var (attempt, searches) = (1, 0); attempt <= MostAttempts && searches < MostSearches; attempt++)
        {
            var isFresh = IsReady;
            streamFault = await ExchangeAsync(frames, cancellation) ?? streamFault;
            if (Judge(frames, findings) is { } good)
            {
                Accept(good, hasSucceeded ? findings : []);
                hasSucceeded = true;
                if (isFresh)
                {
                    return good;
                }

                (attempt, searches) = (0, searches + 1);
                findings.Clear();
                Array.Clear(frames);
            }
        }

        var lasting = findings.GroupBy(finding => finding.Cause)
            .OrderByDescending(same => Math.Min(same.Count(), LastingAttempts)).ThenBy(same => same.Key);
        throw lasting.FirstOrDefault()?.Last() is { } cause
            ? Air.Events.Void(cause)
            : new DeviceException(streamFault ?? "The users' radios lose their timing again and again.");
    }

    /// <summary>False if the next frame must first be searched for at length, and so will be stale once it is found.</summary>
    protected abstract bool IsReady { get; }

    /// <summary>Sends and receives once. It may keep the frames that are there already, and leaves null those it loses.</summary>
    /// <returns>The stream error that spoilt a frame, if any.</returns>
    protected abstract Task<string?> ExchangeAsync(HeardFrame?[] frames, CancellationToken cancellation);

    /// <summary>Takes the timing of good frames.</summary>
    /// <param name="change">Since the last good ones, if they can be compared.</param>
    /// <param name="haveChainsMoved">One of the array's chains has slipped or turned, which has been reported.</param>
    /// <returns>Whether a user's slip has been reported.</returns>
    protected abstract bool Synchronise(HeardFrame[] frames, ChannelChange? change, bool haveChainsMoved);

    protected HeardFrame Hear(string name, long sentTick, IReadOnlyList<Recording> recordings, Func<double, double> clockErrorOf)
    {
        var peak = recordings.Max(recording => Kernels.PeakPart(recording.Samples.Span));
        var clippedShare = recordings.Max(recording => ConverterLevels.ClippedShare(recording.Samples.Span));
        var step = recordings.Min(recording => ConverterLevels.Step(recording.Samples.Span));
        var link = Receiver.Receive([.. recordings.Select(recording => recording.Samples)], clockErrorOf);
        if (link.IsHeard && clippedShare > 0)
        {
            // A wide search takes in much that is not the frame.
            var first = Math.Clamp((int)link.Alignment.Sample, 0, recordings[0].Samples.Length - Frame.Samples);
            clippedShare = recordings.Max(own => ConverterLevels.ClippedShare(own.Samples.Span.Slice(first, Frame.Samples)));
        }

        return new HeardFrame(name, sentTick + Frame.MiddleSample, link, peak, clippedShare, step);
    }

    private HeardFrame[]? Judge(HeardFrame?[] frames, List<Finding> findings)
    {
        var own = new List<Finding>();
        HeardFrame[] all = [.. frames.OfType<HeardFrame>()];
        for (var user = 0; user < frames.Length; user++)
        {
            if (frames[user] is { } heard && judge.Check(heard) is { } finding)
            {
                own.Add(finding);
                frames[user] = null;
            }
        }

        // An antenna that is out of step raises the levels as a burst does.
        var areHeard = all.Length == frames.Length && own.All(finding => finding.Cause == Cause.Interference);
        if (areHeard && judge.Check(all) is { } shared)
        {
            Array.Clear(frames, 0, own.Count == 0 ? frames.Length : 0);
            own.Add(shared);
        }

        findings.AddRange(own.DistinctBy(finding => finding.Cause));
        return areHeard && own.Count == 0 ? all : null;
    }

    private void Accept(HeardFrame[] frames, List<Finding> passing)
    {
        var (change, isBlamed) = watch.Follow(frames, Air.Rig.PhaseEpoch);
        isBlamed |= Synchronise(frames, change, isBlamed);

        // What came and went, and left every timing and phase as it was, came from outside.
        if (!isBlamed && passing.Find(finding => finding.Cause is Cause.Interference or Cause.Clipping) is { } burst)
        {
            Air.Events.Report(burst.Cause == Cause.Interference ? burst : FrameJudge.OnBurst("a receiver, and made it clip"));
        }
    }
}
