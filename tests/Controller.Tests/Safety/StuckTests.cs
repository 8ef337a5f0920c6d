using NomaTestbed.Controller.Bench;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Safety;
using NomaTestbed.Controller.Tests.Loop;

namespace NomaTestbed.Controller.Tests.Safety;

/// <summary>On real threads: what is stuck is let go only by the mute, so a mute that waited for it would never come.</summary>
public sealed class StuckTests : IDisposable
{
    private static readonly TimeSpan Hang = TimeSpan.FromMinutes(1);

    private readonly ManualResetEventSlim stuck = new();
    private readonly ManualResetEventSlim muted = new();
    private bool wasLetGo;

    public void Dispose()
    {
        stuck.Dispose();
        muted.Dispose();
    }

    [Theory]
    [InlineData("sound")]
    [InlineData("apply")]
    [InlineData("link")]
    [InlineData("sink")]
    public async Task An_overload_is_cut_while_a_thread_is_stuck(string where)
    {
        var rig = new Rig("safety.trip_w=50", "safety.meter_timeout_s=60", "meters.0.window_s=0.01")
        {
            Meter = (_, reading) => stuck.IsSet ? reading with { Watts = 99 } : reading,
        };
        rig.Before = (call, _) =>
        {
            BlockIf(call == where);
            if (call == "mute" && stuck.IsSet)
            {
                muted.Set();
            }
        };
        var sink = new Hook(rf => BlockIf(where == "sink" && rf.Output == RfOutput.On));
        var runner = rig.Runner() with { Sinks = [sink, rig.Summary], Time = TimeProvider.System };

        var error = await Assert.ThrowsAsync<RfOffException>(() => runner.RunAsync(UntilCutAsync, default));

        Assert.True(wasLetGo);
        Assert.Contains("safety.trip_w", error.Message);
        Assert.Equal(RfOutput.Off, rig.Summary.End!.Rf!.Output);

        static async Task<int> UntilCutAsync(Controller.Loop.ControlLoop loop)
        {
            while (loop.Session.Array.LatchReason is null)
            {
                await loop.RunCycleAsync(default);
            }

            return 0;
        }
    }

    [Fact]
    public void A_sink_that_never_returns_is_given_up_and_its_follower_counts_only_what_it_kept()
    {
        List<RfState> kept = [];
        var follower = new Hook(kept.Add);
        var queue = new QueuedSink(new Hook(_ => BlockIf(true)), "The disk", TimeProvider.System)
        {
            Follower = follower,
            LongestLag = TimeSpan.Zero,
            LongestEnd = TimeSpan.FromMilliseconds(1),
        };
        queue.Begin(null!);
        queue.Add(RfState.BeforeOpening);
        Assert.True(stuck.Wait(Hang));

        Assert.Contains("behind", queue.Stall);
        var error = Assert.Throws<IOException>(() => queue.End(new RunEnd(TimeSpan.Zero, RunOutcome.Done)));

        muted.Set();
        Assert.Contains("gave up", error.Message);
        Assert.Equal(RunOutcome.Failed, follower.Ending!.Outcome);
        Assert.Empty(kept);
    }

    private void BlockIf(bool isStuck)
    {
        if (isStuck && !stuck.IsSet)
        {
            stuck.Set();
            wasLetGo = muted.Wait(Hang);
        }
    }

    private sealed class Hook(Action<RfState> onState) : IRunSink
    {
        public RunEnd? Ending { get; private set; }

        public void Add(RfState rf) => onState(rf);

        public void End(RunEnd ending) => Ending = ending;
    }
}
