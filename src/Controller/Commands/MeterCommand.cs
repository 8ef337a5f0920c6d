using System.CommandLine;
using System.Text;
using System.Text.Json.Nodes;
using NomaTestbed.Controller.Commands.Terminal;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Profiles.Drivers;
using NomaTestbed.Controller.Safety;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Commands;

internal sealed class MeterCommand : ICliCommand
{
    private readonly Argument<string> address = new("ADDRESS")
    {
        Description = "A VISA resource string, host:port, a serial or usbtmc port, hwmon[:CHIP], rapl[:ZONE], "
            + "or a meter's name in --profile.",
    };

    private readonly Option<string> model = new("--model") { Description = "The instrument's model, if *IDN? does not tell." };

    private readonly Option<int> samples = new("--samples")
    {
        Description = "How many readings to take.",
        DefaultValueFactory = _ => 10,
    };

    private readonly Option<int?> channel = new("--channel") { Description = "The output or element to read, from 1." };

    private readonly Option<int?> baud = new("--baud") { Description = "The baud rate of a serial port, if not 9600." };

    private readonly Option<string> profile = new("--profile") { Description = "A profile to take meters and models from." };

    private readonly Option<string[]> assignments = new(ProfileFile.SetOption)
    {
        Description = "Set a key of the meter, such as timeout_s=5 or serial.parity=even. Repeatable.",
        HelpName = "KEY=VALUE",
    };

    private readonly Option<bool> json = new("--json") { Description = "Print time_utc and power_w as JSON Lines." };

    public string Example => "noma meter TCPIP::192.0.2.10::5555::SOCKET --channel 2 --samples 5";

    public Command Build()
    {
        var command = new Command("meter", "Read one meter on its own.")
        {
            address, model, samples, channel, baud, profile, assignments, json,
        };
        command.SetAction(RunAsync);
        return command;
    }

    private static void Warn(string message) => Console.Error.WriteLine($"warning: {message}");

    /// <returns>Null when the meter did not answer.</returns>
    private static async Task<PowerReading?> TryReadAsync(IPowerMeter meter, CancellationToken stop)
    {
        try
        {
            return await meter.ReadAsync(stop);
        }
        catch (DeviceException error) when (!error.IsFatal)
        {
            Warn(error.Message);
            return null;
        }
    }

    private static string Describe(PowerReading? reading, bool asJson)
    {
        var now = DateTime.UtcNow;
        if (asJson)
        {
            var line = new JsonObject
            {
                ["time_utc"] = now.ToString("O"),
                ["power_w"] = reading?.Watts,
                ["over_range"] = reading?.IsOverRange,
            };
            return line.ToJsonString();
        }

        var shown = reading switch
        {
            null => "no reply",
            { Watts: { } watts } => $"{watts:G7} W",
            _ => reading.IsOverRange ? "over range" : "invalid",
        };
        return $"{now:yyyy-MM-ddTHH:mm:ss.fffZ}  {shown}";
    }

    private static async Task SampleAsync(IPowerMeter meter, int count, bool asJson, CancellationToken stop)
    {
        await using var output = StandardOutput.Open();
        var hasAnswered = false;
        for (var sample = 0; sample < count; sample++)
        {
            var reading = await TryReadAsync(meter, stop);
            hasAnswered |= reading is not null;
            output.Write(Encoding.UTF8.GetBytes($"{Describe(reading, asJson)}\n"));
        }

        if (!hasAnswered)
        {
            throw new DeviceException("The meter gave no reading. Check its model and channel.");
        }
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken stop)
    {
        var count = parsed.GetValue(samples);
        if (count < 1)
        {
            throw new InputException("--samples must be at least 1.");
        }

        var lone = ProfileOf(parsed);
        using var benchLock = new BenchLock(lone.Meters[0].Resources);
        await using var bench = BenchDevices.Create(lone, TimeProvider.System, (_, happened) => Warn(happened.Message));
        var meter = bench.Meters[0].Device;
        var identity = await meter.OpenAsync(stop);
        Console.Error.WriteLine($"{identity.Description} at {identity.Address}");

        try
        {
            await SampleAsync(meter, count, parsed.GetValue(json), stop);
        }
        catch (IOException error) when (StandardOutput.WasClosed(error))
        {
            // The reader has had enough.
        }

        return ExitCode.Done;
    }

    private Profile ProfileOf(ParseResult parsed)
    {
        var known = parsed.GetValue(profile) is { } path ? ProfileFile.Read(path) : null;
        var lone = LoneMeter.ProfileOf(parsed.GetRequiredValue(address), parsed.GetValue(model), known);
        lone = parsed.GetValue(channel) is { } number ? LoneMeter.With(lone, $"channel={number}", channel.Name) : lone;
        lone = parsed.GetValue(baud) is { } rate ? LoneMeter.With(lone, $"serial.baud={rate}", baud.Name) : lone;
        return (parsed.GetValue(assignments) ?? []).Aggregate(lone, (sofar, key) => LoneMeter.With(sofar, key, assignments.Name));
    }
}
