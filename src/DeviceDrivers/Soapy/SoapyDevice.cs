using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.DeviceDrivers.Soapy;

/// <summary>One direction of one of a device's channels.</summary>
internal readonly record struct RadioChannel(Direction Direction, int Number)
{
    public override string ToString() => $"{(Direction == Direction.Transmit ? "TX" : "RX")} channel {Number}";
}

/// <summary>An open SoapySDR device. Whatever its driver throws becomes a <see cref="DeviceException"/>.</summary>
internal sealed unsafe class SoapyDevice : IDisposable
{
    private const string UsrpFirmware =
        " A B200 or B210 is not found without its firmware: install uhd-host, and run `sudo uhd_images_downloader`.";

    // A USRP allows one open, and the library shares a radio only if a second search still finds it.
    private static readonly Dictionary<string, (nint Handle, int Users)> OpenRadios = [];
    private static readonly Lock OpenGate = new();

    private SoapyDevice(string arguments, nint handle) => (Arguments, Handle) = (arguments, handle);

    public string Arguments { get; }

    /// <summary>Everyone who opens the same radio gets the same handle.</summary>
    public nint Handle { get; private set; }

    /// <param name="extraArguments">Further arguments that a radio with this driver key should be opened with.</param>
    public static SoapyDevice Open(string arguments, Func<string, string>? extraArguments = null)
    {
        SoapyLibrary.Load();
        lock (OpenGate)
        {
            var name = SoapyArguments.Normalised(arguments);
            var (handle, users) = OpenRadios.TryGetValue(name, out var open) ? open : (Make(arguments, extraArguments), 0);
            OpenRadios[name] = (handle, users + 1);
            return new SoapyDevice(arguments, handle);
        }
    }

    public string GetDriverKey() => Text(SoapyNative.GetDriverKey(Handle));

    public string GetHardwareKey() => Text(SoapyNative.GetHardwareKey(Handle));

    public string Describe() => $"{GetHardwareKey()} ({GetDriverKey()})";

    /// <returns>Null if the radio has no such entry.</returns>
    public string? GetHardwareInfo(string key)
    {
        var info = Checked(SoapyNative.GetHardwareInfo(Handle));
        var value = Marshal.PtrToStringUTF8(SoapyNative.FindInKwargs(&info, key));
        SoapyNative.ClearKwargs(&info);
        return value;
    }

    public int CountChannels(Direction direction) => (int)Checked(SoapyNative.GetNumChannels(Handle, direction));

    public string[] ListAntennas(RadioChannel channel) =>
        Texts(SoapyNative.ListAntennas(Handle, channel.Direction, (nuint)channel.Number, out var count), count);

    public void SetAntenna(RadioChannel channel, string name) =>
        Checked(SoapyNative.SetAntenna(Handle, channel.Direction, (nuint)channel.Number, name));

    public string GetAntenna(RadioChannel channel) =>
        Text(SoapyNative.GetAntenna(Handle, channel.Direction, (nuint)channel.Number));

    public void DisableAutomaticGain(RadioChannel channel)
    {
        if (Checked(SoapyNative.HasGainMode(Handle, channel.Direction, (nuint)channel.Number)) != 0)
        {
            Checked(SoapyNative.SetGainMode(Handle, channel.Direction, (nuint)channel.Number, automatic: 0));
        }
    }

    public void SetGain(RadioChannel channel, double decibels) =>
        Checked(SoapyNative.SetGain(Handle, channel.Direction, (nuint)channel.Number, decibels));

    public double GetGain(RadioChannel channel) => Checked(SoapyNative.GetGain(Handle, channel.Direction, (nuint)channel.Number));

    public SoapyRange GetGainRange(RadioChannel channel) =>
        Checked(SoapyNative.GetGainRange(Handle, channel.Direction, (nuint)channel.Number));

    public void SetFrequency(RadioChannel channel, double hertz, string tuneArguments)
    {
        var arguments = SoapyNative.ParseKwargs(tuneArguments);
        var status = SoapyNative.SetFrequency(Handle, channel.Direction, (nuint)channel.Number, hertz, &arguments);
        SoapyNative.ClearKwargs(&arguments);
        Checked(status);
    }

    public double GetFrequency(RadioChannel channel) =>
        Checked(SoapyNative.GetFrequency(Handle, channel.Direction, (nuint)channel.Number));

    public void SetSampleRate(RadioChannel channel, double hertz) =>
        Checked(SoapyNative.SetSampleRate(Handle, channel.Direction, (nuint)channel.Number, hertz));

    public double GetSampleRate(RadioChannel channel) =>
        Checked(SoapyNative.GetSampleRate(Handle, channel.Direction, (nuint)channel.Number));

    public void SetBandwidth(RadioChannel channel, double hertz) =>
        Checked(SoapyNative.SetBandwidth(Handle, channel.Direction, (nuint)channel.Number, hertz));

    public double GetBandwidth(RadioChannel channel) =>
        Checked(SoapyNative.GetBandwidth(Handle, channel.Direction, (nuint)channel.Number));

    public SoapyRange[] GetBandwidthRange(RadioChannel channel)
    {
        var list = SoapyNative.GetBandwidthRange(Handle, channel.Direction, (nuint)channel.Number, out var count);
        var ranges = new ReadOnlySpan<SoapyRange>(list, (int)Checked(count)).ToArray();
        SoapyNative.Free((nint)list);
        return ranges;
    }

    public void SetClockSource(string source) => Checked(SoapyNative.SetClockSource(Handle, source));

    public string GetClockSource() => Text(SoapyNative.GetClockSource(Handle));

    public void SetTimeSource(string source) => Checked(SoapyNative.SetTimeSource(Handle, source));

    public string GetTimeSource() => Text(SoapyNative.GetTimeSource(Handle));

    /// <param name="what">Empty for the running clock, or <c>PPS</c> for its value at a pulse.</param>
    public bool HasTime(string what) => Checked(SoapyNative.HasHardwareTime(Handle, what)) != 0;

    public long GetNanoseconds(string what) => Checked(SoapyNative.GetHardwareTime(Handle, what));

    public void SetNanoseconds(long nanoseconds, string what) => Checked(SoapyNative.SetHardwareTime(Handle, nanoseconds, what));

    public string[] ListSensors() => Texts(SoapyNative.ListSensors(Handle, out var count), count);

    public string ReadSensor(string key) => Text(SoapyNative.ReadSensor(Handle, key));

    public void WriteSetting(RadioChannel channel, string key, string value) =>
        Checked(SoapyNative.WriteChannelSetting(Handle, channel.Direction, (nuint)channel.Number, key, value));

    public string[] ListGpioBanks() => Texts(SoapyNative.ListGpioBanks(Handle, out var count), count);

    public void MakeGpioOutputs(string bank, uint pins) => Checked(SoapyNative.WriteGpioDirection(Handle, bank, pins, pins));

    public void WriteGpio(string bank, uint value, uint mask) => Checked(SoapyNative.WriteGpio(Handle, bank, value, mask));

    public uint ReadGpio(string bank) => Checked(SoapyNative.ReadGpio(Handle, bank));

    public SoapyStream SetUpStream(Direction direction, int[] channels, string streamArguments)
    {
        var arguments = SoapyNative.ParseKwargs(streamArguments);
        nuint[] numbers = [.. channels.Select(channel => (nuint)channel)];
        var stream = SoapyNative.SetupStream(Handle, direction, "CF32", numbers, (nuint)numbers.Length, &arguments);
        SoapyNative.ClearKwargs(&arguments);
        return new SoapyStream(this, Checked(stream), channels);
    }

    /// <summary>Passes on a call's result unless it failed. The status is the thread's own, until its next call.</summary>
    public T Checked<T>(T result, [CallerMemberName] string call = "") =>
        SoapyNative.LastStatus() == 0
            ? result
            : throw new DeviceException($"The radio '{Arguments}' failed {call}: {LastError()}.");

    public void Dispose()
    {
        lock (OpenGate)
        {
            if (Handle == 0)
            {
                return;
            }

            var name = SoapyArguments.Normalised(Arguments);
            OpenRadios[name] = (Handle, OpenRadios[name].Users - 1);
            if (OpenRadios[name].Users == 0)
            {
                // Nothing more can be done for a radio that fails to close.
                OpenRadios.Remove(name);
                _ = SoapyNative.Unmake(Handle);
            }

            Handle = 0;
        }
    }

    // Some arguments count only as a radio opens, and only an open radio tells its driver key, unless a USRP's type is stated.
    private static nint Make(string name, Func<string, string>? extraArguments)
    {
        var arguments = SoapyArguments.WithDefaults(name, extraArguments?.Invoke(SoapyArguments.Find(name, "type") ?? "") ?? "");
        var handle = Make(name, arguments);
        var extras = extraArguments?.Invoke(new SoapyDevice(name, handle).GetDriverKey()) ?? "";
        if (SoapyArguments.Missing(extras, arguments) is not { Length: > 0 } missing)
        {
            return handle;
        }

        _ = SoapyNative.Unmake(handle);
        return Make(name, $"{arguments},{missing}");
    }

    private static nint Make(string name, string arguments) => SoapyNative.MakeStrArgs(arguments) is not 0 and var handle
        ? handle
        : throw new DeviceException($"The radio '{name}' cannot be opened: {LastError()}. Check that "
            + "`SoapySDRUtil --info` lists its driver (SOAPY_SDR_PLUGIN_PATH adds a folder of modules), that it is plugged "
            + "in, and that no other program holds it."
            + (SoapyArguments.Find(name, "driver") == "uhd" ? UsrpFirmware : ""));

    private static string LastError() => Marshal.PtrToStringUTF8(SoapyNative.LastError())!.TrimEnd('.', '\n');

    private string Text(nint owned, [CallerMemberName] string call = "")
    {
        var text = Marshal.PtrToStringUTF8(Checked(owned, call)) ?? "";
        SoapyNative.Free(owned);
        return text;
    }

    private string[] Texts(nint* owned, nuint count, [CallerMemberName] string call = "")
    {
        var pointers = new ReadOnlySpan<nint>(owned, (int)Checked(count, call)).ToArray();
        var texts = Array.ConvertAll(pointers, pointer => Marshal.PtrToStringUTF8(pointer) ?? "");
        SoapyNative.ClearStrings(&owned, count);
        return texts;
    }
}
