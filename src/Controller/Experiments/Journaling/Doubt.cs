namespace NomaTestbed.Controller.Experiments.Journaling;

/// <summary>The assumptions that a verdict rests on, the gravest first.</summary>
internal enum DoubtKind
{
    /// <summary>A meter's readings may not belong to the weights that they are credited to.</summary>
    MeterLag,

    /// <summary>Too few points were measured.</summary>
    LostPoints,

    /// <summary>So many cycles failed that the rest may not be typical.</summary>
    FailedCycles,

    CoarseMeter,

    Drift,

    /// <summary>The floors mostly do not fit the bench's limit.</summary>
    Floors,

    /// <summary>The design's power cannot be varied.</summary>
    Design,

    /// <summary>The array's transmit power is not calibrated.</summary>
    NominalWatts,
}

/// <summary>An assumption that was checked, and does not hold.</summary>
/// <param name="Text">The cause, and then the remedy, as sentences.</param>
internal sealed record Doubt(DoubtKind Kind, string Text);
