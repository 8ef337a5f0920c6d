using System.Runtime.CompilerServices;
using NomaTestbed.Optimizer.Numerics;
using NomaTestbed.Optimizer.Solvers.Streams.Model;

namespace NomaTestbed.Optimizer.Solvers.Streams.Newton;

/// <summary>
/// A primal-dual interior-point method that takes some beams to a local optimum (Nocedal and Wright, Numerical Optimization,
/// ch. 19). Every iterate lies inside its constraints and lowers the barrier's merit, so it can be stopped at any time.
/// The gap is the barrier's total weight: about the share of the objective that it holds back.
/// </summary>
internal sealed class Climb
{
    private const double ShareToBoundary = 0.95;
    private const int MaxTrials = 12;

    private readonly Downlink link;
    private readonly Decodings acts;
    private readonly Subspaces spaces;
    private readonly Formulation program;
    private readonly ArrowSystem system;
    private readonly Steering steering;
    private Signals trial;
    private double[] claims = new double[Formulation.MaxClaims];
    private double[] trialClaims = new double[Formulation.MaxClaims];
    private double[] slacks = [];
    private double[] trialSlacks = [];
    private double[] multipliers = [];
    private double[] changes = [];
    private double[] errors = [];
    private double[] step = [];
    private double[] correction = [];
    private double decrease;

    public Climb(Downlink link, Decodings acts, Subspaces spaces)
    {
        (this.link, this.acts, this.spaces) = (link, acts, spaces);
        program = new Formulation(link, acts);
        system = new ArrowSystem(link, acts, spaces, program);
        steering = new Steering(link, acts, spaces);
        (Signals, trial) = (new Signals(link, acts, spaces), new Signals(link, acts, spaces));
    }

    /// <summary>The present point.</summary>
    public Signals Signals { get; private set; }

    public double Gap { get; private set; }

    /// <summary>Whether the steps now raise the share of the floors that is met, and not yet the aim.</summary>
    public bool SeeksFloors => program.SeeksFloors;

    public double FloorShare => program.FloorShare(Signals);

    /// <summary>Whether the point is so near the best one for this gap that the gap may narrow.</summary>
    public bool IsCentred => decrease < Gap * (system.Damping < Tune.CalmDamping ? Tune.Centred : Tune.Stalled);

    private Span<double> Slacks => slacks.AsSpan(0, program.Count);

    private Span<double> Changes => changes.AsSpan(0, program.Count);

    private Span<double> Step => step.AsSpan(0, system.Size);

    /// <summary>Starts from the present point. False unless it lies inside the power limits and the power order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryBegin(double gap)
    {
        program.Begin(Signals, gap, claims);
        trial.Reserve();
        system.Reset();
        Buffers.Reserve(ref slacks, program.Count);
        Buffers.Reserve(ref trialSlacks, program.Count);
        Buffers.Reserve(ref multipliers, program.Count);
        Buffers.Reserve(ref changes, program.Count);
        Buffers.Reserve(ref errors, program.Count);
        Buffers.Reserve(ref step, system.Size);
        Buffers.Reserve(ref correction, system.Size);
        Step.Clear();
        SetGap(gap);
        program.Slacks(Signals, claims, slacks);
        for (var index = 0; index < program.Count; index++)
        {
            multipliers[index] = gap * program.Weights[index] / slacks[index];
        }

        return double.IsFinite(Merit(Signals, claims, Slacks));
    }

    /// <summary>Finds the next step. False when the numbers have broken down.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryAim()
    {
        system.Price(Signals, multipliers, slacks);
        for (var subband = 0; subband < link.Subbands && !spaces.IsWhole && !acts.Shape.IsAimed; subband++)
        {
            var lastStep = Step[..system.BeamSize].Pairs()[(subband * spaces.Width)..];
            steering.Renew(Signals, subband, system.SharedPrices, system.Local(multipliers, subband), lastStep);
        }

        if (!system.TryFactor(Signals, multipliers, slacks, Gap * Tune.LeastDamping))
        {
            return false;
        }

        decrease = system.Solve(Signals, claims, slacks, Gap, Step, Changes);
        return decrease >= 0;
    }

    /// <summary>Turns the step that was found towards a narrower gap.</summary>
    public void Narrow(double gap)
    {
        SetGap(gap);
        decrease = system.Solve(Signals, claims, slacks, Gap, Step, Changes);
    }

    /// <summary>Takes as much of the step as helps. False when none of it does.</summary>
    /// <param name="wantedFloorShare">While the floors are sought, a step goes no further than to this share of them.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryMove(double wantedFloorShare)
    {
        var merit = Merit(Signals, claims, Slacks);
        var length = LongestStep(wantedFloorShare);
        var bent = correction.AsSpan(0, system.Size);
        for (var attempt = 0; attempt < MaxTrials; attempt++, length *= Tune.Back)
        {
            // A straight step leaves curved constraints, so it is bent back to them (Nocedal and Wright, §15.6).
            bent.Clear();
            for (var bends = 0; ; bends++)
            {
                var isRoomy = TryPoint(length, bent);
                var isLast = bends == Tune.Bends;
                if ((isRoomy || isLast) && Merit(trial, trialClaims, trialSlacks) <= merit - (1e-2 * length * decrease))
                {
                    Tune.Log?.Invoke($"seek {SeeksFloors} gap {Gap:g2} dec {decrease:g2} damp {system.Damping:g2} "
                        + $"len {length:g2} tries {attempt} bends {bends} cost {trial.Cost():f6} W {trial.Watts:g3} "
                        + $"share {FloorShare:g3} " + Tune.List(trial.StreamNats, acts.Streams));
                    Accept(length);
                    return true;
                }

                if (isLast || !TryBend(length, bent, isFirst: bends == 0))
                {
                    break;
                }
            }
        }

        return false;
    }

    private void SetGap(double gap)
    {
        Gap = gap;
        program.SmoothingWatts = Signals.Watts / link.Problem.Antennas * Math.Max(gap * Tune.Smooth, 1e-8);
    }

    // Not a number outside the constraints, which fails every comparison.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Merit(Signals signals, ReadOnlySpan<double> atClaims, ReadOnlySpan<double> atSlacks)
    {
        // Neighbours of equal weight share one logarithm.
        var weights = program.Weights;
        var (barrier, product) = (0.0, 1.0);
        for (var index = 0; index < weights.Length; index++)
        {
            product *= atSlacks[index] > 0 ? atSlacks[index] : double.NaN;
            if (index + 1 == weights.Length || weights[index + 1] != weights[index] || product is < 1e-100 or > 1e100)
            {
                (barrier, product) = (barrier + (weights[index] * Math.Log(product)), 1);
            }
        }

        return program.Objective(signals, atClaims) - (Gap * barrier);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double LongestStep(double wantedFloorShare)
    {
        var (fall, weights) = (0.0, program.Weights.Length);
        for (var index = 0; index < weights; index++)
        {
            fall = program.Weights[index] > 0 ? double.MaxNative(fall, -changes[index] / slacks[index]) : fall;
        }

        var share = Math.Max(Tune.Boundary, 1 - (Tune.BoundaryGap * Gap));
        var length = share / Math.Max(fall, share);
        var size = 2 * spaces.Width;
        for (var subband = 0; subband < link.Subbands; subband++)
        {
            var move = step.AsSpan(subband * size, size);
            var watts = Math.Max(Sums.Total(Signals.BeamWatts(subband)), Signals.Watts / link.Subbands);
            var reach = Math.Sqrt(Sums.Dot(move, move) / watts);
            if (reach > Tune.Reach)
            {
                length = Math.Min(length, Tune.Reach / reach);
                system.Stiffen(subband);
            }
        }

        var floorRise = Step[^1];
        return SeeksFloors && floorRise > 0
            ? Math.Min(length, (wantedFloorShare - claims[program.Claims - 1]) / floorRise)
            : length;
    }

    // True when every slack there is near what its tangent foretold.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryPoint(double length, ReadOnlySpan<double> bent)
    {
        Tune.Evaluations++;
        var (beamSize, isRoomy) = (system.BeamSize, true);
        var from = Signals.Coordinates.Parts();
        var into = trial.Coordinates.Parts();
        from.CopyTo(into);
        Sums.AddTo(Step[..beamSize], length, into);
        Sums.AddTo(bent[..beamSize], 1, into);
        trial.Update();
        for (var claim = 0; claim < program.Claims; claim++)
        {
            trialClaims[claim] = claims[claim] + (length * step[beamSize + claim]) + bent[beamSize + claim];
        }

        FollowRates(length);
        program.Slacks(trial, trialClaims, trialSlacks);
        for (var index = 0; index < program.Count; index++)
        {
            isRoomy &= program.Weights[index] == 0
                || trialSlacks[index] > Tune.Roomy * (slacks[index] + (length * changes[index]));
        }

        return isRoomy;
    }

    // A stream's claim follows its true rate, keeping the slack that the step meant it to have.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FollowRates(double length)
    {
        Span<double> meant = stackalloc double[acts.Streams];
        meant.Fill(double.PositiveInfinity);
        for (var act = 0; act < acts.Count; act++)
        {
            meant[acts.Stream[act]] = Math.Min(meant[acts.Stream[act]], slacks[act] + (length * changes[act]));
        }

        for (var stream = 0; stream < meant.Length; stream++)
        {
            var highest = claims[stream] + (length * step[system.BeamSize + stream]);
            highest += (trial.TopNats - highest) / 2;
            trialClaims[stream] = Math.Min(trial.StreamNats[stream] - meant[stream], highest);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryBend(double length, Span<double> bent, bool isFirst)
    {
        var departures = errors.AsSpan(0, program.Count);
        departures.Clear();
        if (!isFirst)
        {
            system.Project(Signals, bent, departures);
        }

        for (var index = 0; index < departures.Length; index++)
        {
            departures[index] = trialSlacks[index] - slacks[index] - (length * changes[index]) - departures[index];
        }

        // What the claims did to follow the rates is no part of the beams' curvature.
        for (var act = 0; act < acts.Count; act++)
        {
            var (stream, at) = (acts.Stream[act], system.BeamSize + acts.Stream[act]);
            departures[act] += trialClaims[stream] - claims[stream] - (length * step[at]) - bent[at];
        }

        departures.Slice(program.Shared, program.Linear).Clear();
        system.Correct(Signals, multipliers, slacks, departures, bent);
        return Sums.Dot(bent[..system.BeamSize], bent) < length * length * Sums.Dot(Step[..system.BeamSize], step);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Accept(double length)
    {
        var weights = program.Weights;
        var share = Tune.DualFull > 0 ? 1 : length;
        for (var index = 0; index < weights.Length; index++)
        {
            var barrier = Gap * weights[index];
            var next = (barrier - (multipliers[index] * changes[index])) / slacks[index];
            next = Math.Max(multipliers[index] + (share * (next - multipliers[index])), Tune.DualFall * multipliers[index]);
            var central = barrier / trialSlacks[index];
            multipliers[index] = Math.Clamp(next, central / Tune.DualLow, central * Tune.DualHigh);
        }

        (Signals, trial, claims, trialClaims, slacks, trialSlacks) = (trial, Signals, trialClaims, claims, trialSlacks, slacks);
    }
}
