namespace NomaTestbed.EndToEnd.Tests.Instruments;

/// <summary>Other people's clients read the emulators, which are therefore more than a mirror of our drivers.</summary>
public class IndependentClientTests
{
    // pyvisa-py before 0.6 always asks the portmapper, but can be told its port.
    private const string PyvisaClient = """
        import sys, pyvisa, pyvisa_py.protocols.rpc as rpc
        array, supply, portmapper = sys.argv[1:]
        rpc.PMAP_PORT = int(portmapper)
        visa = pyvisa.ResourceManager("@py")
        def connect(address):
            return visa.open_resource(address, read_termination="\n", write_termination="\n", timeout=60000)
        for address in (supply, "TCPIP::127.0.0.1::INSTR"):
            with connect(address) as meter:
                print(meter.query("*IDN?").split(",")[1], meter.query_ascii_values(":measure:all? ch1"))
        with connect(array) as bridge:
            print(bridge.query("array:size?"), len(bridge.query_ascii_values("CHANnel:ESTimate?")))
            bridge.write("BEAM:WEIGHTS 1,2,0,0,0,0,0,0,0")
            print(bridge.query("SYSTEM:ERROR?").split(",")[0], bridge.query("outp?"))
        """;

    [SkippableFact]
    public async Task Pyvisa_reads_them_over_tcp_and_vxi11()
    {
        var python = OutsidePrograms.RequirePython("pyvisa", "pyvisa_py");
        using var emulator = await EmulateProcess.StartAsync("simulator");

        var result = await ChildProcess.RunAsync(python, "-c", PyvisaClient,
            emulator.AddressOf(0, "tcp"), emulator.AddressOf(1, "tcp"), emulator.PortOf(1, "vxi11"));

        const string Supply = "DP832 [12.0, 0.5, 6.0]";
        Assert.Equal([Supply, Supply, "4,3 24", "-222 0"], result.Expect(0).Output.Trim().Split('\n'));
    }

    [SkippableFact]
    public async Task Lxi_reads_them_over_tcp()
    {
        var lxi = OutsidePrograms.Require("lxi");
        using var emulator = await EmulateProcess.StartAsync("simulator", "--model", "keysight-n6705");

        Assert.StartsWith("Agilent Technologies,N6705B", await AskAsync(1, "*IDN?"));
        Assert.Equal("+5.000000E-01", await AskAsync(1, "MEAS:CURR? (@1)"));
        Assert.Equal("4,3", await AskAsync(0, "ARR:SIZE?"));

        async Task<string> AskAsync(int device, string query)
        {
            var port = emulator.PortOf(device, "tcp");
            var result = await ChildProcess.RunAsync(lxi, "scpi", "--raw", "-a", "127.0.0.1", "-p", port, "-t", "60", query);
            return result.Expect(0).Output.Trim();
        }
    }

    [SkippableFact]
    public async Task Sigrok_takes_the_supply_for_a_rigol_and_reads_it()
    {
        var sigrok = OutsidePrograms.Require("sigrok-cli");
        using var emulator = await EmulateProcess.StartAsync("simulator");
        var driver = $"scpi-pps:conn=tcp-raw/127.0.0.1/{emulator.PortOf(1, "tcp")}";

        var scan = await ChildProcess.RunAsync(sigrok, "--driver", driver, "--scan");
        var samples = await ChildProcess.RunAsync(sigrok, "--driver", driver, "--channels", "P1", "--samples", "1");

        Assert.Contains("Rigol DP832", scan.Expect(0).Output);
        Assert.Matches(@"P1: 6\.0+ W", samples.Expect(0).Output);
    }

    [SkippableTheory]
    [InlineData("gee", 1)]
    [InlineData("rsma", 2)]
    public async Task The_loop_closes_on_the_python_example(string design, int subbands)
    {
        var python = OutsidePrograms.RequirePython();
        using var folder = new TempFolder();
        using var example = new ChildProcess(python, [Repository.PathOf("examples/bridge_array.py"), "--port", "0"]);
        await example.WaitForTextAsync("\n");
        var profile = folder.Write("bench.yaml", $$"""
            array: {driver: bridge, address: "{{example.Output.Trim().Split(' ')[^1]}}", timeout_s: 60, watchdog_s: 60}
            link: {min_sinr: 1, power_budget_w: 1, subbands: {{subbands}} }
            loop: {design: {{design}}, settle_s: 0}
            """);

        (await Noma.RunAsync("run", profile, "--cycles", "5", "--out", folder.PathOf("run"))).Expect(0);

        var cycles = (await Noma.RunAsync("export", folder.PathOf("run"), "--format", "jsonl")).JsonLines();
        Assert.Equal(Enumerable.Repeat("solved", 5), cycles.Select(cycle => (string)cycle["status"]!));
        var pairs = cycles.SelectMany(cycle => cycle["sinr"]!.AsArray().Zip(cycle["measured_sinr"]!.AsArray()));
        Assert.All(pairs, pair => Assert.Equal(1, (double)pair.Second! / (double)pair.First!, 1e-6));
    }
}
