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
    // Up to this size a subset loses one antenna at a time, and above it a tenth of them.
    private const int FewAntennas = 12;

    // The search goes on to smaller subsets while their best is within this share of the best so far.
    private const double HopefulShare = 0.985;

    // A sketch that is within this share of the best may yet win in full.
    private const double CloseShare = 0.98;
    private const int MostFinalists = 4;

    // The chains that are on stay on unless others gain this much, since each switch costs a real array time and energy.
    private const double SwitchingGain = 1.002;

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
        var kept = KeepLastSubset(problem, attempt);
        Descend(problem, attempt);
        SolveFinalists(problem, attempt, kept);
        solution.NewtonSteps += leader.NewtonSteps;
        if (leader.Weights is null)
        {
            return solver.TrySolve(problem, attempt, solution);
        }

        solution.Adopt(problem, leader, Members(problem, null));
        return true;
    }

    // Returns the efficiency that another subset must pass.
    private double KeepLastSubset(Problem problem, in Attempt attempt)
    {
        if (attempt.WarmPlan is not { Weights: not null } last)
        {
            return 0;
        }

        var subset = Next();
        for (var antenna = 0; antenna < problem.Antennas; antenna++)
        {
            subset.IsOn[antenna] = last.AntennasOn[antenna];
        }

        SolveInFull(problem, attempt, subset, last, toBeat: 0);
        return leader.GeeBitsPerJoule * SwitchingGain;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Descend(Problem problem, in Attempt attempt)
    {
        var isThorough = problem.Antennas <= FewAntennas;
        var (width, branches) = !isThorough ? (1, 3) : attempt.WarmPlan is null ? (10, FewAntennas) : (3, 4);
        Next().IsOn.AsSpan(0, problem.Antennas).Fill(true);
        var (best, first) = (Sketch(problem, attempt), 0);
        for (var size = problem.Antennas; size > 1 && !attempt.Deadline.HasPassed;)
        {
            var (end, stride, levelBest) = (count, size > FewAntennas ? (size + 5) / 10 : 1, 0.0);
            for (var place = 0; place < width && TakeBest(first, end) is { } parent; place++)
            {
                for (var branch = 0; branch < (size > FewAntennas ? 1 : Math.Min(branches, size)); branch++)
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

    private void SolveFinalists(Problem problem, in Attempt attempt, double toBeat)
    {
        for (var index = 0; index < count; index++)
        {
            tried[index].IsTaken = false;
        }

        var isWarm = attempt.WarmPlan is not null;
        var least = toBeat;
        for (var place = 0; place < (isWarm ? 1 : MostFinalists) && TakeBest(0, count) is { } subset; place++)
        {
            if (subset.BitsPerJoule > least)
            {
                var start = isWarm && leader.Weights is not null ? leader : null;
                SolveInFull(problem, attempt, subset, start, Math.Max(toBeat, leader.GeeBitsPerJoule));
            }

            least = Math.Max(least, CloseShare * subset.BitsPerJoule);
        }
    }

    private void SolveInFull(Problem problem, in Attempt attempt, Subset subset, Solution? start, double toBeat)
    {
        var members = Members(problem, subset);
        var answer = Solve(problem, attempt, members, start);
        if (answer is not null && (leader.Weights is null || answer.GeeBitsPerJoule > toBeat))
        {
            leader.Adopt(problem, answer, members);
        }
    }

    // Rates the newest subset, and ranks its antennas by how much they send.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Sketch(Problem problem, in Attempt attempt)
    {
        var subset = tried[count++];
        var members = Members(problem, subset);
        var answer = Solve(problem, attempt with { IsSketch = true }, members, start: null);
        (subset.BitsPerJoule, subset.IsTaken) = (answer?.GeeBitsPerJoule ?? 0, false);
        Span<double> uses = stackalloc double[members.Length];
        for (var index = 0; index < members.Length && answer is not null; index++)
        {
            var watts = Columns.Power(answer.Weights, index) + Columns.Power(answer.CommonWeights, index);
            uses[index] =
                watts * Math.Pow(Columns.Power(problem.Channel, members[index]), Solvers.Streams.Model.Tune.UseExponent);
        }

        members.CopyTo(subset.ByUse);
        uses.Sort(subset.ByUse.AsSpan(0, members.Length));
        return subset.BitsPerJoule;
    }

    private Solution? Solve(Problem problem, in Attempt attempt, ReadOnlySpan<int> members, Solution? start)
    {
        if (!benches.TryGetValue(members.Length, out var bench) || bench.Channel.RowCount != problem.Channel.RowCount)
        {
            var channel = Matrix<Complex>.Build.Dense(problem.Channel.RowCount, members.Length);
            benches[members.Length] = bench = new Workbench(channel, problem with { }, new Solution());
        }

        var (part, answer) = (bench.Problem, bench.Answer);
        part.BecomeSubset(problem, Columns.Gather(problem.Channel, members, bench.Channel));
        if (start is not null)
        {
            answer.Narrow(part, start, members);
        }

        answer.NewtonSteps = 0;
        var (weights, plan) = start is null ? (null, null) : (answer.Weights, answer);
        var question = attempt with { WarmWeights = weights, WarmPlan = plan };
        var isFound = solver.TrySolve(part, question, answer) && attempt.Aim.IsMetBy(answer);
        leader.NewtonSteps += answer.NewtonSteps;
        return isFound ? answer : null;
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
