using System.Text;
using NomaTestbed.Controller.Experiments.Solving;
using NomaTestbed.Controller.Formats.Problems;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Commands;

/// <summary>Results for a person to read. The columns have fixed widths, so that rows can be printed as they come.</summary>
internal sealed class SolveTable(SolveSettings settings)
{
    private const int IdWidth = 18;
    private const int StatusWidth = 10;

    private static readonly Column[] Figures =
    [
        new("GEE Mbit/J", outcome => Figure(outcome.Solution.GeeBitsPerJoule / 1e6)),
        new("rate Mbit/s", outcome => Figure(outcome.Solution.SumRateBitsPerSecond / 1e6)),
        new("transmit W", outcome => Figure(outcome.Solution.TransmitPowerWatts)),
        new("    draw W", outcome => Figure(outcome.Solution.TotalPowerWatts)),
        new("solve ms", outcome => $"{outcome.SolveTime.TotalMilliseconds:f3}"),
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
        .. settings.CertifyGap is null ? [] : CertificateFigures,
        .. settings.ChecksRelaxation ? RelaxationFigures : [],
    ];

    public string Header => Line("id", "status", [.. columns.Select(column => column.Title), "SINR dB"]);

    public ReadOnlyMemory<byte> Row(SolveOutcome outcome)
    {
        var cells = new List<string?>();
        if (outcome.Solution.Weights is not null)
        {
            cells.AddRange(columns.Select(column => column.Cell(outcome).PadLeft(column.Title.Length)));
            cells.Add(string.Join(' ', outcome.Solution.Sinr.Select(Decibels)));
        }

        if (outcome.Broken != Violations.None)
        {
            cells.Add($"breaks: {string.Join(", ", ResultJson.NamesOf(outcome.Broken))}");
        }

        cells.AddRange(outcome.Solution.Reason, outcome.Certificate?.Note);
        return Encoding.UTF8.GetBytes(Line(JsonFields.Printable(outcome.Id.Text), outcome.Status, cells) + Environment.NewLine);
    }

    private static string Line(string id, string status, IEnumerable<string?> cells) =>
        $"{id,-IdWidth}  {status,-StatusWidth}  {string.Join("  ", cells.OfType<string>())}";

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
