using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Formats.Channels;

/// <summary>Finds the channel among a file's arrays. Where two could be it, the user is asked.</summary>
internal static class ArrayChoice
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

        if (arrays.All(array => array.Name != variable) && variable.Split(',') is [var real, var imaginary])
        {
            return Join(Named(arrays, real.Trim()), Named(arrays, imaginary.Trim()));
        }

        return Named(arrays, variable);
    }

    // Scalars and real vectors (a carrier frequency, time stamps) often lie beside a channel, and cannot be mistaken for it.
    private static StoredArray OnlyCandidate(IReadOnlyList<StoredArray> arrays)
    {
        var numeric = arrays.Where(array => array.CopyTo is not null).ToList();
        var candidates = numeric.Where(array => array.Shape.Count(length => length > 1) >= (array.IsComplex ? 1 : 2)).ToList();
        return (candidates.Count > 0 ? candidates : numeric) switch
        {
            [var only] => only,
            [] => throw new InputException($"there is no array of numbers. {Listing(arrays)}"),
            _ => throw new InputException(
                $"more than one array could be the channel. {Listing(arrays)} " +
                $"Name one, or two parts as RE,IM, with {ChannelSelection.VariableOption}."),
        };
    }

    private static StoredArray Named(IReadOnlyList<StoredArray> arrays, string name)
    {
        if (arrays is [{ Name: "" }])
        {
            throw new InputException($"this format has one array and no names, so leave out the variable '{Excerpt.Of(name)}'.");
        }

        var array = arrays.FirstOrDefault(array => array.Name == name.TrimStart('/'))
            ?? throw new InputException($"there is no variable '{Excerpt.Of(name)}'. {Listing(arrays)}");
        return array.CopyTo is null ? throw new InputException($"{array} is not an array of numbers. {Listing(arrays)}") : array;
    }

    private static StoredArray Join(StoredArray real, StoredArray imaginary)
    {
        var alike = real.Shape.SequenceEqual(imaginary.Shape) && real.IsColumnMajor == imaginary.IsColumnMajor;
        if (!alike || real.IsComplex || imaginary.IsComplex || real.Name == imaginary.Name)
        {
            throw new InputException(
                $"{real} and {imaginary} cannot be a channel's two parts: they must be two real arrays of one shape and order.");
        }

        return real with { Name = $"{real.Name},{imaginary.Name}", IsComplex = true, CopyTo = real.CopyTo + imaginary.CopyTo };
    }

    public static string Listing(IReadOnlyList<StoredArray> arrays)
    {
        var more = arrays.Count > MaxListed ? $" and {arrays.Count - MaxListed} more" : "";
        var listed = arrays.Count == 0 ? "nothing" : string.Join(", ", arrays.Take(MaxListed));
        return $"The file holds {listed}{more}.";
    }
}
