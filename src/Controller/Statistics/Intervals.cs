using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Statistics;

/// <summary>Estimates as a person reads them.</summary>
internal static class Intervals
{
    /// <summary>The value, and its interval in brackets.</summary>
    public static string WithValue(Estimate? estimate, Func<double?, string> show) => estimate switch
    {
        null => Figures.Missing,
        { Low: null, High: null } alone => show(alone.Value),
        { } bounded => $"{show(bounded.Value)} ({Show(bounded, show)})",
    };

    /// <summary>The interval alone, as a note beside its value.</summary>
    public static string Within(Estimate? estimate, Func<double?, string> show) =>
        estimate is { } known ? $"95 %: {Show(known, show)}" : "";

    public static string Show(Estimate estimate, Func<double?, string> show) => estimate switch
    {
        { Low: null, High: null } => "unbounded",
        { High: null } => $"{show(estimate.Low)} or more",
        { Low: null } => $"{show(estimate.High)} or less",
        _ => Span(show(estimate.Low), show(estimate.High)),
    };

    // A unit that both ends share is written once.
    private static string Span(string low, string high) =>
        low.Split(' ') is [var number, var unit] && high.EndsWith($" {unit}", StringComparison.Ordinal)
            ? $"{number} to {high}"
            : $"{low} to {high}";
}
