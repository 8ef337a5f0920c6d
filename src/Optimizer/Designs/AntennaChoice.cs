using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Optimizer.Designs;

/// <summary>
/// Lets any design switch chains off. It is a beam search down from the whole array: the best few subsets of each size each
/// lose, in turn, the antennas that they use least. Subsets are ranked by sketches, and the best few are then solved in full.
/// </summary>
internal sealed class AntennaChoice(IDesignSolver solver) : IDesignSolver
{
    // Up to this size a subset loses one antenna at a time, and above it a sixth of those that outnumber the users.
    private const int FewAntennas = 12;

    // The search goes on to smaller subsets while their best is within this share of the best so far.
    private const double HopefulShare = 0.985;

    // A sketch that is within this share of the best may yet win in full.
    private const double CloseShare = 0.98;
    private const int MostFinalists = 4;

    private readonly List<Subset> tried = [];
    private readonly Dictionary<int, Workbench> benches = [];
    private readonly int[] antennas = new int[Problem.MaxAntennas];
    private readonly Solution leader = new();
    private int count;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TrySolve(Problem problem, in Attempt attempt, Solution solution)
    {
        // More antennas never cost rate or transmit power, so only efficiency can gain from fewer.
        var canGain = problem.PowerModel.PerAntennaWatts > 0 || problem.PowerModel.DependsOnSpread;
        if (!problem.ChooseAntennas || !canGain || attempt.Aim != Aim.Efficiency || problem.Antennas == 1)
        {
            return solver.TrySolve(problem, attempt, solution);
        }

        (count, leader.NewtonSteps) = (0, 0);
        leader.SetNoAnswer(SolveStatus.Infeasible, Reasons.FloorsDoNotFit);
        SolveFirstSubset(problem, attempt);
        Descend(problem, attempt);
        SolveFinalists(problem, attempt);
        solution.NewtonSteps += leader.NewtonSteps;
        if (leader.Weights is null)
        {
            return solver.TrySolve(problem, attempt, solution);
        }

        solution.Adopt(problem, leader, Members(problem, null));
        return true;
    }

    // The chains that were on last time, or else all. Its plan is the one that the sketches try first.
    private void SolveFirstSubset(Problem problem, in Attempt attempt)
    {
        var (subset, last) = (Next(), attempt.WarmPlan?.Weights is null ? null : attempt.WarmPlan);
        for (var antenna = 0; antenna < problem.Antennas; antenna++)
        {
            subset.IsOn[antenna] = last?.AntennasOn[antenna] ?? true;
        }

        var members = Members(problem, subset);
        var bench = Prepare(problem, members);
        if (last is not null)
        {
            bench.Answer.Narrow(bench.Problem, last, members);
        }

        if (TrySolve(bench, last is null ? Cold(attempt) : FromAnswer(attempt, bench)))
        {
            leader.Adopt(problem, bench.Answer, members);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Descend(Problem problem, in Attempt attempt)
    {
        var isThorough = problem.Antennas <= FewAntennas;
        var (width, branches) = attempt.WarmPlan is null
            ? isThorough ? (10, FewAntennas) : (2, 3)
            : isThorough ? (5, 5) : (1, 2);
        Next().IsOn.AsSpan(0, problem.Antennas).Fill(true);
        var (best, first) = (Sketch(problem, attempt), 0);
        for (var size = problem.Antennas; size > 1 && !attempt.Deadline.HasPassed;)
        {
            var (end, stride, levelBest) = (count, size > FewAntennas ? Math.Max(1, (size - problem.Users) / 6) : 1, 0.0);
            for (var place = 0; place < width && TakeBest(first, end) is { } parent; place++)
            {
                for (var branch = 0; branch < (stride > 1 ? 1 : Math.Min(branches, size)); branch++)
                {
                    var child = Next();
                    parent.IsOn.CopyTo(child.IsOn, 0);
                    foreach (var antenna in parent.ByUse.AsSpan(branch, stride))
                    {
                        child.IsOn[antenna] = false;
                    }

                    levelBest = Math.Max(levelBest, IsKnown(child, end) ? 0 : Sketch(problem, attempt));
                }
            }

            (best, first, size) = (Math.Max(best, levelBest), end, levelBest > HopefulShare * best ? size - stride : 0);
        }
    }

    private void SolveFinalists(Problem problem, in Attempt attempt)
    {
        for (var index = 0; index < count; index++)
        {
            tried[index].IsTaken = false;
        }

        var isWarm = attempt.WarmPlan is not null;
        var toBeat = leader.GeeBitsPerJoule;
        var least = isWarm ? toBeat : 0;
        for (var place = 0; place < (isWarm ? 1 : MostFinalists) && TakeBest(0, count) is { } subset; place++)
        {
            if (subset.BitsPerJoule <= least || attempt.Deadline.HasPassed)
            {
                return;
            }

            // A warm solve has no time for a whole search, so it goes on from the sketch.
            var members = Members(problem, subset);
            var bench = Prepare(problem, members);
            var isSketched = isWarm && TrySolve(bench, Sketching(attempt));
            if (TrySolve(bench, isSketched ? FromAnswer(attempt, bench) : Cold(attempt)) && bench.Answer.GeeBitsPerJoule > toBeat)
            {
                leader.Adopt(problem, bench.Answer, members);
                toBeat = leader.GeeBitsPerJoule;
            }

            least = Math.Max(least, CloseShare * subset.BitsPerJoule);
        }
    }

    // Rates the newest subset, and ranks its antennas by how much they send.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Sketch(Problem problem, in Attempt attempt)
    {
        var subset = tried[count++];
        var members = Members(problem, subset);
        var bench = Prepare(problem, members);
        var answer = TrySolve(bench, Sketching(attempt)) ? bench.Answer : null;
        (subset.BitsPerJoule, subset.IsTaken) = (answer?.GeeBitsPerJoule ?? 0, false);
        Span<double> uses = stackalloc double[members.Length];
        for (var index = 0; index < members.Length && answer is not null; index++)
        {
            uses[index] = Columns.Power(answer.Weights, index) + Columns.Power(answer.CommonWeights, index);
        }

        members.CopyTo(subset.ByUse);
        uses.Sort(subset.ByUse.AsSpan(0, members.Length));
        return subset.BitsPerJoule;
    }

    private static Attempt Cold(in Attempt attempt) => attempt with { WarmWeights = null, WarmPlan = null };

    private static Attempt FromAnswer(in Attempt attempt, Workbench bench) =>
        attempt with { WarmWeights = bench.Answer.Weights, WarmPlan = bench.Answer };

    private Attempt Sketching(in Attempt attempt) => attempt with { IsSketch = true, WarmWeights = null, WarmPlan = leader };

    private Workbench Prepare(Problem problem, ReadOnlySpan<int> members)
    {
        if (!benches.TryGetValue(members.Length, out var bench) || bench.Channel.RowCount != problem.Channel.RowCount)
        {
            var channel = Matrix<Complex>.Build.Dense(problem.Channel.RowCount, members.Length);
            benches[members.Length] = bench = new Workbench(channel, problem with { }, new Solution());
        }

        bench.Problem.BecomeSubset(problem, Columns.Gather(problem.Channel, members, bench.Channel));
        return bench;
    }

    private bool TrySolve(Workbench bench, in Attempt attempt)
    {
        bench.Answer.NewtonSteps = 0;
        var isFound = solver.TrySolve(bench.Problem, attempt, bench.Answer) && attempt.Aim.IsMetBy(bench.Answer);
        leader.NewtonSteps += bench.Answer.NewtonSteps;
        return isFound;
    }

    // A blank subset, which counts as tried only once it is sketched.
    private Subset Next()
    {
        if (tried.Count == count)
        {
            tried.Add(new Subset());
        }

        Array.Clear(tried[count].IsOn);
        return tried[count];
    }

    private bool IsKnown(Subset subset, int first)
    {
        for (var index = first; index < count; index++)
        {
            if (tried[index].IsOn.AsSpan().SequenceEqual(subset.IsOn))
            {
                return true;
            }
        }

        return false;
    }

    private Subset? TakeBest(int first, int end)
    {
        Subset? best = null;
        for (var index = first; index < end; index++)
        {
            best = !tried[index].IsTaken && tried[index].BitsPerJoule > (best?.BitsPerJoule ?? 0) ? tried[index] : best;
        }

        best?.IsTaken = true;
        return best;
    }

    // The antennas of a subset, or all of them.
    private ReadOnlySpan<int> Members(Problem problem, Subset? subset)
    {
        var size = 0;
        for (var antenna = 0; antenna < problem.Antennas; antenna++)
        {
            antennas[size] = antenna;
            size += subset?.IsOn[antenna] ?? true ? 1 : 0;
        }

        return antennas.AsSpan(0, size);
    }

    /// <summary>Where subsets of one size are solved.</summary>
    private sealed record Workbench(Matrix<Complex> Channel, Problem Problem, Solution Answer);

    private sealed class Subset
    {
        public bool[] IsOn { get; } = new bool[Problem.MaxAntennas];

        /// <summary>Its antennas, the least used first.</summary>
        public int[] ByUse { get; } = new int[Problem.MaxAntennas];

        public double BitsPerJoule { get; set; }

        public bool IsTaken { get; set; }
    }
}
