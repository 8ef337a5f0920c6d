using System.Text;
using NomaTestbed.Controller.Experiments.Solving;
using NomaTestbed.Controller.Formats.Problems;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.Optimizer.Designs;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Commands.Summaries;

/// <summary>Results for a person to read. The columns have fixed widths, so that rows can be printed as they come.</summary>
internal sealed class SolveTable(SolveSettings settings)
{
    private const int IdWidth = 18;
    private const int DesignWidth = 8;
    private const int StatusWidth = 10;

    private static readonly Column[] Figures =
    [
        new("GEE Mbit/J", outcome => Figure(outcome.Solution.GeeBitsPerJoule / 1e6)),
        new("rate Mbit/s", outcome => Figure(outcome.Solution.SumRateBitsPerSecond / 1e6)),
        new("transmit W", outcome => Figure(outcome.Solution.TransmitPowerWatts)),
        new("    draw W", outcome => Figure(outcome.Solution.TotalPowerWatts)),
        new("solve ms", outcome => $"{outcome.SolveTime.TotalMilliseconds:f3}"),
    ];

    private static readonly Column[] BoundFigures =
    [
        new("DPC Mbit/J", outcome => Figure(outcome.BoundBitsPerJoule / 1e6)),
        new("% of DPC", outcome => Share(outcome.Solution.GeeBitsPerJoule, outcome.BoundBitsPerJoule)),
    ];

    private static readonly Column[] CertificateFigures =
    [
        new("bound Mbit/J", outcome => Figure(outcome.Certificate?.UpperBoundBitsPerJoule / 1e6)),
        new("  gap %", outcome => outcome.Certificate?.Gap is { } gap ? $"{gap * 100:f3}" : "-"),
    ];

    private static readonly Column[] RelaxationFigures =
    [
        new("     SDP W", outcome => Figure(outcome.Relaxation?.LeastPowerWatts)),
        new("rank", outcome => outcome.Relaxation is { } relaxed ? $"{relaxed.Ranks.Max()}" : "-"),
    ];

    private readonly Column[] columns =
    [
        .. Figures,
        .. settings.AddsBound ? BoundFigures : [],
        .. settings.CertifyGap is null ? [] : CertificateFigures,
        .. settings.ChecksRelaxation ? RelaxationFigures : [],
    ];

    public string Header => Line("id", "design", "status", [.. columns.Select(column => column.Title), "SINR dB, and the plan"]);

    public ReadOnlyMemory<byte> Row(SolveOutcome outcome)
    {
        var cells = new List<string?>();
        if (outcome.Solution.Weights is not null)
        {
            cells.AddRange(columns.Select(column => column.Cell(outcome).PadLeft(column.Title.Length)));
            cells.Add(string.Join(' ', outcome.Solution.Sinr.Select(Decibels)));
            cells.Add(Plan(outcome));
        }

        if (outcome.Broken != Violations.None)
        {
            cells.Add($"breaks: {string.Join(", ", ResultJson.NamesOf(outcome.Broken))}");
        }

        cells.AddRange(outcome.Solution.Reason, outcome.Certificate?.Note);
        var line = Line(JsonFields.Printable(outcome.Asked.Id.Text), outcome.Design, outcome.Status, cells);
        return Encoding.UTF8.GetBytes(line + Environment.NewLine);
    }

    /// <summary>Lines with each design's means.</summary>
    public static string Means(IReadOnlyList<DesignTally> tallies)
    {
        var hasBound = tallies[0].MeanBoundBitsPerJoule is not null;
        var shareTitle = hasBound ? "  % of DPC" : "";
        var text = new StringBuilder();
        var problems = tallies[0].Count == 1 ? "1 problem" : $"{tallies[0].Count} problems";
        text.AppendLine(null, $"Means over {problems}, counting 0 where a design has no answer:");
        text.AppendLine(null, $"{"design",-DesignWidth}  GEE Mbit/J  rate Mbit/s  solve ms{shareTitle}  status");
        foreach (var tally in tallies)
        {
            var share = hasBound ? $"  {Share(tally.MeanBitsPerJoule, tally.MeanBoundBitsPerJoule),8}" : "";
            text.Append(null, $"{tally.Design,-DesignWidth}  {Figure(tally.MeanBitsPerJoule / 1e6),10}  ");
            text.Append(null, $"{Figure(tally.MeanBitsPerSecond / 1e6),11}  {tally.MeanSolveTime.TotalMilliseconds,8:f3}");
            text.AppendLine(null, $"{share}  {Counts(tally.StatusCounts)}");
        }

        return text.ToString();
    }

    /// <summary>Such as <c>1 fallback, 2 solved</c>.</summary>
    public static string Counts(IEnumerable<KeyValuePair<string, long>> counts) =>
        string.Join(", ", counts.Where(count => count.Value > 0).Select(count => $"{count.Value} {count.Key}"));

    private string Line(string id, string design, string status, IEnumerable<string?> cells) =>
        $"{id,-IdWidth}  {(settings.Designs.Count > 1 ? $"{design,-DesignWidth}  " : "")}{status,-StatusWidth}  "
        + string.Join("  ", cells.OfType<string>());

    // A chain reads strongest first, and each of its users cancels those after it.
    private static string Plan(SolveOutcome outcome)
    {
        var (answer, cancels) = (outcome.Solution, outcome.Solution.Cancels);
        var cancelled = cancels.SelectMany(users => users).ToHashSet();
        var chains = cancels.Index().Where(user => user.Item.Count > 0 && !cancelled.Contains(user.Index))
            .Select(user => string.Join('>', user.Item.Reverse().Prepend(user.Index))).ToList();
        var off = answer.AntennasOn.Count(isOn => !isOn);
        string?[] parts =
        [
            answer.CommonWeights is null ? null : "common stream",
            chains.Count > 0 ? $"{(chains.Count == 1 ? "chain" : "chains")} {string.Join(' ', chains)}"
            : cancelled.Count > 0 ? "mutual cancelling"
            : DesignCatalog.Named(outcome.Design)?.IsOffline == true ? "time sharing"
            : answer.CommonWeights is null ? "linear" : null,
            off > 0 ? $"{off} of {answer.AntennasOn.Count} antennas off" : null,
        ];
        return string.Join(", ", parts.OfType<string>());
    }

    private static string Share(double gee, double? bound) => bound > 0 ? $"{100 * gee / bound:f1}" : "-";

    private static string Figure(double? value) => value switch
    {
        null => "-",
        0 or (>= 0.01 and < 1e5) => $"{value:f4}",
        _ => $"{value:0.000e+0}",
    };

    // Adding zero turns -0 into 0.
    private static string Decibels(double sinr) => sinr > 0 ? $"{Math.Round(10 * Math.Log10(sinr), 1) + 0.0,5:f1}" : " -inf";

    private sealed record Column(string Title, Func<SolveOutcome, string> Cell);
}
