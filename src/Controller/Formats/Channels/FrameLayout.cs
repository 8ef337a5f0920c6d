using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Formats.Channels;

/// <summary>How an array's axes map to frames of [user, antenna]. Checks the selection and the limits.</summary>
internal sealed class FrameLayout
{
    private readonly Axis[] axes;
    private readonly long[] lengths;

    public FrameLayout(StoredArray array, ChannelSelection selection)
    {
        axes = AxisOrder.Of(array, selection.Axes, isWideband: selection.Subbands > 1);
        lengths = [.. axes.Select((_, index) => index < array.Shape.Count ? array.Shape[index] : 1)];
        CheckAxes(array);
        Subcarrier = selection.Subcarrier;
        CheckSize(array, Subcarrier is null && selection.Subbands > 1 ? LengthOf(Axis.Subcarrier) : 1);
        CheckSubcarriers(array, selection);
        if (!array.IsColumnMajor)
        {
            Array.Reverse(axes);
            Array.Reverse(lengths);
        }
    }

    public int Frames => (int)LengthOf(Axis.Frame);

    public int Users => (int)LengthOf(Axis.User);

    public int Antennas => (int)LengthOf(Axis.Antenna);

    /// <summary>The one to keep; null for all.</summary>
    public int? Subcarrier { get; }

    public int KeptSubcarriers => Subcarrier is null ? (int)LengthOf(Axis.Subcarrier) : 1;

    /// <summary>The axes from the one that varies fastest in the file to the slowest.</summary>
    public IEnumerable<(Axis Axis, int Length)> StoredOrder => axes.Zip(lengths, (axis, length) => (axis, (int)length));

    private long LengthOf(Axis axis) => Array.IndexOf(axes, axis) is var index and >= 0 ? lengths[index] : 1;

    private void CheckAxes(StoredArray array)
    {
        if (array.Count == 0)
        {
            throw new InputException($"{array} is empty.");
        }

        if (axes.Where((axis, index) => axis == Axis.Skipped && lengths[index] != 1).Any())
        {
            throw new InputException($"only an axis of length 1 can be skipped with '_', and {array} has a longer one there.");
        }

        if (axes.Contains(Axis.Part) && (array.IsComplex || LengthOf(Axis.Part) != 2))
        {
            throw new InputException($"'part' must be an axis of length 2 in a real array, which it is not in {array}.");
        }
    }

    private void CheckSize(StoredArray array, long subcarriers)
    {
        var (frames, users, antennas) = (LengthOf(Axis.Frame), LengthOf(Axis.User), LengthOf(Axis.Antenna));
        if (users > Problem.MaxUsers || antennas > Problem.MaxAntennas)
        {
            throw new InputException(
                $"read as {string.Join(',', axes).ToLowerInvariant()}, {array} has {users} users and {antennas} antennas. " +
                $"The limits are {Problem.MaxUsers} and {Problem.MaxAntennas}. " +
                $"If its axes are in another order, give {ChannelSelection.AxesOption}.");
        }

        if ((double)frames * subcarriers * users * antennas > ChannelLimits.KeptEntries
            || array.Count >= ChannelLimits.UnpackedBytes)
        {
            throw new InputException(
                $"{array} is too large: the limit is {ChannelLimits.KeptEntries:N0} entries (frames x users x antennas). " +
                "Split it into several files.");
        }
    }

    private void CheckSubcarriers(StoredArray array, ChannelSelection selection)
    {
        if (Subcarrier is not null && !axes.Contains(Axis.Subcarrier))
        {
            throw new InputException(
                $"a subcarrier is chosen, but no axis of {array} is named 'subcarrier' in {ChannelSelection.AxesOption}.");
        }

        selection.CheckSubcarriers(LengthOf(Axis.Subcarrier), array.ToString());
    }
}
