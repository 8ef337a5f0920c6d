using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Formats.Channels;

/// <summary>One axis of a stored array.</summary>
/// <param name="Stride">From one kept place to the next in the frames, in doubles, two to an entry.</param>
internal sealed record PlacedAxis(int Length, AxisPick Pick, int Stride);

/// <summary>How an array's axes map to frames of [subcarrier, user, antenna]. Checks the selection and the limits.</summary>
internal sealed class FrameLayout
{
    private static readonly Axis[] FastestFirst = [Axis.Part, Axis.Antenna, Axis.User, Axis.Subcarrier, Axis.Frame];

    private readonly AxisUse[] uses;
    private readonly long[] lengths;
    private readonly AxisPick[] picks;

    public FrameLayout(StoredArray array, ChannelSelection selection)
    {
        uses = AxisOrder.Of(array, selection.Axes, isWideband: selection.Subbands > 1);
        lengths = [.. uses.Select((_, index) => index < array.Shape.Count ? array.Shape[index] : 1)];
        if (array.Count == 0)
        {
            throw new InputException($"{array} is empty.");
        }

        ChooseSubcarrier(array, selection);
        picks = [.. uses.Zip(lengths, (use, length) => AxisPick.Parse(use.Pick, length))];
        CheckAxes(array);
        CheckSize(array, selection.Subbands > 1 ? CountOf(Axis.Subcarrier) : 1);
        (selection with { Subcarrier = null }).CheckSubcarriers((long)CountOf(Axis.Subcarrier), array.ToString());
        PlacedAxis[] placed = [.. uses.Select((_, index) => new PlacedAxis((int)lengths[index], picks[index], StrideOf(index)))];
        Stacked = placed[..array.StackedAxes];
        StoredOrder = array.IsColumnMajor ? placed[array.StackedAxes..] : [.. placed[array.StackedAxes..].Reverse()];
    }

    public int Frames => (int)CountOf(Axis.Frame);

    public int Subcarriers => (int)CountOf(Axis.Subcarrier);

    public int Users => (int)CountOf(Axis.User);

    public int Antennas => (int)CountOf(Axis.Antenna);

    public bool HasParts => uses.Any(use => use.Axis == Axis.Part);

    /// <summary>The axes that run over the members of a stack.</summary>
    public IReadOnlyList<PlacedAxis> Stacked { get; }

    /// <summary>The other axes, from the one that varies fastest in the file to the slowest.</summary>
    public IReadOnlyList<PlacedAxis> StoredOrder { get; }

    /// <summary>The axes as a user would give them.</summary>
    public override string ToString() => string.Join(',', uses.AsEnumerable());

    // A double, as the product of hostile lengths overflows any integer.
    private double CountOf(Axis axis, int after = -1) =>
        picks.Where((_, index) => index > after && uses[index].Axis == axis).Aggregate(1.0, (count, pick) => count * pick.Count);

    // Of two merged axes, the one that is named last varies fastest.
    private int StrideOf(int index)
    {
        var axis = uses[index].Axis;
        var faster = FastestFirst.TakeWhile(other => other != axis).Select(other => other == Axis.Part ? 2 : CountOf(other));
        return axis == Axis.Skipped ? 0 : (int)faster.Aggregate(CountOf(axis, after: index), (stride, count) => stride * count);
    }

    private void ChooseSubcarrier(StoredArray array, ChannelSelection selection)
    {
        if (selection.Subcarrier is not { } chosen)
        {
            return;
        }

        if (uses.Index().Where(use => use.Item.Axis == Axis.Subcarrier).ToList() is not [(var index, { Pick: null })])
        {
            throw new InputException(
                $"a subcarrier is chosen, but no axis of {array} is named 'subcarrier', plainly and once, in "
                    + $"{ChannelSelection.AxesOption}.");
        }

        selection.CheckSubcarriers(lengths[index], array.ToString());
        uses[index] = new AxisUse(Axis.Subcarrier, $"{chosen}");
    }

    private void CheckAxes(StoredArray array)
    {
        if (CountOf(Axis.Skipped) != 1)
        {
            throw new InputException($"only an axis of length 1 can be skipped with '_', and {array} has a longer one there. "
                + "Take one place of it, as in _=0.");
        }

        if (HasParts && (array.IsComplex || CountOf(Axis.Part) != 2))
        {
            throw new InputException($"'part' must be an axis of length 2 in a real array, which it is not in {array}.");
        }
    }

    private void CheckSize(StoredArray array, double subcarriers)
    {
        var (frames, users, antennas) = (CountOf(Axis.Frame), CountOf(Axis.User), CountOf(Axis.Antenna));
        if (users > Problem.MaxUsers || antennas > Problem.MaxAntennas)
        {
            throw new InputException(
                $"read as {this}, {array} has {users} users and {antennas} antennas. " +
                $"The limits are {Problem.MaxUsers} and {Problem.MaxAntennas}. " +
                $"If its axes are in another order, give {ChannelSelection.AxesOption}; there, user=0:4 keeps four users.");
        }

        if (frames * subcarriers * users * antennas > ChannelLimits.KeptEntries || array.Count >= ChannelLimits.UnpackedBytes)
        {
            throw new InputException(
                $"{array} is too large: the limit is {ChannelLimits.KeptEntries:N0} entries (frames x users x antennas). " +
                "Keep a part of it, as in frame=0:1000, or split it into several files.");
        }
    }
}
