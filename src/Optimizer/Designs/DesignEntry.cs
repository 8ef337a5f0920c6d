using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Optimizer.Designs;

/// <summary>All that the rest of the program needs to know of a design.</summary>
/// <param name="Design">Its name in the library.</param>
/// <param name="Name">Its name in commands, profiles and files.</param>
/// <param name="Aim">What it makes best.</param>
/// <param name="CreateSolver">Makes a solver with a workspace of its own.</param>
internal sealed record DesignEntry(Design Design, string Name, Aim Aim, Func<IDesignSolver> CreateSolver)
{
    /// <summary>What an array must carry for this design to run on it.</summary>
    public PlanFeatures Needs { get; init; }

    /// <summary>What it aims for when the floors do not fit; null when it then has no answer.</summary>
    public Aim? Fallback { get; init; } = Aim.SumRate;

    public bool KeepsFloors => Aim.KeepsFloors();

    /// <summary>Whether it has no single set of weights, and so cannot drive an array.</summary>
    public bool IsOffline { get; init; }

    /// <summary>Whether the paper defines it, for a channel that is taken as it was sounded.</summary>
    public bool IsFromPaper { get; init; }

    /// <summary>Whether it takes so little time that even a warm solve of another design can afford to ask it.</summary>
    public bool IsQuick { get; init; }

    /// <summary>Other designs whose answers it takes when they are better than its own.</summary>
    public IReadOnlyList<Design> Rivals { get; init; } = [];

    /// <summary>The largest product of users and antennas that it takes under an antenna limit.</summary>
    public int MaxLimitedWeights { get; init; } = Problem.MaxUsers * Problem.MaxAntennas;

    /// <summary>What is wrong with a problem, for any design or for this one.</summary>
    public ProblemFault? FaultOf(Problem problem) => ProblemRules.FaultOf(problem) ?? SizeFault(problem);

    public ProblemFault? SizeFault(Problem problem) =>
        problem.AntennaLimitWatts is not null && problem.Users * problem.Antennas > MaxLimitedWeights
            ? new(nameof(Problem.AntennaLimitWatts), $"needs users × antennas to be at most {MaxLimitedWeights} for the design "
                + $"{Name}, but it is {problem.Users * problem.Antennas}.")
            : null;
}
