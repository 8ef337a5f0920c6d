using NomaTestbed.Controller.Records;

namespace NomaTestbed.Controller.Experiments.Measuring;

/// <summary>Keeps the raw readings of a run while it is told to. Safe on any thread.</summary>
internal sealed class ReadingCatcher : IRunSink
{
    private readonly Lock gate = new();
    private List<ReadingRecord>? caught;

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
        }
    }
}
