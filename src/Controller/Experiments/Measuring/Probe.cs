using NomaTestbed.Controller.Bench;
using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Loop;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Safety;
using NomaTestbed.Controller.Statistics;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.Optimizer;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Experiments.Measuring;

/// <summary>An open bench, as an experiment on power sees it: set an arm, and get what the loop measured.</summary>
internal sealed class Probe
{
    private const int HoldAttempts = 6;
    private const double LeastAveragingSeconds = 0.1;
    private const int MostReadings = 1000;

    private readonly ControlLoop loop;
    private readonly ReadingCatcher catcher;
    private readonly Beamformer scorer = new();
    private LoopSettings usual;

    private Probe(ControlLoop loop, ReadingCatcher catcher)
    {
        (this.loop, this.catcher, usual) = (loop, catcher, loop.Settings);
        LimitWatts = Math.Min(Profile.MaxPowerWatts, Antennas * (Profile.Link.AntennaLimitWatts ?? double.PositiveInfinity));
    }

    public Profile Profile => Session.Profile;

    public int Users => Session.Array.Layout.Users;

    public int Antennas => usual.ActiveAntennas;

    public bool CanSwitchChains => Session.Array.Layout.CanSwitchChains;

    /// <summary>The most transmit power that the profile and the user allow.</summary>
    public double LimitWatts { get; private set; }

    /// <summary>Of the meters' sum. The worst share of reading stands for all.</summary>
    public MeterAccuracy Accuracy => new(Meters.Max(meter => meter.Accuracy ?? 0), Meters.Sum(meter => meter.AccuracyWatts ?? 0));

    public TimeSpan Now => Session.Now;

    private BenchSession Session => loop.Session;

    private IEnumerable<MeterSection> Meters => Profile.Meters.Where(meter => !meter.IsLogOnly);

    /// <inheritdoc cref="BenchRunner.RunAsync" path="/exception"/>
    public static Task<T> RunAsync<T>(BenchRunner runner, Func<Probe, Task<T>> work, CancellationToken cancellation)
    {
        if (runner.Profile.Meters.All(meter => meter.IsLogOnly))
        {
            throw runner.Profile.Error("meters", "must list a meter that is not log-only, since this command measures the draw.");
        }

        var catcher = new ReadingCatcher();
        var catching = runner with { Sinks = [.. runner.Sinks, catcher] };
        return catching.RunAsync(loop => work(new Probe(loop, catcher)), cancellation);
    }

    public void StayBelow(double watts) => LimitWatts = Math.Min(LimitWatts, watts);

    /// <summary>The draw by the profile's power model. Chains that cannot be switched off count, used or not.</summary>
    public double ModelledWatts(double transmitWatts) =>
        usual.PowerModel.TotalWatts(transmitWatts, CanSwitchChains ? Antennas : Session.Array.Layout.Antennas);

    /// <summary>What limits any finding on this bench.</summary>
    public IEnumerable<string> Caveats()
    {
        if (!Session.Array.Layout.IsPowerCalibrated)
        {
            yield return "The array's transmit watts are only nominal, and so are all powers and efficiencies here. "
                + "`noma calibrate rf` makes them real.";
        }

        if (!Profile.IsSimulated && Meters.Any(meter => (meter.Accuracy ?? meter.AccuracyWatts) is null))
        {
            yield return "A meter has no stated accuracy, so the intervals leave its error out. Give it accuracy and accuracy_w "
                + "from its data sheet.";
        }
    }

    /// <summary>From now on, settles and averages as the step test found necessary.</summary>
    public void Adopt(StepResult step) => usual = usual with
    {
        Settle = TimeSpan.FromSeconds(step.SettleSeconds),
        Readings = (int)Math.Clamp(Math.Round(LeastAveragingSeconds / step.ReadingSeconds), 1, MostReadings),
    };

    /// <summary>Runs one cycle of a stage's arm.</summary>
    public async Task<Measurement> MeasureAsync(Stage stage, int block, int arm, CancellationToken cancellation)
    {
        var settings = SettingsOf(stage.Arms[arm]);
        var cycle = await CycleAsync(settings, cancellation);
        var seen = new Observation(block, arm)
        {
            Antennas = settings.ActiveAntennas,
            TransmitWatts = cycle.Sent?.PowerWatts,
            RateBitsPerSecond = cycle.MeasuredRateBitsPerSecond,
            DrawWatts = cycle.MeasuredPowerWatts,
            FloorsMet = cycle.AreFloorsMet,
            ChannelScore = Score(cycle, stage.ScoreWatts),
        };
        return cycle switch
        {
            { Status: CycleStatus.Infeasible } => new(seen with { NoAnswer = cycle.Reason }, Loss: null),
            { Status: CycleStatus.Muted } when IsMutedForFloors(cycle) => new(seen with { FloorsFit = false }, Loss: null),
            { Status: not (CycleStatus.Solved or CycleStatus.Fallback) } => new(seen, cycle.Reason ?? "the cycle failed."),
            _ => new(seen with { FloorsFit = cycle.Status == CycleStatus.Solved }, Lack(seen, stage)),
        };
    }

    /// <summary>Holds an arm's first weights, or RF off, and gives each meter's readings from that moment on.</summary>
    public async Task<List<StepTrace>> HoldAsync(Arm? arm, TimeSpan duration, int leastReadings, CancellationToken cancellation)
    {
        for (var attempt = 1; ; attempt++)
        {
            catcher.Start();
            try
            {
                var since = await SwitchToAsync(arm, cancellation);
                Session.CreditReadingsFrom(since);
                await Session.CollectDrawAsync(leastReadings * attempt, since + duration, cancellation);
                return Traces(catcher.Stop(), since, leastReadings / 2);
            }
            catch (Exception error) when (attempt < HoldAttempts && IsPassing(error))
            {
                // The step is made again from the start.
            }
        }
    }

    // The loop gives a cycle the same status whatever kept RF off.
    private static bool IsMutedForFloors(CycleRecord cycle) =>
        cycle.Reason?.Contains("loop.fallback", StringComparison.Ordinal) ?? false;

    private static string? Lack(Observation seen, Stage stage) => seen switch
    {
        { DrawWatts: null } => "a meter gave no valid reading.",
        { RateBitsPerSecond: null } when stage.NeedsRates => "the array did not report every user's SINR.",
        _ => null,
    };

    private bool IsPassing(Exception error) =>
        error is DeviceException { IsFatal: false } or RfOffException && Session.Array.LatchReason is null;

    // Power that costs nothing more leaves GEE-Max to maximise the rate. The constant is the profile's own draw at this
    // power, so that the stored cycles still predict what the profile does.
    private PowerModel FreePower(double budgetWatts) => usual.PowerModel with
    {
        PaExponent = 0,
        PaEfficiency = 1,
        PaReferenceWatts = usual.PowerModel.AmplifierWatts(budgetWatts),
    };

    private LoopSettings SettingsOf(Arm arm) => usual with
    {
        Design = arm.Design,
        PowerBudgetWatts = arm.BudgetWatts,
        PowerModel = arm.SpendsBudget ? FreePower(arm.BudgetWatts) : usual.PowerModel,
        ActiveAntennas = arm.Antennas ?? Antennas,
    };

    private async Task<CycleRecord> CycleAsync(LoopSettings settings, CancellationToken cancellation)
    {
        loop.Settings = settings;
        var cycle = await loop.RunCycleAsync(cancellation) ?? throw new DeviceException(
            "the trace has ended before the experiment. The same command goes on, from another of its frames.")
        {
            IsFatal = true,
        };
        return Session.Array.LatchReason is { } reason ? throw new RfOffException(reason) : cycle;
    }

    private double? Score(CycleRecord cycle, double? scoreWatts) => cycle.Csi is { } csi && scoreWatts is { } watts
        ? scorer.Solve(cycle.Goal.On(csi) with { PowerBudgetWatts = watts, PowerModel = FreePower(watts) }).SumRateBitsPerSecond
        : null;

    private async Task<TimeSpan> SwitchToAsync(Arm? arm, CancellationToken cancellation)
    {
        if (arm is null)
        {
            await Session.Array.MuteAsync();
            return Now;
        }

        var atOnce = SettingsOf(arm) with { Settle = default, SinrSettle = default, Readings = 0, Period = default };
        var cycle = await CycleAsync(atOnce, cancellation);
        return cycle is { Status: CycleStatus.Solved or CycleStatus.Fallback, Sent: { } sent }
            ? sent.Since
            : throw new DeviceException($"the array would not transmit: {cycle.Reason}");
    }

    private List<StepTrace> Traces(List<ReadingRecord> readings, TimeSpan since, int leastValid)
    {
        var valid = readings
            .Where(reading => reading.Watts is not null && reading.Window.End > since)
            .ToLookup(reading => reading.Meter, Timed);
        List<StepTrace> traces =
        [
            .. Profile.Meters.Index()
                .Where(meter => !meter.Item.IsLogOnly)
                .Select(meter => new StepTrace(Profile.MeterName(meter.Index), [.. valid[meter.Index]])),
        ];
        return traces.Find(trace => trace.Readings.Count < leastValid) is { } silent
            ? throw new DeviceException($"{silent.Meter}: it gave too few valid readings. Is the draw within its range?")
            : traces;

        StepReading Timed(ReadingRecord reading) =>
            new((reading.Window.Start - since).TotalSeconds, (reading.Window.End - since).TotalSeconds, reading.Watts!.Value);
    }
}
