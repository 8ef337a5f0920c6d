using NomaTestbed.DeviceDrivers.Transports;

namespace NomaTestbed.DeviceDrivers.Scpi;

/// <summary>The instruments that are known without a profile's help. docs/hardware.md names the source of each command.</summary>
internal static class MeterModels
{
    private static readonly MeterModel E3632A = new()
    {
        Name = "keysight-e3632a",
        Identities = [",E3632A", ",E3633A", ",E3634A"],
        Queries = ["MEAS:VOLT?", "MEAS:CURR?"],
        Gap = TimeSpan.FromMilliseconds(50),
        SerialFraming = new(Terminator.Lf, HasTwoStopBits: true),
        SerialRemote = ("SYST:REM", "SYST:LOC"),
    };

    public static IReadOnlyList<MeterModel> BuiltIn { get; } =
    [
        new()
        {
            Name = "rigol-dp800",
            Identities = [",DP81", ",DP82", ",DP83"],
            Channels = 3,
            SmallerMembers = [(",DP81", 1), (",DP82", 2)],
            Queries = [":MEAS:ALL? CH{channel}"],
            Fields = 3,
            Field = 3,
            SerialFraming = new(Terminator.Crlf),
        },
        new()
        {
            Name = "keysight-e36300",
            Identities = [",E36311", ",E36312", ",E36313"],
            Channels = 3,
            Queries = ["MEAS:VOLT? (@{channel})", "MEAS:CURR? (@{channel})"],
        },
        E3632A with
        {
            // Channels 1 to 3 are its outputs P6V, P25V and N25V.
            Name = "keysight-e3631a",
            Identities = [",E3631A"],
            Channels = 3,
            Select = "INST:NSEL {channel}",
        },
        E3632A,
        new()
        {
            // Each query starts an acquisition. Only some modules answer MEAS:POW?.
            Name = "keysight-n6705",
            Identities = [",N6705"],
            Channels = 4,
            Queries = ["MEAS:VOLT? (@{channel})", "MEAS:CURR? (@{channel})"],
            UpdateWindow = TimeSpan.Zero,
        },
        new()
        {
            // Its third output has no meter.
            Name = "siglent-spd3303x",
            Identities = [",SPD3303"],
            Channels = 2,
            Queries = ["MEAS:POWE? CH{channel}"],
            Gap = TimeSpan.FromMilliseconds(100),
        },
        new()
        {
            Name = "rs-hmp",
            Identities = [",HMP20", ",HMP40"],
            Channels = 4,
            SmallerMembers = [(",HMP2020", 2), (",HMP2030", 3), (",HMP4030", 3)],
            Select = "INST:NSEL {channel}",
            Queries = ["MEAS:VOLT?", "MEAS:CURR?"],
        },
        new()
        {
            Name = "rs-nge",
            Identities = [",NGE10"],
            Channels = 3,
            SmallerMembers = [(",NGE102", 2)],
            Select = "INST:NSEL {channel}",
            Queries = ["MEAS:VOLT?", "MEAS:CURR?"],
        },
        new()
        {
            // One design under many names. It speaks no SCPI but *IDN?, and its numbers are always five characters.
            Name = "korad-ka3000",
            Identities =
            [
                "KORAD KA", "KORAD KD", "TENMA 72-25", "TENMA 72-27", "TENMA 72-29", "RND 320-KA", "RND 320-KD",
                "VELLEMAN PS3005D", "VELLEMAN LABPS3005D", "S-LS-31",
            ],
            Queries = ["VOUT{channel}?", "IOUT{channel}?"],
            Gap = TimeSpan.FromMilliseconds(80),
            SerialFraming = new(Terminator.None),
            ReplyLength = 5,
        },
        new()
        {
            // A channel is an input element. Each has an item of its own, so that they can share the instrument.
            Name = "yokogawa-wt300",
            Identities = [",WT31", ",WT33"],
            Channels = 3,
            SmallerMembers = [(",WT31", 1)],
            Setup = [":COMM:HEAD OFF", ":NUM:FORM ASC", ":NUM:NORM:ITEM{channel} P,{channel}"],
            Queries = [":NUM:NORM:VAL? {channel}"],
            KeepsSign = true,
            UpdatePeriodQuery = ":RATE?",
        },
    ];

    /// <summary>Slow enough for any of them, while it is not known which one is there.</summary>
    public static TimeSpan CautiousGap { get; } = BuiltIn.Max(model => model.Gap);

    public static bool EndsNoLines(string identity) => BuiltIn.Any(model => model.EndsNoLines && model.Matches(identity));
}
