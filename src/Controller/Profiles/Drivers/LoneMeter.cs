using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.DeviceDrivers.Linux;

namespace NomaTestbed.Controller.Profiles.Drivers;

/// <summary>A profile that holds just one meter, for reading it without a bench.</summary>
internal static class LoneMeter
{
    private const string Hwmon = "hwmon";
    private const string Rapl = "rapl";

    /// <param name="address">An instrument's, <c>hwmon:CHIP</c>, <c>rapl:ZONE</c>, a sysfs folder, or a meter's name.</param>
    /// <param name="known">Gives its meters by name, and its own meter models.</param>
    public static Profile ProfileOf(string address, string? model, Profile? known)
    {
        var named = known?.Meters.Where((_, index) => known.MeterName(index) == address).FirstOrDefault();
        var section = named ?? SectionOf(address, model);
        var profile = new Profile
        {
            Name = "meter",
            Array = new SimulatedArraySection(),
            Link = new LinkSection { PowerBudgetWatts = 1 },
            Meters = [section is ScpiSection scpi && model is not null ? scpi with { Model = model } : section],
            MeterModels = known?.MeterModels ?? [],
        };
        if ((section.Faults().FirstOrDefault() ?? profile.Faults().FirstOrDefault()) is { } fault)
        {
            throw profile.Error($"The {fault.Key.Split('.')[^1]}", fault.Complaint);
        }

        return profile;
    }

    /// <param name="assignment"><c>key=value</c>, with a key of the meter.</param>
    /// <param name="option">The option that carried it, for messages.</param>
    public static Profile With(Profile lone, string assignment, string option)
    {
        try
        {
            return lone.With([$"meters.0.{assignment}"], option);
        }
        catch (InputException error)
        {
            throw new InputException(error.Message.Replace("meters.0.", "").Replace("meters.0", "a meter"), error);
        }
    }

    private static MeterSection SectionOf(string address, string? model)
    {
        var (scheme, rest) = address.Split(':', 2) is [var first, var second] ? (first, second) : (address, null);
        if (scheme is not (Hwmon or Rapl) || ushort.TryParse(rest, out _))
        {
            (scheme, rest) = (model is Hwmon or Rapl ? model : SchemeOfFolder(address), address);
        }

        return scheme switch
        {
            Hwmon => new HwmonSection { Address = rest },
            Rapl => new RaplSection { Address = rest ?? RaplZones.AllPackages },
            _ => new ScpiSection { Address = address },
        };
    }

    private static string? SchemeOfFolder(string path) =>
        path.Contains("intel-rapl", StringComparison.Ordinal) || File.Exists(Path.Combine(path, "energy_uj")) ? Rapl
        : path.StartsWith("/sys/", StringComparison.Ordinal) || Directory.Exists(path) ? Hwmon
        : null;
}
