using System.Text.Json;

namespace NomaTestbed.Controller.Experiments.Journaling;

/// <summary>What every finished experiment stores in <c>result.json</c>, and prints with <c>--json</c>.</summary>
internal record ExperimentResult
{
    public int Format { get; init; } = JournalHeader.CurrentFormat;

    public required bool Simulated { get; init; }

    /// <summary>The finding, in one plain sentence.</summary>
    public string Headline { get; init; } = "";

    /// <summary>What qualifies the finding, and what to do next.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>The assumptions that do not hold, the gravest first.</summary>
    public IReadOnlyList<Doubt> Doubts { get; init; } = [];

    /// <summary>The array is not calibrated, so its transmit watts are not real ones.</summary>
    public bool IsPowerNominal { get; init; }

    /// <summary>Rates are the bits that passed their CRC, in place of Shannon's.</summary>
    public bool CountsDelivered { get; init; }

    /// <summary>One line, with the keys of the derived record too.</summary>
    public string ToJson() => JsonSerializer.Serialize(this, GetType(), StoredJson.Options);

    /// <summary>What <c>--json</c> prints.</summary>
    public virtual IEnumerable<string> ToJsonLines() => [ToJson()];
}
