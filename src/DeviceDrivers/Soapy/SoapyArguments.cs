namespace NomaTestbed.DeviceDrivers.Soapy;

/// <summary>SoapySDR's arguments: <c>key=value</c> pairs between commas. Of two with one key, the later counts.</summary>
internal static class SoapyArguments
{
    /// <summary>The same for every order and spacing of the same pairs.</summary>
    public static string Normalised(string arguments) =>
        string.Join(',', Pairs(arguments).Select(pair => string.Join('=', pair)).Order(StringComparer.Ordinal));

    public static string? Find(string arguments, string key) =>
        Pairs(arguments).LastOrDefault(pair => pair[0] == key && pair.Length == 2)?[1];

    /// <summary>Those of <paramref name="usual"/> whose keys are not stated.</summary>
    public static string Missing(string usual, string stated) =>
        string.Join(',', Pairs(usual).Where(pair => Find(stated, pair[0]) is null).Select(pair => string.Join('=', pair)));

    public static string WithDefaults(string stated, string usual) => $"{stated},{Missing(usual, stated)}".Trim(',');

    private static IEnumerable<string[]> Pairs(string arguments) => arguments
        .Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
        .Select(pair => pair.Split('=', 2, StringSplitOptions.TrimEntries));
}
