namespace NomaTestbed.DeviceDrivers.Soapy.Radios;

/// <summary>The stretches of a stream that a fault has touched.</summary>
internal sealed class FaultSpans
{
    private const int MostKept = 256;

    private readonly List<(long From, long To, string Message)> spans = [];
    private readonly Lock gate = new();

    public void Add(long fromTick, long toTick, string message)
    {
        lock (gate)
        {
            spans.Add((fromTick, toTick, message));
            if (spans.Count > MostKept)
            {
                // The oldest two become one, which may blame good samples but never clears bad ones.
                spans[1] = (Math.Min(spans[0].From, spans[1].From), Math.Max(spans[0].To, spans[1].To), spans[1].Message);
                spans.RemoveAt(0);
            }
        }
    }

    /// <returns>The first fault from one tick up to the other, or null.</returns>
    public string? Find(long fromTick, long toTick)
    {
        lock (gate)
        {
            foreach (var span in spans)
            {
                if (span.From < toTick && fromTick < span.To)
                {
                    return span.Message;
                }
            }

            return null;
        }
    }
}
