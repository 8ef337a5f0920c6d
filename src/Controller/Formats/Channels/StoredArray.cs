using System.Numerics;
using System.Runtime.InteropServices;

namespace NomaTestbed.Controller.Formats.Channels;

/// <summary>One array of a file, known from its header alone.</summary>
/// <param name="Name">Empty in a format that holds one array.</param>
/// <param name="Shape">The lengths of the axes, as the program that wrote the file shows them.</param>
/// <param name="TypeName">The element type, for messages.</param>
internal sealed record StoredArray(string Name, IReadOnlyList<long> Shape, string TypeName)
{
    public bool IsComplex { get; init; }

    /// <summary>The first axis varies fastest, as in MATLAB and Fortran.</summary>
    public bool IsColumnMajor { get; init; }

    /// <summary>MATLAB drops trailing axes of length 1, so the user may name more axes than the shape has.</summary>
    public bool DropsTrailingAxes { get; init; }

    /// <summary>The meaning of each axis, where the file itself says so.</summary>
    public IReadOnlyList<AxisUse>? KnownAxes { get; init; }

    /// <summary>How many of the first axes run over separate arrays of the file, which were stacked into this one.</summary>
    public int StackedAxes { get; init; }

    /// <summary>No order is more likely than another, so the user must give it.</summary>
    public bool NeedsAxes { get; init; }

    /// <summary>What was taken for granted in finding it, for the user to check.</summary>
    public IReadOnlyList<string> Doubts { get; init; } = [];

    /// <summary>More about what was read, such as the users' names.</summary>
    public string? Remark { get; init; }

    /// <summary>Sends the numbers in stored order. Null when the array does not hold numbers.</summary>
    public Action<FrameCollector>? CopyTo { get; init; }

    /// <summary>A double, as the product of hostile lengths overflows any integer.</summary>
    public double Count => Shape.Aggregate(1.0, (count, length) => count * length);

    /// <summary>An array whose entries are already in memory, the last axis varying fastest.</summary>
    public static StoredArray InMemory(IReadOnlyList<long> shape, ReadOnlyMemory<Complex> entries, bool isComplex) =>
        new("", shape, isComplex ? "complex" : "real")
        {
            IsComplex = isComplex,
            CopyTo = isComplex
                ? collector => collector.AddPairs(MemoryMarshal.Cast<Complex, double>(entries.Span))
                : collector => collector.AddParts([.. MemoryMarshal.ToEnumerable(entries).Select(entry => entry.Real)]),
        };

    public ChannelFrames ToFrames(ChannelSelection selection)
    {
        var layout = new FrameLayout(this, selection);
        var collector = new FrameCollector(layout);
        CopyTo!(collector);
        string?[] doubts =
        [
            .. Doubts,
            selection.Axes is null && KnownAxes is null ? AxisOrder.Doubt(this, selection.Subbands) : null,
            IsComplex || layout.HasParts || selection.Axes is not null ? null : "it is real, but most channels are complex.",
        ];
        return new ChannelFrames(collector.Entries, layout.Subcarriers, layout.Users, layout.Antennas, selection.Conjugate)
        {
            Subbands = selection.Subbands,
            Source = $"{this} as {layout}{(Remark is null ? "" : $", {Remark}")}",
            Doubts = [.. doubts.OfType<string>()],
        };
    }

    public override string ToString()
    {
        var name = Name.Length == 0 ? "the array" : $"'{Excerpt.Of(Name)}'";
        return Shape.Count == 0 ? $"{name} ({TypeName})" : $"{name} ({string.Join('x', Shape)} {TypeName})";
    }
}
