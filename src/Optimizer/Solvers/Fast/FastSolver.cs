using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Optimizer.Numerics;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Optimizer.Solvers.Fast;

/// <summary>
/// The method <see cref="Method.Auto"/>: local searches from several starts, of which the best feasible end is kept.
/// </summary>
internal sealed class FastSolver
{
    // Up to this many users, local optima are rare. With more they are the rule.
    private const int FewUsers = 3;

    // The starts times the cube of the number of variables. It leaves the largest problems four starts.
    private const double WorkAllowed = 6e8;

    // A warm start is stale when it costs this much more than the matched beams.
    private const double StaleCost = 0.05;

    private readonly ScaledProblem problem = new();
    private readonly Incumbent best;
    private readonly LocalSearch search;
    private readonly StartingBeams starts;
    private Complex[] trial = [];
    private Goal goal;

    public FastSolver()
    {
        best = new Incumbent(problem);
        search = new LocalSearch(problem, best);
        starts = new StartingBeams(problem);
    }

    /// <summary>What the last solve took, over all its starts.</summary>
    public int NewtonSteps => search.NewtonSteps;

    private Span<Complex> Trial => trial.AsSpan(0, problem.Users * problem.Dimension);

    // The unit of power is chosen to be near GEE-Max's answer.
    private double LikelyPower => goal switch
    {
        Goal.Efficiency => 1,
        Goal.SumRate => problem.Budget,
        _ => 0,
    };

    /// <summary>Writes the best weights found for GEE-Max, SRM or P-Min. False when none meet the constraints.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TrySolve(Problem original, Aim aim, Matrix<Complex>? warmStart, Deadline deadline, Matrix<Complex> weights)
    {
        Load(original, aim, deadline);
        var leastPower = Bounds.LeastPower(problem);
        if (double.IsInfinity(leastPower) || leastPower > problem.Budget * (1 + Evaluator.Tolerance))
        {
            return false;
        }

        if (problem.Strengths[0] == 0 || (leastPower == 0 && aim == Aim.LeastPower))
        {
            weights.Clear();
            return true;
        }

        if (warmStart is null || !TryFollow(warmStart))
        {
            var count = ColdStarts();
            SearchWidely(count, seed: 0);

            // Lanes that would stay idle cost next to nothing, and now and then find a better optimum.
            var spares = count < LaneMath.Count && problem.Dimension > 1 ? search.IdleLanes : 0;
            for (; spares > 0 && !deadline.HasPassed; spares--)
            {
                starts.Scattered(Trial, isShared: false);
                search.FromDirections(Trial, LikelyPower, isSpare: true);
            }
        }

        search.FinishAll();
        if (best.Exists)
        {
            problem.ToWeights(best.Beams, weights);
        }

        // The searches point into memory that only this keeps alive.
        GC.KeepAlive(search);
        return best.Exists;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Load(Problem original, Aim aim, Deadline deadline)
    {
        problem.Load(original, aim);
        goal = !aim.KeepsPowerLimits() ? Goal.LeastLoad
            : aim == Aim.Efficiency && problem.PaExponent > 0 ? Goal.Efficiency
            : Goal.SumRate;
        Buffers.Reserve(ref trial, problem.Users * problem.Dimension);
        best.Reset();
        search.Reset(goal, deadline);
    }

    // True when the earlier answer was near an optimum of this problem, and that optimum has been found.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryFollow(Matrix<Complex> warmStart)
    {
        starts.Matched(Trial);
        var matchedCost = search.Sample(Trial, LikelyPower, Gait.Warm.Room);
        problem.ToBeams(warmStart, Trial);
        if (search.TryFromEarlierAnswer(Trial, matchedCost + StaleCost))
        {
            if (problem.Users > FewUsers && ColdStarts() >= LaneMath.Count)
            {
                // The optimum being followed may no longer be the best one. Seeding from the channel tries others as it moves.
                SearchWidely(2, BitConverter.DoubleToUInt64Bits(problem.Strengths[0]));
            }

            if (search.FinishEarlierAnswer())
            {
                return true;
            }
        }

        best.Doubt();
        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SearchWidely(int count, ulong seed)
    {
        starts.Seed(seed);
        for (var start = 0; start < count && search.TryFreeLane(); start++)
        {
            if (start == 0)
            {
                starts.Matched(Trial);
            }
            else if (start % 4 == 0 && best.Exists)
            {
                starts.Near(best.Beams, Trial);
            }
            else
            {
                starts.Scattered(Trial, isShared: start % 4 == 1);
            }

            search.FromDirections(Trial, LikelyPower);
        }

        // Unless the draw is linear in the power, efficiency can peak both near the floors' power and near the budget.
        foreach (var power in (ReadOnlySpan<double>)[0, problem.Budget])
        {
            if (goal == Goal.Efficiency && problem.PaExponent != 1 && search.TryFreeLane())
            {
                starts.Matched(Trial);
                search.FromDirections(Trial, power);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int ColdStarts()
    {
        var wanted = problem.Users switch
        {
            _ when problem.Dimension == 1 => 2,
            <= FewUsers => problem.HasAntennaLimit ? 12 : 3,
            FewUsers + 1 => 24,
            _ => 64,
        };
        var variables = 2.0 * problem.Users * problem.Dimension;
        return (int)Math.Clamp(WorkAllowed / (variables * variables * variables), 1, wanted);
    }
}
