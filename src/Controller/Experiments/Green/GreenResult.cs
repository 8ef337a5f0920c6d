using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Statistics;

namespace NomaTestbed.Controller.Experiments.Green;

internal enum PeakPlace
{
    Inside,

    /// <summary>GEE still rises at the most power that the bench allows.</summary>
    BeyondLimit,

    /// <summary>GEE is highest at the least power that the floors fit into.</summary>
    AtFloors,

    AboveRange,

    BelowRange,
}

/// <summary>The outcome of <c>noma green</c>. Its figures are null when too few powers could be measured.</summary>
internal sealed record GreenResult : ExperimentResult
{
    /// <summary>The design that was tested.</summary>
    public string Design { get; init; } = "gee";

    /// <summary>Whether the profile's power model finds the bench's green power.</summary>
    public Verdict Verdict { get; init; } = Verdict.Inconclusive;

    /// <summary>The loop's mean power with that model; for a design that spends its budget, the model's best budget.</summary>
    public double? PredictedGreenPowerWatts { get; init; }

    /// <summary>The best power within the measured range; <see cref="MeasuredPeak"/> says if the peak lies past it.</summary>
    public double? MeasuredGreenPowerWatts { get; init; }

    /// <summary>Low and high. Low is 0 and high is null where the data set no bound.</summary>
    public IReadOnlyList<double?> IntervalWatts { get; init; } = [0, null];

    /// <summary>The share of the peak's GEE that is lost at the predicted power.</summary>
    public double? GeeLost { get; init; }

    public IReadOnlyList<double>? GeeLostInterval { get; init; }

    /// <summary>
    /// What the power model alone would lose, if the design foresaw its rates exactly. The rest of <see cref="GeeLost"/> is
    /// not the model's fault.
    /// </summary>
    public Estimate? GeeLostToModel { get; init; }

    public required double Tolerance { get; init; }

    public PeakPlace? PredictedPeak { get; init; }

    public PeakPlace? MeasuredPeak { get; init; }

    public Estimate? PeakGeeBitsPerJoule { get; init; }

    public required double LimitWatts { get; init; }

    /// <summary>The bench time that the test took.</summary>
    public double DurationSeconds { get; init; }

    public IReadOnlyList<MeasuredClaim> Claims { get; init; } = [];

    public IReadOnlyList<DesignPoint> Designs { get; init; } = [];

    public IReadOnlyList<CurvePoint> Curve { get; init; } = [];

    public IReadOnlyList<FittedPoint> Fitted { get; init; } = [];

    public required StepResult Step { get; init; }

    public Estimate? MeasuredWatts() => MeasuredGreenPowerWatts is { } watts
        ? new Estimate(watts, IntervalWatts[0] is > 0 and var low ? low : null, IntervalWatts[1])
        : null;

    public CurvePoint? NearestToPeak() =>
        MeasuredGreenPowerWatts is { } watts ? Curve.MinBy(point => Math.Abs(Math.Log(point.TransmitWatts / watts))) : null;

    public Estimate? Loss() => GeeLost is { } lost ? new Estimate(lost, GeeLostInterval?[0], GeeLostInterval?[1]) : null;
}

/// <summary>The means at one power.</summary>
/// <param name="FloorsFit">The share of cycles whose floors fitted into this power.</param>
/// <param name="FloorsMet">The share of cycles whose measured SINRs met them.</param>
/// <param name="IsFitted">It is among the points that the peak was found from.</param>
internal sealed record CurvePoint(
    double TransmitWatts,
    int Cycles,
    double FloorsFit,
    double? FloorsMet,
    bool IsFitted,
    Estimate MeasuredRateBitsPerSecond,
    Estimate MeasuredDrawWatts,
    Estimate MeasuredGeeBitsPerJoule,
    double ModelledDrawWatts)
{
    /// <summary>This is the loop just as the profile runs it.</summary>
    public bool IsProfiles { get; init; }
}

/// <param name="PredictedGeeBitsPerJoule">The measured rate over the modelled draw.</param>
internal sealed record FittedPoint(double TransmitWatts, Estimate MeasuredGeeBitsPerJoule, double PredictedGeeBitsPerJoule);

/// <summary>The means of one design at one budget.</summary>
internal sealed record DesignPoint(
    string Design,
    double BudgetWatts,
    double TransmitWatts,
    Estimate MeasuredDrawWatts,
    Estimate MeasuredGeeBitsPerJoule,
    double PredictedGeeBitsPerJoule);

/// <param name="Name">A stable word for scripts, such as <c>beats_srm</c>.</param>
/// <param name="Effect">A ratio of measured GEEs, or for <c>stops_spending</c> a share of the extra draw.</param>
internal sealed record MeasuredClaim(string Name, string Statement, Verdict Verdict, Estimate? Effect, string Finding)
{
    /// <summary>The paper made this claim. Null in a result from before that was kept.</summary>
    public bool? IsFromPaper { get; init; }
}
