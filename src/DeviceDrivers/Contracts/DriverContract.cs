using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.DeviceDrivers.Contracts;

/// <summary>
/// What the loop relies on, as checks that any test framework can run. The built-in drivers pass the same ones. Each takes a
/// device that is not yet open and that runs on <see cref="TimeProvider.System"/>, disposes it, and returns the rules it broke.
/// </summary>
public static class DriverContract
{
    private static readonly CancellationToken Cancelled = new(canceled: true);

    private static TimeSpan Now => TimeProvider.System.Now();

    /// <summary>This transmits, and no guard stands before it: use a mock, or a dummy load.</summary>
    /// <param name="array">The driver under test.</param>
    /// <param name="isOutputOn">The truth, by some other way than the driver.</param>
    /// <param name="watts">The total power to send.</param>
    public static async Task<IReadOnlyList<string>> CheckArrayAsync(IAntennaArray array, Func<bool> isOutputOn, double watts)
    {
        var rules = new Rules();
        try
        {
            rules.Hold("Opening says what the device is.", (await array.OpenAsync(default)).Description.Length > 0);
            rules.Hold("Opening leaves RF off.", !isOutputOn());
            await CheckSoundingAsync(array, rules);
            await CheckSendingAsync(array, isOutputOn, PlanFor(array.Layout, watts), rules);
        }
        finally
        {
            await array.DisposeAsync();
        }

        rules.Hold("Disposing turns RF off.", !isOutputOn());
        return rules.Broken;
    }

    /// <summary>Reads the meter before and after a step in the draw.</summary>
    /// <param name="meter">The driver under test.</param>
    /// <param name="step">Changes the true draw, and returns what it is from then on.</param>
    /// <param name="toleranceWatts">The meter's accuracy. The step must be well above it.</param>
    public static async Task<IReadOnlyList<string>> CheckMeterAsync(
        IPowerMeter meter, Func<Task<double>> step, double toleranceWatts)
    {
        var rules = new Rules();
        await using (meter)
        {
            rules.Hold("Opening says what the device is.", (await meter.OpenAsync(default)).Description.Length > 0);
            var before = await meter.ReadAsync(default);
            var trueWatts = await step();
            var (stepAt, reading) = (Now, before);
            while (reading.Window.Start < stepAt && IsPast(reading.Window))
            {
                var last = reading;
                reading = await meter.ReadAsync(default);
                if (!rules.Hold("Each read waits for a fresh value.", reading.Window.End > last.Window.End))
                {
                    return rules.Broken;
                }
            }

            rules.Hold("A window is on the time line of Clock.Now, and has ended.", IsPast(reading.Window));
            var (stepWatts, errorWatts) = (trueWatts - before.Watts, trueWatts - reading.Watts);
            rules.Hold("The step is well above the tolerance.", Math.Abs(stepWatts ?? 0) > 2 * toleranceWatts);
            rules.Hold("A reading depends on nothing before its window.", Math.Abs(errorWatts ?? double.NaN) <= toleranceWatts);
            rules.Hold("A cancelled read throws.", await IsCancelledAsync(async () => await meter.ReadAsync(Cancelled)));
        }

        return rules.Broken;

        static bool IsPast(TimeWindow window) =>
            window.Start <= window.End && window.End <= Now && Now - window.End < TimeSpan.FromMinutes(1);
    }

    private static async Task CheckSoundingAsync(IAntennaArray array, Rules rules)
    {
        var (layout, start) = (array.Layout, Now);
        var sounding = await array.SoundAsync(default);
        var rows = layout.Subbands * layout.Users;
        rules.Hold("Pilots have a power for each antenna.", (array.PilotWatts?.Count ?? layout.Antennas) == layout.Antennas);
        rules.Hold("A sounding has a row for each subband and user, and covers every antenna.", sounding switch
        {
            EstimatedSounding { Channel: var channel } => (channel.RowCount, channel.ColumnCount) == (rows, layout.Antennas),
            PilotSounding { Sent: var sent, Received: var received } =>
                (received.RowCount, received.ColumnCount, sent.RowCount) == (rows, sent.ColumnCount, layout.Antennas),
            _ => false,
        });
        rules.Hold(
            "A sounding has a noise power above 0 for each user.",
            sounding?.NoiseWatts.Length == layout.Users && sounding.NoiseWatts.All(noise => noise > 0));
        rules.Hold("A sounding's window lies within its call.", new TimeWindow(start, Now).Contains(sounding?.Window ?? default));
    }

    private static async Task CheckSendingAsync(IAntennaArray array, Func<bool> isOutputOn, SignalPlan plan, Rules rules)
    {
        var asked = plan.Weights.Clone();
        var sent = array.AsSent(plan.Weights);
        rules.Hold("AsSent is a pure function.", sent.Equals(array.AsSent(plan.Weights)) && asked.Equals(plan.Weights));
        rules.Hold("AsSent keeps the weights' shape.", (sent.RowCount, sent.ColumnCount) == (asked.RowCount, asked.ColumnCount));
        await array.ApplyAsync(plan, default);
        rules.Hold("Weights are on the air when applying them returns.", isOutputOn());
        rules.Hold("A link report covers each user.", (await array.MeasureLinkAsync(default)).Sinr.Length == plan.Users);
        await (array is IWatchdog watchdog ? watchdog.FeedAsync(default) : default);
        await array.MuteAsync(default);
        rules.Hold("RF is off when a mute returns.", !isOutputOn());
        await array.MuteAsync(default);
        rules.Hold("A cancelled apply throws.", await IsCancelledAsync(async () => await array.ApplyAsync(plan, Cancelled)));
        rules.Hold("A cancelled apply sends nothing.", !isOutputOn());
        await array.ApplyAsync(plan, default);
        await IsCancelledAsync(async () => await array.MeasureLinkAsync(Cancelled));
        await array.MuteAsync(default);
        rules.Hold("A mute works after a cancelled call.", !isOutputOn());
        await array.ApplyAsync(plan, default);
        rules.Hold("Weights can be applied again after a mute.", isOutputOn());
    }

    private static SignalPlan PlanFor(ArrayLayout layout, double watts)
    {
        var rows = layout.Subbands * layout.Users;
        var amplitude = Math.Sqrt(watts / (rows * layout.Antennas));
        var weights = Matrix<Complex>.Build.Dense(
            rows, layout.Antennas, (row, antenna) => Complex.FromPolarCoordinates(amplitude, row * antenna));
        return SignalPlan.Of(weights, layout.Users);
    }

    private static async Task<bool> IsCancelledAsync(Func<Task> call)
    {
        try
        {
            await call();
            return false;
        }
        catch (OperationCanceledException)
        {
            return true;
        }
    }

    private sealed class Rules
    {
        public List<string> Broken { get; } = [];

        public bool Hold(string rule, bool isKept)
        {
            if (!isKept)
            {
                Broken.Add(rule);
            }

            return isKept;
        }
    }
}
