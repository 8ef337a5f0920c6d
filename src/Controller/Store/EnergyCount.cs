using NomaTestbed.Controller.Records;

namespace NomaTestbed.Controller.Store;

/// <summary>Sums the energy over a run. Each reading stands for the time since its meter's last; a null one, for none.</summary>
internal sealed class EnergyCount(IReadOnlyList<DeviceRecord> meters)
{
    private readonly Dictionary<int, Meter> summed = Enumerable.Range(0, meters.Count)
        .Where(meter => !meters[meter].IsLogOnly)
        .ToDictionary(meter => meter, _ => new Meter());

    public double? Joules => IsKnown ? summed.Values.Sum(meter => meter.Joules) : null;

    /// <summary>The least time that any meter has covered with valid readings.</summary>
    public TimeSpan Covered => IsKnown ? summed.Values.Min(meter => meter.Covered) : TimeSpan.Zero;

    public double? MeanWatts => IsKnown ? summed.Values.Sum(meter => meter.Joules / meter.Covered.TotalSeconds) : null;

    /// <summary>Readings of the summed meters that were invalid or did not come.</summary>
    public long NullReadings { get; private set; }

    private bool IsKnown => summed.Count > 0 && summed.Values.All(meter => meter.Covered > TimeSpan.Zero);

    public void Add(ReadingRecord reading)
    {
        if (!summed.TryGetValue(reading.Meter, out var meter))
        {
            return;
        }

        var duration = reading.Window.End - (meter.LastEnd ?? reading.Window.Start);
        meter.LastEnd = reading.Window.End;
        if (reading.Watts is { } watts)
        {
            meter.Joules += watts * duration.TotalSeconds;
            meter.Covered += duration;
        }
        else
        {
            NullReadings++;
        }
    }

    private sealed class Meter
    {
        public double Joules { get; set; }

        public TimeSpan Covered { get; set; }

        public TimeSpan? LastEnd { get; set; }
    }
}
