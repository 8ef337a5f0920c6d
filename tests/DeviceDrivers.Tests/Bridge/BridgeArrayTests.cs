using System.Collections.Concurrent;
using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.DeviceDrivers.Bridge;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Transports;
using static NomaTestbed.DeviceDrivers.Tests.ScriptedInstrument;

namespace NomaTestbed.DeviceDrivers.Tests.Bridge;

/// <summary>Against a minimal array with no options, whose replies a test can change or withhold.</summary>
public sealed class BridgeArrayTests : IDisposable
{
    private static readonly SignalPlan Beams = SignalPlan.OfChain(
        Matrix<Complex>.Build.DenseOfArray(new Complex[,] { { 0, 0 }, { new(0, 3), -4 } }), [1, 0], [0, 0], activeAntennas: 2);

    private readonly ConcurrentDictionary<string, string?> replies = new()
    {
        ["*IDN?"] = "ACME,Array,1,1.0",
        ["*OPT?"] = "0",
        ["*OPC?"] = "+1",
        ["SYST:ERR?"] = "+0,\"No error\"",
        ["ARR:SIZE?"] = "+2, +2",
        ["CHAN:EST?"] = "1,2,3,4,5,6,7,+8.0E+00",
        ["CHAN:NOIS?"] = "1e-9,2E-09",
        ["LINK:SINR?"] = "9.91E37,2.5",
    };

    private readonly ScriptedInstrument instrument;

    public BridgeArrayTests() => instrument = new ScriptedInstrument(Answer);

    public void Dispose() => instrument.Dispose();

    [Fact]
    public async Task Runs_a_cycle_with_the_required_commands_alone()
    {
        await using var array = await OpenAsync(instrument.Tcp, Patient);
        var greeting = instrument.Heard;

        var sounding = Assert.IsType<EstimatedSounding>(await array.SoundAsync(default));
        await array.ApplyAsync(Beams, default);
        var link = await array.MeasureLinkAsync(default);

        Assert.Equal(
            ["*IDN?", "*IDN?", "ARR:SIZE?", "OUTP OFF", "OUTP?", "*OPT?", "*CLS", "SYST:WATC 600", "SYST:ERR?"], greeting);
        Assert.Equal(
            [
                "CHAN:EST?", "CHAN:NOIS?", "BEAM:WEIG 1,1,0,0,0", "BEAM:POW 1,0", "BEAM:WEIG 2,0,0.6,-0.8,0", "BEAM:POW 2,25",
                "BEAM:ORD 2,1", "SYST:ERR?", "SYST:WATC 600", "BEAM:APPL", "*OPC?", "SYST:ERR?", "OUTP ON", "*OPC?", "SYST:ERR?",
                "OUTP?", "LINK:SINR?",
            ],
            instrument.Heard[greeting.Length..]);
        Assert.Equal((new Complex(3, 4), new Complex(5, 6)), (sounding.Channel[0, 1], sounding.Channel[1, 0]));
        Assert.Null(sounding.ErrorVariance);
        Assert.Equal([null, 2.5], link.Sinr);
    }

    [Fact]
    public async Task Uses_the_options_in_the_words_of_the_manual()
    {
        replies["*OPT?"] = "GROUPS,COMMON,SUBBANDS";
        await using var array = await OpenAsync(instrument.Tcp, Patient, subbands: 2);
        var weights = Matrix<Complex>.Build.Dense(6, 2, (row, antenna) => antenna * (row + 1));

        await array.ApplyAsync(new(weights, [[1], [0]], [0, 0, 0], [true, true]) { CommonShares = [0.25, 0.75] }, default);

        Assert.Contains("ARR:SUBB 2", instrument.Heard);
        Assert.Equal(
            [
                "BEAM:SUBB 1", "BEAM:POW 1,1", "BEAM:POW 2,4", "BEAM:POW 0,9", "BEAM:SUBB 2", "BEAM:POW 1,16", "BEAM:POW 2,25",
                "BEAM:POW 0,36", "BEAM:ORD NONE", "BEAM:CANC 1,2", "BEAM:CANC 2,1", "BEAM:COMM 0.25,0.75", "BEAM:APPL",
            ],
            instrument.Heard.Where(line => line is ['B', 'E', 'A', 'M', ':', not 'W', ..]));
    }

    [Fact]
    public async Task Applies_nothing_once_a_staged_beam_is_refused()
    {
        await using var array = await OpenAsync(instrument.Tcp, Patient);
        replies["SYST:ERR?"] = "-222,\"Data out of range\"";

        var error = await Assert.ThrowsAsync<DeviceException>(async () => await array.ApplyAsync(Beams, default));

        Assert.Contains("Data out of range", error.Message);
        Assert.DoesNotContain(instrument.Heard, line => line is "BEAM:APPL" or "OUTP ON");
    }

    [Theory]
    [InlineData("CHAN:EST?", "1,2,3,4,5,6,7")]
    [InlineData("CHAN:EST?", "1,2,3,4,5,6,7,9.91E37")]
    [InlineData("CHAN:EST?", "1,2,3,4,5,6,7,8.\n25")]
    [InlineData("CHAN:NOIS?", "1e-9,0")]
    public async Task A_bad_sounding_is_void_and_is_not_repeated(string query, string reply)
    {
        await using var array = await OpenAsync(instrument.Tcp, Patient);
        replies[query] = reply;

        var error = await Assert.ThrowsAsync<DeviceException>(async () => await array.SoundAsync(default));

        Assert.Contains(query, error.Message);
        Assert.Single(instrument.Heard, "CHAN:EST?");
    }

    [Fact]
    public async Task Feeding_notices_an_output_that_has_gone_off()
    {
        await using var array = await OpenAsync(instrument.Tcp, Patient);
        await array.ApplyAsync(Beams, default);
        replies["OUTP?"] = "0";

        await Assert.ThrowsAsync<DeviceException>(async () => await array.FeedAsync(default));
        await Assert.ThrowsAsync<DeviceException>(async () => await array.FeedAsync(default));
    }

    [Fact]
    public async Task Weights_from_a_solve_that_outlasted_the_watchdog_still_go_on_the_air()
    {
        await using var array = await OpenAsync(instrument.Tcp, Patient, watchdogSeconds: 0.05);
        await array.ApplyAsync(Beams, default);
        await Task.Delay(100);
        replies["OUTP?"] = "0";

        await array.ApplyAsync(Beams, default);

        Assert.Contains("SYST:WATC 0.05", instrument.Heard);
        Assert.Equal((2, "1"), (instrument.Heard.Count(line => line == "OUTP ON"), replies["OUTP?"]));
    }

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Cancelling_a_hung_query_turns_the_output_off_without_any_reply(bool isSerial)
    {
        await using var array = await OpenAsync(isSerial ? instrument.Serial : instrument.Tcp, Patient);
        await array.ApplyAsync(Beams, default);
        replies["LINK:SINR?"] = null;
        using var stop = new CancellationTokenSource();
        var measuring = array.MeasureLinkAsync(stop.Token).AsTask();
        await instrument.WaitUntilAsync(heard => heard[^1] == "LINK:SINR?");

        await stop.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => measuring);
        await instrument.WaitUntilAsync(heard => heard[^1] == "OUTP OFF");
    }

    [Fact]
    public async Task A_mute_goes_out_first_even_when_every_reconnection_has_failed()
    {
        await using var array = await OpenAsync(instrument.Tcp, Hasty with { Timeout = TimeSpan.FromSeconds(0.15) });
        replies.Clear();
        for (var attempt = 0; attempt < 5; attempt++)
        {
            await Assert.ThrowsAsync<DeviceException>(async () => await array.SoundAsync(default));
        }

        await instrument.WaitUntilAsync(heard => heard[^1] == "OUTP OFF");
        var heardBefore = instrument.Heard.Length;
        await Assert.ThrowsAsync<DeviceException>(async () => await array.MuteAsync(default));

        await instrument.WaitUntilAsync(heard => heard.Length > heardBefore);
        Assert.Equal("OUTP OFF", instrument.Heard[heardBefore]);
    }

    [Theory]
    [InlineData("*IDN?", "ACME,Array,2,1.0", "Another instrument")]
    [InlineData("ARR:SIZE?", "4,1", "another size")]
    public async Task Another_array_after_a_fault_is_fatal(string query, string reply, string reason)
    {
        await using var array = await OpenAsync(instrument.Tcp, Patient);
        replies["CHAN:EST?"] = "?";
        await Assert.ThrowsAsync<DeviceException>(async () => await array.SoundAsync(default));
        replies[query] = reply;

        var error = await Assert.ThrowsAsync<DeviceException>(async () => await array.ApplyAsync(Beams, default));

        Assert.True(error.IsFatal);
        Assert.Contains(reason, error.Message);
        Assert.DoesNotContain("OUTP ON", instrument.Heard);
    }

    [Theory]
    [InlineData("ERROR")]
    [InlineData("ACME,Arr#y,1,1.0")]
    public async Task A_garbled_identity_is_not_taken_for_another_array(string garbled)
    {
        await using var array = await OpenAsync(instrument.Tcp, Patient);
        (replies["CHAN:EST?"], replies["*IDN?"]) = (garbled, garbled);
        await Assert.ThrowsAsync<DeviceException>(async () => await array.SoundAsync(default));

        var error = await Assert.ThrowsAsync<DeviceException>(async () => await array.ApplyAsync(Beams, default));
        replies["*IDN?"] = "ACME,Array,1,1.0";
        await array.ApplyAsync(Beams, default);

        Assert.False(error.IsFatal);
        Assert.Single(instrument.Heard, "OUTP ON");
    }

    [Fact]
    public async Task A_supply_at_the_arrays_address_is_never_switched_off()
    {
        replies["*IDN?"] = "RIGOL TECHNOLOGIES,DP832,1,1";
        var array = new BridgeArray(instrument.Tcp, Patient, TimeSpan.Zero, Context);

        var error = await Assert.ThrowsAsync<DeviceException>(() => array.OpenAsync(default));
        await array.MuteAsync(default);
        await array.DisposeAsync();

        Assert.Contains("not an array", error.Message);
        Assert.All(instrument.Heard, line => Assert.Equal("*IDN?", line));
    }

    private static async Task<BridgeArray> OpenAsync(
        InstrumentAddress address, LinkSettings settings, double watchdogSeconds = 600, int subbands = 1)
    {
        var array = new BridgeArray(address, settings, TimeSpan.FromSeconds(watchdogSeconds), Context) { Subbands = subbands };
        await EventuallyAsync(() => array.OpenAsync(default));
        return array;
    }

    private string? Answer(string line)
    {
        if (line is "OUTP ON" or "OUTP OFF" && replies.ContainsKey("*IDN?"))
        {
            replies["OUTP?"] = line == "OUTP ON" ? "1" : "0";
        }

        return replies.GetValueOrDefault(line) is { } reply ? $"{reply}\n" : null;
    }
}
