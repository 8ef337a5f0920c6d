using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.DeviceDrivers.Soapy;

namespace NomaTestbed.Controller.Profiles.Drivers;

/// <summary>The arguments by which a profile names a radio.</summary>
internal static class DeviceArguments
{
    public static string Resource(string arguments) => "radio " + SoapyArguments.Normalised(arguments);

    public static IEnumerable<KeyFault> Faults(string key, string arguments)
    {
        // Without a driver SoapySDR probes every bus and network, and opens whatever answers first.
        if (string.IsNullOrEmpty(SoapyArguments.Find(arguments, "driver")))
        {
            yield return new(
                key,
                "must name its driver, as in \"driver=uhd,serial=31A5F0C\". `SoapySDRUtil --find` lists your radios.");
        }
    }
}
