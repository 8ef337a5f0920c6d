using System.CommandLine;
using System.Text.Json.Nodes;
using NomaTestbed.Controller.Commands.Options;
using NomaTestbed.Controller.Commands.Terminal;
using NomaTestbed.Controller.Experiments.Checking;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Commands;

internal sealed class CheckCommand : ICliCommand
{
    private readonly ProfileOptions profile = new();

    private readonly Option<bool> json = new("--json") { Description = "Print one JSON object for each device." };

    private readonly Option<bool> transmit = new("--transmit")
    {
        Description = "Then TRANSMIT for about two seconds, at a tenth of the budget, to measure each link and suggest settings.",
    };

    public string Example => "noma check bench.yaml";

    public Command Build()
    {
        var command = new Command("check", "Validate the profile and identify each device, with RF off.") { json, transmit };
        profile.AddTo(command);
        command.SetAction(RunAsync);
        return command;
    }

    private static void Note(string device, DeviceEvent happened) =>
        Console.Error.WriteLine($"note: {device}: {happened.Message}");

    private static string AsJson(DeviceCheck check) => new JsonObject
    {
        ["device"] = check.Name,
        ["ok"] = check.Problem is null,
        ["identity"] = check.Identity?.Description,
        ["address"] = check.Identity?.Address,
        ["antennas"] = check.Layout?.Antennas,
        ["users"] = check.Layout?.Users,
        ["power_w"] = check.Reading?.Watts,
        ["window_s"] = check.Reading?.Window.Duration.TotalSeconds,
        ["problem"] = check.Problem,
        ["warning"] = check.Warning,
    }.ToJsonString();

    private static string AsText(DeviceCheck check)
    {
        string?[] facts =
        [
            check.Identity?.Description,
            check.Identity?.Address,
            check.Layout is { } layout ? $"{layout.Antennas} antennas, {layout.Users} users, RF off" : null,
            check.Reading is { Watts: { } watts, Window.Duration: var window }
                ? $"{watts:G5} W, from a window of {window.TotalSeconds:G2} s"
                : null,
            check.Problem,
            check.Warning is null ? null : $"warning: {check.Warning}",
        ];
        return $"{(check.Problem is null ? "ok" : "FAILED"),-8}{check.Name}: {string.Join("\n        ", facts.OfType<string>())}";
    }

    private static async Task<int> TransmitAsync(Profile read, bool asJson, CancellationToken stop)
    {
        Console.Error.WriteLine("Transmitting at a tenth of the budget.");
        var links = await new TransmitCheck(read).RunAsync(stop);
        Console.WriteLine(asJson ? CheckLinkOutput.AsJson(links) : string.Join('\n', CheckLinkOutput.AsText(links)));
        Console.Error.WriteLine(links.Problem is null ? "RF is off." : "error: the links could not be measured. RF is off.");
        return links.Problem is null ? ExitCode.Done : ExitCode.Failed;
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken stop)
    {
        var read = profile.Read(parsed);
        var checks = await BenchCheck.RunAsync(read, Note, stop);
        foreach (var check in checks)
        {
            Console.WriteLine(parsed.GetValue(json) ? AsJson(check) : AsText(check));
        }

        var failed = checks.Where(check => check.Problem is not null).Select(check => check.Name).ToList();
        if (failed.Count > 0)
        {
            Console.Error.WriteLine($"error: the profile is valid, but not every device is ready: {string.Join(", ", failed)}.");
            return ExitCode.Failed;
        }

        Console.Error.WriteLine("The profile is valid, and every device answers.");
        return parsed.GetValue(transmit) ? await TransmitAsync(read, parsed.GetValue(json), stop) : ExitCode.Done;
    }
}
