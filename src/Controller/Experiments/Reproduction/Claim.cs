using NomaTestbed.Controller.Planning;
using NomaTestbed.Controller.Statistics;

namespace NomaTestbed.Controller.Experiments.Reproduction;

internal enum ClaimVerdict
{
    Holds,
    DoesNotHold,
    Inconclusive,
}

/// <summary>A statement, and what the data make of it.</summary>
/// <param name="Id">A stable name for scripts.</param>
/// <param name="Paper">What the paper states, with its values. Null for a question that it does not ask.</param>
/// <param name="Found">What the data show, with 95 % intervals in brackets.</param>
internal sealed record Claim(string Id, string Statement, string? Paper, ClaimVerdict Verdict, string Found)
{
    /// <summary>Means within this fraction of each other count as equal, and one must lead by more than this to win.</summary>
    public const double Margin = 0.01;

    public string VerdictText => Verdict switch
    {
        ClaimVerdict.Holds => "holds",
        ClaimVerdict.DoesNotHold => "does not hold",
        _ => "inconclusive",
    };

    /// <summary>That a quantity is above a threshold, judged by its whole interval.</summary>
    public static ClaimVerdict Above(Estimate quantity, double threshold = Margin) =>
        Judge(holds: quantity.Low > threshold, fails: quantity.High <= threshold);

    public static ClaimVerdict Below(Estimate quantity, double threshold = -Margin) =>
        Judge(holds: quantity.High < threshold, fails: quantity.Low >= threshold);

    /// <summary>That a relative difference is within the margin either way.</summary>
    public static ClaimVerdict Level(Estimate difference) => All(Above(difference, -Margin), Below(difference, Margin));

    public static ClaimVerdict All(params IEnumerable<ClaimVerdict> parts)
    {
        var all = parts.ToList();
        return Judge(holds: all.All(part => part == ClaimVerdict.Holds), fails: all.Contains(ClaimVerdict.DoesNotHold));
    }

    public static ClaimVerdict Judge(bool holds, bool fails) =>
        holds ? ClaimVerdict.Holds : fails ? ClaimVerdict.DoesNotHold : ClaimVerdict.Inconclusive;
}
