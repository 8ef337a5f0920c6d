using System.CommandLine;
using System.CommandLine.Help;
using NomaTestbed.Controller.Commands.Terminal;
using NomaTestbed.Controller.Experiments.Journaling;
using NomaTestbed.Controller.Profiles.Plugins;
using NomaTestbed.Controller.Safety;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Commands;

/// <summary>Parses the command line, runs the command, and turns what went wrong into one message and an exit status.</summary>
internal static class Cli
{
    private const string DebugVariable = "NOMA_DEBUG";

    /// <summary>Beyond the limits of all the steps by which a run ends, each of which says more about what is stuck.</summary>
    private static readonly TimeSpan LongestStop = TimeSpan.FromSeconds(60);

    public static async Task<int> RunAsync(string[] arguments)
    {
        // An argument that starts with @ is the user's text, not a file of more arguments.
        var parsing = new ParserConfiguration { ResponseFileTokenReplacer = null };
        var parsed = BuildRoot().Parse(arguments.Length == 0 ? ["--help"] : arguments, parsing);
        if (parsed.Errors.Count > 0)
        {
            return Fail(UsageError.Describe(parsed), ExitCode.BadInput);
        }

        using var signals = new StopSignals();
        using var console = new SafeConsole(signals.Token);
        using var lastResort = signals.Token.Register(new Thread(ExitAtTheLatest) { IsBackground = true }.Start);
        var configuration = new InvocationConfiguration
        {
            EnableDefaultExceptionHandler = false,
            ProcessTerminationTimeout = null,
        };
        try
        {
            return await parsed.InvokeAsync(configuration, signals.Token);
        }
        catch (OperationCanceledException) when (signals.Token.IsCancellationRequested)
        {
            return ExitCode.Done;
        }
        catch (Exception error)
        {
            var (message, exitCode) = Explain(error);
            return Fail(message, exitCode);
        }
    }

    /// <summary>What to tell the user of an exception, and the exit status that goes with it.</summary>
    public static (string Message, int ExitCode) Explain(Exception error)
    {
        if (error is InputException or DeviceException or RfOffException or IOException or UnauthorizedAccessException
            or UntrustedDataException)
        {
            return (error.Message, error is InputException ? ExitCode.BadInput : ExitCode.Failed);
        }

        var culprit = PluginLoader.Blame(error) is { } plugin ? $"The plug-in {plugin}" : "noma";
        var detail = Environment.GetEnvironmentVariable(DebugVariable) is null
            ? $"{error.GetType().Name}: {error.Message} Set {DebugVariable}=1 for a trace to report."
            : error.ToString();
        return ($"{culprit} has a bug. {detail}", ExitCode.Failed);
    }

    private static RootCommand BuildRoot()
    {
        var examples = new Dictionary<Command, string>();
        var root = new RootCommand("Hardware-in-the-loop controller for energy-efficient NOMA beamforming.")
        {
            Build(new InitCommand()),
            Build(new CheckCommand()),
            Build(new RunCommand()),
            Build(new ReportCommand()),
            Build(new ExportCommand()),
            new Command("calibrate", "Measure the bench, and write a profile with the result in it.")
            {
                Build(new CalibratePowerCommand()),
                Build(new CalibrateRfCommand()),
                Build(new CalibrateReciprocityCommand()),
            },
            Build(new GreenCommand()),
            Build(new SweepCommand()),
            Build(new SolveCommand()),
            Build(new ReproduceCommand()),
            Build(new MeterCommand()),
            Build(new EmulateCommand()),
            Build(new SchemaCommand()),
        };
        var help = root.Options.OfType<HelpOption>().Single();
        help.Action = new HelpWithExamples((HelpAction)help.Action!, examples);
        return root;

        Command Build(ICliCommand definition)
        {
            var command = definition.Build();
            examples[command] = definition.Example;
            return command;
        }
    }

    private static void ExitAtTheLatest()
    {
        Thread.Sleep(LongestStop);
        var doubt = ProcessGuard.RfNotOff() is { } rf ? $"{rf.Warning} " : "";
        Environment.Exit(Fail($"{doubt}noma had not ended {LongestStop.TotalSeconds} s after the signal.", ExitCode.Failed));
    }

    private static int Fail(string message, int exitCode)
    {
        Console.Error.WriteLine($"error: {message}");
        return exitCode;
    }
}
