using System.Diagnostics.CodeAnalysis;
using System.Net.Sockets;
using System.Numerics;
using System.Text;
using BenchmarkDotNet.Attributes;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.DeviceDrivers.Bridge;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Transports;
using NomaTestbed.Simulator.Emulators;

namespace NomaTestbed.Benchmarks;

/// <summary>A cycle's exchanges with an emulated array over loopback TCP. The driver adds the difference of the two.</summary>
[SuppressMessage("Design", "CA1001", Justification = "BenchmarkDotNet calls the clean-up.")]
public class BridgeBenchmarks
{
    private DirectoryInfo folder = null!;
    private Station station = null!;
    private BridgeArray bridge = null!;
    private SignalPlan plan = null!;
    private TcpClient bareClient = null!;
    private StreamReader bareReplies = null!;
    private byte[][] packets = [];

    [Params(4, 64)]
    public int Antennas { get; set; }

    [GlobalSetup]
    public async Task SetUpAsync()
    {
        var channel = Matrix<Complex>.Build.Random(3, Antennas, seed: 1);
        plan = SignalPlan.OfChain(channel.Conjugate(), [0, 1, 2], [1, 1, 1], Antennas);
        folder = Directory.CreateTempSubdirectory("noma-bench-");
        var array = new EmulatedArray(new InstantArray(channel), new FaultPlan(new Random(1)), TimeProvider.System);
        station = new Station(array, Path.Combine(folder.FullName, "tty"));
        var context = new DeviceContext(TimeProvider.System, _ => { });
        var address = new TcpAddress("127.0.0.1", station.TcpPort);
        bridge = new BridgeArray(address, new LinkSettings(), TimeSpan.FromMinutes(1), context);
        await bridge.OpenAsync(default);
        await WholeCycle();

        bareClient = new TcpClient("127.0.0.1", station.TcpPort) { NoDelay = true };
        bareReplies = new StreamReader(bareClient.GetStream());
        packets = [.. LinesOfOneCycle().Select(lines => Encoding.ASCII.GetBytes($"{lines}\n"))];
    }

    [GlobalCleanup]
    public async Task CleanUpAsync()
    {
        bareClient.Dispose();
        await bridge.DisposeAsync();
        await station.DisposeAsync();
        folder.Delete(recursive: true);
    }

    /// <summary>The link and the emulator alone: the same lines, ready-made, on a blocking socket.</summary>
    [Benchmark(Baseline = true)]
    public void BareSocket()
    {
        foreach (var packet in packets)
        {
            bareClient.Client.Send(packet);
            bareReplies.ReadLine();
        }
    }

    [Benchmark]
    public async Task WholeCycle()
    {
        await bridge.SoundAsync(default);
        await bridge.ApplyAsync(plan, default);
        await bridge.MeasureLinkAsync(default);
        await bridge.FeedAsync(default);
    }

    private string[] LinesOfOneCycle()
    {
        var beams = plan.Weights.NormalizeRows(2).EnumerateRows().Select((beam, user) =>
        {
            var parts = string.Join(',', beam.Select(weight => $"{weight.Real:G12},{weight.Imaginary:G12}"));
            return $"BEAM:WEIG {user + 1},{parts}\nBEAM:POW {user + 1},1\n";
        });
        var chains = string.Join(',', Enumerable.Repeat(1, Antennas));
        return
        [
            "CHAN:EST?", "CHAN:VAR?", "CHAN:NOIS?", $"{string.Concat(beams)}BEAM:ORD 1,2,3\nARR:ENAB {chains}\nSYST:ERR?",
            "SYST:WATC 60\nBEAM:APPL\n*OPC?", "SYST:ERR?", "OUTP?", "LINK:SINR?", "OUTP?",
        ];
    }

    private sealed class InstantArray(Matrix<Complex> channel) : IAntennaArray
    {
        public ArrayLayout Layout { get; } = new(channel.ColumnCount, channel.RowCount, CanSwitchChains: true);

        public IReadOnlyList<double>? PilotWatts => null;

        public Task<DeviceIdentity> OpenAsync(CancellationToken cancellation) => Task.FromResult(new DeviceIdentity("instant"));

        public ValueTask<Sounding?> SoundAsync(CancellationToken cancellation) =>
            new(new EstimatedSounding(default, [1e-13, 1e-13, 1e-13], channel, [1e-12, 1e-12, 1e-12]));

        public Matrix<Complex> AsSent(Matrix<Complex> weights) => weights;

        public ValueTask ApplyAsync(SignalPlan plan, CancellationToken cancellation) => default;

        public ValueTask MuteAsync(CancellationToken cancellation) => default;

        public ValueTask<LinkReport> MeasureLinkAsync(CancellationToken cancellation) =>
            new(new LinkReport(default, [1.5, 2.5, 3.5]));

        public ValueTask DisposeAsync() => default;
    }
}
