using System.Runtime.CompilerServices;
using NomaTestbed.Optimizer.Numerics;
using NomaTestbed.Optimizer.Solvers.Streams.Model;

namespace NomaTestbed.Optimizer.Solvers.Streams.Newton;

/// <summary>A Newton step, and the search along it for a point that is better and still inside the constraints.</summary>
internal sealed class Stride(Downlink link, Decodings acts, Formulation program, ArrowSystem system)
{
    private const double LeastShareToBoundary = 0.9;
    private const double LeastShareOfDecrease = 0.01;
    private const int MaxHalvings = 12;

    // A slack that falls below this share of what its tangent foretold would cramp the next steps.
    private const double RoomyShare = 0.3;

    private double[] step = [];
    private double[] bend = [];
    private double[] changes = [];
    private double[] factors = [];

    /// <summary>Every subband's coordinates, then the claims.</summary>
    public Span<double> Step => step.AsSpan(0, system.BeamSize + program.Claims);

    /// <summary>What the step does to each slack, to first order.</summary>
    public Span<double> Changes => changes.AsSpan(0, program.Count);

    /// <summary>What it takes off the merit, to first order.</summary>
    public double Decrease { get; private set; }

    /// <summary>Follows the program as it now stands.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Reset()
    {
        Buffers.Reserve(ref step, system.BeamSize + program.Claims);
        Buffers.Reserve(ref bend, step.Length);
        Buffers.Reserve(ref changes, program.Count);
        Buffers.Reserve(ref factors, program.Count);
        Step.Clear();
    }

    /// <summary>Finds the step for a barrier of this total weight, from the system as it is factored.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(Foothold from, double gap)
    {
        Span<double> claimSlopes = stackalloc double[program.Claims];
        program.ClaimSlopes(from.Claims, claimSlopes);
        var weights = program.Weights;
        var slacks = from.Slacks;
        for (var index = 0; index < weights.Length; index++)
        {
            factors[index] = gap * weights[index] / slacks[index];
        }

        Sums.AddTo(system.PowerSlopes, 1, factors);
        system.Solve(from.Signals, factors, claimSlopes, Step);
        system.Project(from.Signals, Step, Changes);
        Decrease = Sums.Dot(Changes, factors) - Sums.Dot(claimSlopes, Step[system.BeamSize..]);
    }

    /// <summary>Takes as much of the step as helps, up to a share of it. False when none does.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryTake(Foothold from, ReadOnlySpan<double> multipliers, double gap, double longest, Foothold into)
    {
        var merit = from.Merit(gap);
        var length = Math.Min(longest, LongestInside(from, gap));
        for (var halving = 0; halving < MaxHalvings; halving++, length /= 2)
        {
            var wanted = merit - (LeastShareOfDecrease * length * Decrease);
            bend.AsSpan(0, Step.Length).Clear();
            Place(from, length, into);
            if (IsRoomy(from, length, into) && into.Merit(gap) <= wanted)
            {
                return true;
            }

            if (TryBend(from, multipliers, length, into))
            {
                Place(from, length, into);
                if (into.Merit(gap) <= wanted)
                {
                    return true;
                }
            }
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double LongestInside(Foothold from, double gap)
    {
        var (fall, share) = (0.0, Math.Max(LeastShareToBoundary, 1 - gap));
        var weights = program.Weights;
        var slacks = from.Slacks;
        for (var index = 0; index < weights.Length; index++)
        {
            fall = weights[index] > 0 ? double.MaxNative(fall, -changes[index] / slacks[index]) : fall;
        }

        var length = share / Math.Max(fall, share);
        for (var subband = 0; subband < link.Subbands; subband++)
        {
            length = Math.Min(length, 1 / system.Overreach(from.Signals, step, subband));
        }

        return length;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Place(Foothold from, double length, Foothold into)
    {
        var beamSize = system.BeamSize;
        var beams = into.Signals.Coordinates.Parts();
        from.Signals.Coordinates.Parts().CopyTo(beams);
        Sums.AddTo(Step[..beamSize], length, beams);
        Sums.AddTo(bend.AsSpan(0, beamSize), 1, beams);
        into.Signals.Update();
        for (var claim = 0; claim < program.Claims; claim++)
        {
            into.Claims[claim] = Tangent(from, length, claim) + bend[beamSize + claim];
        }

        // A stream's claim follows its true rate, keeping the slack that the step meant it to have.
        Span<double> meant = stackalloc double[acts.Streams];
        meant.Fill(double.PositiveInfinity);
        for (var act = 0; act < acts.Count; act++)
        {
            meant[acts.Stream[act]] = Math.Min(meant[acts.Stream[act]], from.Slacks[act] + (length * changes[act]));
        }

        for (var stream = 0; stream < meant.Length; stream++)
        {
            var topNats = link.Saturates ? double.PositiveInfinity : into.Signals.TopNats;
            var halfwayToTop = (Tangent(from, length, stream) + topNats) / 2;
            into.Claims[stream] = Math.Min(into.Signals.StreamNats[stream] - meant[stream], halfwayToTop);
        }

        into.Update();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Tangent(Foothold from, double length, int claim) =>
        from.Claims[claim] + (length * step[system.BeamSize + claim]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool IsRoomy(Foothold from, double length, Foothold reached)
    {
        var weights = program.Weights;
        for (var index = 0; index < weights.Length; index++)
        {
            if (weights[index] > 0 && !(reached.Slacks[index] > RoomyShare * (from.Slacks[index] + (length * changes[index]))))
            {
                return false;
            }
        }

        return true;
    }

    // A straight step leaves curved constraints, so it is bent back to them (Nocedal and Wright, §15.6).
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryBend(Foothold from, ReadOnlySpan<double> multipliers, double length, Foothold reached)
    {
        var slacks = from.Slacks;
        for (var index = 0; index < slacks.Length; index++)
        {
            var departure = reached.Slacks[index] - slacks[index] - (length * changes[index]);

            // What the claims did to follow the rates is no part of the beams' curvature.
            departure += index < acts.Count ? reached.Claims[acts.Stream[index]] - Tangent(from, length, acts.Stream[index]) : 0;
            factors[index] = -departure * multipliers[index] / slacks[index];
        }

        factors.AsSpan(program.Shared, program.Linear).Clear();
        system.Solve(from.Signals, factors, default, bend);
        return Sums.Dot(bend.AsSpan(0, system.BeamSize), bend) < length * length * Sums.Dot(Step[..system.BeamSize], step);
    }
}
