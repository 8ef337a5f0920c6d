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
    // Damping starts here when it is needed, rises until the step leads downhill, and falls from step to step.
    private const double FirstDamping = 0.2;
    private const double DampingRise = 3;
    private const double DampingFall = 2.5;
    private const double NegligibleDamping = 0.01;
    private const double MostDamping = 1e8;

    // A step may be this share of its subband's beams, and aim at using up a local slack this many times.
    private const double MostReach = 0.45;
    private const double MostLocalFall = 2;

    // Stands in for the stiffness of a constraint that is absent.
    private const double NoStiffness = 1e-200;

    private readonly List<SubbandBlock> blocks = [];
    private readonly Front root = new();
    private double[] prices = [];
    private double[] stiffnesses = [];
    private double[] powerSlopes = [];

    /// <summary>How many real coordinates all the beams have.</summary>
    public int BeamSize => link.Subbands * BlockSize;

    /// <summary>The shared constraints' multipliers, with the draw's slopes added to those of the power limits.</summary>
    public ReadOnlySpan<double> SharedPrices => prices.AsSpan(0, program.Shared);

    /// <summary>Those slopes alone.</summary>
    public ReadOnlySpan<double> PowerSlopes => powerSlopes.AsSpan(0, program.Shared);

    /// <summary>The mean damping that the subbands needed.</summary>
    public double Damping { get; private set; }

    private int BlockSize => 2 * spaces.Width;

    /// <summary>Follows the program as it now stands.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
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
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Price(Foothold at, ReadOnlySpan<double> multipliers)
    {
        powerSlopes.AsSpan(0, acts.Count).Clear();
        stiffnesses.AsSpan(0, acts.Count).Clear();
        program.PowerSlopes(
            at.Signals, powerSlopes.AsSpan(acts.Count..program.Shared), stiffnesses.AsSpan(acts.Count..program.Shared));
        for (var index = 0; index < program.Shared; index++)
        {
            prices[index] = multipliers[index] + powerSlopes[index];
            var stiffness = stiffnesses[index] + (multipliers[index] / at.Slacks[index]);
            stiffnesses[index] = Math.Abs(stiffness) > NoStiffness ? stiffness : NoStiffness;
        }
    }

    /// <summary>After <see cref="Price"/>, factors with about the least damping that makes steps lead downhill.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryFactor(Foothold at, Span<double> multipliers, double leastDamping)
    {
        for (var subband = 0; subband < link.Subbands; subband++)
        {
            var block = blocks[subband];
            block.Damping = Math.Max(leastDamping, block.Damping > NegligibleDamping ? block.Damping / DampingFall : 0);
            block.Linearise(at.Signals, SharedPrices, program.LocalRun(multipliers, subband));
            if (!TryFactorBlock(at, multipliers, subband))
            {
                return false;
            }
        }

        return TryFactorRoot(at, multipliers);
    }

    /// <summary>
    /// Damps each subband whose part of the step goes too far, so that it does not hold back all the others, and factors
    /// again. False when there is none.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryRein(Foothold at, Span<double> multipliers, ReadOnlySpan<double> step, Span<double> changes)
    {
        var hasReined = false;
        for (var subband = 0; subband < link.Subbands; subband++)
        {
            var excess = Overreach(at.Signals, step, subband);
            var slacks = program.LocalRun(at.Slacks, subband);
            for (var index = 0; index < slacks.Length; index++)
            {
                excess = Math.Max(excess, -program.LocalRun(changes, subband)[index] / (MostLocalFall * slacks[index]));
            }

            if (excess > 1)
            {
                var block = blocks[subband];
                block.Damping = Math.Max(FirstDamping / 2, block.Damping * Math.Min(DampingRise, 1.2 * excess));
                hasReined |= TryFactorBlock(at, multipliers, subband);
            }
        }

        return hasReined && TryFactorRoot(at, multipliers);
    }

    /// <summary>How many times too long a subband's part of a step is, beside its beams or the mean subband's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Overreach(Signals signals, ReadOnlySpan<double> step, int subband)
    {
        var move = step.Slice(subband * BlockSize, BlockSize);
        var watts = Math.Max(Sums.Total(signals.BeamWatts(subband)), signals.Watts / link.Subbands);
        return Math.Sqrt(Sums.Dot(move, move) / watts) / MostReach;
    }

    /// <summary>Subbands that went too far with this step begin the next with more damping.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void StiffenOverreachers(Signals signals, ReadOnlySpan<double> step)
    {
        for (var subband = 0; subband < link.Subbands; subband++)
        {
            if (Overreach(signals, step, subband) > 1)
            {
                Stiffen(subband);
            }
        }
    }

    /// <summary>Solves for the right-hand side Σ factor · the gradient of its constraint, less the claims' slopes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(Signals signals, Span<double> factors, ReadOnlySpan<double> claimSlopes, Span<double> step)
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
            block.AddGradients(signals, factors[..shared], program.LocalRun(factors, subband), values);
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
                signals, step.Slice(subband * BlockSize, BlockSize), changes[..program.Shared], program.LocalRun(
                    changes, subband));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryFactorBlock(Foothold at, Span<double> multipliers, int subband)
    {
        var block = blocks[subband];
        var local = program.LocalRun(multipliers, subband);
        for (; block.Damping < MostDamping; Stiffen(subband))
        {
            if (block.TryFactor(at.Signals, SharedPrices[(acts.Count + 1)..], local, program.LocalRun(at.Slacks, subband)))
            {
                return true;
            }
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryFactorRoot(Foothold at, Span<double> multipliers)
    {
        while (!IsConvexWithRoot(multipliers, at.Slacks))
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
                    if (!TryFactorBlock(at, multipliers, subband))
                    {
                        return false;
                    }
                }
            }
        }

        return true;
    }

    private void Stiffen(int subband) => blocks[subband].Damping = Math.Max(FirstDamping, DampingRise * blocks[subband].Damping);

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
            (surplus, Damping) = (surplus + front.Negatives, Damping + (blocks[subband].Damping / link.Subbands));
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
}
