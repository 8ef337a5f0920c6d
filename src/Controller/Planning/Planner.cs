using System.Diagnostics;
using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Records;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Planning;

/// <param name="TargetSinr">The floors that were solved for.</param>
internal sealed record Plan(Solution Solution, IReadOnlyList<double> TargetSinr);

/// <summary>Plans one design's cycles. It carries the warm start and the margin over, and shrinks the margin to fit.</summary>
internal sealed class Planner(LoopDesign design, Designer designer, LoopSection rules, int users)
{
    private const int ShrinkSteps = 3;

    /// <summary>A carried margin is good enough within this factor of the needed one, which saves a second solve.</summary>
    private const double Leeway = 1.2;

    private const double NegligibleNats = 0.01;

    private readonly Margin? margin =
        rules.HasMargin && design != LoopDesign.Srm ? new Margin(users, rules.MaxMarginDecibels * Math.Log(10) / 10) : null;

    private double[] marginNats = new double[users];
    private Matrix<Complex>? warmStart;
    private long began;

    private TimeSpan? TimeLeft
    {
        get
        {
            var left = rules.Deadline - Stopwatch.GetElapsedTime(began);
            return left < TimeSpan.Zero ? TimeSpan.Zero : left;
        }
    }

    public Plan Solve(Problem problem, Csi csi, CancellationToken cancellation)
    {
        began = Stopwatch.GetTimestamp();
        if (design == LoopDesign.External)
        {
            var targets = Targets(problem, share: 1);
            return Remember(new Plan(designer.AskProgram(problem with { MinSinr = targets }, cancellation), targets), csi);
        }

        var (plan, hasWholeMargin) = KeepFloors(problem);
        if (plan is null)
        {
            return Remember(new Plan(designer.FallBack(design, problem, warmStart, TimeLeft), Targets(problem, share: 0)), csi);
        }

        // The margin was sized for the last cycle's beams, and these may be more or less fragile.
        Remember(plan, csi);
        var better = hasWholeMargin && !SuitsMargin(plan, problem) ? KeepFloors(problem).Plan : null;
        return better is null ? plan : Remember(better, csi);
    }

    public void Learn(IReadOnlyList<double> expectedSinr, IReadOnlyList<double?> measuredSinr) =>
        margin?.Learn(marginNats, expectedSinr, measuredSinr);

    private (Plan? Plan, bool HasWholeMargin) KeepFloors(Problem problem)
    {
        if (Try(problem, share: 1) is { } whole)
        {
            return (whole, true);
        }

        var best = marginNats.Any(nats => nats > 0) ? Try(problem, share: 0) : null;
        var share = 0.0;
        for (var step = 1; best is not null && step <= ShrinkSteps; step++)
        {
            var next = share + Math.ScaleB(1, -step);
            if (Try(problem, next) is { } fitting)
            {
                (best, share) = (fitting, next);
            }
        }

        return (best, false);
    }

    private Plan? Try(Problem problem, double share)
    {
        var targets = Targets(problem, share);
        return designer.KeepFloors(design, problem with { MinSinr = targets }, warmStart, TimeLeft) is { } solution
            ? new Plan(solution, targets)
            : null;
    }

    private double[] Targets(Problem problem, double share) =>
        [.. marginNats.Select((nats, user) => problem.MinSinr[user] * Math.Exp(nats * share))];

    private Plan Remember(Plan plan, Csi csi)
    {
        if (plan.Solution.Weights is { } weights)
        {
            warmStart = weights;
            marginNats = margin?.Needed(Beams.Of(plan.Solution), csi) ?? marginNats;
        }

        return plan;
    }

    private bool SuitsMargin(Plan plan, Problem problem)
    {
        for (var user = 0; margin is not null && user < users; user++)
        {
            var heldNats = Math.Log(plan.Solution.Sinr[user] / problem.MinSinr[user]);
            var sitsOnTarget = plan.Solution.Sinr[user] < plan.TargetSinr[user] * (1 + NegligibleNats);
            if (heldNats < marginNats[user] / Leeway || (sitsOnTarget && heldNats > (marginNats[user] * Leeway) + NegligibleNats))
            {
                return false;
            }
        }

        return true;
    }
}
