using System.Runtime.CompilerServices;
using NomaTestbed.Optimizer.Numerics;
using NomaTestbed.Optimizer.Solvers.Streams.Model;

namespace NomaTestbed.Optimizer.Solvers.Streams.Newton;

/// <summary>
/// The Newton system of the barrier problem. Subbands meet only in the shared constraints, so each is eliminated alone, and a
/// step's cost is linear in their number. A step lists every subband's coordinates, then the claims.
/// </summary>
internal sealed class ArrowSystem(Downlink link, Decodings acts, Subspaces spaces, Formulation program)
{
    private const double MostDamping = 1e8;
    private const double FirstDamping = 0.01;
    private const double DampingRise = 3;

    // Stands in for the stiffness of a constraint that is absent.
    private const double NoStiffness = 1e-200;

    private readonly List<SubbandBlock> blocks = [];
    private readonly Front root = new();
    private double[] prices = [];
    private double[] stiffnesses = [];
    private double[] powerSlopes = [];
    private double[] factors = [];

    /// <summary>The length of a step.</summary>
    public int Size => BeamSize + program.Claims;

    public int BeamSize => link.Subbands * BlockSize;

    /// <summary>The shared constraints' multipliers, with the draw's slopes added to those of the power limits.</summary>
    public ReadOnlySpan<double> SharedPrices => prices.AsSpan(0, program.Shared);

    /// <summary>The largest damping that any subband needed.</summary>
    public double Damping { get; private set; }

    private int BlockSize => 2 * spaces.Width;

    /// <summary>Follows the program as it now stands.</summary>
    public void Reset()
    {
        while (blocks.Count < link.Subbands)
        {
            blocks.Add(new SubbandBlock(link, acts, spaces, program, blocks.Count));
        }

        for (var subband = 0; subband < link.Subbands; subband++)
        {
            blocks[subband].Reset();
            blocks[subband].Damping = 0;
        }

        root.Reset(0, program.Shared + program.Claims, 0);
        Buffers.Reserve(ref prices, program.Shared);
        Buffers.Reserve(ref stiffnesses, program.Shared);
        Buffers.Reserve(ref powerSlopes, program.Shared);
        Buffers.Reserve(ref factors, program.Count);
    }

    /// <summary>One subband's run of a list that has an entry for each constraint.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> Local(Span<double> all, int subband) =>
        all.Slice(program.Shared + program.Linear + (subband * program.Local), program.Local);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Price(Signals signals, ReadOnlySpan<double> multipliers, ReadOnlySpan<double> slacks)
    {
        powerSlopes.AsSpan(0, acts.Count).Clear();
        stiffnesses.AsSpan(0, acts.Count).Clear();
        program.PowerSlopes(
            signals, powerSlopes.AsSpan(acts.Count..program.Shared), stiffnesses.AsSpan(acts.Count..program.Shared));
        for (var index = 0; index < program.Shared; index++)
        {
            prices[index] = multipliers[index] + powerSlopes[index];
            var stiffness = stiffnesses[index] + (multipliers[index] / slacks[index]);
            stiffnesses[index] = Math.Abs(stiffness) > NoStiffness ? stiffness : NoStiffness;
        }
    }

    /// <summary>After <see cref="Price"/>, factors with about the least damping that makes steps lead downhill.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryFactor(Signals signals, Span<double> multipliers, Span<double> slacks, double leastDamping)
    {
        for (var subband = 0; subband < link.Subbands; subband++)
        {
            var block = blocks[subband];
            block.Damping = Math.Max(leastDamping, block.Damping > FirstDamping ? block.Damping / Tune.Fall : 0);
            block.Linearise(signals, SharedPrices, Local(multipliers, subband));
            if (!TryFactorBlock(signals, subband, multipliers, slacks))
            {
                return false;
            }
        }

        while (!IsConvexWithRoot(multipliers, slacks))
        {
            // A block that curves downwards may be held by the shared constraints. When they do not hold, it is the suspect.
            var hasSuspect = false;
            for (var subband = 0; subband < link.Subbands; subband++)
            {
                hasSuspect |= blocks[subband].Front.Negatives > 0;
            }

            for (var subband = 0; subband < link.Subbands; subband++)
            {
                if (!hasSuspect || blocks[subband].Front.Negatives > 0)
                {
                    Stiffen(subband);
                    if (!TryFactorBlock(signals, subband, multipliers, slacks))
                    {
                        return false;
                    }
                }
            }
        }

        return true;
    }

    /// <summary>Raises a subband's damping for its next factorisation.</summary>
    public void Stiffen(int subband) => blocks[subband].Damping = Math.Max(Tune.First, Tune.Rise * blocks[subband].Damping);

    /// <summary>The Newton step for a barrier of this total weight. Returns the merit's slope along it, negated.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Solve(
        Signals signals, ReadOnlySpan<double> claims, ReadOnlySpan<double> slacks, double gap,
        Span<double> step, Span<double> changes)
    {
        Span<double> claimSlopes = stackalloc double[program.Claims];
        program.ClaimSlopes(claims, claimSlopes);
        var weights = program.Weights;
        for (var index = 0; index < weights.Length; index++)
        {
            factors[index] = (gap * weights[index] / slacks[index]) + (index < program.Shared ? powerSlopes[index] : 0);
        }

        SolveForFactors(signals, claimSlopes, step);
        Project(signals, step, changes);
        return Sums.Dot(changes, factors) - Sums.Dot(claimSlopes, step[BeamSize..]);
    }

    /// <summary>The step that makes up for how far the constraints' curvature took them from their tangents.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Correct(
        Signals signals, ReadOnlySpan<double> multipliers, ReadOnlySpan<double> slacks,
        ReadOnlySpan<double> errors, Span<double> step)
    {
        for (var index = 0; index < program.Count; index++)
        {
            factors[index] = -errors[index] * multipliers[index] / slacks[index];
        }

        SolveForFactors(signals, default, step);
    }

    /// <summary>What a step does to each constraint, to first order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Project(Signals signals, ReadOnlySpan<double> step, Span<double> changes)
    {
        var claimSteps = step[BeamSize..];
        changes[..program.Shared].Clear();
        for (var act = 0; act < acts.Count; act++)
        {
            changes[act] = -claimSteps[acts.Stream[act]];
        }

        for (var row = 0; row < program.Linear; row++)
        {
            changes[program.Shared + row] = Sums.Dot(program.LinearRow(row), claimSteps);
        }

        for (var subband = 0; subband < link.Subbands; subband++)
        {
            blocks[subband].Project(
                signals, step.Slice(subband * BlockSize, BlockSize), changes[..program.Shared], Local(changes, subband));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryFactorBlock(Signals signals, int subband, Span<double> multipliers, Span<double> slacks)
    {
        var block = blocks[subband];
        for (; block.Damping < MostDamping; Stiffen(subband))
        {
            Tune.Factors++;
            if (block.TryFactor(signals, SharedPrices[(acts.Count + 1)..], Local(multipliers, subband), Local(slacks, subband)))
            {
                return true;
            }
        }

        return false;
    }

    // By Sylvester's law, the whole Hessian is positive when the negative pivots are as many as the positive stiffnesses.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool IsConvexWithRoot(ReadOnlySpan<double> multipliers, ReadOnlySpan<double> slacks)
    {
        var (shared, surplus) = (program.Shared, 0);
        root.ClearRows();
        Damping = 0;
        for (var subband = 0; subband < link.Subbands; subband++)
        {
            var front = blocks[subband].Front;
            (surplus, Damping) = (surplus + front.Negatives, Math.Max(Damping, blocks[subband].Damping));
            for (var row = 0; row < shared; row++)
            {
                Sums.AddTo(front[BlockSize + row].Slice(BlockSize + row, shared - row), 1, root[row][row..]);
            }
        }

        for (var row = 0; row < shared; row++)
        {
            root[row][row] -= 1 / stiffnesses[row];
            surplus -= stiffnesses[row] > 0 ? 1 : 0;
            if (row < acts.Count)
            {
                root[row][shared + acts.Stream[row]] = -1;
            }
        }

        for (var index = 0; index < program.Linear; index++)
        {
            var row = program.LinearRow(index);
            var stiffness = multipliers[shared + index] / slacks[shared + index];
            for (var claim = 0; claim < row.Length; claim++)
            {
                if (row[claim] != 0)
                {
                    Sums.AddTo(row, stiffness * row[claim], root[shared + claim][shared..]);
                }
            }
        }

        return root.TryEliminate() && surplus + root.Negatives == 0;
    }

    // The right-hand side is Σ factor · the gradient of its constraint, less the claims' slopes.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveForFactors(Signals signals, ReadOnlySpan<double> claimSlopes, Span<double> step)
    {
        var shared = program.Shared;
        var top = root.BeginSolve();
        var claimSide = top[shared..];
        Sums.AddTo(claimSlopes, -1, claimSide);
        for (var row = 0; row < program.Linear; row++)
        {
            Sums.AddTo(program.LinearRow(row), factors[shared + row], claimSide);
        }

        for (var act = 0; act < acts.Count; act++)
        {
            claimSide[acts.Stream[act]] -= factors[act];
        }

        for (var subband = 0; subband < link.Subbands; subband++)
        {
            var block = blocks[subband];
            var values = block.Front.BeginSolve();
            block.AddGradients(signals, factors.AsSpan(0, shared), Local(factors, subband), values);
            block.Front.Forward();
            Sums.AddTo(values[BlockSize..], 1, top);
        }

        root.Forward();
        root.Backward();
        claimSide.CopyTo(step[BeamSize..]);
        for (var subband = 0; subband < link.Subbands; subband++)
        {
            var front = blocks[subband].Front;
            top[..shared].CopyTo(front.Values[BlockSize..]);
            front.Backward();
            front.Values[..BlockSize].CopyTo(step[(subband * BlockSize)..]);
        }
    }
}
