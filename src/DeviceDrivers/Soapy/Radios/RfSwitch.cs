using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.DeviceDrivers.Soapy.Radios;

/// <summary>Raises and lowers the transmit gains and the amplifiers' enable lines. Lowering waits for nothing else.</summary>
internal sealed class RfSwitch(RadioSet set, StreamEngine engine)
{
    // A call to a radio that takes longer has hung, and it is better to talk over it than to leave RF on.
    private static readonly TimeSpan ControlPatience = TimeSpan.FromMilliseconds(200);

    private readonly Lock gate = new();
    private volatile int mutes;
    private volatile bool isOn;
    private volatile bool mayBeRaised;

    public bool IsOn => isOn;

    /// <summary>Some gain or line may be up, though perhaps not all.</summary>
    public bool MayBeRaised => mayBeRaised;

    /// <summary>Counts the mutes. Work that was begun under an earlier count raises nothing more.</summary>
    public int Mutes => mutes;

    public void RaiseGains(int mutesAtStart)
    {
        foreach (var port in set.Antennas.Concat(set.UplinkUsers))
        {
            Raise(port.Radio, port.SetWorkingGain, mutesAtStart);
        }
    }

    public void Enable(IReadOnlyList<Port> antennas, int mutesAtStart)
    {
        foreach (var (radio, lines) in set.Lines)
        {
            Raise(radio, () => lines.Enable(antennas), mutesAtStart);
        }
    }

    public void AllowSenders(int mutesAtStart)
    {
        // Outside the gate, since it may wait for a source. A mute that comes between is seen below.
        foreach (var sender in engine.Senders)
        {
            sender.Allow();
        }

        lock (gate)
        {
            isOn = mutes == mutesAtStart;
            if (!isOn)
            {
                ForbidSenders();
                throw Overtaken();
            }
        }
    }

    /// <summary>Each radio gets a thread, so that one that hangs or fails leaves no other on.</summary>
    public Task LowerAsync()
    {
        lock (gate)
        {
            (mutes, isOn) = (mutes + 1, false);
            ForbidSenders();
            var mute = mutes;
            return mayBeRaised
                ? ConfirmAsync([.. set.Radios.Select(radio => OwnThread.RunAsync(() => Lower(radio)))], mute)
                : Task.CompletedTask;
        }
    }

    private static DeviceException Overtaken() => new("RF was turned off while it was being turned on.");

    private async Task ConfirmAsync(Task[] lowerings, int mute)
    {
        await Task.WhenAll(lowerings);
        lock (gate)
        {
            mayBeRaised &= isOn || mutes != mute;
        }
    }

    private void ForbidSenders()
    {
        foreach (var sender in engine.Senders)
        {
            sender.Forbid();
        }
    }

    private void Raise(Radio radio, Action raise, int mutesAtStart)
    {
        lock (radio.Control)
        {
            lock (gate)
            {
                mayBeRaised = mutes == mutesAtStart ? true : throw Overtaken();
            }

            raise();

            // A mute that gave up waiting for this call may have been undone by it.
            if (mutes != mutesAtStart)
            {
                Lower(radio);
                throw Overtaken();
            }
        }
    }

    private void Lower(Radio radio)
    {
        // The lines come first: one write takes away every amplifier's gain.
        Action[] steps =
        [
            () => set.Lines.GetValueOrDefault(radio)?.Enable([]),
            .. set.PortsOf(radio, Direction.Transmit).Select(port => (Action)port.LowerGain),
        ];
        var hasControl = radio.Control.TryEnter(ControlPatience);
        try
        {
            if (steps.Select(Attempt).OfType<DeviceException>().ToArray() is [var first, ..])
            {
                throw new DeviceException(first.Message, first) { IsFatal = true };
            }
        }
        finally
        {
            if (hasControl)
            {
                radio.Control.Exit();
            }
        }
    }

    private static DeviceException? Attempt(Action step)
    {
        try
        {
            step();
            return null;
        }
        catch (DeviceException error)
        {
            return error;
        }
    }
}
