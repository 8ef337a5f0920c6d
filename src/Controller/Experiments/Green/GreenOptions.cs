using NomaTestbed.Controller.Records;

namespace NomaTestbed.Controller.Experiments.Green;

/// <param name="Seed">Fixes the order of the points.</param>
internal sealed record GreenOptions(int Seed)
{
    public const string Kind = "green";
    public const string NoRivals = "none";

    /// <summary>The bench time to aim for. A slow meter may need more.</summary>
    public double DurationSeconds { get; init; } = 120;

    /// <summary>The share of GEE that the model may lose and still count as right.</summary>
    public double Tolerance { get; init; } = 0.01;

    /// <summary>The curve's lowest power; null lets the survey choose.</summary>
    public double? LowestWatts { get; init; }

    /// <summary>The curve's highest power, which nothing else in the test passes either.</summary>
    public double? HighestWatts { get; init; }

    /// <summary>The designs to compare the profile's with; null for the usual ones.</summary>
    public IReadOnlyList<LoopDesign>? Rivals { get; init; }

    public IEnumerable<string> Arguments() =>
    [
        "--duration", $"{DurationSeconds}", "--tolerance", $"{Tolerance}", "--seed", $"{Seed}",
        .. Rivals is null ? [] : new[] { "--rivals", Rivals.Count == 0 ? NoRivals : string.Join(',', Rivals) },
        .. LowestWatts is null ? [] : new[] { "--min-power", $"{LowestWatts}" },
        .. HighestWatts is null ? [] : new[] { "--max-power", $"{HighestWatts}" },
    ];
}
