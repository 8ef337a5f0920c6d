using NomaTestbed.Optimizer.Baselines;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Optimizer.Designs;

/// <summary>Users kept apart in space or in time.</summary>
internal sealed class OrthogonalDesign(bool sharesTime) : IDesignSolver
{
    private readonly OrthogonalDesigns narrowband = new(sharesTime);

    public bool TrySolve(Problem problem, in Attempt attempt, Solution solution) =>
        problem.Subbands == 1 && narrowband.TrySolve(problem, attempt.Aim, solution);
}
