using System.CommandLine;
using System.Text.Json.Nodes;
using NomaTestbed.Controller.Commands.Options;
using NomaTestbed.Controller.Commands.Terminal;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Profiles.Emulation;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Commands;

internal sealed class EmulateCommand : ICliCommand
{
    private readonly ProfileOptions profile = new();

    private readonly Option<string> output = new("--out")
    {
        Description = "Where to write the profile that points at the emulators.",
        HelpName = "FILE",
        DefaultValueFactory = _ => EmulatedProfileFile.DefaultName,
    };

    private readonly Option<string> transport = new("--transport")
    {
        Description = "Which connector that profile uses. Every instrument is served on all three.",
        HelpName = "tcp|serial|vxi11",
    };

    private readonly Option<string[]> models = new("--model")
    {
        Description = $"What the meters pose as, in turn: {string.Join(", ", EmulationOptions.KnownModels)}. Repeatable.",
    };

    private readonly Option<int> port = new("--port") { Description = "The array's TCP port; the meters follow it." };

    private readonly Option<string[]> faults = new("--fault")
    {
        Description = "[DEVICE:]KIND[,rate=5%][,after=S][,for=S][,on=COMMAND][,delay=S][,watts=W]. Repeatable, and also read "
            + $"from a pipe on stdin, one a line. Kinds: {string.Join(", ", FaultOrder.Kinds)}.",
    };

    private readonly Option<bool> trace = new("--trace") { Description = "Log every command that arrives." };

    private readonly Option<bool> json = new("--json") { Description = "Print the addresses and the profile's path as JSON." };

    public string Example => "noma emulate simulator --transport serial --fault any,rate=5%";

    public Command Build()
    {
        var command = new Command("emulate", "Serve the simulated bench as wire-level instruments, until stopped.")
        {
            output, transport, models, port, faults, trace, json,
        };
        profile.AddTo(command);
        command.SetAction(RunAsync);
        return command;
    }

    private static void Log(string device, string message) =>
        Console.Error.WriteLine($"{DateTime.UtcNow:HH:mm:ss.fff} {device}: {message}");

    private static EmulatedLink LinkCalled(string name)
    {
        var links = Enum.GetValues<EmulatedLink>().ToDictionary(link => Spelling.Of(link));
        return links.TryGetValue(name.ToLowerInvariant(), out var called)
            ? called
            : throw new InputException($"--transport {ScalarBinder.NotAChoice(name, [.. links.Keys])}");
    }

    private static void ObeyInput(EmulatedBench bench)
    {
        while (Console.In.ReadLine() is { } line)
        {
            try
            {
                if (!string.IsNullOrWhiteSpace(line))
                {
                    FaultOrder.Parse(line, bench.Devices).CarryOut();
                    Log("injected", Spelling.Quote(line));
                }
            }
            catch (InputException error)
            {
                Console.Error.WriteLine($"error: {error.Message}");
            }
        }
    }

    private static void LogEvents(EmulatedBench bench, bool logsCommands)
    {
        bench.Array.OutputChanged += change => Log(BenchDevices.ArrayName, change);
        foreach (var device in bench.Devices)
        {
            device.Station.Heard += (line, fault) =>
            {
                if (logsCommands || fault is not null)
                {
                    Log(device.Name, $"{Spelling.Quote(line)}{(fault is null ? "" : $" hit by {Spelling.Of(fault.Kind)}")}");
                }
            };
        }
    }

    private static void Announce(EmulatedBench bench, string path, bool asJson)
    {
        foreach (var device in bench.Devices)
        {
            var entry = new JsonObject { ["device"] = device.Name, ["model"] = device.Model };
            var text = $"{string.Join(", ", device.Names)} ({device.Model})";
            foreach (var link in Enum.GetValues<EmulatedLink>())
            {
                entry[Spelling.Of(link)] = device.AddressOf(link);
                text += $"\n  {Spelling.Of(link),-7}{device.AddressOf(link) ?? "needs Linux"}";
            }

            Console.WriteLine(asJson ? entry.ToJsonString() : text);
        }

        var ready = new JsonObject { ["profile"] = path };
        Console.WriteLine(asJson ? ready.ToJsonString() : $"Ready. In another terminal: noma run {path}");
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken stop)
    {
        var read = profile.Read(parsed);
        await using var bench = await EmulatedBench.StartAsync(read, OptionsOf(parsed, read), stop);
        var orders = (parsed.GetValue(faults) ?? []).Select(text => FaultOrder.Parse(text, bench.Devices)).ToList();
        LogEvents(bench, parsed.GetValue(trace));
        orders.ForEach(order => order.CarryOut());
        Announce(bench, EmulatedProfileFile.Write(bench.Profile, parsed.GetRequiredValue(output)), parsed.GetValue(json));

        // A background job that reads its terminal is stopped by the shell, so only a pipe or file is read.
        if (Console.IsInputRedirected)
        {
            new Thread(() => ObeyInput(bench)) { IsBackground = true }.Start();
        }

        await Task.Delay(Timeout.Infinite, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return ExitCode.Done;
    }

    private EmulationOptions OptionsOf(ParseResult parsed, Profile read)
    {
        var posed = (parsed.GetValue(models) ?? []).Select(model => model.ToLowerInvariant()).ToList();
        if (posed.Find(model => !EmulationOptions.KnownModels.Contains(model)) is { } unknown)
        {
            throw new InputException($"--model {ScalarBinder.NotAChoice(unknown, EmulationOptions.KnownModels)}");
        }

        var link = parsed.GetValue(transport) is { } name ? LinkCalled(name) : (EmulatedLink?)null;
        var lastPort = ushort.MaxValue - read.Meters.Count;
        return parsed.GetValue(port) is >= 0 and var first && first <= lastPort
            ? new EmulationOptions { Link = link, Models = posed, FirstPort = first }
            : throw new InputException($"--port must be from 1 to {lastPort}.");
    }
}
