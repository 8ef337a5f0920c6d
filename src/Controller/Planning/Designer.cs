using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.Optimizer;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Planning;

/// <summary>Solves a problem by any design that can drive an array, the user's own included.</summary>
internal sealed class Designer : IDisposable
{
    private readonly Beamformer beamformer = new();
    private readonly Profile profile;
    private ExternalDesign? external;

    /// <exception cref="InputException">The profile's program cannot be started.</exception>
    public Designer(Profile profile)
    {
        this.profile = profile;
        try
        {
            external = profile.Loop.Design == LoopDesign.External ? StartProgram() : null;
        }
        catch (InputException error)
        {
            throw profile.Error("loop.program", $"does not run. {error.Message}");
        }

        // Compiling the solver within the first cycle would age its channel, and miss any deadline.
        Beamformer.WarmUp(OptionsFor(profile.Loop.Design).Design);
    }

    /// <summary>Weights that keep the floors within the limits; null when the design has none.</summary>
    /// <param name="timeLeft">Null for no deadline.</param>
    public Solution? KeepFloors(LoopDesign design, Problem problem, Matrix<Complex>? warmStart, TimeSpan? timeLeft)
    {
        var options = OptionsFor(design) with { WarmStart = warmStart, Deadline = timeLeft, NoFallback = true };
        var solution = beamformer.Solve(problem, options);

        // P-Min ignores the power limits, and a bench cannot.
        return solution.Status == SolveStatus.Solved && (solution.Broken & Violations.PowerLimits) == 0 ? solution : null;
    }

    /// <summary>The design's answer when the floors do not fit, or its reason for having none.</summary>
    public Solution FallBack(LoopDesign design, Problem problem, Matrix<Complex>? warmStart, TimeSpan? timeLeft)
    {
        var isNoma = design is LoopDesign.Gee or LoopDesign.Pmin;
        var options = OptionsFor(isNoma ? LoopDesign.Srm : design) with { WarmStart = warmStart, Deadline = timeLeft };
        var solution = beamformer.Solve(problem, options);
        solution.Status = isNoma && solution.Status == SolveStatus.Solved ? SolveStatus.Fallback : solution.Status;
        return solution;
    }

    /// <exception cref="ExternalDesignException">It gave no usable reply.</exception>
    public Solution AskProgram(Problem problem, CancellationToken cancellation)
    {
        try
        {
            external ??= StartProgram();
        }
        catch (InputException error)
        {
            throw new ExternalDesignException(error.Message, error);
        }

        return external.Solve(problem, cancellation);
    }

    public void Dispose() => external?.Dispose();

    private ExternalDesign StartProgram() => new(profile.Loop.Program!, profile.Loop.ProgramTimeout);

    private SolveOptions OptionsFor(LoopDesign design) => design switch
    {
        LoopDesign.Srm => new() { Design = Design.Srm },
        LoopDesign.Pmin => new() { Design = Design.Pmin },
        LoopDesign.Zf => new() { Design = Design.Zf },
        LoopDesign.ZfGee => new() { Design = Design.ZfGee },
        _ => new() { Design = Design.Gee, Method = profile.Loop.Method },
    };
}
