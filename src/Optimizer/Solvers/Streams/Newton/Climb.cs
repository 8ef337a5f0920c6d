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
    // A point is centred when a step would gain less than this many gaps. Under heavy damping, short steps say far less.
    private const double CentredGaps = 2;
    private const double CentredGapsWhenDamped = 0.02;
    private const double HeavyDamping = 0.35;

    // Slack constraints carry some of the gap's weight without holding anything back.
    private const double HeldBackShareOfGap = 0.8;

    private const double LeastDampingPerGap = 0.5;
    private const double SmoothingPerGap = 0.1;
    private const int MaxReins = 3;

    // A multiplier may fall to this share in one step, and stray from the central path by this factor.
    private const double LeastMultiplierShare = 0.2;
    private const double MostStray = 100;

    private readonly Downlink link;
    private readonly Decodings acts;
    private readonly Subspaces spaces;
    private readonly Formulation program;
    private readonly ArrowSystem system;
    private readonly Stride stride;
    private readonly Steering steering;
    private Foothold here;
    private Foothold next;
    private double[] multipliers = [];

    public Climb(Downlink link, Decodings acts, Subspaces spaces)
    {
        (this.link, this.acts, this.spaces) = (link, acts, spaces);
        program = new Formulation(link, acts);
        system = new ArrowSystem(link, acts, spaces, program);
        stride = new Stride(link, acts, program, system);
        steering = new Steering(link, acts, spaces);
        here = new Foothold(new Signals(link, acts, spaces), program);
        next = new Foothold(new Signals(link, acts, spaces), program);
    }

    /// <summary>The present point.</summary>
    public Signals Signals => here.Signals;

    public double Gap { get; private set; }

    /// <summary>Whether the steps now raise the share of the floors that is met, and not yet the aim.</summary>
    public bool SeeksFloors => program.SeeksFloors;

    public double FloorShare => program.FloorShare(Signals);

    /// <inheritdoc cref="ArrowSystem.SharedPrices"/>
    public ReadOnlySpan<double> SharedPrices => system.SharedPrices;

    /// <summary>Whether the point is so near the best one for this gap that the gap may narrow.</summary>
    public bool IsCentred => stride.Decrease < Gap * (system.Damping < HeavyDamping ? CentredGaps : CentredGapsWhenDamped);

    /// <summary>While the point is centred, about the least cost that this climb may yet reach.</summary>
    public double LeastCost => Signals.Cost() - (HeldBackShareOfGap * Gap) - stride.Decrease;

    /// <summary>Starts from the present point. False unless it lies inside the power limits and the power order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryBegin(double gap)
    {
        program.Begin(Signals, gap, here.Claims);
        next.Signals.Reserve();
        system.Reset();
        stride.Reset();
        SetGap(gap);
        here.Update();
        Buffers.Reserve(ref multipliers, program.Count);
        for (var index = 0; index < program.Count; index++)
        {
            multipliers[index] = gap * program.Weights[index] / here.Slacks[index];
        }

        return double.IsFinite(here.Merit(gap));
    }

    /// <summary>Finds the next step. False when the numbers have broken down.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryAim()
    {
        system.Price(here, multipliers);
        for (var subband = 0; subband < link.Subbands && !spaces.IsWhole && !acts.Shape.IsAimed; subband++)
        {
            var lastStep = stride.Step[..system.BeamSize].Pairs()[(subband * spaces.Width)..];
            steering.Renew(Signals, subband, system.SharedPrices, program.LocalRun(multipliers, subband), lastStep);
        }

        if (!system.TryFactor(here, multipliers, Gap * LeastDampingPerGap))
        {
            return false;
        }

        Solve();
        return stride.Decrease >= 0;
    }

    /// <summary>Turns the step that was found towards a narrower gap.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Narrow(double gap)
    {
        SetGap(gap);
        Solve();
    }

    /// <summary>Takes as much of the step as helps. False when none of it does.</summary>
    /// <param name="wantedFloorShare">While the floors are sought, a step goes no further than to this share of them.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryMove(double wantedFloorShare = 0)
    {
        var floorRise = SeeksFloors ? stride.Step[^1] : 0;
        var longest = floorRise > 0 ? (wantedFloorShare - here.Claims[program.Claims - 1]) / floorRise : 1;
        if (!stride.TryTake(here, multipliers, Gap, longest, next))
        {
            return false;
        }

        system.StiffenOverreachers(Signals, stride.Step);
        var weights = program.Weights;
        for (var index = 0; index < weights.Length; index++)
        {
            var (barrier, multiplier) = (Gap * weights[index], multipliers[index]);
            var stepped = (barrier - (multiplier * stride.Changes[index])) / here.Slacks[index];
            var central = barrier / next.Slacks[index];
            multiplier = Math.Max(stepped, LeastMultiplierShare * multiplier);
            multipliers[index] = Math.Min(Math.Max(multiplier, central / MostStray), central * MostStray);
        }

        (here, next) = (next, here);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Solve()
    {
        stride.Solve(here, Gap);
        for (var reins = 0; link.Subbands > 1 && reins < MaxReins; reins++)
        {
            if (!system.TryRein(here, multipliers, stride.Step, stride.Changes))
            {
                return;
            }

            stride.Solve(here, Gap);
        }
    }

    private void SetGap(double gap)
    {
        Gap = gap;
        program.SmoothingWatts = SmoothingPerGap * gap * Signals.Watts / link.Problem.Antennas;
    }
}
