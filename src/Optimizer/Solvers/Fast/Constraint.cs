namespace NomaTestbed.Optimizer.Solvers.Fast;

/// <summary>One inequality c ≥ 0, and the interior-point method's state for it, in each lane.</summary>
internal struct Constraint
{
    public Lanes Value;

    /// <summary>∂c/∂a[k,j], where a[k,j] is the power of beam j at user k.</summary>
    public Lanes OwnSlope;

    /// <summary>∂c/∂a[k,i], for every i &lt; j in a decoding constraint and for i = j − 1 in an order constraint.</summary>
    public Lanes EarlierSlope;

    /// <summary>The value when it is comfortably met.</summary>
    public Lanes NaturalSize;

    /// <summary>Always positive, and equal to <see cref="Value"/> at a solution.</summary>
    public Lanes Slack;

    public Lanes Multiplier;

    /// <summary>Eliminating the slack and the multiplier adds this times ∇c∇cᵀ to the Newton system.</summary>
    public Lanes Stiffness;

    /// <summary>It also adds this times ∇c to the right-hand side.</summary>
    public Lanes Pull;

    /// <summary>The first-order change that the Newton step makes in the value.</summary>
    public Lanes Change;
}
