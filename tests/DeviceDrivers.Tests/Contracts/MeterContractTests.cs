using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Scpi;

namespace NomaTestbed.DeviceDrivers.Tests.Contracts;

/// <summary>What the loop relies on, of the simulated meter and of every model alike.</summary>
public class MeterContractTests
{
    public static TheoryData<string, string> Meters()
    {
        var meters = new TheoryData<string, string> { { "simulator", "" } };
        foreach (var model in MeterModels.BuiltIn)
        {
            foreach (var link in new[] { "tcp", "serial", "vxi11" })
            {
                meters.Add(model.Name, link);
            }
        }

        return meters;
    }

    [SkippableTheory]
    [MemberData(nameof(Meters))]
    public async Task A_reading_depends_on_nothing_before_its_window(string model, string link)
    {
        await using var bench = new KnownBench();
        var meter = await bench.OpenMeterAsync(model, link);
        Assert.Equal(KnownBench.IdleWatts, (await meter.ReadAsync(default)).Watts!.Value, 0.002);

        await bench.Truth.ApplyAsync(SignalPlan.OfChain(Matrix<Complex>.Build.Dense(2, 3, 1), null, [0, 0], 3), default);
        var stepAt = KnownBench.Time.Now();
        PowerReading reading;
        do
        {
            reading = await meter.ReadAsync(default);
        }
        while (reading.Window.Start < stepAt);

        Assert.Equal(KnownBench.IdleWatts + (6 / KnownBench.Efficiency), reading.Watts!.Value, 0.002);
        Assert.InRange(reading.Window.End, reading.Window.Start, KnownBench.Time.Now());
        await Assert.ThrowsAnyAsync<OperationCanceledException>(async () => await meter.ReadAsync(new CancellationToken(true)));
    }
}
