namespace NomaTestbed.DeviceDrivers.Soapy.Radios;

/// <summary>Keeps up a radio's <see cref="Radio.OffsetTicks"/> when it is not in step with the array.</summary>
internal sealed class ClockOffset(Radio radio, AirClock clock)
{
    private const int Tries = 3;
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(250);

    // Two clocks read one after the other over USB are this far out at worst.
    private static readonly TimeSpan TimedDoubt = TimeSpan.FromMilliseconds(3);

    // Counted samples are at least their quickest journey old, and that cannot be measured here.
    private static readonly TimeSpan CountedDoubt = TimeSpan.FromMilliseconds(20);

    private long dueTick;
    private long bestOfInterval;
    private long bestOfLastInterval;

    /// <summary>The last block raised a count's offset, so more may be waiting behind it.</summary>
    public bool IsRising { get; private set; }

    public long UncertaintyTicks => radio.IsInStep ? 0 : radio.Ticks(radio.HasTime ? TimedDoubt : CountedDoubt);

    /// <summary>Starts afresh, with a radio whose clock or count is now at this tick.</summary>
    public void Reset(long ownTick)
    {
        if (radio.IsInStep)
        {
            return;
        }

        (bestOfInterval, bestOfLastInterval, dueTick) = (long.MinValue, long.MinValue, ownTick);
        radio.OffsetTicks = ownTick - (clock.Radio.TryReadClock() ?? clock.Now);
    }

    /// <summary>Follows a read that has brought the stream to this position.</summary>
    public void Update(long position)
    {
        if (radio.IsInStep)
        {
            return;
        }

        if (position >= dueTick)
        {
            dueTick = position + Math.Max(radio.Ticks(Interval), radio.HasTime ? 0 : 2L * radio.Receiver!.Mtu);
            (bestOfLastInterval, bestOfInterval) = (bestOfInterval, long.MinValue);
            CompareClocks();
        }

        // The block that came soonest after its time tells the most. The array's clock is asked only if this may be that one.
        IsRising = false;
        if (!radio.HasTime && position - clock.Now > bestOfInterval && clock.Radio.TryReadClock() is { } arrayTick)
        {
            IsRising = position - arrayTick - 1 > bestOfInterval;
            bestOfInterval = Math.Max(bestOfInterval, position - arrayTick);
            radio.OffsetTicks = Math.Max(bestOfInterval, bestOfLastInterval);
        }
    }

    // The tightest of a few tries, in case the computer stalls in one.
    private void CompareClocks()
    {
        var leastSpan = UncertaintyTicks;
        for (var attempt = 0; radio.HasTime && attempt < Tries; attempt++)
        {
            if ((clock.Radio.TryReadClock(), radio.TryReadClock(), clock.Radio.TryReadClock()) is ({ } before, { } own, { } after)
                && after - before < leastSpan)
            {
                (leastSpan, radio.OffsetTicks) = (after - before, own - before - ((after - before) / 2));
            }
        }
    }
}
