using System.Diagnostics.CodeAnalysis;
using NomaTestbed.Controller.Loop;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Records;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.Simulator.Clock;

namespace NomaTestbed.Controller.Tests.Safety.Chaos;

/// <summary>One run of the real loop on a bench that misbehaves by its seed. It checks each statement on RF.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The loop releases the array, which is one of the things checked.")]
internal sealed class ChaosRun : IRunSink
{
    private static readonly TimeSpan CutTime = TimeSpan.FromSeconds(0.5);
    private static readonly TimeSpan Never = TimeSpan.FromDays(1);
    private static readonly double[] FaultRates = [0, 0.002, 0.02, 0.3];

    private static readonly Profile Template = ProfileFile.Parse("""
        name: chaos
        array: {driver: simulator}
        meters: [{driver: simulator}]
        link: {min_sinr: 1, power_budget_w: 1}
        loop: {design: zf-gee, settle_s: 0.02, margin: false}
        safety: {trip_w: 20, meter_timeout_s: 9}
        """);

    private readonly Random random;
    private readonly VirtualClock clock = new();
    private readonly UnkindArray array;
    private readonly UnkindSink sink;
    private readonly TimeSpan overloadFrom;
    private ControlLoop? loop;
    private RfState told = RfState.BeforeOpening;
    private TimeSpan? cutAt;
    private TimeSpan? stoppedAt;
    private RunEnd? ending;

    public ChaosRun(int seed)
    {
        random = new Random(seed);
        array = new UnkindArray(this, NewMischief(), NewMischief(), NewMischief());
        sink = new UnkindSink(this, random.Next(4) == 0 ? 0.001 : 0, SometimesWithin(0.4));
        overloadFrom = SometimesWithin(0.4);
    }

    public TimeSpan Now => clock.Now();

    public int Cycles { get; private set; }

    public List<string> Lies { get; } = [];

    /// <summary>The situations that this run met, so that the test can tell that it has tried them.</summary>
    public HashSet<string> Met { get; } = [];

    public async Task RunAsync()
    {
        using var stop = new CancellationTokenSource();
        using var button = After(SometimesWithin(0.2), () => Cut("button", () => loop?.Session.LatchOffAsync("rf-off", "asked")));
        using var signal = After(Within(), () => Cut("signal", () => Stop(stop)));
        MeterSection[] meters = [new Meter(this, NewMischief()), new Meter(this, NewMischief()) { IsLogOnly = true }];
        var profile = Template with { Array = new Section(array), Meters = meters };
        var runner = new BenchRunner(profile) { Sinks = [sink, this], Time = clock };

        var error = await Record.ExceptionAsync(() => runner.RunAsync(opened => WorkAsync(opened, stop.Token), stop.Token));

        var isWarned = error?.Message.StartsWith("RF MAY STILL BE ON", StringComparison.Ordinal) ?? false;
        Check(ending?.Rf is not null, "a sink was not told of the run's end");
        Check(isWarned == (ending?.Rf?.Output != RfOutput.Off), "the last message and the stored state disagree");
        Check(isWarned || array.OnSince is null, "it ended without a warning, and with the output on");
        Check(array.WasReleased, "the array was not released");
        Check(stoppedAt is null || Now - stoppedAt < TimeSpan.FromSeconds(60), "it took over a minute to end");
        Met.Add(isWarned ? "warned at the end" : "off at the end");
    }

    public ITimer After(TimeSpan delay, Action action) =>
        clock.CreateTimer(_ => action(), null, delay, Timeout.InfiniteTimeSpan);

    public void CheckNotSaidOff(string what) =>
        Check(told.Output != RfOutput.Off && loop!.Session.Array.Rf.Output != RfOutput.Off, $"{what} while RF was called off");

    public void CheckMayTransmit(string what) => Check(cutAt is null, $"{what} were sent after a cut");

    public void CheckSilenceIsNoticed()
    {
        Met.Add("silence");
        Check(told.Output == RfOutput.Unknown, "the array was silent for 2 s, and RF was not said to be unknown");
    }

    public void Add(RfState rf)
    {
        told = rf;
        Check(rf.Output != RfOutput.Off || array.OnSince is null, "RF was said to be off with the output on");
        Check(rf.Since <= Now && rf.Reason.Length > 0, "a state lacks its time or its reason");
    }

    public void Add(CycleRecord cycle)
    {
        Cycles++;
        Met.Add(cycle.Status.ToString());
        Check(cycle.Time <= sink.StallsFrom || cycle.Time >= sink.StallsUntil, "a cycle began that could not be recorded");
        if (cycle.Status == CycleStatus.Solved)
        {
            var isCut = loop!.Session.Array.LatchReason is not null;
            Check(isCut || (told.Output == RfOutput.On && array.OnSince is not null), "a solved cycle was not on");
            Check(!(cycle.Draw?.Window.Start < array.OnSince), "a draw was credited to weights that were off");
        }
        else
        {
            Check(told.Output != RfOutput.On, "RF was still said to be on after a cycle without weights");
            Check(cycle.Status == CycleStatus.Failed || array.OnSince is null, $"a cycle was {cycle.Status} with the output on");
        }
    }

    public void Add(RunEvent happened)
    {
        Met.Add(happened.Kind);
        if (happened.Kind == "recording-stalled")
        {
            ExpectMute("a stalled sink");
        }
    }

    public void End(RunEnd ended) => ending = ended;

    private async Task<int> WorkAsync(ControlLoop opened, CancellationToken cancellation)
    {
        loop = opened;
        var stuckFrom = SometimesWithin(0.15);
        while (Now < stuckFrom)
        {
            await opened.RunCycleAsync(cancellation);
        }

        // A solver, or a user's program, that never returns.
        Met.Add("stuck loop");
        await Mischief.Never();
        return 0;
    }

    private void Stop(CancellationTokenSource stop)
    {
        stoppedAt = Now;
        stop.Cancel();
    }

    private void Cut(string cause, Action cut)
    {
        if (cutAt is null && loop is { Session.Array.LatchReason: null })
        {
            cutAt = Now;
            Met.Add(cause);
            ExpectMute(cause);
        }

        cut();
    }

    private void ExpectMute(string cause)
    {
        var (from, wasUnderWay) = (Now, array.MutesUnderWay > 0);
        After(CutTime, () => Check(wasUnderWay || array.LastMuteAsked >= from, $"no mute came within 0.5 s of {cause}"));

        // A call that was stuck may bring the output back on when it returns, 8 s later at most.
        After(TimeSpan.FromSeconds(8.1) + CutTime, () => Check(
            !array.AlwaysMutes || array.OnSince is null || (cutAt is null && Now > sink.StallsUntil),
            $"the output outlived {cause}"));
    }

    private void Check(bool isTrue, string lie)
    {
        if (!isTrue)
        {
            Lies.Add($"at {Now.TotalSeconds:0.000} s {lie}");
        }
    }

    private Mischief NewMischief() => new(new Random(random.Next()), clock, FaultRates[random.Next(FaultRates.Length)]);

    private TimeSpan Within() => TimeSpan.FromSeconds(90 * random.NextDouble());

    private TimeSpan SometimesWithin(double chance) => random.NextDouble() < chance ? Within() : Never;

    private sealed class UnkindSink(ChaosRun run, double throwRate, TimeSpan stallsFrom) : IRunSink
    {
        public TimeSpan StallsFrom => stallsFrom;

        public TimeSpan StallsUntil => stallsFrom + TimeSpan.FromSeconds(12);

        public string? Stall => run.Now >= StallsFrom && run.Now < StallsUntil ? "It is locked." : null;

        public void Add(CycleRecord cycle) => ThrowAtRate(throwRate);

        public void Add(ReadingRecord reading) => ThrowAtRate(throwRate);

        public void Add(RunEvent happened) => ThrowAtRate(100 * throwRate);

        public void Add(RfState rf) => ThrowAtRate(10 * throwRate);

        public void End(RunEnd ending) => ThrowAtRate(500 * throwRate);

        private void ThrowAtRate(double rate)
        {
            if (run.random.NextDouble() < rate)
            {
                run.Met.Add("throwing sink");
                throw run.random.Next(2) == 0 ? new IOException("The disk is full.") : new FormatException("a bug in a sink");
            }
        }
    }

    [Driver("simulator", "")]
    private sealed record Section(UnkindArray Array) : ArraySection
    {
        public override IAntennaArray Create(DriverContext context) => Array;
    }

    [Driver("simulator", "")]
    private sealed record Meter(ChaosRun Run, Mischief Mischief) : MeterSection, IPowerMeter
    {
        public override IPowerMeter Create(DriverContext context) => this;

        public Task<DeviceIdentity> OpenAsync(CancellationToken cancellation) => Task.FromResult(new DeviceIdentity("unkind"));

        public async ValueTask<PowerReading> ReadAsync(CancellationToken cancellation)
        {
            var start = Run.Now;
            await Run.clock.DelayAsync(TimeSpan.FromSeconds(0.1), cancellation);
            await Mischief.CallAsync(() => { }, cancellation);
            var isOverloaded = Run.Now > Run.overloadFrom && Run.array.OnSince is not null;
            if (isOverloaded && !IsLogOnly && !cancellation.IsCancellationRequested)
            {
                Run.Cut("overload", () => { });
            }

            return new PowerReading(new TimeWindow(start, Run.Now), isOverloaded ? 30 : 10);
        }

        public ValueTask DisposeAsync() => Mischief.CallAsync(() => { }, CancellationToken.None);
    }
}
