namespace NomaTestbed.Optimizer.Numerics.Convex;

/// <summary>Tolerances are absolute: scale the objective, the constraints and the variables to be near 1.</summary>
internal sealed record ConvexSettings
{
    /// <summary>The duality gap at which to stop, relative to the objective once that passes 1.</summary>
    public double GapTolerance { get; init; } = 1e-8;

    /// <summary>How far above zero a constraint may end.</summary>
    public double FeasibilityTolerance { get; init; } = 1e-9;

    public int MaxIterations { get; init; } = 80;

    /// <summary>The product of each slack and its multiplier at the start. Lower it for a start near the answer.</summary>
    public double StartBarrier { get; init; } = 1;

    /// <summary>The inequalities' multipliers from a similar program, if there is one.</summary>
    public IReadOnlyList<double>? StartMultipliers { get; init; }

    /// <summary>Stop at the first feasible point whose objective is this low.</summary>
    public double GoodEnough { get; init; } = double.NegativeInfinity;

    /// <summary>Asked once an iteration.</summary>
    public Func<bool> IsOutOfTime { get; init; } = () => false;
}
