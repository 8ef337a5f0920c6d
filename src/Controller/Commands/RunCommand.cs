using System.CommandLine;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using NomaTestbed.Controller.Commands.Options;
using NomaTestbed.Controller.Commands.Summaries;
using NomaTestbed.Controller.Commands.Terminal;
using NomaTestbed.Controller.Dashboard;
using NomaTestbed.Controller.Hosting;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Store;

namespace NomaTestbed.Controller.Commands;

internal sealed partial class RunCommand : ICliCommand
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

    private readonly Option<string> log = new Option<string>("--log")
    {
        Description = "What goes to standard error: progress for a person, or one JSON object a line for a log collector.",
        DefaultValueFactory = _ => "text",
    }.AcceptOnlyFromAmong("text", "json");

    public string Example => "noma run simulator --cycles 500 --set link.power_budget_w=1 --out runs/first";

    public Command Build()
    {
        var command = new Command("run", "Run the closed loop: sound, solve, apply, measure and record.")
        {
            cycles, output, dashboard, json, log,
        };
        profileOptions.AddTo(command);
        expect.AddTo(command);
        command.SetAction(RunAsync);
        return command;
    }

    private static void AddJsonLog(ILoggingBuilder logging) => logging
        .AddFilter("Microsoft", LogLevel.None)
        .AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace)
        .AddJsonConsole(format => (format.UseUtcTimestamp, format.TimestampFormat) = (true, "O"));

    [LoggerMessage(8, LogLevel.Critical, "The run could not start: {Reason}")]
    private static partial void LogRefusal(ILogger logger, string reason);

    private IHost BuildHost(ParseResult parsed)
    {
        // An empty builder reads no settings file or variable, so the command line alone says what runs.
        var builder = Host.CreateEmptyApplicationBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        builder.Services.AddNomaLoop(options =>
        {
            profileOptions.CopyTo(options, parsed);
            (options.Cycles, options.OutputFolder) = (parsed.GetValue(cycles), parsed.GetValue(output));
        });
        if (IsLogJson(parsed))
        {
            AddJsonLog(builder.Logging);
        }
        else
        {
            builder.Services.AddSingleton<IRunSink, RunProgress>();
        }

        if (parsed.GetValue(dashboard) is { } port)
        {
            builder.Services.AddDashboard(port, IsLogJson(parsed) ? null : link => Console.Error.WriteLine($"Dashboard: {link}"));
        }

        return builder.Build();
    }

    private bool IsLogJson(ParseResult parsed) => parsed.GetValue(log) == "json";

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var expectations = expect.Read(parsed);
        var host = BuildHost(parsed);
        var summary = host.Services.GetRequiredService<RunSummary>();
        string? folder = null;
        INomaLoop? loop = null;
        try
        {
            folder = host.Services.GetRequiredService<RunOrder>().Folder;
            loop = host.Services.GetRequiredService<INomaLoop>();
            await host.StartAsync(cancellation);
            await host.WaitForShutdownAsync(cancellation);
            await loop.Completion;
        }
        catch (Exception error) when (IsLogJson(parsed) && error is not OperationCanceledException)
        {
            var (message, exitCode) = Cli.Explain(error);
            if (loop is not { Completion.IsFaulted: true })
            {
                LogRefusal(host.Services.GetRequiredService<ILogger<INomaLoop>>(), message);
            }

            return exitCode;
        }
        finally
        {
            // That ends the progress line and empties the log's queue.
            await ((IAsyncDisposable)host).DisposeAsync();
            if (summary.End is not null)
            {
                var text = parsed.GetValue(json) ? RunSummaryJson.Of(summary, folder!) : RunSummaryText.Of(summary, folder!);
                Console.WriteLine(text);
            }
        }

        return ExpectOption<RunSummary>.Check(expectations, summary);
    }
}
