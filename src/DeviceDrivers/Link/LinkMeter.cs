using System.Security.Cryptography;
using System.Text.Json.Nodes;
using NomaTestbed.DeviceDrivers.Baseband;
using NomaTestbed.DeviceDrivers.Baseband.Packets;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Link.Diagnosis;

namespace NomaTestbed.DeviceDrivers.Link;

/// <summary>
/// Records one data frame at every user, and runs each user's receiver on it. A frame that slipped is not used.
/// </summary>
internal sealed class LinkMeter(Air air, DataSender sender)
{
    private const int MostAttempts = 4;

    private readonly DataReceiver receiver = new(sender.Pattern);
    private readonly Recording[] recordings = [.. air.Rig.Users.Select(listener => new Recording(listener))];
    private bool wasDistorted;

    /// <exception cref="DeviceException">No frame could be trusted.</exception>
    public async Task<LinkTally> MeasureAsync(Transmission sent, CancellationToken cancellation)
    {
        string? fault = null;
        for (var attempt = 0; attempt < MostAttempts; attempt++)
        {
            if (air.Syncs.Index().FirstOrDefault(sync => !sync.Item.IsLocked) is { Item: not null } lost)
            {
                throw new DeviceException(fault ?? $"The radio of {recordings[lost.Index].Listener.Port} has lost its timing.");
            }

            var frameTick = air.Antennas.FrameFrom(air.Rig.Antennas.Now);
            Arm(sent.Frame, frameTick);
            await air.RecordAsync(recordings, cancellation);
            if (air.Rig.Antennas.FaultIn(sent.StartTick, air.Rig.Antennas.Now) is { } gap)
            {
                throw new DeviceException(gap);
            }

            var tally = new LinkTally(sent.Plan, sent.Frame, frameTick);
            fault = recordings.Select(recording => recording.Fault).FirstOrDefault(own => own is not null)
                ?? Receive(sent, frameTick, tally);
            if (fault is null)
            {
                tally.Teach(sender.Chooser.Streams);
                return tally;
            }
        }

        throw new DeviceException(fault!);
    }

    private void Arm(DataFrame frame, long frameTick)
    {
        var (margin, samples) = (air.Grid.Size, frame.Samples + (DataReceiver.RepeatSymbols * air.Grid.SymbolSamples));
        foreach (var (recording, sync) in recordings.Zip(air.Syncs))
        {
            recording.Arm(sync.ArrivalOf(frameTick) - margin, (int)(samples * (1 + sync.ClockError)) + (2 * margin));
        }
    }

    /// <returns>Why the frame is void, or null.</returns>
    private string? Receive(Transmission sent, long frameTick, LinkTally tally)
    {
        air.Save(recordings, "data-user", user => FormatOf(sent, frameTick, user));
        var (distortion, burst) = ((Func<string>?)null, (Finding?)null);
        foreach (var (user, recording) in recordings.Index())
        {
            if (Acquire(sent, frameTick, user) is { } slip)
            {
                return slip;
            }

            var (equaliser, name, carriers) = (receiver.Equaliser, recording.Listener.Port.ToString(), air.Grid.Carriers);
            burst ??= LinkAdvice.OnBurst(name, equaliser);
            distortion ??= sent.Users is null
                ? null
                : LinkAdvice.OnDistortion(
                    name, equaliser.Signal * carriers, equaliser.Noise * carriers, sent.Users[user].NoisePower);
            foreach (var stream in sent.Plan.DecodedBy(user))
            {
                tally.Add(user, stream, receiver.Streams, sender.Builder.PayloadOf(sent.Frame, stream));
            }
        }

        if (burst is not null)
        {
            air.Events.Report(burst);
        }

        // Motion within a frame looks the same, and so does one weak burst.
        air.Events.Advise(Cause.Distortion, wasDistorted && !air.Events.Holds(Cause.Motion) ? distortion : null);
        wasDistorted = distortion is not null;
        return null;
    }

    /// <returns>How the user's samples slipped within the frame, or null.</returns>
    private string? Acquire(Transmission sent, long frameTick, int user)
    {
        var (recording, sync, equaliser) = (recordings[user], air.Syncs[user], receiver.Equaliser);
        var (name, expected) = (recording.Listener.Port.ToString(), sync.Expect(frameTick, recording.StartTick));
        var clippedShare = ConverterLevels.ClippedShare(recording.Samples.Span);
        var found = receiver.Acquire(sent.Frame, recording.Samples.Span, expected);
        if (clippedShare > HeardFrame.MostClippedShare && equaliser.DamagedSymbols == 0)
        {
            throw air.Events.Void(LinkAdvice.OnClipping(name));
        }

        // A signal that is there, but does not hold its pilots, is somewhere else in time.
        var (noise, forecast) = ((sent.Users?[user].NoisePower ?? 0) / air.Grid.Carriers, sent.Forecast.ReceivedPowers[user]);
        var isAstray = forecast > noise && equaliser.Signal < 0.1 * forecast
            && (equaliser.Noise - noise) / forecast is > 0.3 and < 3;
        var within = receiver.SlipSamples(sent.Frame, noise, Math.Max(forecast, equaliser.Signal));
        if (isAstray || within != 0)
        {
            var samples = within != 0 ? within : double.NaN;
            sync.Slip(samples);
            return air.Events.Void(LinkAdvice.OnSlip(name, samples)).Message;
        }

        var before = found.Sample - expected.Sample;
        if (Math.Abs(before) > (air.Grid.Prefix / 2.0) + sync.DoubtAt(frameTick))
        {
            sync.Slip(before);
            air.Events.Report(LinkAdvice.OnSlip(name, before));
        }
        else if (air.Settings.Bench.Uplink is not null && !recording.Listener.IsInStep && equaliser.Signal > equaliser.Noise / 10)
        {
            sync.FollowData(frameTick, recording.StartTick, found);
        }

        return null;
    }

    private JsonObject FormatOf(Transmission sent, long frameTick, int user)
    {
        var expected = air.Syncs[user].Expect(frameTick, recordings[user].StartTick);
        var streams = sent.Frame.Layouts.Select((layout, stream) => new JsonObject
        {
            ["scheme"] = layout.Packets > 0 ? layout.Scheme.Index : null,
            ["bits"] = new JsonArray([.. sent.Frame.BitsBySubband![stream].Select(bits => JsonValue.Create(bits))]),
            ["payload_sha256"] = Convert.ToHexStringLower(SHA256.HashData(sender.Builder.PayloadOf(sent.Frame, stream))),
        });
        return new JsonObject
        {
            ["rounds"] = sent.Frame.Rounds,
            ["streams"] = new JsonArray([.. streams]),
            ["decodes"] = new JsonArray([.. sent.Plan.DecodedBy(user).Select(stream => JsonValue.Create(stream))]),
            ["first_sample"] = expected.Sample,
            ["offset_hz"] = expected.CyclesPerSample * air.Grid.SampleRateHz,
            ["clock_error"] = expected.ClockError,
        };
    }
}
