namespace NomaTestbed.Simulator.Emulators;

/// <summary>How one family of supplies differs on the wire. It shares nothing with the driver's own table of models.</summary>
/// <param name="ChannelParameter">How a query names its channel, with <c>{0}</c> for the number; null when it cannot.</param>
/// <param name="PowerKeyword">Null when it has no query for power.</param>
internal sealed record SupplyDialect(string Model, string Identity, int Channels, string? ChannelParameter, string? PowerKeyword)
{
    private const string Scientific = "+0.000000E+00;-0.000000E+00";
    private const string LongScientific = "+0.00000000E+00;-0.00000000E+00";

    public static IReadOnlyList<SupplyDialect> All { get; } =
    [
        new("rigol-dp800", "RIGOL TECHNOLOGIES,DP832,{0},00.01.14", 3, "CH{0}", "POWEr")
        {
            HasMeasureAll = true,
            VoltsFormat = "F4",
        },
        new("keysight-e36300", "Keysight Technologies,E36312A,{0},2.1.0-1.0.4-1.12", 3, "(@{0})", null)
        {
            VoltsFormat = Scientific,
            AmperesFormat = Scientific,
        },
        new("keysight-e3631a", "HEWLETT-PACKARD,E3631A,0,2.1-5.0-{0}", 3, null, null)
        {
            ChannelNames = ["P6V", "P25V", "N25V"],
            VoltsFormat = LongScientific,
            AmperesFormat = LongScientific,
            IsOldSerial = true,
        },
        new("keysight-e3632a", "HEWLETT-PACKARD,E3632A,0,1.4-5.0-{0}", 1, null, null)
        {
            VoltsFormat = LongScientific,
            AmperesFormat = LongScientific,
            IsOldSerial = true,
        },
        new("korad-ka3000", "KORAD KA3005P V5.5 SN:{0}", 1, null, null)
        {
            VoltsFormat = "00.00",
            AmperesFormat = "0.000",
            IsKorad = true,
        },
        new("keysight-n6705", "Agilent Technologies,N6705B,{0},D.02.15", 4, "(@{0})", null)
        {
            VoltsFormat = Scientific,
            AmperesFormat = Scientific,
            AcquiresAfresh = true,
        },
        new("siglent-spd3303x", "Siglent Technologies,SPD3303X,{0},1.01.01.02.05,V3.0", 2, "CH{0}", "POWEr")
        {
            IsStandard = false,
        },
        new("rs-hmp", "HAMEG,HMP4040,{0},HW50020001/SW2.41", 4, null, null),
        new("rs-nge", "Rohde&Schwarz,NGE103B,5601.3800k03/{0},1.54", 3, null, "POWer"),
    ];

    public string VoltsFormat { get; init; } = "F3";

    public string AmperesFormat { get; init; } = "F4";

    public bool HasMeasureAll { get; init; }

    public bool AcquiresAfresh { get; init; }

    /// <summary>It has <c>*OPC?</c>, and a comma in its error entries.</summary>
    public bool IsStandard { get; init; } = true;

    /// <summary>
    /// On a serial port it needs two stop bits and <c>SYSTem:REMote</c>, which it refuses on any other link. Its manual calls
    /// what happens without them unpredictable, so the emulator then tells nothing but its identity.
    /// </summary>
    public bool IsOldSerial { get; init; }

    /// <summary>It speaks no SCPI, ends no reply, and takes a pause for the end of a command.</summary>
    public bool IsKorad { get; init; }

    public IReadOnlyList<string>? ChannelNames { get; init; }

    public string? NameOfChannel(int number) => ChannelNames?[number - 1] ?? ChannelParameter?.Replace("{0}", $"{number}");
}
