using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Scpi;
using NomaTestbed.DeviceDrivers.Transports;

namespace NomaTestbed.DeviceDrivers.Bridge;

/// <summary>
/// An array that speaks the bridge protocol of docs/bridge.md. Nothing within a cycle is retried: a sounding transmits, and
/// after any fault the output goes off, so the cycle is void.
/// </summary>
/// <param name="watchdog">Zero leaves the array without one.</param>
internal sealed class BridgeArray(InstrumentAddress address, LinkSettings settings, TimeSpan watchdog, DeviceContext context)
    : IAntennaArray, IWatchdog
{
    private const int MaxEntries = 1 << 16;
    private static readonly TimeSpan ShortWatchdog = TimeSpan.FromSeconds(0.1);

    private readonly ScpiSession session = new(address, settings, context);
    private ArrayLayout? layout;
    private bool hasVariance;
    private int greetedGeneration;

    // True from an apply until a mute or a reconnection, for as long as the weights should be on the air.
    private bool isOn;

    /// <summary>What the array is asked for. One without the option has a single subband, whatever this is.</summary>
    public int Subbands { get; init; } = 1;

    public ArrayLayout Layout => layout ?? throw new InvalidOperationException("The array is not open.");

    public IReadOnlyList<double>? PilotWatts => null;

    // Also without a watchdog, since feeding is what notices that the array has gone.
    public TimeSpan FeedInterval => watchdog > TimeSpan.Zero ? watchdog / 4 : TimeSpan.FromSeconds(0.5);

    private string ArmWatchdog => FormattableString.Invariant($"SYST:WATC {watchdog.TotalSeconds:0.######}");

    public async Task<DeviceIdentity> OpenAsync(CancellationToken cancellation)
    {
        try
        {
            await RunAsync(Recovery.Patient, (_, _) => ValueTask.FromResult(true), cancellation);
            return new DeviceIdentity(session.Connection.Habits.Identity!, address.ToString());
        }
        catch (DeviceException error) when (!error.IsFatal && session.Connection.Habits.Identity is { } identity)
        {
            var advice = $"Check that {ScpiReply.Quote(identity)} speaks the bridge protocol.";
            throw new DeviceException($"{error.Message} {advice}", error);
        }
    }

    public ValueTask<Sounding?> SoundAsync(CancellationToken cancellation) => RunAsync(Recovery.None, SoundAsync, cancellation);

    public Matrix<Complex> AsSent(Matrix<Complex> weights) => weights;

    public async ValueTask ApplyAsync(SignalPlan plan, CancellationToken cancellation) =>
        await RunAsync(Recovery.None, (link, token) => ApplyAsync(link, plan, token), cancellation);

    public async ValueTask MuteAsync(CancellationToken cancellation)
    {
        isOn = false;

        // Until it has proved to be an array, it may be a supply.
        if (layout is null || (watchdog > TimeSpan.Zero && await session.RunAsync(Recovery.Urgent, TryOffAsync, cancellation)))
        {
            return;
        }

        // Asking again and again would feed the watchdog, which is all that is left to turn a stubborn output off.
        await context.Time.DelayAsync(watchdog > TimeSpan.Zero ? 3 * ShortWatchdog : TimeSpan.Zero, cancellation);
        await session.RunAsync(Recovery.Urgent, TurnOffAsync, cancellation);
    }

    public async ValueTask FeedAsync(CancellationToken cancellation)
    {
        RefuseIfInterrupted();
        await RunAsync(Recovery.None, ConfirmOutputAsync, cancellation);
    }

    public async ValueTask<LinkReport> MeasureLinkAsync(CancellationToken cancellation)
    {
        RefuseIfInterrupted();
        return await RunAsync(Recovery.None, MeasureLinkAsync, cancellation);
    }

    public async ValueTask DisposeAsync()
    {
        if (isOn)
        {
            await MuteAsync(CancellationToken.None).AsTask().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        await session.DisposeAsync();
    }

    private static async ValueTask<bool> TurnOffAsync(ScpiLink link, CancellationToken cancellation)
    {
        await link.TurnOffAsync(cancellation);
        return true;
    }

    private static bool IsUsable(double value) => double.IsFinite(value) && value >= 0;

    private async ValueTask<bool> TryOffAsync(ScpiLink link, CancellationToken cancellation)
    {
        if (await link.TryTurnOffAsync(cancellation))
        {
            return true;
        }

        // The next greeting clears the errors, and arms the usual watchdog again.
        greetedGeneration = -1;
        link.Queue(FormattableString.Invariant($"SYST:WATC {ShortWatchdog.TotalSeconds}"));
        await link.WaitUntilDoneAsync(cancellation);
        return false;
    }

    private void RefuseIfInterrupted()
    {
        if (isOn && !session.Connection.IsInStep)
        {
            throw new DeviceException("The output went off when the last command failed.");
        }
    }

    private ValueTask<T> RunAsync<T>(Recovery recovery, Exchange<T> exchange, CancellationToken cancellation)
    {
        return session.RunAsync(recovery, GreetedAsync, cancellation);

        async ValueTask<T> GreetedAsync(ScpiLink link, CancellationToken token)
        {
            if (greetedGeneration != session.Connection.Generation)
            {
                await GreetAsync(link, token);
                greetedGeneration = session.Connection.Generation;
            }

            return await exchange(link, token);
        }
    }

    /// <summary>Brings an array that may have rebooted to a known state: same size, RF off, no errors, watchdog armed.</summary>
    private async ValueTask GreetAsync(ScpiLink link, CancellationToken cancellation)
    {
        isOn = false;
        var (antennas, users) = await ReadSizeAsync(link, cancellation);
        if (layout is not null && (antennas, users) != (layout.Antennas, layout.Users))
        {
            var change = $"{antennas} antennas and {users} users, in place of {layout.Antennas} and {layout.Users}";
            var isSure = await ReadSizeAsync(link, cancellation) == (antennas, users);
            throw new DeviceException($"The array came back with another size: {change}.") { IsFatal = isSure };
        }

        session.Connection.SafeCommand = BridgeCommands.OutputOff;
        await link.TurnOffAsync(cancellation);

        var options = (await link.QueryAsync("*OPT?", cancellation)).ToUpperInvariant().Split(',', ' ', '"');
        hasVariance = options.Contains("VARIANCE");
        link.Queue("*CLS");
        link.Queue(ArmWatchdog);
        await link.ExpectNoErrorAsync(ArmWatchdog, cancellation);
        var found = new ArrayLayout(antennas, users, CanSwitchChains: options.Contains("ENABLE"))
        {
            Subbands = options.Contains("SUBBANDS") ? await SetSubbandsAsync(link, antennas * users, cancellation) : 1,
            CanCancelInGroups = options.Contains("GROUPS"),
            CanSendCommonStream = options.Contains("COMMON"),
        };
        layout ??= found;
    }

    private async ValueTask<int> SetSubbandsAsync(ScpiLink link, int entriesPerSubband, CancellationToken cancellation)
    {
        if (entriesPerSubband * Subbands > MaxEntries)
        {
            var limit = $"The bridge carries {MaxEntries:N0} channel entries, which is {MaxEntries / entriesPerSubband} subbands";
            throw new DeviceException($"{limit} of this array. Lower link.subbands.") { IsFatal = true };
        }

        var command = $"ARR:SUBB {Subbands}";
        link.Queue(command);
        try
        {
            await link.ExpectNoErrorAsync(command, cancellation);
            return Subbands;
        }
        catch (DeviceException error) when (layout is null && session.Connection.IsInStep)
        {
            throw new DeviceException($"{error.Message} Set link.subbands to a number that it has.", error) { IsFatal = true };
        }
    }

    private async ValueTask<(int Antennas, int Users)> ReadSizeAsync(ScpiLink link, CancellationToken cancellation)
    {
        var identity = session.Connection.Habits.Identity!;
        if (MeterModels.BuiltIn.FirstOrDefault(model => model.Matches(identity)) is { } meter)
        {
            var mistake = $"{ScpiReply.Quote(identity)} is a {meter.Name} meter, not an array.";
            throw new DeviceException($"{mistake} Check the addresses.") { IsFatal = true };
        }

        var size = await link.QueryNumbersAsync("ARR:SIZE?", 2, cancellation);
        if (!size.All(count => count >= 1 && double.IsInteger(count)) || size[0] * size[1] > MaxEntries)
        {
            throw new DeviceException($"ARR:SIZE? gave {size[0]},{size[1]}, which is not a number of antennas and users.");
        }

        return ((int)size[0], (int)size[1]);
    }

    private async ValueTask<Sounding?> SoundAsync(ScpiLink link, CancellationToken cancellation)
    {
        var (antennas, users, rows) = (Layout.Antennas, Layout.Users, Layout.Subbands * Layout.Users);
        var parts = await link.QueryNumbersAsync("CHAN:EST?", 2 * antennas * rows, cancellation);
        var window = new TimeWindow(link.LastSentAt, context.Time.Now());
        if (!parts.All(double.IsFinite))
        {
            throw new DeviceException("CHAN:EST? marked a part of the estimate as invalid.");
        }

        var variance = hasVariance ? await link.QueryNumbersAsync("CHAN:VAR?", users, cancellation) : null;
        var noiseWatts = await link.QueryNumbersAsync("CHAN:NOIS?", users, cancellation);
        if (!noiseWatts.All(watts => double.IsFinite(watts) && watts > 0))
        {
            throw new DeviceException($"CHAN:NOIS? gave {string.Join(',', noiseWatts)}, but each noise power must be above 0.");
        }

        var channel = Matrix<Complex>.Build.Dense(rows, antennas, (row, antenna) => Entry((row * antennas) + antenna));
        var isVarianceKnown = variance?.All(IsUsable) is true;
        return new EstimatedSounding(window, noiseWatts, channel, isVarianceKnown ? variance : null);

        Complex Entry(int index) => new(parts[2 * index], parts[(2 * index) + 1]);
    }

    private async ValueTask<bool> ApplyAsync(ScpiLink link, SignalPlan plan, CancellationToken cancellation)
    {
        // The watchdog may have acted during a long solve. That is no fault, so the output is started afresh.
        if (watchdog > TimeSpan.Zero && context.Time.Now() - link.LastSentAt > watchdog / 2)
        {
            isOn = false;
            await link.TurnOffAsync(cancellation);
            link.Queue("*CLS");
        }

        // Checked before it is applied: new beams with one refused among them are weights that the guard has never seen.
        link.Stage(plan, Layout);
        await link.ExpectNoErrorAsync("the staged beams", cancellation);

        // The watchdog is armed each time, as an array on a serial line can reboot unnoticed.
        link.Queue(ArmWatchdog);
        link.Queue("BEAM:APPL");
        await link.WaitUntilDoneAsync(cancellation);
        await link.ExpectNoErrorAsync("BEAM:APPL", cancellation);
        if (!isOn)
        {
            isOn = true;
            link.Queue("OUTP ON");
            await link.WaitUntilDoneAsync(cancellation);
            await link.ExpectNoErrorAsync("OUTP ON", cancellation);
        }

        return await ConfirmOutputAsync(link, cancellation);
    }

    private async ValueTask<LinkReport> MeasureLinkAsync(ScpiLink link, CancellationToken cancellation)
    {
        var sinr = await link.QueryNumbersAsync("LINK:SINR?", Layout.Users, cancellation);
        var window = new TimeWindow(link.LastSentAt, context.Time.Now());
        return new LinkReport(window, [.. sinr.Select(value => IsUsable(value) ? value : (double?)null)]);
    }

    // Only this driver turns the output on, so an output that is on now has been on since the apply.
    private async ValueTask<bool> ConfirmOutputAsync(ScpiLink link, CancellationToken cancellation) =>
        await link.IsOutputOnAsync(cancellation) == isOn
            ? isOn
            : throw new DeviceException(isOn
                ? "OUTP? says that the output is off: the array has rebooted, or its watchdog or an interlock has acted."
                : "OUTP? says that the output is on, though it was turned off. Is another program using the array?");
}
