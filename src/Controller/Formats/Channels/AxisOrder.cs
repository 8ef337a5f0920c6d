using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Formats.Channels;

internal enum Axis
{
    Frame,
    User,
    Antenna,
    Subcarrier,

    /// <summary>The real and the imaginary part, in that order.</summary>
    Part,

    /// <summary>An axis of length 1 that means nothing here.</summary>
    Skipped,
}

/// <summary>Works out what each axis of an array means.</summary>
internal static class AxisOrder
{
    private const string Names = "frame, user, antenna, subcarrier, part (real and imaginary) and _ (an axis of length 1)";

    public static Axis[] Of(StoredArray array, string? text, bool isWideband)
    {
        var axes = text is null ? array.KnownAxes?.ToArray() ?? Default(array, isWideband) : Parse(text);
        if (axes.Length < array.Shape.Count || (axes.Length > array.Shape.Count && !array.DropsTrailingAxes))
        {
            throw new InputException($"{array} has {array.Shape.Count} axes, but '{Excerpt.Of(text)}' names {axes.Length}.");
        }

        return axes;
    }

    private static Axis[] Default(StoredArray array, bool isWideband) => array.Shape switch
    {
        [_, _] => [Axis.User, Axis.Antenna],
        [_, _, 2] when !array.IsComplex => throw new InputException(
            $"{array} is real, and its last axis could be two antennas or the real and imaginary parts. " +
            $"Give {ChannelSelection.AxesOption}: 'frame,user,antenna' or 'user,antenna,part'."),
        [_, _, _] => [Axis.Frame, Axis.User, Axis.Antenna],
        [_, _, _, _] when array.IsComplex && isWideband => [Axis.Frame, Axis.Subcarrier, Axis.User, Axis.Antenna],
        _ => throw new InputException(
            $"{array} is neither [user][antenna] nor [frame][user][antenna]. " +
            (array.Shape.Count == 4 ? "If it is [frame][subband][user][antenna], set link.subbands. " : "") +
            $"Give its axes in order with {ChannelSelection.AxesOption}, from {Names}."),
    };

    public static Axis[] Parse(string text)
    {
        var axes = text.Split([',', ' ', ';', '[', ']'], StringSplitOptions.RemoveEmptyEntries).Select(ParseName).ToArray();
        if (axes.Length > ChannelLimits.Axes)
        {
            throw new InputException($"{axes.Length} axes are named, and the limit is {ChannelLimits.Axes}.");
        }

        if (axes.Any(axis => axis != Axis.Skipped && axes.Count(other => other == axis) > 1))
        {
            throw new InputException($"the axes '{Excerpt.Of(text)}' name one axis twice.");
        }

        return axes;
    }

    private static Axis ParseName(string name) => name.ToLowerInvariant() switch
    {
        "frame" or "frames" or "time" => Axis.Frame,
        "user" or "users" => Axis.User,
        "antenna" or "antennas" => Axis.Antenna,
        "subcarrier" or "subcarriers" or "subband" or "subbands" => Axis.Subcarrier,
        "part" or "parts" => Axis.Part,
        "_" => Axis.Skipped,
        _ => throw new InputException($"'{Excerpt.Of(name)}' is not an axis. The axes are {Names}, with commas between them."),
    };
}
