using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Simulator.Hardware;

/// <summary>The true draw over the recent past, for meters to integrate. Safe on any thread.</summary>
/// <param name="warmUpDrift">The share by which the draw has risen once the bench is warm.</param>
/// <param name="warmUpTime">The time constant of that rise.</param>
internal sealed class SupplyRail(TimeProvider time, double warmUpDrift, TimeSpan warmUpTime)
{
    /// <summary>After this many time constants, an exponential average has forgotten a step.</summary>
    public const int SmoothingReach = 15;

    private readonly Lock gate = new();
    private readonly List<(TimeSpan Since, double Watts)> steps = [(TimeSpan.MinValue, 0)];
    private readonly TimeSpan poweredAt = time.Now();
    private TimeSpan memory = TimeSpan.FromSeconds(1);

    /// <summary>Keeps at least this much of the past.</summary>
    public void Remember(TimeSpan duration)
    {
        lock (gate)
        {
            memory += duration;
        }
    }

    /// <summary>Sets the draw of a bench that has been idle until now.</summary>
    public void StartIdle(double watts)
    {
        lock (gate)
        {
            steps[0] = (TimeSpan.MinValue, watts);
        }
    }

    public void SetDraw(double watts)
    {
        lock (gate)
        {
            var now = time.Now();
            steps.Add((now, watts));
            // Dropping half at a time keeps the cost per step constant.
            var half = steps.Count / 2;
            if (steps[half].Since < now - memory)
            {
                steps.RemoveRange(0, half);
                steps[0] = (TimeSpan.MinValue, steps[0].Watts);
            }
        }
    }

    /// <param name="smoothing">The time constant of an exponential average that the draw passes through first.</param>
    public double MeanWatts(TimeWindow window, TimeSpan smoothing = default)
    {
        var joules = 0.0;
        lock (gate)
        {
            var until = window.End;
            for (var step = steps.Count - 1; until > window.Start; step--)
            {
                var since = steps[step].Since > window.Start ? steps[step].Since : window.Start;
                if (since < until)
                {
                    joules += steps[step].Watts * (until - since).TotalSeconds;
                    until = since;
                }
            }

            joules -= smoothing > TimeSpan.Zero ? HeldBackJoules(window, smoothing) : 0;
        }

        var warmth = 1 - Math.Exp(-Math.Max(0, (window.End - poweredAt) / warmUpTime));
        return joules / window.Duration.TotalSeconds * (1 + (warmUpDrift * warmth));
    }

    // The average trails each step by its size times e^(−age / time constant).
    private double HeldBackJoules(TimeWindow window, TimeSpan smoothing)
    {
        var joules = 0.0;
        for (var step = steps.Count - 1; step > 0 && steps[step].Since > window.Start - (SmoothingReach * smoothing); step--)
        {
            var (since, riseWatts) = (steps[step].Since, steps[step].Watts - steps[step - 1].Watts);
            joules += riseWatts * smoothing.TotalSeconds * (Trailing(window.Start - since) - Trailing(window.End - since));
        }

        return joules;

        double Trailing(TimeSpan age) => Math.Exp(-Math.Max(0, age / smoothing));
    }
}
