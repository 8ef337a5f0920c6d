namespace NomaTestbed.Controller.Reports.Runs;

/// <summary>Stretches of time, added in order. When there are too many to draw, the closest ones are joined.</summary>
internal sealed class Spans
{
    private const int Most = 40;

    private readonly List<(TimeSpan From, TimeSpan To)> spans = [];

    public IReadOnlyList<(TimeSpan From, TimeSpan To)> All => spans;

    /// <summary>Of the stretches as they were added, without the gaps that joining has filled.</summary>
    public TimeSpan Total { get; private set; }

    public void Add(TimeSpan from, TimeSpan to)
    {
        Total += to - from;
        spans.Add((from, to));
        if (spans.Count > 1 && spans[^2].To >= from)
        {
            JoinToEarlier(spans.Count - 1);
        }
        else if (spans.Count > Most)
        {
            JoinToEarlier(Enumerable.Range(1, Most).MinBy(index => spans[index].From - spans[index - 1].To));
        }
    }

    private void JoinToEarlier(int index)
    {
        spans[index - 1] = (spans[index - 1].From, spans[index].To);
        spans.RemoveAt(index);
    }
}
