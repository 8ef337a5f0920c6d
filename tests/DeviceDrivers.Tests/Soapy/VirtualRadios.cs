using System.Globalization;
using System.Runtime.InteropServices;
using NomaTestbed.DeviceDrivers.Soapy;

namespace NomaTestbed.DeviceDrivers.Tests.Soapy;

/// <summary>Loads the virtual radio, changes its arguments, and reads its truth.</summary>
internal static partial class VirtualRadios
{
    public static async Task LoadAsync()
    {
        var folder = await VirtualRadio.RequireAsync();

        // Loading one module by name also keeps the library from loading any real radio's. A second load does nothing.
        SoapyLibrary.Load();
        SoapyNative.Free(LoadModule(Path.Combine(folder, "libNomaVirtual.so")));
    }

    public static void Set(this SoapyDevice radio, string key, object value) =>
        radio.Checked(WriteSetting(radio.Handle, key, Convert.ToString(value, CultureInfo.InvariantCulture)!));

    public static string Get(this SoapyDevice radio, string key)
    {
        var owned = radio.Checked(ReadSetting(radio.Handle, key));
        var text = Marshal.PtrToStringUTF8(owned)!;
        SoapyNative.Free(owned);
        return text;
    }

    public static void Inject(this SoapyDevice radio, string fault, long arrayTick)
    {
        radio.Set("fault_at", arrayTick);
        radio.Set("fault", fault);
    }

    public static double ReadWatts(this SoapyDevice radio, string sensor) =>
        double.Parse(radio.ReadSensor(sensor), CultureInfo.InvariantCulture);

    public static double[] ReadTransmitGains(this SoapyDevice radio) =>
    [
        .. Enumerable.Range(0, radio.CountChannels(Direction.Transmit))
            .Select(channel => radio.GetGain(new RadioChannel(Direction.Transmit, channel))),
    ];

    [LibraryImport("libSoapySDR.so", EntryPoint = "SoapySDR_loadModule", StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint LoadModule(string path);

    [LibraryImport("libSoapySDR.so", EntryPoint = "SoapySDRDevice_writeSetting", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int WriteSetting(nint device, string key, string value);

    [LibraryImport("libSoapySDR.so", EntryPoint = "SoapySDRDevice_readSetting", StringMarshalling = StringMarshalling.Utf8)]
    private static partial nint ReadSetting(nint device, string key);
}
