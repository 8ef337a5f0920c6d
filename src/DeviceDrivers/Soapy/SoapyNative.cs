using System.Runtime.InteropServices;

namespace NomaTestbed.DeviceDrivers.Soapy;

internal enum Direction
{
    Transmit = 0,
    Receive = 1,
}

[Flags]
internal enum StreamMarks
{
    None = 0,
    EndBurst = 2,
    HasTime = 4,
}

internal readonly record struct SoapyRange(double Minimum, double Maximum, double Step);

internal readonly record struct Kwargs(nuint Size, nint Keys, nint Values);

/// <summary>SoapySDR 0.8's C API, as in Device.h, Types.h and Time.h. A C bool is a byte.</summary>
internal static unsafe partial class SoapyNative
{
    private const string Library = SoapyLibrary.ImportName;
    private const StringMarshalling Utf8 = StringMarshalling.Utf8;

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_lastStatus")]
    public static partial int LastStatus();

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_lastError")]
    public static partial nint LastError();

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_makeStrArgs", StringMarshalling = Utf8)]
    public static partial nint MakeStrArgs(string arguments);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_unmake")]
    public static partial int Unmake(nint device);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_getDriverKey")]
    public static partial nint GetDriverKey(nint device);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_getHardwareKey")]
    public static partial nint GetHardwareKey(nint device);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_getHardwareInfo")]
    public static partial Kwargs GetHardwareInfo(nint device);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_getNumChannels")]
    public static partial nuint GetNumChannels(nint device, Direction direction);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_listAntennas")]
    public static partial nint* ListAntennas(nint device, Direction direction, nuint channel, out nuint count);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_setAntenna", StringMarshalling = Utf8)]
    public static partial int SetAntenna(nint device, Direction direction, nuint channel, string name);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_getAntenna")]
    public static partial nint GetAntenna(nint device, Direction direction, nuint channel);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_hasGainMode")]
    public static partial byte HasGainMode(nint device, Direction direction, nuint channel);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_setGainMode")]
    public static partial int SetGainMode(nint device, Direction direction, nuint channel, byte automatic);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_setGain")]
    public static partial int SetGain(nint device, Direction direction, nuint channel, double decibels);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_getGain")]
    public static partial double GetGain(nint device, Direction direction, nuint channel);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_getGainRange")]
    public static partial SoapyRange GetGainRange(nint device, Direction direction, nuint channel);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_setFrequency")]
    public static partial int SetFrequency(nint device, Direction direction, nuint channel, double hertz, Kwargs* arguments);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_getFrequency")]
    public static partial double GetFrequency(nint device, Direction direction, nuint channel);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_setSampleRate")]
    public static partial int SetSampleRate(nint device, Direction direction, nuint channel, double hertz);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_getSampleRate")]
    public static partial double GetSampleRate(nint device, Direction direction, nuint channel);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_setBandwidth")]
    public static partial int SetBandwidth(nint device, Direction direction, nuint channel, double hertz);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_getBandwidth")]
    public static partial double GetBandwidth(nint device, Direction direction, nuint channel);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_getBandwidthRange")]
    public static partial SoapyRange* GetBandwidthRange(nint device, Direction direction, nuint channel, out nuint count);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_setClockSource", StringMarshalling = Utf8)]
    public static partial int SetClockSource(nint device, string source);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_getClockSource")]
    public static partial nint GetClockSource(nint device);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_setTimeSource", StringMarshalling = Utf8)]
    public static partial int SetTimeSource(nint device, string source);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_getTimeSource")]
    public static partial nint GetTimeSource(nint device);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_hasHardwareTime", StringMarshalling = Utf8)]
    public static partial byte HasHardwareTime(nint device, string what);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_getHardwareTime", StringMarshalling = Utf8)]
    public static partial long GetHardwareTime(nint device, string what);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_setHardwareTime", StringMarshalling = Utf8)]
    public static partial int SetHardwareTime(nint device, long nanoseconds, string what);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_listSensors")]
    public static partial nint* ListSensors(nint device, out nuint count);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_readSensor", StringMarshalling = Utf8)]
    public static partial nint ReadSensor(nint device, string key);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_writeChannelSetting", StringMarshalling = Utf8)]
    public static partial int WriteChannelSetting(nint device, Direction direction, nuint channel, string key, string value);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_listGPIOBanks")]
    public static partial nint* ListGpioBanks(nint device, out nuint count);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_writeGPIOMasked", StringMarshalling = Utf8)]
    public static partial int WriteGpio(nint device, string bank, uint value, uint mask);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_writeGPIODirMasked", StringMarshalling = Utf8)]
    public static partial int WriteGpioDirection(nint device, string bank, uint outputs, uint mask);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_readGPIO", StringMarshalling = Utf8)]
    public static partial uint ReadGpio(nint device, string bank);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_setupStream", StringMarshalling = Utf8)]
    public static partial nint SetupStream(
        nint device, Direction direction, string format, nuint[] channels, nuint count, Kwargs* arguments);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_closeStream")]
    public static partial int CloseStream(nint device, nint stream);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_getStreamMTU")]
    public static partial nuint GetStreamMtu(nint device, nint stream);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_activateStream")]
    public static partial int ActivateStream(nint device, nint stream, StreamMarks flags, long nanoseconds, nuint samples);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_deactivateStream")]
    public static partial int DeactivateStream(nint device, nint stream, StreamMarks flags, long nanoseconds);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_readStream")]
    public static partial int ReadStream(
        nint device, nint stream, nint* buffers, nuint samples, ref StreamMarks flags, out long nanoseconds, CLong timeoutUs);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_writeStream")]
    public static partial int WriteStream(
        nint device, nint stream, nint* buffers, nuint samples, ref StreamMarks flags, long nanoseconds, CLong timeoutUs);

    [LibraryImport(Library, EntryPoint = "SoapySDRDevice_readStreamStatus")]
    public static partial int ReadStreamStatus(
        nint device, nint stream, out nuint channelMask, ref StreamMarks flags, out long nanoseconds, CLong timeoutUs);

    [LibraryImport(Library, EntryPoint = "SoapySDR_free")]
    public static partial void Free(nint memory);

    [LibraryImport(Library, EntryPoint = "SoapySDRStrings_clear")]
    public static partial void ClearStrings(nint** strings, nuint count);

    [LibraryImport(Library, EntryPoint = "SoapySDRKwargs_fromString", StringMarshalling = Utf8)]
    public static partial Kwargs ParseKwargs(string markup);

    [LibraryImport(Library, EntryPoint = "SoapySDRKwargs_get", StringMarshalling = Utf8)]
    public static partial nint FindInKwargs(Kwargs* arguments, string key);

    [LibraryImport(Library, EntryPoint = "SoapySDRKwargs_clear")]
    public static partial void ClearKwargs(Kwargs* arguments);

    [LibraryImport(Library, EntryPoint = "SoapySDR_ticksToTimeNs")]
    public static partial long TicksToNanoseconds(long ticks, double hertz);

    [LibraryImport(Library, EntryPoint = "SoapySDR_timeNsToTicks")]
    public static partial long NanosecondsToTicks(long nanoseconds, double hertz);
}
