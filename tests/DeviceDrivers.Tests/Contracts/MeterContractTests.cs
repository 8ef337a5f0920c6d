using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Contracts;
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

        Assert.Empty(await DriverContract.CheckMeterAsync(bench.NewMeter(model, link), StepAsync, toleranceWatts: 0.002));

        async Task<double> StepAsync()
        {
            await bench.Truth.ApplyAsync(SignalPlan.Of(Matrix<Complex>.Build.Dense(2, 3, 1), users: 2), default);
            return KnownBench.IdleWatts + (6 / KnownBench.Efficiency);
        }
    }
}
