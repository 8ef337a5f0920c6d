using NomaTestbed.Controller.Records;

namespace NomaTestbed.Controller.Experiments.Journaling;

/// <summary>One setting of the loop that an experiment measures.</summary>
internal sealed record Arm(LoopDesign Design, double BudgetWatts)
{
    /// <summary>The design is told that power is free, that there are no floors, and to use every active antenna.</summary>
    public bool SpendsBudget { get; init; }

    /// <summary>Null keeps the profile's own power model.</summary>
    public Price? Price { get; init; }

    /// <summary>Null keeps the profile's number.</summary>
    public int? Antennas { get; init; }

    /// <summary>Where it lies among its stage's yardsticks: 1.5 is halfway from the second to the third.</summary>
    public double Yardstick { get; init; }

    /// <summary>The design cannot be made to go any further in this direction.</summary>
    public bool IsExtreme { get; init; }
}

/// <summary>The profile's power model, moved along the power axis, so that the design picks another power.</summary>
/// <param name="AnchorWatts">About what the design sends with the model as it is.</param>
/// <param name="Shift">The natural logarithm of the factor that the model is moved by.</param>
internal sealed record Price(double AnchorWatts, double Shift);

/// <summary>Arms to measure, each once in every block.</summary>
internal sealed record Stage(IReadOnlyList<Arm> Arms, int Blocks)
{
    /// <summary>Quick designs that are solved for every channel and never sent, to tell how good that channel was.</summary>
    public IReadOnlyList<Arm> Yardsticks { get; init; } = [];

    /// <summary>All arms have one design and budget, and so one margin. The yardsticks then aim where each cycle did.</summary>
    public bool SharesMargin { get; init; }

    /// <summary>A point is of use only with a rate as well as a draw.</summary>
    public bool NeedsRates { get; init; } = true;
}
