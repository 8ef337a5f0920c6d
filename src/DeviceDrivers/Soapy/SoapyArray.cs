using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.DeviceDrivers.Baseband;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.DeviceDrivers.Soapy;

/// <summary>A base station and its users' receivers, made of SoapySDR radios and this computer.</summary>
internal sealed class SoapyArray : IAntennaArray, IReciprocityCalibration, IWatchdog
{
    // A driver that hangs must not keep the process alive.
    private static readonly TimeSpan ReleasePatience = TimeSpan.FromSeconds(30);

    private readonly SoapySettings settings;
    private readonly DeviceContext context;
    private readonly RadioBench bench;
    private readonly RadioThread thread;
    private readonly FrameInspector inspector;
    private readonly Sounder sounder;
    private readonly TddSounder? tdd;
    private readonly DataFrame frame;
    private readonly LinkMeter linkMeter;
    private readonly DutyCycle duty = new();
    private (Burst Burst, IReadOnlyList<int>? DecodingOrder)? onAir;

    public SoapyArray(SoapySettings settings, DeviceContext context)
    {
        (this.settings, this.context) = (settings, context);
        bench = new RadioBench(settings, context.Report);
        thread = new RadioThread(Idle, context.Time);
        inspector = new FrameInspector(settings, context);
        sounder = new Sounder(settings, bench, thread, inspector);
        tdd = settings.Uplink is { } uplink ? new TddSounder(uplink, sounder, bench, inspector, context.Time) : null;
        frame = new DataFrame(settings.Users.Count);
        linkMeter = new LinkMeter(settings, frame, sounder.Syncs);
        Layout = new ArrayLayout(settings.Antennas.Count, settings.Users.Count, IsPowerCalibrated: settings.Power.IsCalibrated);
    }

    public ArrayLayout Layout { get; }

    public IReadOnlyList<double> PilotWatts => sounder.PilotWatts;

    // Short, so that a gap in the burst ends a long wait for a meter early.
    public TimeSpan FeedInterval => TimeSpan.FromSeconds(Math.Min(0.25, settings.Watchdog.TotalSeconds / 4));

    public async Task<DeviceIdentity> OpenAsync(CancellationToken cancellation)
    {
        var identity = await thread.RunAsync(() => bench.Open(cancellation));
        foreach (var notice in settings.Notices)
        {
            context.Report(notice);
        }

        return identity;
    }

    public async ValueTask<Sounding?> SoundAsync(CancellationToken cancellation)
    {
        var start = context.Time.Now();
        onAir = null;
        var users = await (tdd?.SoundAsync(cancellation) ?? SoundDownlinkAsync(cancellation));
        var watts = settings.ReceiveFullScaleWatts;
        return new EstimatedSounding(
            new TimeWindow(start, context.Time.Now()),
            [.. users.Select(user => user.NoisePower * watts)],
            Matrix<Complex>.Build.DenseOfRowArrays(users.Select(user => user.Gains)) * Math.Sqrt(watts),
            [.. users.Select(user => user.ErrorVariance * watts)]);
    }

    public async ValueTask<Complex[]> CalibrateReciprocityAsync(CancellationToken cancellation)
    {
        onAir = null;
        return await (tdd ?? throw new DeviceException("Reciprocity needs the uplink: set array.mode to tdd.") { IsFatal = true })
            .MeasureRatiosAsync(cancellation);
    }

    public Matrix<Complex> AsSent(Matrix<Complex> weights) => settings.Power.WithHeadroom(weights);

    public async ValueTask ApplyAsync(SignalPlan plan, CancellationToken cancellation)
    {
        // The burst that is on reads the frame that is about to be rewritten.
        onAir = null;
        await thread.RunAsync(() => bench.Streamer.End());
        frame.Encode(SinrAfterBackOff(plan));
        var waveform = new Waveform(frame.Streams, frame.Chips, settings.Power.Amplitudes(plan.Weights));
        onAir = (await thread.RunAsync(() => Transmit(waveform, cancellation)), plan.DecodingOrder());
    }

    public async ValueTask<LinkReport> MeasureLinkAsync(CancellationToken cancellation)
    {
        var start = context.Time.Now();
        if (onAir is not var (burst, decodingOrder) || !linkMeter.IsReady)
        {
            return new LinkReport(new TimeWindow(start, start), new double?[Layout.Users]);
        }

        var dutyCycle = await thread.RunAsync(() =>
        {
            ConfirmOnAir(burst);
            linkMeter.Record(bench, burst, cancellation);
            return duty.Take();
        });
        var window = new TimeWindow(start, context.Time.Now());
        inspector.Inspect(bench.Users, "data-user");
        return linkMeter.Decode(bench.Users, burst, decodingOrder, window) with { DutyCycle = dutyCycle };
    }

    public async ValueTask FeedAsync(CancellationToken cancellation) => await thread.RunAsync(() =>
    {
        if (onAir is var (burst, _))
        {
            ConfirmOnAir(burst);
        }
    });

    public async ValueTask MuteAsync(CancellationToken cancellation)
    {
        onAir = null;
        await thread.RunAsync(bench.Mute).WaitAsync(cancellation);
    }

    public async ValueTask DisposeAsync() =>
        await thread.EndAsync(bench.Dispose).WaitAsync(ReleasePatience).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    private async Task<UserChannel[]> SoundDownlinkAsync(CancellationToken cancellation)
    {
        var links = await sounder.SoundDownlinkAsync(cancellation);
        return [.. links.Select(link => new UserChannel(link.Gains, link.GainVariance, link.NoisePower))];
    }

    private double[] SinrAfterBackOff(SignalPlan plan)
    {
        var powerShare = Math.Pow(settings.Power.BackOff(plan.Weights), 2);
        if (powerShare < 1)
        {
            var (decibels, safeWatts) = (-10 * Math.Log10(powerShare), settings.Power.SafeWattsForAll(Layout.Users));
            inspector.Report("headroom", $"The weights were turned down by {decibels:F1} dB, so that no peak clips. Set "
                + $"link.antenna_limit_w below {safeWatts:G3} W, or raise the gain and calibrate again.");
        }

        // A back-off costs no stream more SINR than it costs power.
        return [.. plan.ExpectedSinr.Select(sinr => sinr * powerShare)];
    }

    private Burst Transmit(Waveform waveform, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        bench.RaiseGain();
        var burst = bench.Streamer.Start(bench.Antennas, waveform, chips: long.MaxValue, quietTicks: 0);
        duty.Begin(burst);
        bench.Streamer.RunUntil(() => burst.Clock.Receiver.Position > burst.FirstChipTick + settings.BlockSamples, cancellation);
        return burst;
    }

    private void ConfirmOnAir(Burst burst)
    {
        bench.Streamer.ThrowIfFailed();
        if (bench.Streamer.Burst != burst)
        {
            throw new DeviceException("The watchdog turned RF off while these weights were on.");
        }
    }

    private void Idle(TimeSpan sinceLastJob)
    {
        if (!bench.IsOpen)
        {
            Thread.Sleep(1);
            return;
        }

        bench.Streamer.Step();
        if (bench.Streamer.Burst is not null && sinceLastJob > settings.Watchdog)
        {
            var seconds = settings.Watchdog.TotalSeconds;
            context.Report(new DeviceEvent("watchdog", $"The controller made no call for {seconds} s, so RF is off."));
            bench.MuteOrReport();
        }
    }
}
