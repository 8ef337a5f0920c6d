using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Profiles.Plugins;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.Optimizer;
using NomaTestbed.Optimizer.Designs;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Planning;

/// <summary>Solves a problem by any design that can drive an array, the user's own included.</summary>
internal sealed class Designer : IDisposable
{
    private readonly Beamformer beamformer = new();
    private readonly Dictionary<string, ExternalDesign> programs = [];
    private readonly LoopSection rules;
    private readonly PluginDesign? plugin;

    /// <exception cref="InputException">The profile's program cannot be started.</exception>
    public Designer(Profile profile, DeviceContext pluginContext)
    {
        rules = profile.Loop;
        plugin = rules.Plugin is { } own ? new(own.As<IDesign>().Create(pluginContext), rules.ProgramTimeout) : null;
        try
        {
            if (rules.Design == LoopDesign.External && plugin is null)
            {
                ProgramOf(rules.Program!);
            }
        }
        catch (InputException error)
        {
            throw profile.Error("loop.program", $"does not run. {error.Message}");
        }

        // Compiling the solver within the first cycle would age its channel, and miss any deadline.
        var isPaperModel = profile.Link is { Subbands: 1, Rate: RateKind.Shannon } && !profile.PowerModel.IsPerChain;
        Beamformer.WarmUp(rules.Design.Entry?.Design ?? Design.Gee, isPaperModel && !rules.ChoosesAntennas);
    }

    /// <summary>Weights that keep the floors within the limits, or a time-out; null when the design has neither.</summary>
    /// <param name="timeLeft">Null for no deadline.</param>
    public Solution? KeepFloors(DesignEntry design, Problem problem, Solution? previous, TimeSpan? timeLeft)
    {
        var solution = beamformer.Solve(problem, OptionsFor(design.Design, previous, timeLeft) with { NoFallback = true });

        // P-Min ignores the power limits, and a bench cannot.
        var fits = solution.Status == SolveStatus.Solved && (solution.Broken & Violations.PowerLimits) == 0;
        return fits || solution.Status == SolveStatus.Timeout ? solution : null;
    }

    /// <summary>The design's answer when the floors do not fit, or its reason for having none.</summary>
    public Solution FallBack(DesignEntry design, Problem problem, Solution? previous, TimeSpan? timeLeft)
    {
        if (design.Aim.KeepsPowerLimits())
        {
            return beamformer.Solve(problem, OptionsFor(design.Design, previous, timeLeft));
        }

        var solution = beamformer.Solve(problem, OptionsFor(Design.Srm, previous, timeLeft));
        solution.Status = solution.Status == SolveStatus.Solved ? SolveStatus.Fallback : solution.Status;
        return solution;
    }

    /// <exception cref="ExternalDesignException">It gave no usable reply.</exception>
    public Solution AskProgram(string? commandLine, Problem problem, Briefing briefing, CancellationToken cancellation)
    {
        if (commandLine is null)
        {
            return plugin!.Solve(problem, cancellation);
        }

        ExternalDesign program;
        try
        {
            program = ProgramOf(commandLine);
        }
        catch (InputException error)
        {
            throw new ExternalDesignException(error.Message, error);
        }

        return program.Solve(problem, briefing, cancellation);
    }

    public void Dispose()
    {
        plugin?.Dispose();
        foreach (var program in programs.Values)
        {
            program.Dispose();
        }
    }

    private ExternalDesign ProgramOf(string commandLine) => programs.TryGetValue(commandLine, out var running)
        ? running
        : programs[commandLine] = new ExternalDesign(commandLine, rules.ProgramTimeout);

    private SolveOptions OptionsFor(Design design, Solution? previous, TimeSpan? timeLeft) =>
        new() { Design = design, Method = rules.Method, Previous = previous, Deadline = timeLeft };
}
