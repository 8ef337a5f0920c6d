using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Soapy.Radios;

namespace NomaTestbed.DeviceDrivers.Link;

/// <summary>A base station and its users' receivers, made of SoapySDR radios and this computer.</summary>
internal sealed class SoapyArray(SoapySettings settings, DeviceContext context)
    : IAntennaArray, IReciprocityCalibration, IWatchdog
{
    private readonly RadioRig rig = new(settings.Bench, context);
    private Parts? parts;
    private (TimeSpan Time, long Tick) opened;
    private UserChannel[]? users;
    private volatile Transmission? onAir;
    private (long Tick, long DataTicks) lastReport;

    public ArrayLayout Layout { get; private set; } =
        new(settings.Bench.Antennas.Count, settings.Bench.Users.Count, IsPowerCalibrated: settings.Power.IsCalibrated)
        {
            Subbands = settings.Subbands,
            CanCancelInGroups = true,
            CanSendCommonStream = true,
        };

    public IReadOnlyList<double> PilotWatts { get; } = settings.AntennaPilotWatts;

    // Short, so that a gap in the stream ends a long wait for a meter early.
    public TimeSpan FeedInterval => TimeSpan.FromSeconds(Math.Min(0.25, settings.Bench.Watchdog.TotalSeconds / 4));

    private Parts Open => parts ?? throw new DeviceException("The radios are not open.");

    public async Task<DeviceIdentity> OpenAsync(CancellationToken cancellation)
    {
        var identity = await rig.OpenAsync(cancellation);
        opened = (context.Time.Now(), rig.Antennas.Now);
        lastReport = (opened.Tick, 0);
        var air = new Air(rig, settings, context);
        var sender = new DataSender(air);
        parts = new Parts(air, new ChannelSource(air), sender, new LinkMeter(air, sender));
        Layout = Layout with { CanSwitchChains = rig.CanSwitchChains, Delivery = SchemeChooser.CurveOf(sender.Pattern) };
        foreach (var notice in settings.Notices)
        {
            context.Report(notice);
        }

        return identity;
    }

    public async ValueTask<Sounding?> SoundAsync(CancellationToken cancellation)
    {
        onAir = null;
        users = await Open.Channels.SoundAsync(cancellation);
        var window = new TimeWindow(TimeOf(users.Min(user => user.Tick)), TimeOf(users.Max(user => user.Tick)));
        return UserChannel.Summarise(users, settings.ReceiveFullScaleWatts, window) with { Survey = Open.Channels.Survey };
    }

    public async ValueTask<Complex[]> CalibrateReciprocityAsync(CancellationToken cancellation)
    {
        onAir = null;
        return await Open.Channels.MeasureRatiosAsync(cancellation);
    }

    public Matrix<Complex> AsSent(Matrix<Complex> weights) => settings.Power.WithHeadroom(weights);

    public async ValueTask ApplyAsync(SignalPlan plan, CancellationToken cancellation)
    {
        onAir = null;
        onAir = await Open.Sender.SendAsync(plan, users, cancellation);
    }

    public async ValueTask<LinkReport> MeasureLinkAsync(CancellationToken cancellation)
    {
        if (onAir is not { Users: { } sounded } sent)
        {
            return new LinkReport(new TimeWindow(context.Time.Now(), context.Time.Now()), new double?[Layout.Users]);
        }

        ConfirmOnAir(sent);
        var tally = await Open.Meter.MeasureAsync(sent, cancellation);
        var age = TimeSpan.FromSeconds(sounded.Average(user => sent.StartTick - user.Tick) / rig.SampleRateHz);
        var window = new TimeWindow(TimeOf(tally.FrameTick), TimeOf(tally.FrameTick + sent.Frame.Samples));
        return tally.ToReport(window) with { DutyCycle = TakeDutyCycle(), CsiAge = age };
    }

    public ValueTask FeedAsync(CancellationToken cancellation)
    {
        rig.Feed();
        if (onAir is { } sent)
        {
            ConfirmOnAir(sent);
        }

        return ValueTask.CompletedTask;
    }

    public async ValueTask MuteAsync(CancellationToken cancellation)
    {
        var muting = rig.MuteAsync();
        onAir = null;
        parts?.Air.Antennas.Stop();
        await muting.WaitAsync(cancellation);
    }

    public ValueTask DisposeAsync() => rig.DisposeAsync();

    // The channel moves by the radios' clock, so the windows keep to that, from where the two clocks stood at the opening.
    private TimeSpan TimeOf(long tick) => opened.Time + TimeSpan.FromSeconds((tick - opened.Tick) / rig.SampleRateHz);

    private void ConfirmOnAir(Transmission sent)
    {
        Open.Air.ConfirmOn();
        if (rig.Antennas.FaultIn(sent.StartTick, rig.Antennas.Now) is { } gap)
        {
            throw new DeviceException(gap);
        }
    }

    private double TakeDutyCycle()
    {
        var (before, now) = (lastReport, rig.Antennas.Now);
        lastReport = (now, Open.Air.Antennas.DataTicksUntil(now));
        return Math.Clamp((double)(lastReport.DataTicks - before.DataTicks) / (now - before.Tick), 0, 1);
    }

    /// <summary>What needs the sample rate, which the radios choose as they open.</summary>
    private sealed record Parts(Air Air, ChannelSource Channels, DataSender Sender, LinkMeter Meter);
}
