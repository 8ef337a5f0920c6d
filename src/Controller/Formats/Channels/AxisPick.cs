using System.Globalization;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Formats.Channels;

/// <summary>The places that are kept along one axis: every so many of a stretch, or those of a list in its order.</summary>
internal sealed class AxisPick
{
    private readonly long start;
    private readonly long step = 1;
    private readonly Dictionary<long, int>? listed;

    private AxisPick(long start, long stop, long step) =>
        (this.start, this.step, Count) = (start, step, Math.Max(0, (stop - start + step - 1) / step));

    private AxisPick(Dictionary<long, int> listed) => (this.listed, Count) = (listed, listed.Count);

    public long Count { get; }

    /// <param name="text">As in Python: <c>3</c>, <c>0:4</c> or <c>::2</c>; or a list, <c>0+5+7</c>. Null keeps all.</param>
    public static AxisPick Parse(string? text, long length)
    {
        var pick = text?.Split(':') switch
        {
            null => new AxisPick(0, length, 1),
            [var list] => OfList(list.Split('+').Select(Index), text),
            [var first, var stop] => new AxisPick(Bound(first, 0), Bound(stop, length), 1),
            [var first, var stop, var step] when Whole(step) > 0 =>
                new AxisPick(Bound(first, 0), Bound(stop, length), Whole(step)),
            _ => throw NotAPick(text),
        };
        return pick.Count > 0 ? pick : throw Fault($"keeps nothing of an axis of length {length}");

        long Whole(string number) => int.TryParse(number, CultureInfo.InvariantCulture, out var whole)
            ? whole
            : throw NotAPick(text);

        long FromStart(string number) => Whole(number) < 0 ? length + Whole(number) : Whole(number);

        long Bound(string number, long leftOut) => number.Length == 0 ? leftOut : Math.Clamp(FromStart(number), 0, length);

        long Index(string number) => FromStart(number) is >= 0 and var place && place < length
            ? place
            : throw Fault($"goes past an axis whose places are 0 to {length - 1}");

        InputException Fault(string complaint) => new($"'{Excerpt.Of(text)}' {complaint}.");
    }

    /// <summary>Where this index of the file comes among those kept; -1 if it is not kept.</summary>
    public int PlaceOf(int index)
    {
        if (listed is not null)
        {
            return listed.GetValueOrDefault(index, -1);
        }

        var (place, rest) = step == 1 ? (index - start, 0) : Math.DivRem(index - start, step);
        return index >= start && rest == 0 && place < Count ? (int)place : -1;
    }

    private static AxisPick OfList(IEnumerable<long> indices, string text)
    {
        var listed = new Dictionary<long, int>();
        return indices.All(index => listed.TryAdd(index, listed.Count))
            ? new AxisPick(listed)
            : throw new InputException($"'{Excerpt.Of(text)}' names one place twice.");
    }

    private static InputException NotAPick(string? text) =>
        new($"'{Excerpt.Of(text)}' is not a choice along an axis. Write an index (3), a slice (0:4 or ::2) or a list (0+5+7).");
}
