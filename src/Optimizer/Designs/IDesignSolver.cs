using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Optimizer.Problems;
using NomaTestbed.Optimizer.Solvers;

namespace NomaTestbed.Optimizer.Designs;

/// <summary>Finds a design's plan. It owns its workspace. Fallbacks, statuses and antenna choice are not its concern.</summary>
internal interface IDesignSolver
{
    /// <summary>
    /// Leaves the best plan that it finds in the solution, evaluated, and says whether it found any. It may give a reason why
    /// not. The warm start may be the same solution.
    /// </summary>
    bool TrySolve(Problem problem, in Attempt attempt, Solution solution);
}

/// <summary>One try at a problem.</summary>
/// <param name="Aim">What to make best.</param>
/// <param name="Deadline">When to stop searching.</param>
/// <param name="WarmWeights">Weights of the channel's shape that suited a similar channel.</param>
/// <param name="WarmPlan">The solution that they belong to, if that is known.</param>
internal readonly record struct Attempt(Aim Aim, Deadline Deadline, Matrix<Complex>? WarmWeights, Solution? WarmPlan)
{
    /// <summary>
    /// Whether a rough answer will do, to rank one subset of the antennas. The warm plan then only hints at a shape.
    /// </summary>
    public bool IsSketch { get; init; }

    /// <summary>A solver that can show that it would not beat this efficiency need not try.</summary>
    public double RivalBitsPerJoule { get; init; }
}
