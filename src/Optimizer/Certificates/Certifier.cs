using NomaTestbed.Optimizer.Numerics.Convex;
using NomaTestbed.Optimizer.Problems;
using NomaTestbed.Optimizer.Solvers;

namespace NomaTestbed.Optimizer.Certificates;

/// <summary>Proves how close an answer to GEE-Max is to the global optimum, under any power model and antenna limit.</summary>
public static class Certifier
{
    /// <summary>Constraints hold to a relative 1e-6, so a smaller gap would say nothing more.</summary>
    public const double SmallestGap = 1e-6;

    internal const string NotCovered = "The proof is for the paper's model only: one subband, perfect links, Shannon's rate, "
        + "a draw by total power, and all antennas on.";

    /// <summary>Searches until the bound is within <paramref name="gap"/> of the best weights found, or time runs out.</summary>
    /// <param name="problem">The problem that was solved.</param>
    /// <param name="solution">An answer to GEE-Max, by any method. It is not changed.</param>
    /// <param name="gap">A fraction: 0.01 asks for a bound at most 1 % above the answer.</param>
    /// <param name="timeLimit">When it passes, the bound reached so far is returned.</param>
    /// <param name="cancellation">Acts as the time limit does.</param>
    /// <exception cref="ArgumentException">The solution is another design's, and breaks a constraint of GEE-Max.</exception>
    public static Certificate Certify(
        Problem problem, Solution solution, double gap, TimeSpan timeLimit, CancellationToken cancellation = default)
    {
        ProblemRules.Validate(problem);
        ArgumentNullException.ThrowIfNull(solution);
        ArgumentOutOfRangeException.ThrowIfLessThan(gap, SmallestGap);
        if (solution.Weights is null)
        {
            return new Certificate(solution, null, null, GapReached: false, "There are no weights to certify.");
        }

        if (!Covers(problem))
        {
            return new Certificate(solution, null, null, GapReached: false, NotCovered);
        }

        var excused = solution.Status == SolveStatus.Fallback ? Violations.Floor : Violations.None;
        var broken = Evaluator.Evaluate(problem, solution.Weights).Broken & ~excused;
        if (solution.DecodingOrder is null || broken != Violations.None)
        {
            throw new ArgumentException("Only an answer to GEE-Max for this problem can be certified.", nameof(solution));
        }

        var deadline = new Deadline(timeLimit);
        return solution.Status == SolveStatus.Fallback
            ? CertifyFallback(problem, solution, gap, deadline, cancellation)
            : CertifySolved(problem, solution, gap, deadline, cancellation);
    }

    internal static bool Covers(Problem problem) => problem.IsPaperModel && !problem.ChooseAntennas;

    private static Certificate CertifySolved(
        Problem problem, Solution solution, double gap, Deadline deadline, CancellationToken cancellation)
    {
        var search = new BranchAndBound(problem, solution, gap, deadline);
        var end = search.Run(cancellation);
        return Describe(search.Best, search.UpperBoundBitsPerJoule, gap, Explain(end));
    }

    // The relaxation at the floors either proves that they do not fit, or may lead to weights that meet them after all.
    private static Certificate CertifyFallback(
        Problem problem, Solution fallback, double gap, Deadline deadline, CancellationToken cancellation)
    {
        var scaled = new ScaledProblem(problem, Aim.Efficiency);
        var floors = Array.ConvertAll(scaled.Floors.ToArray(), floor => floor * (1 - Evaluator.Tolerance));
        var bounds = new BoxBound(scaled);
        var settings = new ConvexSettings { IsOutOfTime = () => deadline.HasPassed };
        var relaxed = PowerRelaxation.Solve(scaled, floors, settings, 2 * bounds.MostPower);
        var isProved = relaxed?.Cut.Power > bounds.MostPower
            || floors.Where((floor, k) => floor > bounds.MostHeard(k)).Any()
            || BoxBound.HeardByStrongestUser(floors) > bounds.MostHeard(0);
        if (!isProved && relaxed is not null && Polisher.From(relaxed, problem, scaled, deadline) is { } rescued)
        {
            return CertifySolved(problem, rescued, gap, deadline, cancellation);
        }

        var withoutFloors = CertifySolved(problem with { MinSinr = 0 }, fallback, gap, deadline, cancellation);
        var finding = isProved ? "No weights can meet the floors." : "The floors were neither met nor ruled out.";
        var note = $"{finding} The bound is on GEE without floors. A fallback maximises the sum rate, so a gap may remain.";
        return Describe(fallback, withoutFloors.UpperBoundBitsPerJoule ?? double.PositiveInfinity, gap, note);
    }

    private static Certificate Describe(Solution answer, double bound, double wantedGap, string? note)
    {
        if (!double.IsFinite(bound))
        {
            return new Certificate(answer, null, null, GapReached: false, note);
        }

        var gee = answer.GeeBitsPerJoule;
        double? gap = bound <= gee ? 0 : gee > 0 ? (bound / gee) - 1 : null;
        return new Certificate(answer, Math.Max(bound, gee), gap, bound <= gee * (1 + wantedGap), note);
    }

    private static string? Explain(SearchEnd end) => end switch
    {
        SearchEnd.OutOfTime => "Time ran out. The bound holds, and more time may lower it.",
        SearchEnd.OutOfRoom => "The search reached its memory limit. The bound holds.",
        SearchEnd.LooseRelaxation => "The relaxation is not tight here, so more time cannot close the gap. The bound holds.",
        SearchEnd.Unbounded => "With no losses and no floors, this power model's GEE grows without limit as the power falls.",
        _ => null,
    };
}
