using NomaTestbed.Controller.Bench;
using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Loop;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Safety;
using NomaTestbed.Controller.Statistics;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Experiments.Measuring;

/// <summary>An open bench, as an experiment on power sees it: set an arm, and get what the loop measured.</summary>
internal sealed class Probe
{
    private const int HoldAttempts = 6;
    private const double LeastAveragingSeconds = 0.1;
    private const int MostReadings = 1000;
    private const int BlocksToABareScore = 4;

    private readonly ControlLoop loop;
    private readonly ReadingCatcher catcher;
    private readonly Scorer scorer = new();
    private readonly int[] summedMeters;
    private LoopSettings usual;

    private Probe(ControlLoop loop, ReadingCatcher catcher)
    {
        (this.loop, this.catcher, usual) = (loop, catcher, loop.Settings);
        summedMeters = [.. Enumerable.Range(0, Profile.Meters.Count).Where(meter => !Profile.Meters[meter].IsLogOnly)];
        LimitWatts = Math.Min(Profile.MaxPowerWatts, Antennas * (Profile.Link.AntennaLimitWatts ?? double.PositiveInfinity));
    }

    public Profile Profile => Session.Profile;

    public int Users => Session.Array.Layout.Users;

    public int Antennas => usual.ActiveAntennas;

    public bool CanSwitchChains => Session.Array.Layout.CanSwitchChains;

    /// <summary>The array's transmit watts are not real ones.</summary>
    public bool IsPowerNominal => !Session.Array.Layout.IsPowerCalibrated;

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

    /// <inheritdoc cref="Price" path="/param"/>
    public PricedModel PricesAround(double anchorWatts) => new(usual.PowerModel, PoweredChains(Antennas), anchorWatts);

    /// <summary>What limits any finding on this bench.</summary>
    public IEnumerable<string> Caveats()
    {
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
        var chainWatts = ChainWatts(cycle);
        var seen = new Observation(block, arm)
        {
            Antennas = chainWatts?.Length ?? settings.ActiveAntennas,
            TransmitWatts = cycle.Sent?.PowerWatts,
            RateBitsPerSecond = cycle.CountedRateBitsPerSecond,
            DrawWatts = cycle.MeasuredPowerWatts,
            ModelledWatts = chainWatts is null ? null : usual.PowerModel.TotalWatts(chainWatts),
            ChainWatts = chainWatts,
            MeterWatts = cycle.Draw is null ? null : catcher.LastWatts(summedMeters),
            FloorsMet = cycle.AreFloorsMet,
            IsChain = cycle.Beams?.Kind == PlanKind.Chain,
            Scores = Scores(stage, cycle, stage.SharesMargin ? cycle.TargetSinr : settings.MinSinr),
            BareScores = stage.SharesMargin && Profile.Loop.HasMargin && block % BlocksToABareScore == 0
                ? Scores(stage, cycle, settings.MinSinr)
                : null,
        };
        return cycle switch
        {
            { Status: CycleStatus.Infeasible } => new(seen with { NoAnswer = cycle.Reason, FloorsFit = false }, Loss: null),
            { Status: CycleStatus.Muted, Cause: CycleCause.Floors } => new(seen with { FloorsFit = false }, Loss: null),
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

    private static string? Lack(Observation seen, Stage stage) => seen switch
    {
        { DrawWatts: null } => "a meter gave no valid reading.",
        { RateBitsPerSecond: null } when stage.NeedsRates => "the array did not report every user's SINR.",
        _ => null,
    };

    private bool IsPassing(Exception error) =>
        error is DeviceException { IsFatal: false } or RfOffException && Session.Array.LatchReason is null;

    // Chains that cannot be switched off draw their power, used or not.
    private int PoweredChains(int active) => CanSwitchChains ? active : Session.Array.Layout.Antennas;

    private double[]? ChainWatts(CycleRecord cycle)
    {
        return cycle.Sent is { } sent ? [.. Guard.AntennaWatts(sent.Weights).Where((_, chain) => IsPowered(chain))] : null;

        bool IsPowered(int chain) => !CanSwitchChains || cycle.Beams!.AntennasOn.ElementAtOrDefault(chain);
    }

    private PowerModel ModelOf(Arm arm) => arm switch
    {
        { Price: { } price } => PricesAround(price.AnchorWatts).Shifted(price.Shift),

        // The constant is the profile's own draw at this power, so that the stored cycles still predict what the profile does.
        { SpendsBudget: true } => usual.PowerModel with
        {
            PaExponent = 0,
            PaEfficiency = 1,
            PaPerChain = false,
            PaReferenceWatts = (usual.PowerModel with { StaticWatts = 0, PerAntennaWatts = 0 })
                .TotalWatts(arm.BudgetWatts, arm.Antennas ?? Antennas),
        },
        _ => usual.PowerModel,
    };

    private LoopSettings SettingsOf(Arm arm) => usual with
    {
        Design = arm.Design,
        PowerBudgetWatts = arm.BudgetWatts,
        PowerModel = ModelOf(arm),
        MinSinr = arm.SpendsBudget ? new double[Users] : usual.MinSinr,
        ActiveAntennas = arm.Antennas ?? Antennas,
        ChoosesAntennas = usual.ChoosesAntennas && !arm.SpendsBudget,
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

    private List<ChannelScore>? Scores(Stage stage, CycleRecord cycle, IReadOnlyList<double>? targetSinr)
    {
        if (cycle is not { Csi: { } csi, Draw: not null } || targetSinr is null)
        {
            return null;
        }

        var goal = cycle.Goal with { MinSinr = targetSinr };
        return
        [
            .. stage.Yardsticks.Select(yardstick => scorer.Of(
                yardstick.Design, goal with { PowerBudgetWatts = yardstick.BudgetWatts, PowerModel = ModelOf(yardstick) }, csi)),
        ];
    }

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
        List<StepTrace> traces = [.. summedMeters.Select(meter => new StepTrace(Profile.MeterName(meter), [.. valid[meter]]))];
        return traces.Find(trace => trace.Readings.Count < leastValid) is { } silent
            ? throw new DeviceException($"{silent.Meter}: it gave too few valid readings. Is the draw within its range?")
            : traces;

        StepReading Timed(ReadingRecord reading) =>
            new((reading.Window.Start - since).TotalSeconds, (reading.Window.End - since).TotalSeconds, reading.Watts!.Value);
    }
}
