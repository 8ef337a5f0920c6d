using MathNet.Numerics.Statistics;
using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Statistics;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Experiments.Measuring;

/// <summary>Steps between idle and full power, to learn whether each meter sees it, and how late.</summary>
internal static class StepTest
{
    /// <summary>A meter that moves by less than this share of the whole draw hides nothing that matters.</summary>
    public const double SteadyShare = 0.02;

    private const int Phases = 5;
    private const int MostTraceReadings = 60;
    private const double LongestLagShare = 0.4;
    private const double LagAllowance = 1.2;
    private const int Lengthening = 6;

    public static async Task<StepResult> RunAsync(Probe probe, CancellationToken cancellation)
    {
        var settle = probe.Profile.Loop.Settle;
        var meters = await StepAsync(probe, Clock.Max(TimeSpan.FromSeconds(1), 3 * settle), leastReadings: 4, cancellation);

        // A meter that seems blind may only be later than the steps were long.
        var hold = Lengthening * Clock.Max(TimeSpan.FromSeconds(1), settle);
        if (!meters.TrueForAll(meter => meter.Follows))
        {
            meters = await StepAsync(probe, hold, leastReadings: 10, cancellation);
        }

        if (Described(meters).Exists(meter => meter.Reaction == Reaction.Unexplained))
        {
            meters = await StepAsync(probe, Lengthening * hold, leastReadings: 20, cancellation);
        }

        var mutedWatts = meters.Sum(meter => meter.Response.IdleWatts);
        var riseWatts = meters.Sum(meter => meter.Response.RiseWatts);
        if (mutedWatts + riseWatts <= 0)
        {
            throw new DeviceException($"the meters read {Figures.Watts(mutedWatts + riseWatts)} at full power. Check that they "
                + "are on the bench's supply, on the right channel, and the right way round.");
        }

        var lagSeconds = Described(meters).Max(meter => meter.LagSeconds);

        // The last 2 % of a step would move the green power by as much again, so an average gets time to shed that too.
        var tailSeconds = meters.Where(meter => meter.Follows).Select(meter => meter.Response.TailSeconds).DefaultIfEmpty().Max();
        var neededSeconds = Math.Ceiling(1000 * ((LagAllowance * lagSeconds ?? 0) + tailSeconds)) / 1000;
        return new StepResult(
            mutedWatts,
            riseWatts,
            meters.Exists(meter => meter.Follows),
            lagSeconds,
            meters.Max(meter => meter.ReadingSeconds),
            lagSeconds + tailSeconds > settle.TotalSeconds ? neededSeconds : settle.TotalSeconds,
            [.. meters.Select(meter => meter.Trace())])
        {
            Meters = Described(meters),
        };
    }

    private static List<MeterStep> Described(List<SteppedMeter> meters)
    {
        var steadyWatts = SteadyShare * Math.Abs(meters.Sum(meter => meter.Response.IdleWatts));
        return meters.ConvertAll(meter => meter.Described(steadyWatts));
    }

    private static async Task<List<SteppedMeter>> StepAsync(
        Probe probe,
        TimeSpan hold,
        int leastReadings,
        CancellationToken cancellation)
    {
        var full = new Arm(LoopDesign.Srm, probe.LimitWatts) { SpendsBudget = true };
        List<(string Meter, StepPhase Phase)> phases = [];
        for (var phase = 0; phase < Phases; phase++)
        {
            var isOn = phase % 2 == 1;
            var held = await probe.HoldAsync(isOn ? full : null, hold, leastReadings, cancellation);
            phases.AddRange(held.Select(meter => (meter.Meter, new StepPhase(isOn, meter.Readings))));
        }

        var byMeter = phases.GroupBy(held => held.Meter, held => held.Phase);
        return [.. byMeter.Select(meter => new SteppedMeter(meter.Key, [.. meter]))];
    }

    private sealed class SteppedMeter(string name, List<StepPhase> phases)
    {
        public StepResponse Response { get; } = StepResponse.Of(phases);

        public bool Follows => Response.LagSeconds <= LongestLagShare * phases.Min(phase => phase.Readings[^1].EndSeconds);

        public double ReadingSeconds => phases
            .SelectMany(phase => phase.Readings.Zip(phase.Readings.Skip(1), (one, next) => next.EndSeconds - one.EndSeconds))
            .Median();

        public MeterStep Described(double steadyWatts) => new(
            name,
            Follows ? Reaction.Follows : Response.SwingWatts <= steadyWatts ? Reaction.Steady : Reaction.Unexplained,
            Follows ? Response.LagSeconds : null,
            Response.RiseWatts,
            Response.NoiseWatts);

        public StepTrace Trace()
        {
            var readings = phases.Index()
                .Where(phase => phase.Item.IsOn)
                .SelectMany(phase => Before(phases[phase.Index - 1].Readings).Concat(phase.Item.Readings))
                .ToList();
            return new StepTrace(name, [.. readings.Chunk((readings.Count / MostTraceReadings) + 1).Select(chunk => chunk[0])]);
        }

        // The end of the idle phase, moved to just before the step.
        private static IEnumerable<StepReading> Before(IReadOnlyList<StepReading> idle) => idle
            .Skip(idle.Count * 2 / 3)
            .Select(reading => reading with
            {
                StartSeconds = reading.StartSeconds - idle[^1].EndSeconds,
                EndSeconds = reading.EndSeconds - idle[^1].EndSeconds,
            });
    }
}
