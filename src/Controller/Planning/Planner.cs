using System.Diagnostics;
using NomaTestbed.Controller.Planning.Learning;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Records;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.Optimizer.Designs;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Planning;

/// <param name="Problem">As it was solved: its floors are those with the margin.</param>
internal sealed record Plan(Problem Problem, Solution Solution)
{
    public double[] TargetSinr => [.. Enumerable.Range(0, Problem.Users).Select(user => Problem.MinSinr[user])];

    /// <summary>Null when the design took the sounding as it was.</summary>
    public Outlook? Outlook { get; init; }

    public Beams ToBeams() => Beams.Of(Solution).Yielding(Outlook?.LinkYield ?? 1);

    /// <summary>What a user's floor is held against: its SINR, or the one whose Shannon rate is what the link delivers.</summary>
    public double CountedSinr(int user) => Problem.Delivery is null
        ? Solution.Sinr[user]
        : Evaluator.SinrOf(Solution.RateBitsPerSecond[user] / Problem.BandwidthHertz * Math.Log(2));
}

/// <summary>Plans one design's cycles. It carries over the warm start and what is learned, and fits the margin in.</summary>
internal sealed class Planner
{
    private const int ShrinkSteps = 3;

    /// <summary>A carried margin is good enough within this factor of the needed one, which saves a second solve.</summary>
    private const double Leeway = 1.2;

    private const double NegligibleNats = 0.01;

    private readonly PlannerKey key;
    private readonly Designer designer;
    private readonly LoopSection rules;
    private readonly ArrayLayout layout;
    private readonly Margin? margin;
    private readonly Forecaster? forecaster;
    private double[] marginNats;
    private IReadOnlyList<double>? errorVariance;
    private Solution? previous;
    private CycleRecord? lastMeasured;
    private long began;

    /// <param name="teacher">A planner of the same design, to start from what that has learned.</param>
    public Planner(
        PlannerKey key, Designer designer, ChannelPredictor predictor, LoopSection rules, ArrayLayout layout, Planner? teacher)
    {
        (this.key, this.designer, this.rules, this.layout) = (key, designer, rules, layout);
        marginNats = teacher?.marginNats ?? new double[layout.Users];
        if (rules.HasMargin && key.Design.Entry is null or { KeepsFloors: true })
        {
            margin = teacher?.margin!.Copy() ?? new Margin(layout.Users, rules.MaxMarginDecibels * Math.Log(10) / 10);
        }

        if (rules.Learns && key.Design.Entry is { IsFromPaper: false })
        {
            forecaster = teacher?.forecaster!.Copy() ?? new Forecaster(predictor, layout.Users);
        }
    }

    /// <summary>Whether it designs for the channel as it will be, and not as it was sounded.</summary>
    public bool Learns => forecaster is not null;

    private TimeSpan? TimeLeft
    {
        get
        {
            var left = rules.Deadline - Stopwatch.GetElapsedTime(began);
            return left < TimeSpan.Zero ? TimeSpan.Zero : left;
        }
    }

    private PlanFeatures Carries => (layout.CanCancelInGroups ? PlanFeatures.Groups : PlanFeatures.None)
        | (layout.CanSendCommonStream ? PlanFeatures.CommonStream : PlanFeatures.None);

    /// <exception cref="ExternalDesignException">The user's program gave no usable reply.</exception>
    public Plan Solve(CycleGoal goal, Csi csi, CancellationToken cancellation)
    {
        began = Stopwatch.GetTimestamp();
        var outlook = forecaster?.Expect(csi);

        // A sounding at the very edge of what the optimiser takes can give a prediction beyond it.
        outlook = outlook is not null && ProblemRules.FaultOf(goal.On(csi, outlook)) is null ? outlook : null;
        var problem = goal.On(csi, outlook) with { Carries = Carries };
        errorVariance = forecaster?.MarginVariance ?? csi.ErrorVariance;
        var briefing = new Briefing(csi, lastMeasured);
        lastMeasured = null;
        var plan = key.Design.Entry is { } design ? Solve(design, problem) : Remember(Ask(problem, briefing, cancellation));
        return plan with { Outlook = outlook };
    }

    /// <param name="plan">The last one from <see cref="Solve(CycleGoal, Csi, CancellationToken)"/>, as it was sent.</param>
    /// <param name="measuredAge">From the middle of the pilots to the middle of the measurement.</param>
    public void Learn(Plan plan, CycleRecord cycle, TimeSpan measuredAge)
    {
        lastMeasured = cycle;
        forecaster?.Learn(SignalPlans.Of(plan.Solution, plan.Problem.Antennas), cycle.MeasuredSinr!, measuredAge);
        if (cycle is { Goal.Delivery: not null, DataShare: null or > 0, GoodputBitsPerSecond: { } goodput })
        {
            forecaster?.LearnYield(plan.Solution.SumRateBitsPerSecond, goodput / (cycle.DataShare ?? 1));
        }

        if (cycle is { Status: CycleStatus.Solved, CountedSinr: { } counted })
        {
            // A higher target saves no packet, since the link would only choose a faster scheme for it.
            var isLost = (int user) => cycle.Goal.Delivery is not null && cycle.Reception![user].FrameErrors > 0;
            margin?.Learn(
                marginNats,
                [.. counted.Select((_, user) => plan.CountedSinr(user))],
                [.. counted.Select((sinr, user) => isLost(user) ? null : sinr)]);
        }
    }

    private Plan Solve(DesignEntry design, Problem problem)
    {
        var (plan, hasWholeMargin) = KeepFloors(design, problem);
        if (plan is null)
        {
            return Remember(new Plan(problem, designer.FallBack(design, problem, previous, TimeLeft)));
        }

        // The margin was sized for the last cycle's beams, and these may be more or less fragile.
        Remember(plan);
        var better = hasWholeMargin && !SuitsMargin(plan, problem) ? KeepFloors(design, problem).Plan : null;
        return better?.Solution.Weights is null ? plan : Remember(better);
    }

    private Plan Ask(Problem bare, Briefing briefing, CancellationToken cancellation)
    {
        var problem = WithMargin(bare, share: 1);
        var solution = designer.AskProgram(key.Program, problem, briefing, cancellation);
        if (solution.Weights is not null && layout.WhyNotCarried(SignalPlans.Of(solution, problem.Antennas)) is { } reason)
        {
            throw new ExternalDesignException($"The program's plan cannot be sent: {reason}.");
        }

        // Chains that cannot be switched off draw their power, whatever the plan says.
        return !layout.CanSwitchChains && solution.AntennasOn.Contains(false)
            ? new Plan(problem, SignalPlans.Changed(solution, problem, plan => plan with { AntennasOn = null }))
            : new Plan(problem, solution);
    }

    // A time-out says nothing about whether the floors fit, so it is a plan without weights and never a reason to drop them.
    private (Plan? Plan, bool HasWholeMargin) KeepFloors(DesignEntry design, Problem problem)
    {
        if (Try(design, problem, share: 1) is { } whole)
        {
            return (whole, whole.Solution.Weights is not null);
        }

        var best = marginNats.Any(nats => nats > 0) ? Try(design, problem, share: 0) : null;
        var share = 0.0;
        for (var step = 1; best?.Solution.Weights is not null && step <= ShrinkSteps; step++)
        {
            var next = share + Math.ScaleB(1, -step);
            if (Try(design, problem, next) is { Solution.Weights: not null } fitting)
            {
                (best, share) = (fitting, next);
            }
        }

        return (best, false);
    }

    private Plan? Try(DesignEntry design, Problem bare, double share)
    {
        var problem = WithMargin(bare, share);
        return designer.KeepFloors(design, problem, previous, TimeLeft) is { } solution ? new Plan(problem, solution) : null;
    }

    private Problem WithMargin(Problem problem, double share) =>
        problem with { MinSinr = marginNats.Select((nats, user) => problem.MinSinr[user] * Math.Exp(nats * share)).ToArray() };

    private Plan Remember(Plan plan)
    {
        if (plan.Solution.Weights is not null)
        {
            previous = plan.Solution;
            marginNats = margin?.Needed(plan.Problem, SignalPlans.Of(previous, plan.Problem.Antennas), errorVariance)
                ?? marginNats;
        }

        return plan;
    }

    private bool SuitsMargin(Plan plan, Problem bare)
    {
        for (var user = 0; margin is not null && user < layout.Users; user++)
        {
            var heldNats = Math.Log(plan.CountedSinr(user) / bare.MinSinr[user]);
            var sitsOnTarget = plan.CountedSinr(user) < plan.Problem.MinSinr[user] * (1 + NegligibleNats);
            if (heldNats < marginNats[user] / Leeway || (sitsOnTarget && heldNats > (marginNats[user] * Leeway) + NegligibleNats))
            {
                return false;
            }
        }

        return true;
    }
}
