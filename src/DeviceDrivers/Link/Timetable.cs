using MathNet.Numerics;
using NomaTestbed.DeviceDrivers.Baseband;
using NomaTestbed.DeviceDrivers.Soapy.Radios;

namespace NomaTestbed.DeviceDrivers.Link;

/// <summary>
/// What a sender sends, tick by tick: a data frame over and over, with soundings slotted in between its repeats. The frames are
/// built beforehand, so the sending thread only copies samples.
/// </summary>
/// <param name="longestWaitTicks">New weights cut short a frame that would keep them waiting longer.</param>
internal sealed class Timetable(Sender sender, long longestWaitTicks) : ISampleSource
{
    private readonly Lock gate = new();

    // Each lasts until the next one starts.
    private readonly List<Entry> entries = [];
    private long renderedTick = long.MinValue;
    private long earlierDataTicks;

    private long FreeTick => Math.Max(renderedTick, sender.NextTick);

    /// <summary>Forgets what was planned before RF went off, and takes the sender.</summary>
    public void Restart()
    {
        Stop();
        lock (gate)
        {
            Prune(long.MaxValue);
            entries.Clear();
        }

        sender.Play(this);
    }

    /// <summary>Notes that RF has gone off.</summary>
    public void Stop()
    {
        lock (gate)
        {
            var now = sender.Now;
            entries.RemoveAll(entry => entry.StartTick >= now);
            Add(new Entry(now, null));
        }
    }

    /// <summary>Puts a new data frame in the place of the last.</summary>
    /// <returns>Its first tick.</returns>
    public long Swap(Waveform data)
    {
        lock (gate)
        {
            var (soonest, boundary) = (Soonest(FreeTick), Boundary(FreeTick));
            return Add(new Entry(boundary - soonest > longestWaitTicks ? soonest : boundary, data, IsData: true));
        }
    }

    /// <summary>Sends something once, between two data frames, and then carries on.</summary>
    /// <param name="waveform">Null leaves the air to others, with the transmitters off.</param>
    /// <returns>Its first tick, which is the one asked for unless that is taken or already rendered.</returns>
    public long Insert(Waveform? waveform, long ticks, long notBeforeTick)
    {
        lock (gate)
        {
            var resumed = entries.Count > 0 ? entries[^1] : default;
            var start = Add(new Entry(Boundary(Math.Max(FreeTick, notBeforeTick)), waveform));
            Add(resumed with { StartTick = start + ticks });
            return start;
        }
    }

    /// <summary>The start of the first data frame from this tick on.</summary>
    public long FrameFrom(long tick)
    {
        lock (gate)
        {
            return Boundary(tick);
        }
    }

    /// <summary>For how long data have been on the air until this tick, without the frames that were cut short.</summary>
    public long DataTicksUntil(long tick)
    {
        lock (gate)
        {
            Prune(tick);
            var isSending = entries is [{ IsData: true } first, ..] && first.StartTick < tick;
            return earlierDataTicks + (isSending ? tick - entries[0].StartTick : 0);
        }
    }

    public Rendered Render(long tick, int most, Complex32[][] outputs)
    {
        lock (gate)
        {
            var next = 0;
            while (next < entries.Count && entries[next].StartTick <= tick)
            {
                next++;
            }

            var count = (int)Math.Min(most, next < entries.Count ? entries[next].StartTick - tick : most);
            renderedTick = tick + count;
            if (next == 0 || entries[next - 1] is not { Waveform: { } waveform } entry)
            {
                return new Rendered(count, IsSilent: true);
            }

            for (var done = 0; done < count;)
            {
                var offset = (int)((tick + done - entry.StartTick) % waveform.Length);
                var part = Math.Min(count - done, waveform.Length - offset);
                for (var output = 0; output < outputs.Length; output++)
                {
                    waveform[output].Slice(offset, part).CopyTo(outputs[output].AsSpan(done));
                }

                done += part;
            }

            return new Rendered(count);
        }
    }

    private long Soonest(long tick) => entries.Count > 0 ? Math.Max(tick, entries[^1].StartTick) : tick;

    private long Boundary(long tick)
    {
        tick = Soonest(tick);
        return entries is [.., { IsData: true } last]
            ? tick + ((last.Length - ((tick - last.StartTick) % last.Length)) % last.Length)
            : tick;
    }

    private long Add(Entry entry)
    {
        Prune(sender.Now);
        entries.Add(entry);
        return entry.StartTick;
    }

    private void Prune(long tick)
    {
        for (; entries is [var first, var second, ..] && second.StartTick <= tick; entries.RemoveAt(0))
        {
            earlierDataTicks += first.IsData ? (second.StartTick - first.StartTick) / first.Length * first.Length : 0;
        }
    }

    /// <param name="Waveform">Null for silence.</param>
    private readonly record struct Entry(long StartTick, Waveform? Waveform, bool IsData = false)
    {
        // The waveform's buffers go to another frame once it has left the air.
        public int Length { get; } = Waveform?.Length ?? 0;
    }
}
