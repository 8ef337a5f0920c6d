using System.Runtime.CompilerServices;
using NomaTestbed.Optimizer.Numerics;
using NomaTestbed.Optimizer.Problems;
using NomaTestbed.Optimizer.Solvers.Streams.Model;

namespace NomaTestbed.Optimizer.Solvers.Streams.Newton;

/// <summary>
/// The program that one climb solves. Beside the beams, its unknowns are claims: each stream's rate, the floored users' shares
/// of a common stream, and the share of the floors that is met. Its constraints come in three runs. Shared ones tie the
/// subbands together: each act's rate, the budget and each antenna. Linear ones hold claims only. Local ones are the power order.
/// </summary>
internal sealed class Formulation(Downlink link, Decodings acts)
{
    public const int MaxClaims = Decodings.MaxStreams + Problem.MaxUsers + 1;

    // Well within the evaluator's allowance. It gives the order an inside at a user that hears nothing.
    private const double OrderAllowance = 1e-10;

    // Least power has no budget, so while it seeks the floors only this price keeps the power finite.
    private const double SeekingPowerWeight = 1e-3;

    private const int MaxLinear = (3 * Decodings.MaxStreams) + 1;

    private readonly double[] linear = new double[MaxLinear * MaxClaims];
    private readonly double[] offsets = new double[MaxLinear];
    private readonly int[] shareClaims = new int[Problem.MaxUsers];
    private double[] weights = [];
    private double drawWeight;

    /// <summary>Whether the floors are not yet met, so that the last claim, the share of them that is, is made largest.</summary>
    public bool SeeksFloors { get; private set; }

    public int Claims { get; private set; }

    public int Shared { get; private set; }

    public int Linear { get; private set; }

    /// <summary>On each subband.</summary>
    public int Local { get; private set; }

    public int Count { get; private set; }

    /// <summary>Each constraint's share of the barrier. They add up to 1, and are 0 for a limit that is absent.</summary>
    public ReadOnlySpan<double> Weights => weights.AsSpan(0, Count);

    /// <summary>Added to each chain's power under its power law, whose slope at zero may be infinite.</summary>
    public double SmoothingWatts { get; set; }

    private bool CountsRate => !SeeksFloors && link.Aim != Aim.LeastPower;

    private bool CountsDraw => !SeeksFloors && link.Aim == Aim.Efficiency;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<double> LinearRow(int index) => linear.AsSpan(index * Claims, Claims);

    /// <summary>One subband's run of a list that has an entry for each constraint.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> LocalRun(Span<double> all, int subband) => all.Slice(Shared + Linear + (subband * Local), Local);

    /// <summary>The largest share of the floors that these streams' rates can meet; infinite without floors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double FloorShare(Signals signals)
    {
        // Each round pools the common rate with those users who lack rate at the last share, which lowers it until it holds.
        var common = acts.Shape.HasCommon ? Math.Min(signals.StreamNats[link.Users], signals.TopNats) : 0;
        var share = double.PositiveInfinity;
        for (var round = 0; round < (common > 0 ? link.Users : 1); round++)
        {
            double pooled = common, wanted = 0, least = share;
            for (var user = 0; user < link.Users; user++)
            {
                var (nats, floor) = (Math.Min(signals.StreamNats[user], signals.TopNats), link.FloorNats[user]);
                if (floor > 0 && !(nats >= share * floor))
                {
                    (pooled, wanted, least) = (pooled + nats, wanted + floor, Math.Min(least, nats / floor));
                }
            }

            share = common > 0 && wanted > 0 ? pooled / wanted : least;
        }

        return share;
    }

    /// <summary>Lays out the constraints, and picks claims that lie inside them by about the gap.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Begin(Signals signals, double gap, Span<double> claims)
    {
        var floorShare = FloorShare(signals);
        SeeksFloors = !(floorShare > 1);
        drawWeight = link.Aim != Aim.LeastPower ? (CountsDraw ? 1 : 0) : (SeeksFloors ? SeekingPowerWeight : 1);
        Claims = acts.Streams;
        for (var user = 0; user < link.Users; user++)
        {
            shareClaims[user] = acts.Shape.HasCommon && link.FloorNats[user] > 0 ? Claims++ : -1;
        }

        Claims += SeeksFloors ? 1 : 0;
        ListLinear(signals);
        (Shared, Local) = (acts.Count + 1 + link.Chains, acts.Shape.KeepsPowerOrder ? link.Users * (link.Users - 1) : 0);
        Count = Shared + Linear + (link.Subbands * Local);
        Weigh();
        Claim(signals, SeeksFloors ? floorShare * (1 - gap) : 1, gap, claims);
    }

    /// <summary>How far each constraint is from being broken.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Slacks(Signals signals, ReadOnlySpan<double> claims, Span<double> slacks)
    {
        var (index, users) = (0, link.Users);
        foreach (var nats in signals.ActNats)
        {
            slacks[index] = nats - claims[acts.Stream[index]];
            index++;
        }

        slacks[index++] = double.IsFinite(link.BudgetWatts) ? link.BudgetWatts - signals.Watts : 1;
        foreach (var watts in signals.ChainWatts)
        {
            slacks[index++] = double.IsFinite(link.AntennaLimitWatts) ? link.AntennaLimitWatts - watts : 1;
        }

        for (var row = 0; row < Linear; row++)
        {
            slacks[index++] = offsets[row] + Sums.Dot(LinearRow(row), claims);
        }

        for (var subband = 0; subband < link.Subbands && Local > 0; subband++)
        {
            var heard = signals.Heard(subband);
            for (var place = 1; place < users; place++)
            {
                for (var user = 0; user < users; user++)
                {
                    // ln(1 + later) − ln(1 + earlier), which is as well scaled at 90 dB as at 0.
                    var (earlier, later) =
                        (heard[(link.Order[place - 1] * users) + user], heard[(link.Order[place] * users) + user]);
                    var rise = (later - earlier + OrderAllowance) / (1 + Math.Min(earlier, later));
                    slacks[index++] = Math.CopySign(Evaluator.Nats(Math.Abs(rise)), rise);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Objective(Signals signals, ReadOnlySpan<double> claims) =>
        (drawWeight > 0 ? drawWeight * Math.Log(DrawWatts(signals)) : 0) - Math.Log(Gain(claims));

    /// <summary>The objective's slope along each claim.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ClaimSlopes(ReadOnlySpan<double> claims, Span<double> slopes)
    {
        slopes[..Claims].Clear();
        (SeeksFloors ? slopes.Slice(Claims - 1, 1) : slopes[..(CountsRate ? acts.Streams : 0)]).Fill(-1 / Gain(claims));
    }

    /// <summary>
    /// The draw's first and second derivatives over the draw, by the total power and then by each chain's. The curvatures of
    /// the objective's two logarithms cancel at an optimum, so neither is counted: this is Newton's method on Dinkelbach's form.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void PowerSlopes(Signals signals, Span<double> slopes, Span<double> curvatures)
    {
        slopes.Clear();
        curvatures.Clear();
        var (model, inverseDraw) = (link.Problem.PowerModel, drawWeight / DrawWatts(signals));
        if (!CountsDraw)
        {
            slopes[0] = inverseDraw;
            return;
        }

        var (first, last) = model.DependsOnSpread ? (1, link.Chains) : (0, 0);
        for (var index = first; index <= last; index++)
        {
            var watts = index == 0 ? signals.Watts : signals.ChainWatts[index - 1] + SmoothingWatts;
            slopes[index] = model.PaExponent * model.AmplifierWatts(watts) / watts * inverseDraw;
            curvatures[index] = slopes[index] * (model.PaExponent - 1) / watts;
        }
    }

    private double Gain(ReadOnlySpan<double> claims) =>
        SeeksFloors ? claims[Claims - 1] : CountsRate ? Sums.Total(claims[..acts.Streams]) : 1;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double DrawWatts(Signals signals)
    {
        var model = link.Problem.PowerModel;
        if (!CountsDraw || !model.DependsOnSpread)
        {
            return CountsDraw ? model.TotalWatts(signals.Watts, link.Problem.Antennas) : signals.Watts;
        }

        var drawWatts = model.StaticWatts + (link.Chains * model.PerAntennaWatts);
        foreach (var watts in signals.ChainWatts)
        {
            drawWatts += model.AmplifierWatts(watts + SmoothingWatts);
        }

        return drawWatts;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ListLinear(Signals signals)
    {
        Linear = 0;
        for (var stream = 0; stream < acts.Streams && double.IsFinite(signals.TopNats) && !link.Saturates; stream++)
        {
            AddLinear(signals.TopNats)[stream] = -1;
        }

        var unshared = acts.Shape.HasCommon && link.HasFloors ? AddLinear(0) : default;
        for (var user = 0; user < link.Users; user++)
        {
            var floor = link.FloorNats[user];
            if (floor == 0)
            {
                // With no reward for it, a claim needs a bound from below. That also keeps its stream alive for later.
                if (!CountsRate)
                {
                    AddLinear(signals.StreamNats[user] > 0 ? 0 : 1)[user] = 1;
                }

                continue;
            }

            var row = AddLinear(SeeksFloors ? 0 : -floor);
            row[^1] = SeeksFloors ? -floor : 0;
            row[user] = 1;
            if (shareClaims[user] is >= 0 and var share)
            {
                (row[share], AddLinear(0)[share], unshared[share], unshared[link.Users]) = (1, 1, -1, 1);
            }
        }
    }

    private Span<double> AddLinear(double offset)
    {
        offsets[Linear] = offset;
        var row = linear.AsSpan(Linear++ * Claims, Claims);
        row.Clear();
        return row;
    }

    // Subbands and antennas share their weight, so that the path, and the number of steps along it, does not depend on how many.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Weigh()
    {
        Buffers.Reserve(ref weights, Count);
        var all = weights.AsSpan(0, Count);
        all.Fill(1);
        all[acts.Count] = double.IsFinite(link.BudgetWatts) ? 1 : 0;
        all.Slice(acts.Count + 1, link.Chains).Fill(
            double.IsFinite(link.AntennaLimitWatts) ? Math.Min(1, 2.0 * link.Users / link.Chains) : 0);
        all[(Shared + Linear)..].Fill(1.0 / link.Subbands);
        var inverseTotal = 1 / Sums.Total(all);
        foreach (ref var weight in all)
        {
            weight *= inverseTotal;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Claim(Signals signals, double floorShare, double gap, Span<double> claims)
    {
        var (users, spare) = (link.Users, 0.0);
        for (var stream = 0; stream < acts.Streams; stream++)
        {
            claims[stream] = Math.Min(signals.StreamNats[stream], signals.TopNats);
            spare += stream == users ? claims[stream] : Math.Min(0, claims[stream] - (floorShare * link.FloorNats[stream]));
        }

        // What the floors leave of the common stream is split among the constraints that compete for it.
        var usual = gap * weights[0] * Sums.Total(claims[..acts.Streams]);
        var pooled = spare / ((2 * users) + 2);
        for (var user = 0; user < users; user++)
        {
            var floor = floorShare * link.FloorNats[user];
            var isBounded = floor > 0 || (!CountsRate && claims[user] > 0);
            var room = (Math.Max(0, claims[user] - floor) / 2) + (shareClaims[user] < 0 ? 0 : pooled);
            claims[user] -= isBounded ? Math.Min(usual, room) : Math.Min(usual, 0.5);
            if (shareClaims[user] >= 0)
            {
                claims[shareClaims[user]] = Math.Max(0, floor - claims[user]) + pooled;
            }
        }

        if (acts.Shape.HasCommon)
        {
            claims[users] -= link.HasFloors ? Math.Min(usual, pooled) : usual;
        }

        if (SeeksFloors)
        {
            claims[Claims - 1] = floorShare;
        }
    }
}
