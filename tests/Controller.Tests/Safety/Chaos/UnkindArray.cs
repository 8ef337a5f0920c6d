using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Tests.Safety.Chaos;

/// <summary>An array whose true output is known at every instant, and which tells its run of each call.</summary>
internal sealed class UnkindArray(ChaosRun run, Mischief calls, Mischief mutes, Mischief release) : IAntennaArray, IWatchdog
{
    /// <summary>Null while the output is off.</summary>
    public TimeSpan? OnSince { get; private set; }

    public int MutesUnderWay { get; private set; }

    public TimeSpan? LastMuteAsked { get; private set; }

    public bool WasReleased { get; private set; }

    public bool AlwaysMutes => mutes.IsKind;

    public ArrayLayout Layout { get; } = new(Antennas: 1, Users: 1);

    public IReadOnlyList<double>? PilotWatts => [0.01];

    public TimeSpan FeedInterval => TimeSpan.FromSeconds(0.15);

    public Task<DeviceIdentity> OpenAsync(CancellationToken cancellation) => Task.FromResult(new DeviceIdentity("unkind"));

    public Matrix<Complex> AsSent(Matrix<Complex> weights) => weights;

    public async ValueTask<Sounding?> SoundAsync(CancellationToken cancellation)
    {
        var start = run.Now;
        run.CheckMayTransmit("pilots");
        await CallAsync(() => run.CheckNotSaidOff("pilots went out"), cancellation);
        return new EstimatedSounding(new TimeWindow(start, run.Now), [1e-3], Matrix<Complex>.Build.Dense(1, 1, 1), null);
    }

    public ValueTask ApplyAsync(SignalPlan plan, CancellationToken cancellation)
    {
        run.CheckMayTransmit("weights");
        return CallAsync(
            () =>
            {
                OnSince ??= run.Now;
                run.CheckNotSaidOff("the output came on");
            },
            cancellation);
    }

    public async ValueTask<LinkReport> MeasureLinkAsync(CancellationToken cancellation)
    {
        await CallAsync(() => { }, cancellation);
        return new LinkReport(new TimeWindow(run.Now, run.Now), [10]);
    }

    public ValueTask FeedAsync(CancellationToken cancellation) => CallAsync(() => { }, cancellation);

    public async ValueTask MuteAsync(CancellationToken cancellation)
    {
        LastMuteAsked = run.Now;
        MutesUnderWay++;
        try
        {
            await mutes.CallAsync(() => OnSince = null, cancellation);
        }
        finally
        {
            MutesUnderWay--;
        }
    }

    public ValueTask DisposeAsync()
    {
        WasReleased = true;
        return release.CallAsync(() => { }, CancellationToken.None);
    }

    private async ValueTask CallAsync(Action effect, CancellationToken cancellation)
    {
        using var silence = run.After(TimeSpan.FromSeconds(2.001), run.CheckSilenceIsNoticed);
        await calls.CallAsync(effect, cancellation);
    }
}
