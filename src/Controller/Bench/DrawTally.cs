using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Records;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Bench;

/// <summary>Credits readings to what is on the air now: only those that began after it had settled. Safe on any thread.</summary>
internal sealed class DrawTally(IReadOnlyList<MeterSection> meters)
{
    /// <summary>How long a measurement waits for a meter that is already failing.</summary>
    private static readonly TimeSpan PatienceWithFailing = TimeSpan.FromSeconds(1);

    private readonly Lock gate = new();
    private readonly Dictionary<int, Share> shares = Enumerable.Range(0, meters.Count)
        .Where(meter => !meters[meter].IsLogOnly)
        .ToDictionary(meter => meter, _ => new Share());

    private TimeSpan opensAt = TimeSpan.MaxValue;
    private TimeWindow? credited;

    /// <summary>Starts afresh, with the readings that begin at or after this run time.</summary>
    public void OpenAt(TimeSpan start)
    {
        lock (gate)
        {
            opensAt = start;
            credited = null;
            foreach (var share in shares.Values)
            {
                (share.SumWatts, share.Valid, share.Outcomes, share.IsOverRange) = (0, 0, 0, false);
            }
        }
    }

    public void Add(ReadingRecord reading, bool isFailure)
    {
        lock (gate)
        {
            if (!shares.TryGetValue(reading.Meter, out var share))
            {
                return;
            }

            share.IsFailing = isFailure;
            if ((isFailure ? reading.Window.End : reading.Window.Start) < opensAt)
            {
                return;
            }

            share.Outcomes++;
            share.IsOverRange |= reading.IsOverRange;
            if (reading.Watts is { } watts)
            {
                share.SumWatts += watts;
                share.Valid++;
                credited = credited?.Union(reading.Window) ?? reading.Window;
            }
        }
    }

    /// <summary>The run time until which it is worth waiting for this many readings of each meter.</summary>
    public TimeSpan WorthWaitingUntil(int readings, TimeSpan meterTimeout)
    {
        lock (gate)
        {
            var until = TimeSpan.Zero;
            foreach (var share in shares.Values.Where(share => share.Outcomes < readings))
            {
                // A reading that straddles the opening is wasted, hence one more.
                var patience = share.IsFailing ? PatienceWithFailing : meterTimeout * (share.Outcomes + 2);
                until = opensAt + patience > until ? opensAt + patience : until;
            }

            return until;
        }
    }

    /// <summary>Null if any meter lacks a valid reading, or went over range, which would bias its mean.</summary>
    public MeasuredDraw? Draw()
    {
        lock (gate)
        {
            return credited is { } window && shares.Values.All(share => share.MeanWatts is not null)
                ? new MeasuredDraw(shares.Values.Sum(share => share.MeanWatts!.Value), window)
                : null;
        }
    }

    /// <summary>The mean of each meter that is summed; null as for <see cref="Draw"/>.</summary>
    public (int Meter, double? Watts)[] Means()
    {
        lock (gate)
        {
            return [.. shares.Select(pair => (pair.Key, pair.Value.MeanWatts))];
        }
    }

    private sealed class Share
    {
        public double SumWatts { get; set; }

        public int Valid { get; set; }

        public int Outcomes { get; set; }

        public bool IsOverRange { get; set; }

        public bool IsFailing { get; set; }

        public double? MeanWatts => Valid > 0 && !IsOverRange ? SumWatts / Valid : null;
    }
}
