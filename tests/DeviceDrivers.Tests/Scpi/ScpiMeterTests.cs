using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Scpi;
using static NomaTestbed.DeviceDrivers.Tests.ScriptedInstrument;

namespace NomaTestbed.DeviceDrivers.Tests.Scpi;

public class ScpiMeterTests
{
    private const string Rigol = "RIGOL TECHNOLOGIES,DP832,DP8C1,00.01.14";
    private const string Hameg = "HAMEG,HMP4040,1,HW50020001/SW2.41";

    // Each transcript is every command after *IDN?, in order, with "=" before its reply.
    [Theory]
    [InlineData(Rigol, ":MEAS:ALL? CH2=2.0000,0.0500,0.100", 0.1, 0.5)]
    [InlineData("Keysight Technologies,E36312A,1,2.1.0-1.0.4-1.12", "MEAS:VOLT? (@2)=-12|MEAS:CURR? (@2)=0.5", 6, 0.5)]
    [InlineData("HEWLETT-PACKARD,E3631A,0,2.1-5.0-1.0", "INST:NSEL 2|MEAS:VOLT?=-1.2E+01|MEAS:CURR?=+5.0E-01", 6, 0.5)]
    [InlineData("Agilent Technologies,N6705B,1,D.02.15", "MEAS:VOLT? (@2)=+1.000000E+01|MEAS:CURR? (@2)=+2.500000E-01", 2.5, 0)]
    [InlineData("Siglent Technologies, SPD3303X, 1, 1.01.01.02.05, V3.0", "MEAS:POWE? CH2=30.000", 30, 0.5)]
    [InlineData(Hameg, "INST:NSEL 2|MEAS:VOLT?=5.000|MEAS:CURR?=1.5000", 7.5, 0.5)]
    [InlineData("Rohde&Schwarz,NGE103B,5601.3800k03/1,1.54", "INST:NSEL 2|MEAS:VOLT?=5.000|MEAS:CURR?=1.5000", 7.5, 0.5)]
    [InlineData("YOKOGAWA,WT333E,1,F1.01",
        ":COMM:HEAD OFF|:NUM:FORM ASC|:NUM:NORM:ITEM2 P,2|:RATE?=2.0E+00|:NUM:NORM:VAL? 2=103.79E+00", 103.79, 4)]
    public async Task Finds_the_model_and_sends_only_its_documented_commands(
        string identity, string transcript, double watts, double staleSeconds)
    {
        var steps = Array.ConvertAll(transcript.Split('|'), step => step.Split('='));
        var replies = steps.Where(step => step.Length == 2).Select(step => (step[0], step[1]));
        using var instrument = new ScriptedInstrument(Table([("*IDN?", identity), .. replies]));
        await using var meter = await OpenAsync(new ScpiMeterOptions(instrument.Tcp) { Channel = 2 });

        var before = TimeProvider.System.Now();
        var reading = await meter.ReadAsync(default);

        Assert.Equal(watts, reading.Watts);
        Assert.Equal(steps.Select(step => step[0]), instrument.Heard.SkipWhile(line => line == "*IDN?"));
        Assert.InRange(reading.Window.Start + TimeSpan.FromSeconds(staleSeconds), before, reading.Window.End);
    }

    [Theory]
    [InlineData("9.91E37", false)]
    [InlineData("NAN", false)]
    [InlineData("9.9E37", true)]
    [InlineData("INF", true)]
    public async Task A_marker_is_null_even_times_zero_volts(string marker, bool isOverRange)
    {
        using var instrument = new ScriptedInstrument(Table(("*IDN?", Hameg), ("MEAS:VOLT?", "0.000"), ("MEAS:CURR?", marker)));
        await using var meter = await OpenAsync(new ScpiMeterOptions(instrument.Tcp));

        var reading = await meter.ReadAsync(default);

        Assert.Equal((null, isOverRange), (reading.Watts, reading.IsOverRange));
    }

    [Fact]
    public async Task Reads_past_a_banner_echoes_prompts_and_units()
    {
        var table = Table(("*IDN?", Hameg), ("MEAS:VOLT?", "+5.000 V\r"), ("MEAS:CURR?", "+500mA\r"));
        using var instrument = new ScriptedInstrument(line => $"{line}\r\n{table(line) ?? "OK\r\n"}\r\nSCPI> ")
        {
            Banner = "Welcome to the supply\r\nType help, or quit\r\nSCPI> ",
        };
        await using var meter = await OpenAsync(new ScpiMeterOptions(instrument.Tcp) { Interval = TimeSpan.Zero });

        Assert.Equal(2.5, (await meter.ReadAsync(default)).Watts);
        Assert.Equal(2.5, (await meter.ReadAsync(default)).Watts);
    }

    [Fact]
    public async Task Two_channels_share_one_connection_and_never_read_each_other()
    {
        var selected = ' ';
        using var instrument = new ScriptedInstrument(line =>
        {
            selected = line.StartsWith("INST", StringComparison.Ordinal) ? line[^1] : selected;
            return Table(("*IDN?", Hameg), ("MEAS:VOLT?", $"{selected}"), ("MEAS:CURR?", $"{selected}"))(line);
        });
        var pool = new SessionPool();

        await Task.WhenAll(ReadAsync(2), ReadAsync(3));

        Assert.Equal(1, instrument.Connections);

        async Task ReadAsync(int channel)
        {
            var options = new ScpiMeterOptions(instrument.Tcp) { Channel = channel, Interval = TimeSpan.Zero };
            await using var meter = await OpenAsync(options, pool);
            for (var sample = 0; sample < 50; sample++)
            {
                Assert.Equal(channel * channel, (await meter.ReadAsync(default)).Watts);
            }
        }
    }

    [Fact]
    public async Task Keeps_the_models_gap_from_the_first_command()
    {
        var times = new List<TimeSpan>();
        using var instrument = new ScriptedInstrument(line =>
        {
            times.Add(TimeProvider.System.Now());
            return line == "*IDN?" ? "Siglent Technologies,SPD3303X,1,1\n" : "1\n";
        });
        await using var meter = await OpenAsync(new ScpiMeterOptions(instrument.Tcp) { Interval = TimeSpan.Zero });

        await meter.ReadAsync(default);
        await meter.ReadAsync(default);

        Assert.Equal(4, times.Count);
        Assert.All(times.Zip(times.Skip(1)), pair => Assert.True(pair.Second - pair.First >= TimeSpan.FromMilliseconds(100)));
    }

    [Fact]
    public async Task A_reconnection_says_what_had_gone_wrong()
    {
        var (events, replies) = (new List<DeviceEvent>(), new Queue<string>(["1,#2,3\n", "1,2,2\n"]));
        using var instrument = new ScriptedInstrument(line => line == "*IDN?" ? $"{Rigol}\n" : replies.Dequeue());
        var options = new ScpiMeterOptions(instrument.Tcp) { Link = Patient };
        await using var meter = new ScpiMeter(options, new SessionPool(), new DeviceContext(TimeProvider.System, events.Add));
        await meter.OpenAsync(default);

        Assert.Equal(2, (await meter.ReadAsync(default)).Watts);
        Assert.Matches("unreadable reply '1,#2,3'.* answers again", Assert.Single(events).Message);
    }

    [SkippableFact]
    public async Task Finds_a_serial_supply_that_needs_a_carriage_return()
    {
        using var instrument = new ScriptedInstrument(Table(("*IDN?\r", Rigol), (":MEAS:ALL? CH1\r", "1,2,2")));
        var options = new ScpiMeterOptions(instrument.Serial) { Link = Hasty };
        await using var meter = new ScpiMeter(options, new SessionPool(), Context);

        await EventuallyAsync(() => meter.OpenAsync(default));

        Assert.Equal(2, (await EventuallyAsync(() => meter.ReadAsync(default).AsTask())).Watts);
    }

    [Theory]
    [InlineData("ACME,PSU1,1,1", null, 1, "meter_models")]
    [InlineData(Hameg, "rigol-dp800", 1, "is a rs-hmp")]
    [InlineData("Agilent Technologies,E3634A,0,1", null, 2, "last metered channel is 1")]
    [InlineData("ROHDE&SCHWARZ,HMP2020,1,1", null, 3, "last metered channel is 2")]
    public async Task Refuses_an_instrument_that_does_not_fit(string identity, string? model, int channel, string advice)
    {
        using var instrument = new ScriptedInstrument(Table(("*IDN?", identity)));
        var options = new ScpiMeterOptions(instrument.Tcp)
        {
            Link = Patient,
            Channel = channel,
            Model = MeterModels.BuiltIn.FirstOrDefault(known => known.Name == model),
        };
        await using var meter = new ScpiMeter(options, new SessionPool(), Context);

        Assert.Contains(advice, (await Assert.ThrowsAsync<DeviceException>(() => meter.OpenAsync(default))).Message);
        Assert.All(instrument.Heard, line => Assert.Equal("*IDN?", line));
    }

    private static async Task<ScpiMeter> OpenAsync(ScpiMeterOptions options, SessionPool? pool = null)
    {
        var meter = new ScpiMeter(options with { Link = Patient }, pool ?? new SessionPool(), Context);
        await meter.OpenAsync(default);
        return meter;
    }
}
