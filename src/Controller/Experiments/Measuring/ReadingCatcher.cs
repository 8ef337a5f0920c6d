using NomaTestbed.Controller.Records;

namespace NomaTestbed.Controller.Experiments.Measuring;

/// <summary>Keeps the raw readings of a run while it is told to, and each meter's last. Safe on any thread.</summary>
internal sealed class ReadingCatcher : IRunSink
{
    private readonly Lock gate = new();
    private readonly Dictionary<int, double> lastWatts = [];
    private List<ReadingRecord>? caught;

    /// <returns>Null unless each of these meters has given a valid reading.</returns>
    public double[]? LastWatts(IReadOnlyList<int> meters)
    {
        lock (gate)
        {
            return meters.All(lastWatts.ContainsKey) ? [.. meters.Select(meter => lastWatts[meter])] : null;
        }
    }

    public void Start()
    {
        lock (gate)
        {
            caught = [];
        }
    }

    /// <returns>What has arrived since the start.</returns>
    public List<ReadingRecord> Stop()
    {
        lock (gate)
        {
            (var readings, caught) = (caught ?? [], null);
            return readings;
        }
    }

    public void Add(ReadingRecord reading)
    {
        lock (gate)
        {
            caught?.Add(reading);
            if (reading.Watts is { } watts)
            {
                lastWatts[reading.Meter] = watts;
            }
        }
    }
}
