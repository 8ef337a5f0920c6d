using System.CommandLine;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using NomaTestbed.Controller.Dashboard;
using NomaTestbed.Controller.Hosting;
using NomaTestbed.Controller.Loop;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Store;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Commands;

internal sealed class RunCommand : ICliCommand
{
    private readonly ProfileOptions profileOptions = new();
    private readonly ExpectOption<RunSummary> expect = new("floors_met>=95%", RunSummaryJson.Measures);

    private readonly Option<long?> cycles = new("--cycles")
    {
        Description = "Stop after this many cycles. Without it, a run on hardware goes on until Ctrl-C.",
        HelpName = "N",
    };

    private readonly Option<string?> output = new("--out")
    {
        Description = "The folder to store the run in. Default: a new one under runs/.",
        HelpName = "DIR",
    };

    private readonly Option<int?> dashboard = new("--dashboard")
    {
        Description = "Serve a live page and an HTTP API on this port of 127.0.0.1; 0 takes a free one. "
            + "A simulation then runs in real time.",
        HelpName = "PORT",
    };

    private readonly Option<bool> json = new("--json") { Description = "Print the summary as one line of JSON." };

    public string Example => "noma run simulator --cycles 500 --set link.power_budget_w=1 --out runs/first";

    public Command Build()
    {
        var command = new Command("run", "Run the closed loop: sound, solve, apply, measure and record.")
        {
            cycles, output, dashboard, json,
        };
        profileOptions.AddTo(command);
        expect.AddTo(command);
        command.SetAction(RunAsync);
        return command;
    }

    private static async Task HostAsync(BenchRunner runner, long? limit, int? dashboardPort, CancellationToken cancellation)
    {
        var live = new LiveRun();
        runner = dashboardPort is null ? runner : runner with { IsPaced = true, Sinks = [.. runner.Sinks, live] };
        using var loop = new LoopService(runner, limit);
        var builder = new HostBuilder();
        if (dashboardPort is { } port)
        {
            builder.ConfigureServices(services =>
                services.AddHostedService(_ => new DashboardService(port, loop, live, Announce)));
        }

        await LoopHost.RunAsync(builder, loop, cancellation);

        static void Announce(string link) => Console.Error.WriteLine($"Dashboard: {link}");
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var profile = profileOptions.Read(parsed);
        var expectations = expect.Read(parsed);
        var limit = CycleLimit(parsed, profile);
        using var newFolder = parsed.GetValue(output) is null ? new DefaultFolder("runs", profile.Name, DateTime.Now) : null;
        var folder = newFolder?.Path ?? parsed.GetRequiredValue(output)!;
        var summary = new RunSummary();
        try
        {
            await using var progress = new RunProgress(folder, limit);
            var runner = new BenchRunner(profile) { Folder = folder, Stored = summary, Sinks = [progress] };
            await HostAsync(runner, limit, parsed.GetValue(dashboard), cancellation);
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            // A clean stop, which is summed up like any other end.
        }
        finally
        {
            if (summary.End is not null)
            {
                var text = parsed.GetValue(json) ? RunSummaryJson.Of(summary, folder) : RunSummaryText.Of(summary, folder);
                Console.WriteLine(text);
            }
        }

        return ExpectOption<RunSummary>.Check(expectations, summary);
    }

    private long? CycleLimit(ParseResult parsed, Profile profile) => parsed.GetValue(cycles) switch
    {
        < 1 and var given => throw new InputException($"--cycles must be at least 1, but is {given}."),
        { } given => given,
        null when parsed.GetValue(dashboard) is not null => null,
        null => profile.Array.IsInProcess && profile.Simulator.Trace is null ? profile.Simulator.Cycles : null,
    };
}
