using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Profiles.Plugins;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Profiles;

internal enum Pace
{
    Meter,
    Channel,
}

internal enum Fallback
{
    Srm,
    Mute,
}

internal sealed record LoopSection : Section
{
    [Key("design", "What the beams are chosen for.", ChoiceHint = "Time sharing, oma, is for `noma solve` only.")]
    public LoopDesign Design { get; init; }

    [Key("method", "How GEE-Max is solved: the fast solver, or one of the paper's two algorithms.")]
    public Method Method { get; init; }

    [Key("program", "The command line of the `external` design, run from the current folder.", InPlaceOf = "plugin")]
    public string? Program { get; init; }

    [Key("plugin", "The `external` design as a [plug-in](plugins.md), in place of a program.", InPlaceOf = "program")]
    public PluginSection? Plugin { get; init; }

    [Key("program_timeout_s", "How long that program or plug-in may take to answer one problem.", Above = 0)]
    public TimeSpan ProgramTimeout { get; init; } = TimeSpan.FromSeconds(5);

    [Key("deadline_s", "How long a solve may take before its best feasible point is used.", Above = 0)]
    public TimeSpan? Deadline { get; init; }

    [Key("fallback", "What to do when the floors do not fit the limits: maximise the sum rate without them, or keep RF off.")]
    public Fallback Fallback { get; init; }

    [Key("margin", "Aim above the floors, by as much as the CSI's error and the measured SINR call for.")]
    public bool HasMargin { get; init; } = true;

    [Key("learn", "Let `sdma`, `hybrid`, `rsma` and `best` predict the channel, and allow for the errors and distortion that the "
        + "loop has measured. Without it they take each sounding as exact.")]
    public bool Learns { get; init; } = true;

    [Key("max_margin_db", "The most that the margin may grow to.", Unit = Unit.Decibels, Min = 0, Max = 40)]
    public double MaxMarginDecibels { get; init; } = 6;

    [Key("settle_s", "The wait after new weights before a reading counts.")]
    public TimeSpan Settle { get; init; } = TimeSpan.FromMilliseconds(50);

    [Key("sinr_settle_s", "The wait after new weights before the SINRs are measured. Without it, `settle_s`.")]
    public TimeSpan? SinrSettle { get; init; }

    [Key("pace", "`meter` holds each cycle's weights until every meter has a reading of them. `channel` does not wait.")]
    public Pace Pace { get; init; }

    [Key("period_s", "The least time from the start of one cycle to the next.")]
    public TimeSpan Period { get; init; }

    [Key("active_antennas", "Use only the first this many antennas, and switch the others off where the array can.",
        Min = 1, Max = Problem.MaxAntennas)]
    public int? ActiveAntennas { get; init; }

    [Key("choose_antennas", "Let the design switch chains off in each cycle, when that saves more than it costs.")]
    public bool ChoosesAntennas { get; init; }

    public override IEnumerable<KeyFault> Faults()
    {
        if (Design == LoopDesign.External && string.IsNullOrWhiteSpace(Program) && Plugin is null)
        {
            yield return new("design", "is external, which needs loop.program: the command line of your design.");
        }
    }
}
