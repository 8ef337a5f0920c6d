using System.Collections.Concurrent;
using NomaTestbed.Controller.Records;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Safety;

/// <summary>
/// The one owner of the RF's state, and the one sender of mutes. It is told of every call to the array. Its lock is never held
/// across a call to a driver or a listener, so a mute waits for nothing but the array.
/// </summary>
/// <param name="runTime">The time since the run's start.</param>
internal sealed class RfKeeper(ITransmitter array, TimeProvider time, Func<TimeSpan> runTime)
{
    /// <summary>An array that takes longer than this over an answer is in an unknown state.</summary>
    public static readonly TimeSpan Overdue = TimeSpan.FromSeconds(2);

    /// <summary>How long a mute lets an interrupted call return, before it goes ahead beside it.</summary>
    public static readonly TimeSpan Grace = TimeSpan.FromMilliseconds(200);

    public static readonly TimeSpan MuteTimeout = TimeSpan.FromSeconds(5);

    private const string Transmitting = "the array was told to transmit.";

    private readonly Lock gate = new();
    private readonly Lock announcing = new();
    private readonly ConcurrentQueue<RfState> news = new();
    private readonly List<Task> strayMutes = [];
    private volatile RfState state = RfState.BeforeOpening;
    private Call? running;
    private TaskCompletionSource<DeviceException?>? muting;

    /// <summary>Raised in order, on any thread.</summary>
    public event Action<RfState>? Changed;

    /// <summary>Raised again and again while a call stays unanswered, with how long that has been.</summary>
    public event Action<TimeSpan>? Unanswered;

    public RfState State => state;

    /// <summary>Opening an array leaves RF off.</summary>
    public void Opened() => Update(RfOutput.Off, "the array was opened with RF off.");

    /// <summary>Takes the array for one call, which <see cref="EndCall"/> ends.</summary>
    /// <returns>Null when it was taken; else the mute to wait for before trying again.</returns>
    /// <exception cref="DeviceException">A mute that timed out is still running, and could cut the output unseen.</exception>
    public Task? TryBeginCall()
    {
        lock (gate)
        {
            if (muting is not null)
            {
                return muting.Task;
            }

            strayMutes.RemoveAll(mute => mute.IsCompleted);
            if (strayMutes.Count > 0)
            {
                throw new DeviceException("it has not returned from an earlier mute.");
            }

            running = new Call();
            running.Silence = time.CreateTimer(NoteSilence, running, Overdue, Overdue);
            return null;
        }
    }

    /// <summary>Said before the call reaches the array, since it may transmit from then on.</summary>
    public void ExpectTransmission()
    {
        lock (gate)
        {
            if (state.Output == RfOutput.Off)
            {
                Set(RfOutput.On, Transmitting);
            }
        }

        Announce();
    }

    /// <param name="isAnswered">The array did as asked. After a failure the caller mutes, which settles the state.</param>
    public void EndCall(bool isAnswered)
    {
        Call ended;
        bool needsMute;
        lock (gate)
        {
            (ended, running) = (running!, null);
            needsMute = ended.WasOvertaken && muting is null;
            if (isAnswered && !ended.WasOvertaken && state.Output == RfOutput.Unknown)
            {
                Set(RfOutput.On, Transmitting);
            }
        }

        ended.Silence!.Dispose();
        ended.Returned.SetResult();
        Announce();
        if (needsMute)
        {
            // The call may have reached the array after the mute that overtook it.
            _ = MuteAsync();
        }
    }

    /// <summary>Returns at once on any thread. The task never throws, and ends within a few mute timeouts.</summary>
    /// <returns>Why RF off is not confirmed; null when it is.</returns>
    public Task<DeviceException?> MuteAsync()
    {
        TaskCompletionSource<DeviceException?> started;
        lock (gate)
        {
            if (muting is not null)
            {
                return muting.Task;
            }

            muting = started = new(TaskCreationOptions.RunContinuationsAsynchronously);
        }

        _ = time.StartApart(async () => started.SetResult(await MuteInTurnAsync()));
        return started.Task;
    }

    private async Task<DeviceException?> MuteInTurnAsync()
    {
        while (true)
        {
            var overtaken = await CallThatStaysAsync();
            var fault = await SendMuteAsync();
            lock (gate)
            {
                if (overtaken is not null && running is null)
                {
                    // It returned meanwhile, and may have had the last word.
                    continue;
                }

                fault ??= overtaken is null
                    ? null
                    : new DeviceException("it took the mute, but an earlier call has not returned, and may yet turn RF on.");
                muting = null;
                if (fault is null)
                {
                    Set(RfOutput.Off, "the array confirmed the mute.");
                }
                else
                {
                    Set(RfOutput.Unknown, $"the array did not confirm RF off: {fault.Message}");
                }
            }

            Announce();
            return fault;
        }
    }

    private async ValueTask<Call?> CallThatStaysAsync()
    {
        if (Volatile.Read(ref running) is { WasOvertaken: false } call)
        {
            await time.EndsWithinAsync(call.Returned.Task, Grace);
        }

        lock (gate)
        {
            running?.WasOvertaken = true;
            return running;
        }
    }

    private async Task<DeviceException?> SendMuteAsync()
    {
        // Never disposed: a driver that is stuck may look at it at any later time.
        var giveUp = new CancellationTokenSource();
        var sending = time.StartApart(() => array.MuteAsync(giveUp.Token).AsTask());
        if (!await time.EndsWithinAsync(sending, Overdue))
        {
            Update(RfOutput.Unknown, $"the array has not confirmed the mute after {Overdue.TotalSeconds} s.");
            if (!await time.EndsWithinAsync(sending, MuteTimeout - Overdue))
            {
                lock (gate)
                {
                    strayMutes.Add(sending);
                }

                _ = time.CancelApart(giveUp);
                await time.EndsWithinAsync(sending, Grace);
                return new DeviceException($"it did not answer within {MuteTimeout.TotalSeconds} s.");
            }
        }

        try
        {
            await sending;
            return null;
        }
        catch (Exception error)
        {
            return error as DeviceException
                ?? new DeviceException($"its driver failed ({error.GetType().Name}: {error.Message})", error);
        }
    }

    // Counting ticks, not reading the clock, leaves out the time for which the process was suspended.
    private void NoteSilence(object? silent)
    {
        var call = (Call)silent!;
        lock (gate)
        {
            if (running != call)
            {
                return;
            }

            call.Waited += Overdue;
            if (state.Output == RfOutput.On)
            {
                Set(RfOutput.Unknown, $"the array has not answered for {Overdue.TotalSeconds} s.");
            }
        }

        Announce();
        Unanswered?.Invoke(call.Waited);
    }

    private void Update(RfOutput output, string reason)
    {
        lock (gate)
        {
            Set(output, reason);
        }

        Announce();
    }

    private void Set(RfOutput output, string reason)
    {
        if (output != state.Output || (output == RfOutput.Unknown && reason != state.Reason))
        {
            state = new RfState(output, output == state.Output ? state.Since : runTime(), reason);
            news.Enqueue(state);
        }
    }

    // Whoever finds another thread announcing leaves its news to that thread, and never waits for it.
    private void Announce()
    {
        while (!news.IsEmpty && !announcing.IsHeldByCurrentThread && announcing.TryEnter())
        {
            try
            {
                while (news.TryDequeue(out var changed))
                {
                    Changed?.Invoke(changed);
                }
            }
            finally
            {
                announcing.Exit();
            }
        }
    }

    private sealed class Call
    {
        public TaskCompletionSource Returned { get; } = Patience.NewSignal();

        public ITimer? Silence { get; set; }

        public TimeSpan Waited { get; set; }

        /// <summary>A mute went ahead while it was stuck.</summary>
        public bool WasOvertaken { get; set; }
    }
}
