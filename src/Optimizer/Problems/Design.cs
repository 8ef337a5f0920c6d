namespace NomaTestbed.Optimizer.Problems;

/// <summary>What the beams are chosen for.</summary>
public enum Design
{
    /// <summary>GEE-Max: the most bits per joule, under the cancellation order, the floors and the power limits.</summary>
    Gee,

    /// <summary>The largest sum rate within the power limits. Ignores the floors.</summary>
    Srm,

    /// <summary>The least power that meets the floors. Ignores the power limits.</summary>
    Pmin,

    /// <summary>The paper's zero-forcing at its largest sum rate. Receivers do not cancel.</summary>
    Zf,

    /// <summary>Zero-forcing at its own most efficient powers. Receivers do not cancel.</summary>
    ZfGee,

    /// <summary>Time sharing at its most efficient powers.</summary>
    Oma,

    /// <summary>The most efficient linear beams. Receivers do not cancel.</summary>
    Sdma,

    /// <summary>NOMA within groups that the solver chooses, from lone users to one chain, with no power order.</summary>
    Hybrid,

    /// <summary>One-layer rate splitting: a common stream that all users share, and no other cancelling.</summary>
    Rsma,

    /// <summary>The most efficient of all the plans that the array can carry.</summary>
    Best,
}
