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

    /// <summary>The short form of a paper, such as <c>8.75 [8.51, 8.99]</c>.</summary>
    public static string Bracketed(Estimate estimate) => Figures.Plain(estimate.Value) + Brackets(estimate, Figures.Plain);

    /// <summary>A relative change in that form, such as <c>+37.0 % [+31.2, +42.8]</c>.</summary>
    public static string Change(Estimate fraction) =>
        $"{Figures.SignedPercentage(fraction.Value)} %{Brackets(fraction, Figures.SignedPercentage)}";

    private static string Brackets(Estimate estimate, Func<double, string> show) =>
        estimate is { Low: { } low, High: { } high } ? $" [{show(low)}, {show(high)}]" : "";

    // A unit that both ends share is written once.
    private static string Span(string low, string high) =>
        low.Split(' ') is [var number, var unit] && high.EndsWith($" {unit}", StringComparison.Ordinal)
            ? $"{number} to {high}"
            : $"{low} to {high}";
}
