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

    /// <summary>An axis that means nothing here, of which one place is taken.</summary>
    Skipped,
}

/// <summary>What one axis of an array means, and which of its places are kept. Axes of one meaning are merged.</summary>
/// <param name="Pick">For <see cref="AxisPick.Parse"/>.</param>
internal sealed record AxisUse(Axis Axis, string? Pick = null)
{
    public static implicit operator AxisUse(Axis axis) => new(axis);

    public override string ToString() => (Axis == Axis.Skipped ? "_" : Spelling.Of(Axis)) + (Pick is null ? "" : $"={Pick}");
}

/// <summary>Works out what each axis of an array means.</summary>
internal static class AxisOrder
{
    private const string Names = "frame, user, antenna, subcarrier, part (real and imaginary) and _ (an axis of length 1). "
        + "Keep a part of one as in user=0:4 or _=3, and name one twice to merge two";

    public static AxisUse[] Of(StoredArray array, string? text, bool isWideband)
    {
        var axes = text is null ? array.KnownAxes?.ToArray() ?? Default(array, isWideband) : Parse(text);
        if (axes.Length < array.Shape.Count || (axes.Length > array.Shape.Count && !array.DropsTrailingAxes))
        {
            throw new InputException($"{array} has {array.Shape.Count} axes, but '{Excerpt.Of(text)}' names {axes.Length}.");
        }

        return axes;
    }

    public static AxisUse[] Parse(string text)
    {
        var axes = text.Split([',', ' ', ';', '[', ']'], StringSplitOptions.RemoveEmptyEntries).Select(ParseUse).ToArray();
        if (axes.Length > ChannelLimits.Axes)
        {
            throw new InputException($"{axes.Length} axes are named, and the limit is {ChannelLimits.Axes}.");
        }

        return axes.Count(use => use.Axis == Axis.Part) > 1 || axes.Any(use => use is { Axis: Axis.Part, Pick: not null })
            ? throw new InputException($"the axes '{Excerpt.Of(text)}' must name 'part' once at most, and keep all of it.")
            : axes;
    }

    /// <summary>Why an array that was read in the default order may be in another, with the axes that would say so.</summary>
    public static string? Doubt(StoredArray array, int subbands)
    {
        var (likeness, axes) = array.Shape switch
        {
            [var first, _, _] when subbands > 1 && first == subbands => ("one frame of subbands", "subcarrier,user,antenna"),
            [var first, var second, var last] when array.StackedAxes == 0 && LooksLikeTrials(first, last, array.IsColumnMajor) =>
                first >= second
                    ? ("antennas × users × trials", "antenna,user,frame")
                    : ("users × antennas × trials", "user,antenna,frame"),
            [_, var users, var antennas] when users > antennas => ("frames × antennas × users", "frame,antenna,user"),
            [var users, var antennas] when users > antennas => ("antennas × users", "antenna,user"),
            _ => (null, null),
        };
        return axes is null
            ? null
            : $"its shape looks like {likeness}. If so, give {ChannelSelection.AxesOption} as {axes}; if not, as "
                + $"{string.Join(',', Default(array, isWideband: false).AsEnumerable())}.";
    }

    // MATLAB's habit is to put the trials last. Elsewhere it takes a number that few arrays have as their antennas.
    private static bool LooksLikeTrials(long first, long last, bool isColumnMajor) =>
        last > first && (isColumnMajor || (last > 16 && (!long.IsPow2(last) || last > 16 * first)));

    private static AxisUse[] Default(StoredArray array, bool isWideband) => array.Shape switch
    {
        [_, _] => [Axis.User, Axis.Antenna],
        [_, _, 2] when !array.IsComplex => throw new InputException(
            $"{array} is real, and its last axis could be two antennas or the real and imaginary parts. " +
            $"Give {ChannelSelection.AxesOption}: 'frame,user,antenna' or 'user,antenna,part'."),
        [_, _, _] when array.NeedsAxes => throw new InputException(
            $"nothing says what the axes of {array} are. The first runs over the variables. " +
            $"Give {ChannelSelection.AxesOption}, such as 'user,antenna,frame' or 'user,frame,antenna'."),
        [_, _, _] => [Axis.Frame, Axis.User, Axis.Antenna],
        [_, _, _, _] when array is { IsComplex: true, StackedAxes: 0 } && isWideband =>
            [Axis.Frame, Axis.Subcarrier, Axis.User, Axis.Antenna],
        _ => throw new InputException(
            $"{array} is neither [user][antenna] nor [frame][user][antenna]. {Likeness(array)}" +
            $"Give its axes in order with {ChannelSelection.AxesOption}, from {Names}."),
    };

    private static string Likeness(StoredArray array) => array.Shape.Count switch
    {
        4 => (array.StackedAxes == 0 ? "If it is [frame][subband][user][antenna], set link.subbands. " : "")
            + "For four of DeepMIMO's users, the axes are user=0:4,_=0,antenna,subcarrier=0. ",
        7 => "For Sionna's h_freq, the axes are frame,user,_=0,_=0,antenna,_=0,subcarrier=0. ",
        _ => "",
    };

    private static AxisUse ParseUse(string text) => text.Split('=') switch
    {
        [[>= '0' and <= '9', ..] index] => new(Axis.Skipped, index),
        [var name] => new(ParseName(name)),
        [var name, var pick] => new(ParseName(name), pick),
        _ => new(ParseName(text)),
    };

    private static Axis ParseName(string name) => name.ToLowerInvariant() switch
    {
        "frame" or "frames" or "time" or "trial" or "trials" => Axis.Frame,
        "user" or "users" => Axis.User,
        "antenna" or "antennas" => Axis.Antenna,
        "subcarrier" or "subcarriers" or "subband" or "subbands" => Axis.Subcarrier,
        "part" or "parts" => Axis.Part,
        "_" => Axis.Skipped,
        _ => throw new InputException($"'{Excerpt.Of(name)}' is not an axis. The axes are {Names}, with commas between them."),
    };
}
