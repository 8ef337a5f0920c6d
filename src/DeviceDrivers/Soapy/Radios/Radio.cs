using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Soapy.Families;

namespace NomaTestbed.DeviceDrivers.Soapy.Radios;

/// <summary>An open radio. Its time is counted in ticks of its own sample clock.</summary>
internal sealed class Radio : IDisposable
{
    private const string LockSensor = "ref_locked";

    // Keeps the ticks rising on a radio whose clock starts anew with its streams.
    private long originTick;
    private long offsetTicks;

    public Radio(RadioSettings settings)
    {
        Settings = settings;
        Device = RadioFamily.Open(settings.Arguments);
    }

    public RadioSettings Settings { get; }

    public SoapyDevice Device { get; }

    public RadioFamily Family => field ??= RadioFamily.Of(Device.GetDriverKey());

    /// <summary>Held for each call that is not a stream's, since SoapySDR does not promise that two can overlap.</summary>
    public Lock Control { get; } = new();

    public double SampleRateHz { get; set; }

    /// <summary>False if its samples are merely counted.</summary>
    public bool HasTime { get; set; }

    /// <summary>Its clock is the array's, or is locked to the same reference and pulse.</summary>
    public bool IsInStep { get; set; }

    /// <summary>Its ticks less the array's at the same instant. Only an estimate, unless it is in step.</summary>
    public long OffsetTicks
    {
        get => Volatile.Read(ref offsetTicks);
        set => Volatile.Write(ref offsetTicks, value);
    }

    public SoapyStream? Receiver { get; private set; }

    public SoapyStream? Transmitter { get; private set; }

    public override string ToString() => $"The radio '{Settings.Arguments}'";

    public long Ticks(TimeSpan duration) => (long)(duration.TotalSeconds * SampleRateHz);

    public long ToTicks(long nanoseconds) => originTick + SoapyNative.NanosecondsToTicks(nanoseconds, SampleRateHz);

    public long ToNanoseconds(long ticks) => SoapyNative.TicksToNanoseconds(ticks - originTick, SampleRateHz);

    public long ReadClock()
    {
        lock (Control)
        {
            return ToTicks(Device.GetNanoseconds(""));
        }
    }

    /// <summary>For the streams' threads, which must not wait for a setting, and learn of faults by other ways.</summary>
    public long? TryReadClock()
    {
        if (!Control.TryEnter())
        {
            return null;
        }

        try
        {
            return ReadClock();
        }
        catch (DeviceException)
        {
            return null;
        }
        finally
        {
            Control.Exit();
        }
    }

    /// <summary>Reads the clock, and counts on from this tick if the clock has gone back behind it.</summary>
    public long ReadClockFrom(long leastTick)
    {
        var tick = ReadClock();
        var behind = Settings.IsSynchronised ? 0 : Math.Max(0, leastTick - tick);
        originTick += behind;
        return tick + behind;
    }

    public void SelectSources()
    {
        HasTime = Family.HasClock && Device.HasTime("");
        Select("clock source", Settings.ClockSource, Device.SetClockSource, Device.GetClockSource);
        Select("time source", Settings.TimeSource, Device.SetTimeSource, Device.GetTimeSource);
    }

    /// <summary>True as well for a radio that uses no outside reference, or cannot tell.</summary>
    public bool ReadLock()
    {
        lock (Control)
        {
            return !Settings.HasOutsideClock || !Device.ListSensors().Contains(LockSensor)
                || Device.ReadSensor(LockSensor) == "true";
        }
    }

    public void SetUpStreams(int[] listening, int[] sending, string statedArguments)
    {
        var arguments = SoapyArguments.WithDefaults(statedArguments, Family.StreamArguments);
        Receiver = Device.SetUpStream(Direction.Receive, listening, arguments);
        Transmitter = sending.Length > 0 ? Device.SetUpStream(Direction.Transmit, sending, arguments) : null;
    }

    public void Dispose()
    {
        Transmitter?.Dispose();
        Receiver?.Dispose();
        Device.Dispose();
    }

    private void Select(string setting, string? source, Action<string> set, Func<string> get)
    {
        if (source is null)
        {
            return;
        }

        set(source);
        if (get() is var actual && actual != source)
        {
            throw new DeviceException($"The {setting} of '{Settings.Arguments}' reads back as '{actual}', not '{source}'. "
                + "`SoapySDRUtil --probe` lists those that it has. Users on a radio that is not wired to the array's reference "
                + "need free_running: true.");
        }
    }
}
