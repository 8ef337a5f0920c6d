using System.Runtime.CompilerServices;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Optimizer.Designs;

/// <summary>A design that takes another's answer when that is better, and so is never below it.</summary>
internal sealed class Contest(IDesignSolver own, (DesignEntry Entry, IDesignSolver Solver)[] rivals) : IDesignSolver
{
    // Up to this many users, a cold solve of the paper's chain costs no more than a warm solve of the rest.
    private const int FewUsers = 4;

    private static readonly int[] EveryAntenna = [.. Enumerable.Range(0, Problem.MaxAntennas)];

    private readonly Solution answer = new();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TrySolve(Problem problem, in Attempt attempt, Solution solution)
    {
        var isFound = own.TrySolve(problem, attempt, solution) && attempt.Aim.IsMetBy(solution);
        foreach (var (entry, solver) in rivals)
        {
            if (!IsWorthAsking(entry, problem, isWarm: isFound && attempt.WarmWeights is not null) || attempt.Deadline.HasPassed)
            {
                continue;
            }

            var question = new Attempt(attempt.Aim, attempt.Deadline, WarmWeights: null, WarmPlan: null)
            {
                RivalBitsPerJoule = isFound && attempt.Aim == Aim.Efficiency ? solution.GeeBitsPerJoule : 0,
            };
            answer.NewtonSteps = 0;
            if (solver.TrySolve(problem, question, answer) && attempt.Aim.IsMetBy(answer)
                && (!isFound || attempt.Aim.Score(answer) > attempt.Aim.Score(solution)))
            {
                solution.Adopt(problem, answer, EveryAntenna.AsSpan(0, problem.Antennas));
                isFound = true;
            }

            solution.NewtonSteps += answer.NewtonSteps;
        }

        return isFound;
    }

    // The stream designs' searches are part of the contestant's own, unless each has chosen other antennas.
    private static bool IsWorthAsking(DesignEntry rival, Problem problem, bool isWarm) =>
        (rival.Needs & ~problem.Carries) == 0 && rival.SizeFault(problem) is null
        && (rival.IsFromPaper || problem.ChooseAntennas)
        && (!isWarm || rival.IsQuick || (problem.IsPaperModel && !problem.ChooseAntennas && problem.Users <= FewUsers));
}
