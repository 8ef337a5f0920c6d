using NomaTestbed.Controller.Statistics;

namespace NomaTestbed.Controller.Experiments.Reproduction;

/// <summary>A statement, and what the data make of it.</summary>
/// <param name="Id">A stable name for scripts.</param>
/// <param name="Paper">What the paper states, with its values. Null for a question that it does not ask.</param>
/// <param name="Found">What the data show, with 95 % intervals in brackets.</param>
internal sealed record Claim(string Id, string Statement, string? Paper, Verdict Verdict, string Found)
{
    /// <summary>Means within this fraction of each other count as equal, and one must lead by more than this to win.</summary>
    public const double Margin = 0.01;

    public string VerdictText => Verdict switch
    {
        Verdict.Confirmed => "holds",
        Verdict.Refuted => "does not hold",
        _ => "inconclusive",
    };

    /// <summary>That a quantity is above a threshold, judged by its whole interval.</summary>
    public static Verdict Above(Estimate quantity, double threshold = Margin) => quantity.IsAbove(threshold);

    public static Verdict Below(Estimate quantity, double threshold = -Margin) => quantity.IsBelow(threshold);

    /// <summary>That a relative difference is within the margin either way.</summary>
    public static Verdict Level(Estimate difference) => All(Above(difference, -Margin), Below(difference, Margin));

    public static Verdict All(params IEnumerable<Verdict> parts)
    {
        var all = parts.ToList();
        return Judge(holds: all.All(part => part == Verdict.Confirmed), fails: all.Contains(Verdict.Refuted));
    }

    public static Verdict Judge(bool holds, bool fails) =>
        holds ? Verdict.Confirmed : fails ? Verdict.Refuted : Verdict.Inconclusive;
}
