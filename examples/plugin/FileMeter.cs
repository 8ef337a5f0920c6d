using System.Globalization;
using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Profiles.Plugins;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace ExamplePlugin;

public sealed record FileMeterPlugin : Plugin<IPowerMeter>
{
    [Key("path", "A file in which some other program keeps the draw, in watts.", IsPath = true)]
    public required string Path { get; init; }

    [Key("interval_s", "How often that program rewrites it.", Above = 0)]
    public TimeSpan Interval { get; init; } = TimeSpan.FromSeconds(0.1);

    public override IPowerMeter Create(DeviceContext context) => new FileMeter(this, context.Time);
}

public sealed class FileMeter(FileMeterPlugin keys, TimeProvider time) : IPowerMeter
{
    public Task<DeviceIdentity> OpenAsync(CancellationToken cancellation) =>
        Task.FromResult(new DeviceIdentity("Watts in a file", keys.Path));

    public async ValueTask<PowerReading> ReadAsync(CancellationToken cancellation)
    {
        // The value may be a whole interval old, and the window must say so.
        var start = time.Now();
        await Task.Delay(keys.Interval, time, cancellation);
        try
        {
            var watts = double.Parse(await File.ReadAllTextAsync(keys.Path, cancellation), CultureInfo.InvariantCulture);
            return new PowerReading(new TimeWindow(start, time.Now()), watts);
        }
        catch (Exception error) when (error is IOException or FormatException)
        {
            throw new DeviceException($"{keys.Path} holds no reading: {error.Message}", error);
        }
    }

    public ValueTask DisposeAsync() => default;
}
