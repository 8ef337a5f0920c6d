using System.Text.RegularExpressions;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Formats.Channels;

/// <summary>Finds the channel among a file's arrays. Where two could be it, the user is asked.</summary>
internal static partial class ArrayChoice
{
    /// <summary>An array of this name marks a run's export, whose channel is known by name.</summary>
    public const string ExportMarker = "noma_export_version";

    private const int MaxListed = 30;

    public static StoredArray Choose(IReadOnlyList<StoredArray> arrays, string? variable)
    {
        variable ??= arrays.Any(array => array.Name == ExportMarker) ? "channel" : null;
        if (variable is null)
        {
            return OnlyCandidate(arrays);
        }

        // The comma of a subscript, as in H{1,2}, parts no names.
        if (arrays.All(array => array.Name != variable) && CommaBetweenNames().Split(variable) is [var real, var imaginary])
        {
            return Join(Named(arrays, real.Trim()), Named(arrays, imaginary.Trim()));
        }

        return Named(arrays, variable);
    }

    // Scalars and real vectors (a carrier frequency, time stamps) often lie beside a channel, and cannot be mistaken for it.
    private static bool IsCandidate(StoredArray array) =>
        array.CopyTo is not null && array.Shape.Count(length => length > 1) >= (array.IsComplex ? 1 : 2);

    // An array of its own goes before a cell's members, unless it is real and they are complex.
    private static StoredArray OnlyCandidate(IReadOnlyList<StoredArray> arrays)
    {
        var folded = ArrayStacks.Folded(arrays);
        var all = folded.FindAll(IsCandidate);
        var plain = all.FindAll(array => !ArrayStacks.IsPattern(array.Name) || arrays.Contains(array));
        var isRealBesideComplex = plain.TrueForAll(array => !array.IsComplex) && all.Exists(array => array.IsComplex);
        var candidates = plain.Count > 0 ? plain : all;
        if (plain.Count <= 1 && isRealBesideComplex)
        {
            candidates = all.FindAll(array => array.IsComplex);
        }

        var stack = ArrayStacks.CommonPattern(candidates) is { } pattern ? $" '{Excerpt.Of(pattern)}' stacks them all." : "";
        return (candidates.Count > 0 ? candidates : folded.FindAll(array => array.CopyTo is not null)) switch
        {
            [var only] => only with { Doubts = [.. PassedOver(folded.Where(other => other != only), only)] },
            [] => throw new InputException($"there is no array of numbers. {Listing(arrays)}"),
            _ => throw new InputException(
                $"more than one array could be the channel. {Listing(arrays)} " +
                $"Name one, or two parts as RE,IM, with {ChannelSelection.VariableOption}.{stack}"),
        };
    }

    // Members that do not stack may be anything, so they are worth a word when the choice itself is in doubt.
    private static IEnumerable<string> PassedOver(IEnumerable<StoredArray> others, StoredArray chosen) => others
        .Where(other => IsCandidate(other) || (!chosen.IsComplex && ArrayStacks.IsPattern(other.Name)))
        .Where(other => other.IsComplex || !chosen.IsComplex)
        .Take(MaxListed)
        .Select(other => $"{other} was passed over. If that is the channel, name it with {ChannelSelection.VariableOption}.");

    private static StoredArray Named(IReadOnlyList<StoredArray> arrays, string name)
    {
        if (arrays is [{ Name: "" }])
        {
            throw new InputException($"this format has one array and no names, so leave out the variable '{Excerpt.Of(name)}'.");
        }

        // A cell's own name stands for its members.
        var array = arrays.FirstOrDefault(array => array.Name == name.TrimStart('/'))
            ?? ArrayStacks.Matching(arrays, name.TrimStart('/'))
            ?? ArrayStacks.Matching(arrays, $"{name}{{:}}")
            ?? ArrayStacks.Matching(arrays, $"{name}{{:,:}}")
            ?? throw new InputException($"there is no variable '{Excerpt.Of(name)}'. {Listing(arrays)}");
        return array.CopyTo is null ? throw new InputException($"{array} is not an array of numbers. {Listing(arrays)}") : array;
    }

    private static StoredArray Join(StoredArray real, StoredArray imaginary)
    {
        var alike = real.Shape.SequenceEqual(imaginary.Shape)
            && (real.IsColumnMajor, real.StackedAxes) == (imaginary.IsColumnMajor, imaginary.StackedAxes);
        if (!alike || real.IsComplex || imaginary.IsComplex || real.Name == imaginary.Name)
        {
            var stack = ArrayStacks.CommonPattern([real, imaginary]) is { } pattern
                ? $" '{Excerpt.Of(pattern)}' stacks them."
                : "";
            throw new InputException($"{real} and {imaginary} cannot be a channel's two parts: they must be two real arrays of "
                + $"one shape and order.{stack}");
        }

        var copyBoth = real.CopyTo + (collector => collector.TurnToImaginaryParts()) + imaginary.CopyTo;
        return real with { Name = $"{real.Name},{imaginary.Name}", IsComplex = true, CopyTo = copyBoth };
    }

    public static string Listing(IReadOnlyList<StoredArray> arrays)
    {
        arrays = ArrayStacks.Folded(arrays);
        var more = arrays.Count > MaxListed ? $" and {arrays.Count - MaxListed} more" : "";
        var listed = arrays.Count == 0 ? "nothing" : string.Join(", ", arrays.Take(MaxListed));
        return $"The file holds {listed}{more}.";
    }

    [GeneratedRegex(",(?![0-9:,]*[})])")]
    private static partial Regex CommaBetweenNames();
}
