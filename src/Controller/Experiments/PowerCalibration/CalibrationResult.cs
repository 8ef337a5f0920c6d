using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Statistics;

namespace NomaTestbed.Controller.Experiments.PowerCalibration;

/// <summary>The outcome of <c>noma calibrate power</c>.</summary>
internal sealed record CalibrationResult : ExperimentResult
{
    public required DrawLaw Model { get; init; }

    /// <summary>The law holds for each chain's own power. Efficiencies are then those of power that is spread evenly.</summary>
    public bool IsPerChain { get; init; }

    /// <summary>The design whose beams were sent.</summary>
    public string Design { get; init; } = "srm";

    /// <summary>The draw at no transmit power, with every chain on.</summary>
    public required double IdleWatts { get; init; }

    /// <summary>At <see cref="PaReferenceWatts"/>, and for a linear model at every power. Null for a constant draw.</summary>
    public double? PaEfficiency { get; init; }

    public double PaExponent { get; init; }

    /// <summary>The highest transmit power that was measured.</summary>
    public double PaReferenceWatts { get; init; }

    /// <summary>Null when the array cannot switch chains off.</summary>
    public double? PerAntennaWatts { get; init; }

    /// <summary>The draw barely follows the transmit power, so there is no green power to find.</summary>
    public bool IsFlat { get; init; }

    /// <summary>Every law that was fitted, the chosen one among them, with intervals.</summary>
    public required IReadOnlyList<Candidate> Candidates { get; init; }

    public required IReadOnlyList<CalibrationPoint> Points { get; init; }

    public required StepResult Step { get; init; }

    public Candidate Chosen() => Candidates.First(candidate => candidate.Model == Model);
}

/// <param name="RiseWatts">What full power adds to the idle draw.</param>
/// <param name="PaEfficiency">At full power; null when the draw does not rise.</param>
internal sealed record Candidate(
    DrawLaw Model,
    double HeldOutErrorWatts,
    Estimate IdleWatts,
    Estimate RiseWatts,
    Estimate PaExponent,
    Estimate? PaEfficiency,
    Estimate? PerAntennaWatts)
{
    public bool IsPerChain { get; init; }
}

/// <summary>The means of one setting.</summary>
/// <param name="FittedDrawWatts">By the chosen model.</param>
/// <param name="AssumedDrawWatts">By the model of the profile that was calibrated.</param>
/// <param name="ResidualWatts">Measured less fitted.</param>
internal sealed record CalibrationPoint(
    double TransmitWatts,
    int Antennas,
    Estimate MeasuredDrawWatts,
    double FittedDrawWatts,
    double AssumedDrawWatts,
    Estimate ResidualWatts);
