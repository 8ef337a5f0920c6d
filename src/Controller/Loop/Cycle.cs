using System.Diagnostics;
using NomaTestbed.Controller.Bench;
using NomaTestbed.Controller.Planning;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Safety;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Loop;

/// <summary>One pass of sound, estimate, solve, guard, apply, settle and measure. Its record grows as far as it gets.</summary>
internal sealed class Cycle(long number, BenchSession session, LoopSettings settings, Planners planners)
{
    private readonly long began = Stopwatch.GetTimestamp();
    private readonly Planner planner = planners.For(settings.PlannerKey(session.Profile));

    public CycleRecord Record { get; private set; } =
        new() { Cycle = number, Time = session.Now, Goal = GoalOf(session, settings) };

    /// <summary>A trace has ended, so there was no cycle.</summary>
    public bool HasNoFrame { get; private set; }

    public async ValueTask RunAsync(CancellationToken cancellation)
    {
        if (await session.Array.SoundAsync(cancellation) is not { } sounding)
        {
            HasNoFrame = true;
            return;
        }

        Estimate(sounding);
        if (Solve(cancellation) is { } plan)
        {
            await ChargeSolveAsync(cancellation);
            plan = await ApplyAsync(plan, cancellation);
            var link = await MeasureAsync(sounding.Window.Middle, cancellation);
            planner.Learn(plan, Record, link.Window.Middle - sounding.Window.Middle);
        }
    }

    public void Abandon(CycleStatus status, string reason)
    {
        var cause = Record.Cause ?? (status == CycleStatus.Failed ? CycleCause.Array : CycleCause.Safety);
        Record = Record with { Status = status, Reason = reason, Cause = cause };
    }

    private static CycleGoal GoalOf(BenchSession session, LoopSettings settings)
    {
        var (layout, link, model) = (session.Array.Layout, session.Profile.Link, settings.PowerModel);

        // Chains that cannot be switched off draw their power, used or not.
        var idleChains = layout.CanSwitchChains ? 0 : layout.Antennas - settings.ActiveAntennas;
        model = idleChains == 0 ? model : model with { StaticWatts = model.StaticWatts + (idleChains * model.PerAntennaWatts) };
        return new CycleGoal(
            settings.Design, settings.MinSinr, settings.PowerBudgetWatts, link.AntennaLimitWatts, model, link.BandwidthHertz)
        {
            Delivery = link.Rate == RateKind.Delivered ? layout.Delivery : null,
            ChoosesAntennas = settings.ChoosesAntennas,
        };
    }

    private void Estimate(Sounding sounding)
    {
        var csi = planners.Estimate(sounding, settings.ActiveAntennas);
        if (ProblemRules.FaultOf(Record.Goal.On(csi)) is { } fault)
        {
            var what = fault.Member == nameof(Problem.NoiseWatts) ? "noise power" : fault.Member.ToLowerInvariant();
            throw new DeviceException($"its sounding cannot be used: the {what} {fault.Complaint}");
        }

        planners.Follow(csi, sounding.Window.Middle);
        Record = Record with { Csi = csi };
    }

    private Plan? Solve(CancellationToken cancellation)
    {
        var solving = Stopwatch.GetTimestamp();

        // Whatever ends the cycle before there are weights is the design's doing.
        Record = Record with { Cause = CycleCause.Design };
        var plan = planner.Solve(Record.Goal, Record.Csi!, cancellation);
        var status = plan.Solution.Status switch
        {
            SolveStatus.Solved => CycleStatus.Solved,
            SolveStatus.Fallback => CycleStatus.Fallback,
            SolveStatus.Infeasible => CycleStatus.Infeasible,
            _ => CycleStatus.Timeout,
        };
        Record = Record with
        {
            Status = status,
            Reason = plan.Solution.Reason,
            Cause = plan.Solution.Weights is null ? CycleCause.Design : null,
            Outlook = plan.Outlook,
            TargetSinr = plan.TargetSinr,
            SolveMicroseconds = Stopwatch.GetElapsedTime(solving).TotalMicroseconds,
        };
        if (status == CycleStatus.Fallback && session.Profile.Loop.Fallback == Fallback.Mute)
        {
            Record = Record with { Cause = CycleCause.Floors };
            throw new RfOffException("the floors do not fit the power limits, and loop.fallback is mute.");
        }

        return plan.Solution.Weights is null ? null : plan;
    }

    // Virtual time stands still during a solve. The old weights stay on through the charge, and the channel moves on.
    private ValueTask ChargeSolveAsync(CancellationToken cancellation)
    {
        var charge = session.Profile.Simulator.ChargeFor(TimeSpan.FromMicroseconds(Record.SolveMicroseconds!.Value));
        return charge > TimeSpan.Zero && session.Profile.Array.IsInProcess ? session.DwellAsync(charge, cancellation) : default;
    }

    private async ValueTask<Plan> ApplyAsync(Plan plan, CancellationToken cancellation)
    {
        var signal = SignalPlans.Of(plan.Solution, session.Array.Layout.Antennas);
        var approved = await session.Array.ApplyAsync(signal, settings.PowerBudgetWatts, cancellation);
        var microseconds = Stopwatch.GetElapsedTime(began).TotalMicroseconds;
        var sent = new SentWeights(approved.Sent, Guard.AntennaWatts(approved.Sent).Sum(), session.Now);
        if ((plan.Solution.Broken & Violations.PowerLimits) != 0)
        {
            // The guard has scaled an external design's weights back, and the record must hold those.
            var amplitude = approved.Asked.FrobeniusNorm() / signal.Weights.FrobeniusNorm();
            plan = plan with { Solution = SignalPlans.Changed(plan.Solution, plan.Problem, whole => whole.Scaled(amplitude)) };
        }

        Record = Record with { Beams = plan.ToBeams(), Sent = sent, CycleMicroseconds = microseconds };
        return plan;
    }

    /// <param name="soundedAt">The middle of the pilots, on the bench's clock.</param>
    private async ValueTask<LinkReport> MeasureAsync(TimeSpan soundedAt, CancellationToken cancellation)
    {
        var (settled, periodEnd) = (Record.Sent!.Since + settings.Settle, Record.Time + settings.Period);
        session.CreditReadingsFrom(settled);
        await session.DwellAsync(settings.SinrSettle, cancellation);
        var link = await session.Array.MeasureLinkAsync(cancellation);
        var draw = await session.CollectDrawAsync(settings.Readings, Clock.Max(settled, periodEnd), cancellation);

        // Only now is it certain that the weights stayed on throughout.
        Record = Record with
        {
            CsiAge = link.CsiAge ?? (session.Recorder.OnClock(Record.Sent.Since) - soundedAt),
            MeasuredSinr = Array.ConvertAll(link.Sinr, value => value is >= 0 and < double.PositiveInfinity ? value : null),
            Reception = link.Reception,
            DutyCycle = link.DutyCycle,
            DataShare = link.DataShare,
            Draw = draw,
        };
        return link;
    }
}
