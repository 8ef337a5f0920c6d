using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Bench;

/// <summary>
/// Doubts each meter that counts towards the draw: it may read backwards, read nothing, stand still or lag. Each doubt is
/// reported once for each meter. Safe on any thread.
/// </summary>
internal sealed class MeterWatch(Profile profile, Recorder recorder)
{
    /// <summary>Less than any supply or wattmeter shows for a circuit that is on.</summary>
    public const double NothingWatts = 0.001;

    /// <summary>How far below zero an idle meter's noise and offset may go, unless its accuracy_w says more.</summary>
    private const double OffsetWatts = 0.05;

    private const int DrawsOfNothing = 3;
    private const int FrozenCycles = 10;
    private const double NotableChange = 1.1;

    private readonly Lock gate = new();
    private readonly HashSet<(int Meter, string Kind)> reported = [];
    private readonly Trace[] traces = [.. profile.Meters.Select(_ => new Trace())];

    /// <returns>What is wrong with a reading that is too far below zero to be noise; otherwise null.</returns>
    public static string? Backwards(MeterSection meter, double? watts) =>
        !meter.IsLogOnly && watts < -Math.Max(OffsetWatts, meter.AccuracyWatts ?? 0)
            ? $"It reads {watts:G4} W, so it is wired backwards. Swap the leads of its current input, or turn its clamp round."
            : null;

    /// <returns>The reading as it may be summed: never below zero, and without a value if the meter is wired backwards.</returns>
    public ReadingRecord Admit(ReadingRecord reading, bool isRfOn)
    {
        var meter = profile.Meters[reading.Meter];
        if (meter.IsLogOnly || reading.Watts is not { } watts)
        {
            return reading;
        }

        lock (gate)
        {
            if (watts != traces[reading.Meter].Shown.Watts)
            {
                traces[reading.Meter].Shown = new Standstill(watts) { LeastSentWatts = isRfOn ? double.MaxValue : 0 };
            }

            if (Backwards(meter, watts) is { } problem)
            {
                Report(reading.Meter, "meter-negative", $"{problem} Until then, the draw is not measured.");
                return reading with { Watts = null };
            }
        }

        return watts < 0 ? reading with { Watts = 0 } : reading;
    }

    /// <summary>Takes each meter's mean over one measurement.</summary>
    public void NoteDraw(IEnumerable<(int Meter, double? Watts)> means, bool isRfOn)
    {
        lock (gate)
        {
            foreach (var (meter, watts) in means)
            {
                var trace = traces[meter];
                trace.MeanWatts = watts;
                if (isRfOn && watts is not null)
                {
                    trace.DrawsOfNothing = watts < NothingWatts ? trace.DrawsOfNothing + 1 : 0;
                }

                if (trace.DrawsOfNothing == DrawsOfNothing)
                {
                    Report(meter, "meter-zero", "Warning: it reads 0 W with RF on, so a part of the draw may be missing. "
                        + "Check its channel, that its output is on, and that the load's current passes through it.");
                }
            }
        }
    }

    /// <summary>Compares the last <see cref="NoteDraw"/> with what the cycle sent, and with the draw that it predicted.</summary>
    public void NoteCycle(double sentWatts, double predictedWatts, TimeSpan duration)
    {
        lock (gate)
        {
            foreach (var (meter, trace) in traces.Index().Where(pair => !profile.Meters[pair.Index].IsLogOnly))
            {
                if (trace.Lag.Add(predictedWatts, trace.MeanWatts) is { } cycles)
                {
                    Report(meter, "meter-lag", "Warning: the readings lag the weights by more than the profile allows for, "
                        + $"by about {Figures.Seconds(cycles * duration.TotalSeconds)}, so each cycle's measured draw is "
                        + "partly an earlier one's. Raise loop.settle_s; `noma calibrate power` measures the lag.");
                }

                if (trace.MeanWatts >= NothingWatts && trace.Shown.CountCycle(sentWatts) == FrozenCycles)
                {
                    Report(meter, "meter-frozen", $"Warning: it has read exactly {trace.Shown.Watts:G7} W for {FrozenCycles} "
                        + "cycles, though the transmit power has changed. If it feeds the amplifiers, check that it is not on "
                        + "hold, and that its range is fine enough to see them.");
                }

                trace.MeanWatts = null;
            }
        }
    }

    private void Report(int meter, string kind, string message)
    {
        if (reported.Add((meter, kind)))
        {
            recorder.Report(profile.MeterName(meter), kind, message);
        }
    }

    private sealed class Trace
    {
        public LagDetector Lag { get; } = new();

        public Standstill Shown { get; set; } = new(double.NaN);

        public double? MeanWatts { get; set; }

        public int DrawsOfNothing { get; set; }
    }

    /// <summary>What has been sent for as long as a meter has shown one value.</summary>
    private sealed class Standstill(double watts)
    {
        private double mostSentWatts;
        private int cycles;

        public double Watts => watts;

        public double LeastSentWatts { get; set; }

        /// <returns>The cycles since the transmit power changed enough to move the meter.</returns>
        public int CountCycle(double sentWatts)
        {
            (LeastSentWatts, mostSentWatts) = (Math.Min(LeastSentWatts, sentWatts), Math.Max(mostSentWatts, sentWatts));
            return mostSentWatts > NotableChange * LeastSentWatts ? ++cycles : 0;
        }
    }
}
