using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.Simulator.Clock;

namespace NomaTestbed.Simulator.Tests.Clock;

public class VirtualClockTests
{
    [Fact]
    public async Task Waits_end_in_the_order_of_their_times_and_ties_in_the_order_asked()
    {
        var clock = new VirtualClock();
        var woken = new List<(string Name, TimeSpan Time)>();

        await clock.RunAsync(async () =>
        {
            Task[] waits = [Wait("year", TimeSpan.FromDays(365)), Wait("first", new(7)), Wait("second", new(7))];
            foreach (var wait in waits)
            {
                await wait;
            }

            return 0;
        });

        Assert.Equal([("first", new(7)), ("second", new(7)), ("year", TimeSpan.FromDays(365))], woken);

        async Task Wait(string name, TimeSpan duration)
        {
            await clock.DelayAsync(duration, default);
            woken.Add((name, clock.Now()));
        }
    }

    [Fact]
    public async Task A_paced_clock_that_has_fallen_behind_does_not_race_to_catch_up()
    {
        var clock = new VirtualClock(isPaced: true);

        var wallSeconds = await clock.RunAsync(async () =>
        {
            Thread.Sleep(TimeSpan.FromSeconds(0.7));
            var began = TimeProvider.System.GetTimestamp();
            await clock.DelayAsync(TimeSpan.FromTicks(1), default);
            await clock.DelayAsync(TimeSpan.FromSeconds(0.6), default);
            return TimeProvider.System.GetElapsedTime(began).TotalSeconds;
        });

        Assert.True(wallSeconds > 0.1, $"{wallSeconds} s");
    }

    [Fact]
    public async Task A_cancelled_wait_does_not_move_the_clock()
    {
        var clock = new VirtualClock();
        using var stop = new CancellationTokenSource();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => clock.RunAsync(async () =>
        {
            using var timer = clock.CreateTimer(_ => stop.Cancel(), null, TimeSpan.FromSeconds(2), Timeout.InfiniteTimeSpan);
            await clock.DelayAsync(TimeSpan.FromSeconds(5), stop.Token);
            return 0;
        }));

        Assert.Equal(TimeSpan.FromSeconds(2), clock.Now());
    }
}
