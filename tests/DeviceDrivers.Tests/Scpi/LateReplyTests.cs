using System.Text;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Scpi;
using NomaTestbed.DeviceDrivers.Transports;
using NomaTestbed.Simulator.Clock;

namespace NomaTestbed.DeviceDrivers.Tests.Scpi;

public class LateReplyTests
{
    // Each query carries a number that its reply repeats, so a reply that is taken for another's shows.
    [Theory]
    [InlineData(0.05)]
    [InlineData(0.2)]
    [InlineData(0.4)]
    public async Task No_pattern_of_late_and_missing_replies_shifts_an_answer(double faultRate)
    {
        var clock = new VirtualClock(false);
        var (answered, failed) = await clock.RunAsync(async () =>
        {
            var line = new StubbornLine(clock, new Random(1), faultRate);
            var context = new DeviceContext(clock, _ => { });
            await using var session = new ScpiSession(new LineAddress(line), new LinkSettings(), context);
            var (good, bad) = (0, 0);
            for (var number = 0; number < 1500; number++)
            {
                try
                {
                    var reply = await session.RunAsync(
                        Recovery.None, (link, token) => link.QueryNumbersAsync($"ECHO? {number}", 1, token), default);
                    Assert.Equal([number], reply);
                    good++;
                }
                catch (DeviceException error) when (!error.IsFatal)
                {
                    bad++;
                }
            }

            return (good, bad);
        });

        Assert.True(answered > 150 && failed > 30, $"{answered} answered and {failed} failed.");
    }

    /// <summary>Answers in order, and keeps its replies across a reconnection, as a serial line does.</summary>
    private sealed class StubbornLine(TimeProvider time, Random random, double faultRate) : ITransport
    {
        private readonly Queue<(TimeSpan Due, string Text)> replies = new();
        private TimeSpan busyUntil;

        public bool IsMessageBased => false;

        public bool HasInput => replies.TryPeek(out var reply) && reply.Due <= time.Now();

        public ValueTask WriteAsync(ReadOnlyMemory<byte> bytes, CancellationToken cancellation)
        {
            var query = Encoding.ASCII.GetString(bytes.Span).Trim();
            var isFaulted = random.NextDouble() < faultRate;
            if (!isFaulted || random.Next(4) > 0)
            {
                var start = busyUntil > time.Now() ? busyUntil : time.Now();
                busyUntil = start + TimeSpan.FromSeconds(isFaulted ? 1 + (5 * random.NextDouble()) : 0.01);
                replies.Enqueue((busyUntil, query == "*IDN?" ? "ACME,Echo,1,1.0\n" : $"{query.Split(' ')[1]}\n"));
            }

            return ValueTask.CompletedTask;
        }

        public async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellation)
        {
            var due = replies.TryPeek(out var reply) ? reply.Due : time.Now() + TimeSpan.FromHours(1);
            await time.DelayUntilAsync(due, cancellation);
            return Encoding.ASCII.GetBytes(replies.Dequeue().Text, buffer.Span);
        }

        public ValueTask DisposeAsync() => ValueTask.CompletedTask;
    }
}
