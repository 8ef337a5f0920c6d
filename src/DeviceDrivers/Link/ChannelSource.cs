using System.Numerics;
using NomaTestbed.DeviceDrivers.Baseband.Soundings;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Link.Diagnosis;
using NomaTestbed.DeviceDrivers.Soapy;

namespace NomaTestbed.DeviceDrivers.Link;

/// <summary>
/// Gives the users' downlink channels. It sounds the downlink itself or, in TDD mode, derives it from uplink pilots with ratios
/// that it measures over the air in both directions.
/// </summary>
internal sealed class ChannelSource(Air air)
{
    // A mismatch of −10 dB leaves no beam worth the name.
    private const double MaxMismatch = 0.1;

    private readonly UplinkSettings? tdd = air.Settings.Bench.Uplink;
    private readonly DownlinkSounder downlink = new(air);
    private readonly UplinkSounder? uplink = air.Settings.Bench.Uplink is { } own ? new(air, own.Amplitude) : null;
    private readonly Complex[] perRootWatt =
        [.. air.Settings.AntennaPilotWatts.Select(watts => new Complex(1 / Math.Sqrt(watts), 0))];
    private readonly double[] noisePowers = new double[air.Syncs.Length];
    private Calibration? calibration;
    private HeardFrame[] lastDownlink = [];

    public async Task<UserChannel[]> SoundAsync(CancellationToken cancellation)
    {
        if (tdd is null)
        {
            return [.. (await SoundDownlinkAsync(cancellation)).Select(ToChannel)];
        }

        var isCurrent = calibration is not null && air.Rig.IsOn && calibration.PhaseEpoch == air.Rig.PhaseEpoch
            && air.Rig.Antennas.Now - calibration.Tick < air.Rig.Ticks(tdd.CalibrationInterval)
            && air.Syncs.All(sync => sync.IsLocked);
        var known = isCurrent ? calibration! : await CalibrateAsync(tdd.FixedRatios, cancellation);

        // If the uplink fails, the next attempt starts from the downlink, which gives the users their timing.
        calibration = null;
        var frames = await uplink!.SoundAsync(cancellation);
        calibration = known;
        return [.. frames.Select((heard, user) => known.ToDownlink(heard, user))];
    }

    /// <returns>Each chain's transmit-to-receive ratio, relative to the first.</returns>
    public async Task<Complex[]> MeasureRatiosAsync(CancellationToken cancellation) => tdd is null
        ? throw new DeviceException("Reciprocity needs the uplink: set array.mode to tdd.") { IsFatal = true }
        : (await CalibrateAsync(fixedRatios: null, cancellation)).Ratios;

    public async Task<HeardFrame[]> SoundDownlinkAsync(CancellationToken cancellation)
    {
        var frames = lastDownlink = await downlink.SoundAsync(cancellation);
        air.Events.Advise(Cause.FrequencySelective, LinkAdvice.OnEchoes(frames, air.Settings.MaxDispersion));
        air.Events.Advise(Cause.LowGain, LinkAdvice.OnGain(frames));
        var leaking = frames.Where((heard, user) => MayBeLeakage(heard, user)).FirstOrDefault();
        air.Events.Advise(Cause.Leakage, leaking is null ? null : () => LinkAdvice.OnLeakage(leaking, PowerGainOf(leaking)));
        return frames;
    }

    /// <summary>Of the last sounding of the downlink.</summary>
    public RadioSurvey Survey()
    {
        var users = lastDownlink.Select((heard, user) => new ReceiverSurvey(
            LinkAdvice.DelaySpreadSeconds(heard),
            air.Syncs[user].CyclesPerSample * air.Grid.SampleRateHz,
            heard.ClippedShare,
            heard.IsBelowStep,
            SharesRadio(user) ? MayBeLeakage(heard, user) : null));
        return new RadioSurvey(
            [.. users],
            LinkAdvice.SubbandsFor(lastDownlink, air.Settings.MaxDispersion),
            air.Settings.ReceiveFullScaleWatts,
            air.Rig.Antennas.Ports[0].Radio.Device.GetHardwareInfo("clock") is "patient" or "stepped"
                ? null
                : TimeSpan.FromSeconds(air.Rig.Antennas.LongestStallTicks / air.Grid.SampleRateHz));
    }

    private bool SharesRadio(int user) => air.Rig.Antennas.Ports.Any(port => port.Radio == air.Rig.Users[user].Port.Radio);

    private bool MayBeLeakage(HeardFrame heard, int user) =>
        SharesRadio(user) && LinkAdvice.MayBeLeakage(heard, PowerGainOf(heard));

    /// <summary>The watts received for each watt that one antenna sends, by the nominal full scales.</summary>
    private double PowerGainOf(HeardFrame heard) =>
        heard.Link.SignalPower * air.Settings.ReceiveFullScaleWatts / air.Settings.AntennaPilotWatts.Sum();

    private UserChannel ToChannel(HeardFrame heard, int user)
    {
        // One silence gives the noise to 5 %, so soundings that agree within that scatter are averaged.
        var change = heard.NoisePower - noisePowers[user];
        noisePowers[user] += Math.Abs(change) < 0.2 * heard.NoisePower ? change / 4 : change;
        return new UserChannel(heard.Channel.Scaled(perRootWatt), noisePowers[user], heard.Tick);
    }

    // Fixed ratios still need the downlink, for each user's level, noise and timing.
    private async Task<Calibration> CalibrateAsync(Complex[]? fixedRatios, CancellationToken cancellation)
    {
        calibration = null;
        UserChannel[] earlier = [.. (await SoundDownlinkAsync(cancellation)).Select(ToChannel)];
        var up = await uplink!.SoundAsync(cancellation);
        UserChannel[] later = [.. (await SoundDownlinkAsync(cancellation)).Select(ToChannel)];
        var fit = new ChainRatios();
        foreach (var (before, heard, after) in earlier.Zip(up, later))
        {
            fit.Add(before.Gains, heard.Channel, after.Gains, (double)(heard.Tick - before.Tick) / (after.Tick - before.Tick));
        }

        var ratios = fixedRatios?.Select(ratio => ratio / fixedRatios[0]).ToArray() ?? fit.Fit();
        var mismatch = fit.Mismatches(ratios).Max();
        Judge(mismatch, ratios, areMeasured: fixedRatios is null);
        double[] scales = [.. up.Select((heard, user) =>
            Math.Sqrt((earlier[user].Gains.Energy + later[user].Gains.Energy) / (2 * heard.Channel.Scaled(ratios).Energy)))];
        return calibration = new Calibration(ratios, scales, later, air.Rig.PhaseEpoch, later[0].Tick);
    }

    private void Judge(double mismatch, Complex[] ratios, bool areMeasured)
    {
        if (mismatch <= MaxMismatch)
        {
            if (areMeasured)
            {
                var phases =
                    string.Join(", ", ratios.Select(ratio => $"{(int)Math.Round(double.RadiansToDegrees(ratio.Phase))}°"));
                air.Events.Report(
                    new DeviceEvent("reciprocity-calibrated", $"The chains' transmit-to-receive phases are {phases}."));
            }

            return;
        }

        var message = $"The calibrated uplink misses {mismatch:P0} of the downlink's power. ";
        if (!areMeasured)
        {
            air.Events.Report(
                new Finding(Cause.NotReciprocal, message + "The stored ratios do not hold: turn array.tdd.self_calibrate on."));
            return;
        }

        message += air.Events.Holds(Cause.Motion) ? "The channel moves, perhaps too fast: lower array.lead_s. " : "";
        throw air.Events.Void(
            new Finding(Cause.NotReciprocal, message + "Each chain must send and receive through one antenna."));
    }

    /// <param name="Scales">
    /// The size of each user's own receive-to-transmit ratio. Its phase makes no difference to a beam.
    /// </param>
    private sealed record Calibration(Complex[] Ratios, double[] Scales, UserChannel[] Downlinks, int PhaseEpoch, long Tick)
    {
        public UserChannel ToDownlink(HeardFrame heard, int user) =>
            new(heard.Channel.Scaled([.. Ratios.Select(ratio => ratio * Scales[user])]), Downlinks[user].NoisePower, heard.Tick);
    }
}
