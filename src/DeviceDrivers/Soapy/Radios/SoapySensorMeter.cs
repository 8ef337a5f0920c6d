using System.Globalization;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Soapy.Families;

namespace NomaTestbed.DeviceDrivers.Soapy.Radios;

/// <summary>A power sensor that a SoapySDR device offers.</summary>
/// <param name="wattsPerUnit">Turns the sensor's number into watts.</param>
/// <param name="interval">The time between readings.</param>
/// <param name="age">How much older than the call a value may be.</param>
internal sealed class SoapySensorMeter(
    string arguments,
    string sensor,
    double wattsPerUnit,
    TimeSpan interval,
    TimeSpan age,
    TimeProvider time) : IPowerMeter
{
    private SoapyDevice? device;
    private Task running = Task.CompletedTask;
    private TimeSpan nextReading;

    public Task<DeviceIdentity> OpenAsync(CancellationToken cancellation) => CallAsync(
        () =>
        {
            device = RadioFamily.Open(arguments);
            var sensors = device.ListSensors();
            return sensors.Contains(sensor)
                ? new DeviceIdentity($"{device.Describe()}, sensor {sensor}", arguments)
                : throw new DeviceException($"'{arguments}' has no sensor '{sensor}'. It has: {string.Join(", ", sensors)}.");
        },
        cancellation);

    public async ValueTask<PowerReading> ReadAsync(CancellationToken cancellation)
    {
        var open = device ?? throw new DeviceException("The sensor's radio is not open.");
        await time.DelayUntilAsync(nextReading, cancellation);
        var start = time.Now();
        nextReading = start + interval;
        var text = await CallAsync(() => open.ReadSensor(sensor), cancellation);
        var isValid = double.TryParse(text, CultureInfo.InvariantCulture, out var value) && double.IsFinite(value);
        return new PowerReading(new TimeWindow(start - age, time.Now()), isValid ? value * wattsPerUnit : null);
    }

    public async ValueTask DisposeAsync()
    {
        // A call that was given up on may still be using the device.
        await running.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        device?.Dispose();
        device = null;
    }

    // The driver blocks for as long as the sensor takes, so it gets a thread of its own.
    private Task<T> CallAsync<T>(Func<T> call, CancellationToken cancellation)
    {
        var task = running.ContinueWith(_ => call(), default, TaskContinuationOptions.LongRunning, TaskScheduler.Default);
        running = task;
        return task.WaitAsync(cancellation);
    }
}
