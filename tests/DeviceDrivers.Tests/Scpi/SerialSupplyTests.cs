using System.Text;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Scpi;
using NomaTestbed.DeviceDrivers.Transports;
using NomaTestbed.Simulator.Clock;
using NomaTestbed.Simulator.Emulators;
using static NomaTestbed.DeviceDrivers.Tests.ScriptedInstrument;

namespace NomaTestbed.DeviceDrivers.Tests.Scpi;

/// <summary>Supplies that ask more of a link than SCPI does: the E3631A family, and those that end no line.</summary>
public class SerialSupplyTests
{
    [SkippableTheory]
    [InlineData("keysight-e3631a", 3, false)]
    [InlineData("keysight-e3632a", 1, true)]
    [InlineData("korad-ka3000", 1, false)]
    [InlineData("korad-ka3000", 1, true)]
    public async Task It_is_read_on_a_serial_port_with_no_settings_and_left_unlocked(string model, int channel, bool isNamed)
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "Pseudo-terminals need Linux.");
        using var folder = new TempFolder();
        var loads = new Dictionary<int, IPowerMeter> { [channel] = new SteadyLoad() };
        var dialect = SupplyDialect.All.Single(known => known.Model == model);
        var supply = new EmulatedSupply(dialect, loads, new FaultPlan(new Random(1)), TimeProvider.System);
        await using var station = new Station(supply, folder.PathOf("tty"));
        var options = new ScpiMeterOptions(new SerialAddress(station.SerialPath!))
        {
            Link = Hasty,
            Channel = channel,
            Model = isNamed ? MeterModels.BuiltIn.Single(known => known.Name == model) : null,
        };

        await using (var meter = new ScpiMeter(options, new SessionPool(), Context))
        {
            await EventuallyAsync(() => meter.OpenAsync(default));
            Assert.Equal(6, (await EventuallyAsync(() => meter.ReadAsync(default).AsTask())).Watts);
            Assert.Equal(dialect.IsOldSerial, supply.IsRemote);
        }

        Assert.True(SpinWait.SpinUntil(() => !supply.IsRemote, Patient.Timeout));
    }

    [Theory]
    [InlineData("KORADKA3005PV2.0\u00BC")]
    [InlineData("TENMA 72-2540 V2.1")]
    [InlineData("RND 320-KA3005P V5.5 SN:59834414")]
    public async Task Replies_without_line_ends_are_never_misread_however_they_are_split_or_delayed(string identity)
    {
        var clock = new VirtualClock(false);
        var readings = await clock.RunAsync(async () =>
        {
            var line = new BareLine(clock, identity);
            await using var meter = new ScpiMeter(new(new LineAddress(line)), new SessionPool(), new(clock, _ => { }));
            await meter.OpenAsync(default);
            line.FaultRate = 0.15;
            var watts = new List<double?>();
            while (watts.Count < 300)
            {
                watts.Add((await EventuallyAsync(() => meter.ReadAsync(default).AsTask())).Watts);
            }

            return watts;
        });

        Assert.Equal([12.34 * 0.567], readings.Distinct());
    }

    [Fact]
    public async Task An_unknown_instrument_that_ends_no_line_is_not_blamed_on_the_baud_rate()
    {
        var clock = new VirtualClock(false);
        var error = await clock.RunAsync(async () =>
        {
            var address = new LineAddress(new BareLine(clock, "ACME PS1 V1.0"));
            await using var meter = new ScpiMeter(new(address), new SessionPool(), new(clock, _ => { }));
            return await Assert.ThrowsAsync<DeviceException>(() => meter.OpenAsync(default));
        });

        Assert.Contains("set terminator to none", error.Message);
    }

    private sealed class SteadyLoad : IPowerMeter
    {
        public Task<DeviceIdentity> OpenAsync(CancellationToken cancellation) => throw new NotSupportedException();

        public async ValueTask<PowerReading> ReadAsync(CancellationToken cancellation)
        {
            var start = TimeProvider.System.Now();
            await Task.Delay(20, cancellation);
            return new PowerReading(new TimeWindow(start, TimeProvider.System.Now()), 6);
        }

        public ValueTask DisposeAsync() => ValueTask.CompletedTask;
    }

    /// <summary>A Korad behind an adapter that now and then holds bytes back, for anything up to two time-outs.</summary>
    private sealed class BareLine(TimeProvider time, string identity) : ITransport
    {
        private readonly Random random = new(1);
        private readonly Queue<(TimeSpan Due, byte Value)> sent = new();
        private TimeSpan busyUntil;

        public double FaultRate { get; set; }

        public bool IsMessageBased => false;

        public bool HasInput => sent.TryPeek(out var next) && next.Due <= time.Now();

        public ValueTask WriteAsync(ReadOnlyMemory<byte> bytes, CancellationToken cancellation)
        {
            var reply = Encoding.ASCII.GetString(bytes.Span) switch
            {
                "*IDN?" or "*IDN?\n" => identity,
                "VOUT1?" => "12.34",
                "IOUT1?" => "0.567",
                _ => "",
            };
            var heldAt = random.NextDouble() < FaultRate ? random.Next(reply.Length) : -1;
            busyUntil = Clock.Max(busyUntil, time.Now());
            foreach (var (index, value) in Encoding.Latin1.GetBytes(reply).Index())
            {
                busyUntil += TimeSpan.FromSeconds(index == heldAt ? 4 * Math.Pow(random.NextDouble(), 2) : 0.001);
                sent.Enqueue((busyUntil, value));
            }

            return ValueTask.CompletedTask;
        }

        public async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellation)
        {
            await time.DelayUntilAsync(sent.TryPeek(out var next) ? next.Due : time.Now() + TimeSpan.FromHours(1), cancellation);
            var count = 0;
            while (HasInput)
            {
                buffer.Span[count++] = sent.Dequeue().Value;
            }

            return count;
        }

        public ValueTask DisposeAsync() => ValueTask.CompletedTask;
    }
}
