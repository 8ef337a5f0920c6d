using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Simulator.Emulators;

/// <summary>The array's side of the bridge protocol, with every option, in front of an open array.</summary>
internal sealed class EmulatedArray : EmulatedInstrument
{
    private static readonly TimeSpan Never = Timeout.InfiniteTimeSpan;

    private readonly IAntennaArray array;
    private readonly TimeProvider time;
    private readonly ITimer watchdogTimer;
    private StagedBeams staged;
    private SignalPlan applied;
    private TimeSpan watchdog;
    private TimeSpan lastCommandAt;
    private double[] errorVariance;
    private double[] noiseWatts;

    public EmulatedArray(IAntennaArray array, FaultPlan faults, TimeProvider time)
        : base("NomaTestbed,Emulated array,{0},1.0", faults)
    {
        this.array = array;
        this.time = time;
        watchdogTimer = time.CreateTimer(_ => ExclusivelyAsync(CheckWatchdogAsync).AsTask(), null, Never, Never);
        staged = new StagedBeams(array.Layout);
        applied = staged.ToPlan();
        errorVariance = noiseWatts = [.. Enumerable.Repeat(double.NaN, array.Layout.Users)];
        DefineQueries();
        DefineCommands();
    }

    /// <summary>Says that RF went on or off, and why.</summary>
    public event Action<string>? OutputChanged;

    /// <summary>Each set of weights that goes on the air.</summary>
    public event Action<SignalPlan>? Transmitting;

    public bool IsOutputOn { get; private set; }

    public override async ValueTask DisposeAsync()
    {
        await watchdogTimer.DisposeAsync();
        await ExclusivelyAsync(() => SwitchAsync(isOn: false, "the emulator stopped"));
    }

    protected override void OnCommand() => lastCommandAt = time.Now();

    protected override ValueTask ResetAsync()
    {
        staged = new StagedBeams(array.Layout);
        applied = staged.ToPlan();
        watchdog = TimeSpan.Zero;
        return SwitchAsync(isOn: false, "reboot");
    }

    // Least squares: H = Y·Xᴴ·(X·Xᴴ)⁻¹, and each entry's error variance is the noise times a diagonal entry of that inverse.
    private static EstimatedSounding Estimate(PilotSounding pilots)
    {
        var inverse = pilots.Sent.ConjugateTransposeAndMultiply(pilots.Sent).Inverse();
        var channel = pilots.Received.ConjugateTransposeAndMultiply(pilots.Sent) * inverse;
        var spread = inverse.Trace().Real / inverse.RowCount;
        var subbands = channel.RowCount / pilots.NoiseWatts.Length;
        var variance = Array.ConvertAll(pilots.NoiseWatts, watts => watts / subbands * spread);
        return new EstimatedSounding(pilots.Window, pilots.NoiseWatts, channel, variance);
    }

    private void DefineQueries()
    {
        Answer("*OPC?", _ => "1");
        Answer("*OPT?", _ => "VARIANCE,ENABLE,GROUPS,COMMON,SUBBANDS");
        Answer("SYSTem:ERRor[:NEXT]?", _ => NextError());
        Answer("ARRay:SIZE?", _ => $"{array.Layout.Antennas + (Faults.IsActive(FaultKind.Resize) ? 1 : 0)},{array.Layout.Users}");
        Answer("OUTPut?", _ => IsOutputOn ? "1" : "0");
        Answer("CHANnel:VARiance?", _ => List(errorVariance), units: "");
        Handle("CHANnel:ESTimate?", SoundAsync, units: "");
        Answer("CHANnel:NOISe?", _ => List(noiseWatts), units: "W");
        Handle("LINK:SINR?", MeasureLinkAsync, units: "");
    }

    private void DefineCommands()
    {
        On("BEAM:WEIGhts", request => staged.SetWeights(request));
        On("BEAM:POWer", request => staged.SetPower(request));
        On("BEAM:ORDer", request => staged.SetOrder(request));
        On("BEAM:CANCel", request => staged.SetCancels(request));
        On("BEAM:COMMon", request => staged.SetCommonShares(request));
        On("BEAM:SUBBand", request => staged.SelectSubband(request));
        On("ARRay:SUBBands", SetSubbands);
        On("ARRay:ENABle", request => staged.SetChains(request));
        On("SYSTem:WATChdog", SetWatchdog);
        Handle("BEAM:APPLy", async _ =>
        {
            applied = staged.ToPlan();
            await SwitchAsync(IsOutputOn, "BEAM:APPLy");
            return null;
        });
        Handle("OUTPut", async request =>
        {
            await SwitchAsync(request.Switch(), "OUTPut");
            return null;
        });
    }

    private string List(IEnumerable<double> values) =>
        string.Join(',', values.Select(value => double.IsFinite(value) ? Format(value, "R") : NotANumber));

    private async ValueTask<string?> SoundAsync(ScpiRequest request)
    {
        var sounding = await array.SoundAsync(request.Cancellation);
        var estimate = sounding is PilotSounding pilots ? Estimate(pilots) : sounding as EstimatedSounding;
        if (estimate is null)
        {
            // A recorded trace has ended.
            var layout = array.Layout;
            return List(Enumerable.Repeat(double.NaN, 2 * layout.Antennas * layout.Users * layout.Subbands));
        }

        noiseWatts = estimate.NoiseWatts;
        errorVariance = estimate.ErrorVariance ?? errorVariance;
        return List(estimate.Channel.ToRowMajorArray().SelectMany(gain => new[] { gain.Real, gain.Imaginary }));
    }

    private async ValueTask<string?> MeasureLinkAsync(ScpiRequest request) =>
        List((await array.MeasureLinkAsync(request.Cancellation)).Sinr.Select(sinr => sinr ?? double.NaN));

    private async ValueTask SwitchAsync(bool isOn, string cause)
    {
        if (isOn)
        {
            await array.ApplyAsync(applied, CancellationToken.None);
            Transmitting?.Invoke(applied);
        }
        else
        {
            await array.MuteAsync(CancellationToken.None);
        }

        if (isOn != IsOutputOn)
        {
            IsOutputOn = isOn;
            OutputChanged?.Invoke($"RF {(isOn ? "on" : "off")} ({cause})");
            WakeWatchdog();
        }
    }

    // Like most signal chains, it is built for one number of subbands.
    private void SetSubbands(ScpiRequest request)
    {
        if (request.Numbers(1)[0] != array.Layout.Subbands)
        {
            throw new RefusedException(-222, $"Data out of range; emulated with link.subbands={array.Layout.Subbands}");
        }

        staged.SelectSubband(request with { Parameters = ["1"] });
    }

    private void SetWatchdog(ScpiRequest request)
    {
        var seconds = request.Numbers(1)[0];
        watchdog = seconds is >= 0 and <= 1e6 ? TimeSpan.FromSeconds(seconds) : throw RefusedException.BadParameter();
        WakeWatchdog();
    }

    private void WakeWatchdog()
    {
        var left = lastCommandAt + watchdog - time.Now();
        var due = TimeSpan.FromMilliseconds(Math.Max(1, left.TotalMilliseconds));
        watchdogTimer.Change(IsOutputOn && watchdog > TimeSpan.Zero ? due : Never, Never);
    }

    private async ValueTask CheckWatchdogAsync()
    {
        if (watchdog > TimeSpan.Zero && time.Now() - lastCommandAt >= watchdog)
        {
            await SwitchAsync(isOn: false, "watchdog");
        }

        WakeWatchdog();
    }
}
