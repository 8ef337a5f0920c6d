using MathNet.Numerics;
using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Experiments.Measuring;

namespace NomaTestbed.Controller.Experiments.Green;

/// <summary>
/// Learns which power each setting of a knob gives and roughly where the peaks lie, and then places the curve's arms.
/// Powers are natural logarithms of watts.
/// </summary>
internal sealed class PowerSurvey(PowerKnob knob, BlockRunner runner)
{
    // A round spans about 36 dB, in steps of 4 dB.
    private const int RoundPowers = 10;
    private const int RoundBlocks = 4;
    private const int MostRounds = 4;
    private const double RoundSpan = 8.3;
    private const double StalledStep = 0.15;

    private const double MostStep = 0.47;
    private const int FewestPowers = 9;
    private const int MostPowers = 14;

    // Far enough past each peak for GEE to fall by several per cent, and near enough for a low polynomial.
    private static readonly double Reach = Math.Log(6);
    private static readonly double LeastSpan = Math.Log(20);
    private static readonly double NarrowestSpan = Math.Log(2);

    private readonly List<(double Setting, double Power)> map = [];
    private readonly List<double> peaks = [];
    private bool hasBottom;

    public PowerKnob Knob => knob;

    /// <summary>The knob changes the power that is sent.</summary>
    public bool IsEffective => map.Count > 0 && map[^1].Power - map[0].Power > NarrowestSpan;

    public async Task RunAsync(CancellationToken cancellation)
    {
        var span = RoundSpan * knob.Gearing;
        var (top, direction) = (Math.Min(knob.Top, span / 2), 0);
        var sought = knob.IsPriced ? [Sought.Measured] : new List<Sought> { Sought.Measured, Sought.Modelled };
        for (var round = 1; sought.Count > 0; round++)
        {
            var name = $"survey of {(knob.IsPriced ? "prices" : "budgets")}{(round > 1 ? $" {round}" : "")}";
            var stage = runner.Plan(name, () => knob.StageOf(
                [.. Generate.LinearSpaced(RoundPowers, top - span, top).Select(setting => (knob.At(setting), setting))],
                RoundBlocks));
            var curve = new MeasuredCurve(await runner.MeasureAsync(name, stage, cancellation), default);
            var powers = Learn(stage, curve);
            if (curve.Fits?.Whole is not { } fit)
            {
                return;
            }

            // A peak near an end may lie further out still, so the next round moves that way.
            var mayGoDown = round < MostRounds && direction <= 0 && !hasBottom;
            var mayGoUp = round < MostRounds && direction >= 0 && top < knob.Top;
            foreach (var kind in sought.ToList())
            {
                var peak = kind == Sought.Measured ? fit.Peak() : fit.ModelledPeak();
                var further = peak < powers[1] && mayGoDown ? -1 : peak > powers[^2] && mayGoUp ? 1 : 0;
                direction = further == 0 ? direction : further;
                if (further == 0)
                {
                    peaks.Add(peak);
                    sought.Remove(kind);
                }
            }

            top = Math.Min(knob.Top, top + (direction * span * 2 / 3));
        }
    }

    /// <summary>Powers that go on past every peak, as far as the limit and the floors allow.</summary>
    public List<(Arm Arm, double LogWatts)> CurveArms(GreenOptions options)
    {
        if (!IsEffective)
        {
            var limit = Math.Log(knob.LimitWatts);
            var steps = Generate.LinearSpaced(FewestPowers, -NarrowestSpan, 0);
            return [.. steps.Select(step => (knob.At(knob.Top + step), limit + step))];
        }

        var (lowest, highest) = Range(options);
        var count = Math.Clamp(1 + (int)Math.Ceiling((highest - lowest) / MostStep), FewestPowers, MostPowers);
        var arms = Generate.LinearSpaced(count, lowest, highest).Select(power => (Arm: ArmFor(power), LogWatts: power)).ToList();
        if (knob.IsPriced && PowerAt(0) is var own && own >= lowest - StalledStep)
        {
            var nearest = Enumerable.Range(1, count - 2).MinBy(arm => Math.Abs(arms[arm].LogWatts - own));
            if (Math.Abs(arms[nearest].LogWatts - own) < MostStep / 2)
            {
                arms.RemoveAt(nearest);
            }

            arms.Add((knob.Profiles(), own));
        }

        return [.. arms.OrderBy(arm => arm.LogWatts)];
    }

    private (double Lowest, double Highest) Range(GreenOptions options)
    {
        List<double> all = knob.IsPriced ? [.. peaks, PowerAt(0)] : peaks.Count > 0 ? peaks : [map[^1].Power];
        var most = map[^1].Setting >= knob.Top ? map[^1].Power : Math.Log(knob.LimitWatts);
        var least = hasBottom ? map[0].Power : double.NegativeInfinity;
        var asked = options.LowestWatts is { } watts ? Math.Log(watts) : (double?)null;
        var pastPeaks = Math.Max(all.Max(), asked ?? least) + Reach;
        var highest = options.HighestWatts is null ? Math.Min(most, pastPeaks) : most;
        var lowest = asked ?? Math.Min(all.Min() - Reach, highest - LeastSpan);
        return (Math.Max(least, Math.Min(lowest, highest - NarrowestSpan)), highest);
    }

    /// <returns>The powers that count, in rising order.</returns>
    private List<double> Learn(Stage stage, MeasuredCurve curve)
    {
        var sent = curve.SentPowers().Select(arm => (Setting: knob.SettingOf(stage.Arms[arm.Arm]), Power: arm.LogWatts)).ToList();
        var isStalled = sent.Count > 2 && sent[1].Power - sent[0].Power < StalledStep;
        hasBottom |= curve.UnfitWatts is not null || (knob.IsPriced && isStalled);
        if (curve.UnfitWatts is { } unfitWatts)
        {
            map.Add((Math.Log(unfitWatts / knob.LimitWatts), Math.Log(unfitWatts)));
        }

        // A higher setting never sends less, whatever the scatter says.
        map.AddRange(sent);
        map.Sort();
        for (var place = 1; place < map.Count; place++)
        {
            map[place] = (map[place].Setting, Math.Max(map[place].Power, map[place - 1].Power));
        }

        return [.. sent.Select(arm => arm.Power).Order()];
    }

    private Arm ArmFor(double power)
    {
        if (power >= map[^1].Power - 1e-9)
        {
            return knob.At(map[^1].Setting + (knob.Gearing * Math.Max(0, power - map[^1].Power)));
        }

        if (power <= map[0].Power + 1e-9)
        {
            var lowest = knob.At(map[0].Setting + (knob.Gearing * (power - map[0].Power)));
            return lowest with { IsExtreme = knob.IsPriced && hasBottom };
        }

        var above = map.FindIndex(known => known.Power >= power);
        var (lower, upper) = (map[above - 1], map[above]);
        return knob.At(double.Lerp(lower.Setting, upper.Setting, (power - lower.Power) / (upper.Power - lower.Power)));
    }

    private double PowerAt(double setting)
    {
        var above = map.FindIndex(known => known.Setting >= setting);
        if (above <= 0)
        {
            return above < 0 ? map[^1].Power : map[0].Power;
        }

        var (lower, upper) = (map[above - 1], map[above]);
        return double.Lerp(lower.Power, upper.Power, (setting - lower.Setting) / (upper.Setting - lower.Setting));
    }

    private enum Sought
    {
        Measured,
        Modelled,
    }
}
