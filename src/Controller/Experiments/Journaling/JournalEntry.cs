using System.Text.Json.Serialization;
using NomaTestbed.Controller.Planning;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Statistics;

namespace NomaTestbed.Controller.Experiments.Journaling;

/// <summary>A line of a journal: something that is done, and need not be done again.</summary>
[JsonPolymorphic(TypeDiscriminatorPropertyName = "entry")]
[JsonDerivedType(typeof(DeviceEntry), "device")]
[JsonDerivedType(typeof(RunEntry), "run")]
[JsonDerivedType(typeof(StepEntry), "step")]
[JsonDerivedType(typeof(StageEntry), "stage")]
[JsonDerivedType(typeof(PointEntry), "point")]
[JsonDerivedType(typeof(SweepPlanEntry), "sweep")]
[JsonDerivedType(typeof(SweepEntry), "sweep-point")]
[JsonDerivedType(typeof(RfAntennaEntry), "rf-antenna")]
internal abstract record JournalEntry;

/// <param name="Identity">What the device says it is.</param>
internal sealed record DeviceEntry(string Name, string Identity, string? Address) : JournalEntry
{
    public static IEnumerable<DeviceEntry> Of(RunHeader run) =>
        run.Meters.Prepend(run.Array).Select(device => new DeviceEntry(device.Name, device.Identity, device.Address));
}

/// <param name="Run">The folder of a run that has begun, from the experiment's own.</param>
internal sealed record RunEntry(string Run) : JournalEntry
{
    /// <inheritdoc cref="ExperimentResult.IsPowerNominal"/>
    public bool IsPowerNominal { get; init; }
}

/// <param name="TookSeconds">On the bench's clock.</param>
internal sealed record StepEntry(StepResult Result, double TookSeconds) : JournalEntry;

/// <summary>A stage's plan. It may depend on earlier stages, so it is kept rather than made again.</summary>
internal sealed record StageEntry(string Name, Stage Stage) : JournalEntry;

/// <param name="TookSeconds">On the bench's clock.</param>
/// <param name="Loss">Why it lacks something that its stage needs; null when it is whole.</param>
internal sealed record PointEntry(string Stage, Observation Observation, double TookSeconds, string? Loss = null) : JournalEntry
{
    /// <summary>The cycles that were lost before this one.</summary>
    public int Retries { get; init; }

    /// <summary>Why the first of those was lost.</summary>
    public string? Retried { get; init; }
}

internal sealed record SweepPlanEntry(SweepPlan Plan) : JournalEntry;

/// <param name="Point">Its place among the sweep's combinations.</param>
/// <param name="Run">The folder of its run, from the sweep's own.</param>
internal sealed record SweepEntry(int Point, int Repeat, string Run, RunTotals Totals) : JournalEntry;

/// <summary>One antenna of an RF calibration, counted from 1.</summary>
internal sealed record RfAntennaEntry(int Antenna, double FullScaleWatts, double TopWatts, double CompressionDb) : JournalEntry;
