using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.Simulator.Emulators;

namespace NomaTestbed.Controller.Profiles.Emulation;

/// <summary>A fault for some emulated devices, written as <c>[DEVICE:]KIND[,key=value…]</c>.</summary>
/// <param name="Fault">Null for <c>heal</c>, which ends their faults.</param>
internal sealed record FaultOrder(IReadOnlyList<EmulatedDevice> Devices, Fault? Fault)
{
    private const string Heal = "heal";
    private const string AllMeters = "meters";
    private const double MaxSeconds = 1e6;
    private static readonly string[] Keys = ["rate", "after", "for", "on", "delay", "watts"];

    public static IReadOnlyList<string> Kinds { get; } = [.. Enum.GetValues<FaultKind>().Select(kind => Spelling.Of(kind)), Heal];

    /// <exception cref="InputException">The text is not such an order.</exception>
    public static FaultOrder Parse(string text, IReadOnlyList<EmulatedDevice> devices)
    {
        try
        {
            var parts = text.Split(',', StringSplitOptions.TrimEntries);
            var colon = parts[0].LastIndexOf(':');
            var chosen = colon < 0 ? devices : Choose(parts[0][..colon].Trim(), devices);
            var kind = Spelling.Normalise(parts[0][(colon + 1)..]);
            if (!Kinds.Contains(kind))
            {
                throw new FormatException($"its kind {ScalarBinder.NotAChoice(kind, Kinds)}");
            }

            var fault = kind == Heal ? null : parts.Skip(1).Aggregate(new Fault(Enum.Parse<FaultKind>(kind, true)), With);
            return new FaultOrder(chosen, fault);
        }
        catch (FormatException error)
        {
            throw new InputException($"In the fault {Spelling.Quote(text)}, {error.Message}", error);
        }
    }

    public void CarryOut()
    {
        foreach (var device in Devices)
        {
            if (Fault is null)
            {
                device.Station.Heal();
            }
            else
            {
                device.Station.Inject(Fault);
            }
        }
    }

    private static EmulatedDevice[] Choose(string name, IReadOnlyList<EmulatedDevice> devices)
    {
        var named = devices.Where(device => device.Names.Contains(name, StringComparer.OrdinalIgnoreCase)).ToArray();
        var chosen = named.Length == 0 && name.ToLowerInvariant() is AllMeters or "meter" ? [.. devices.Skip(1)] : named;
        string[] choices = [.. devices.SelectMany(device => device.Names), AllMeters];
        return chosen.Length > 0 ? chosen : throw new FormatException($"the device {ScalarBinder.NotAChoice(name, choices)}");
    }

    private static Fault With(Fault fault, string setting)
    {
        var (key, value) = setting.Split('=', 2, StringSplitOptions.TrimEntries) is [var name, var text]
            ? (Spelling.Normalise(name), text)
            : throw new FormatException($"{Spelling.Quote(setting)} must be key=value, as in rate=5%.");
        return key switch
        {
            "rate" or "on" when fault.IsLasting => throw new FormatException($"{key} is only for faults of single exchanges."),
            "rate" => fault with { Rate = Number(key, value, Unit.Fraction, 1) },
            "after" => fault with { After = Seconds(key, value) },
            "for" => fault with { Duration = Seconds(key, value) },
            "on" => fault with { Command = value },
            "delay" => fault with { Delay = Seconds(key, value) },
            "watts" => fault with { Watts = Number(key, value, Unit.Watts, LinkSection.MostWatts) },
            _ => throw new FormatException($"a key {ScalarBinder.NotAChoice(key, Keys)}"),
        };
    }

    private static TimeSpan Seconds(string key, string text) => TimeSpan.FromSeconds(Number(key, text, Unit.Seconds, MaxSeconds));

    private static double Number(string key, string text, Unit unit, double most)
    {
        try
        {
            var number = Quantity.Parse(text, unit);
            return number >= 0 && number <= most ? number : throw new FormatException($"must be from 0 to {most}.");
        }
        catch (FormatException error)
        {
            throw new FormatException($"{key} {error.Message}", error);
        }
    }
}
