using NomaTestbed.Optimizer.Numerics;

namespace NomaTestbed.Optimizer.Solvers.Fast;

/// <summary>The change in the variables of an <see cref="Iterate"/> that Newton's method asks for, in each lane.</summary>
internal sealed class NewtonStep
{
    /// <summary>Row j is beam j's.</summary>
    public LaneMatrix Beams { get; } = new();

    /// <summary>One row.</summary>
    public LaneMatrix Rates { get; } = new();

    public Lanes Load { get; set; }

    /// <summary>How far the barrier problem's cost falls along the step, to first order.</summary>
    public Lanes Decrease { get; set; }

    /// <summary>The mask of the lanes whose system was positive definite. In the others some variables were held still.</summary>
    public Lanes IsWhole { get; set; }
}
