using System.Diagnostics;
using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Controller.Bench;
using NomaTestbed.Controller.Planning;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Safety;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Loop;

/// <summary>One pass of sound, estimate, solve, guard, apply, settle and measure. Its record grows as far as it gets.</summary>
internal sealed class Cycle(long number, BenchSession session, LoopSettings settings, ChannelEstimator estimator, Planner planner)
{
    private readonly long began = Stopwatch.GetTimestamp();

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

        var problem = Pose(estimator.Estimate(sounding, settings.ActiveAntennas));
        if (Solve(problem, cancellation) is { } solution)
        {
            await ApplyAsync(problem, solution, cancellation);
            await MeasureAsync(cancellation);
        }
    }

    public void Abandon(CycleStatus status, string reason, string? faultSource = null) =>
        Record = Record with { Status = status, Reason = reason, FaultSource = faultSource };

    private static CycleGoal GoalOf(BenchSession session, LoopSettings settings)
    {
        var (layout, link, model) = (session.Array.Layout, session.Profile.Link, settings.PowerModel);

        // Chains that cannot be switched off draw their power, used or not.
        var idleChains = layout.CanSwitchChains ? 0 : layout.Antennas - settings.ActiveAntennas;
        model = idleChains == 0 ? model : model with { StaticWatts = model.StaticWatts + (idleChains * model.PerAntennaWatts) };
        return new CycleGoal(
            settings.Design, settings.MinSinr, settings.PowerBudgetWatts, link.AntennaLimitWatts, model, link.BandwidthHertz);
    }

    private Problem Pose(Csi csi)
    {
        var problem = Record.Goal.On(csi);
        if (ProblemRules.FaultOf(problem) is { } fault)
        {
            var what = fault.Member == nameof(Problem.NoiseWatts) ? "noise power" : fault.Member.ToLowerInvariant();
            throw new DeviceException($"its sounding cannot be used: the {what} {fault.Complaint}");
        }

        Record = Record with { Csi = csi };
        return problem;
    }

    private Solution? Solve(Problem problem, CancellationToken cancellation)
    {
        var solving = Stopwatch.GetTimestamp();
        var (solution, targetSinr) = planner.Solve(problem, Record.Csi!, cancellation);
        var status = solution.Status switch
        {
            SolveStatus.Solved => CycleStatus.Solved,
            SolveStatus.Fallback => CycleStatus.Fallback,
            SolveStatus.Infeasible => CycleStatus.Infeasible,
            _ => CycleStatus.Timeout,
        };
        Record = Record with
        {
            Status = status,
            Reason = solution.Reason,
            TargetSinr = targetSinr,
            SolveMicroseconds = Stopwatch.GetElapsedTime(solving).TotalMicroseconds,
        };
        if (status == CycleStatus.Fallback && session.Profile.Loop.Fallback == Fallback.Mute)
        {
            throw new RfOffException("the floors do not fit the power limits, and loop.fallback is mute.");
        }

        return solution.Weights is null ? null : solution;
    }

    private async ValueTask ApplyAsync(Problem problem, Solution solution, CancellationToken cancellation)
    {
        var weights = ForEveryAntenna(solution.Weights!);
        var plan = SignalPlan.OfChain(weights, solution.DecodingOrder, solution.Sinr, settings.ActiveAntennas);
        var approved = await session.Array.ApplyAsync(plan, settings.PowerBudgetWatts, cancellation);
        var microseconds = Stopwatch.GetElapsedTime(began).TotalMicroseconds;
        if ((solution.Broken & Violations.PowerLimits) != 0)
        {
            // The guard has scaled an external design's weights back, and the record must hold those.
            var scaled = approved.Asked.SubMatrix(0, problem.Users, 0, problem.Antennas);
            solution = Evaluator.Evaluate(problem, scaled, cancel: solution.DecodingOrder is not null);
        }

        var sent = new SentWeights(approved.Sent, Guard.AntennaWatts(approved.Sent).Sum(), session.Now);
        Record = Record with { Beams = Beams.Of(solution), Sent = sent, CycleMicroseconds = microseconds };
    }

    private Matrix<Complex> ForEveryAntenna(Matrix<Complex> weights)
    {
        var idleAntennas = session.Array.Layout.Antennas - weights.ColumnCount;
        return idleAntennas == 0 ? weights : weights.Append(Matrix<Complex>.Build.Dense(weights.RowCount, idleAntennas));
    }

    private async ValueTask MeasureAsync(CancellationToken cancellation)
    {
        var (settled, periodEnd) = (Record.Sent!.Since + settings.Settle, Record.Time + settings.Period);
        session.CreditReadingsFrom(settled);
        await session.DwellAsync(settings.SinrSettle, cancellation);
        var link = await session.Array.MeasureLinkAsync(cancellation);
        var sinr = Array.ConvertAll(link.Sinr, value => value is >= 0 and < double.PositiveInfinity ? value : null);
        var draw = await session.CollectDrawAsync(settings.Readings, Clock.Max(settled, periodEnd), cancellation);

        // Only now is it certain that the weights stayed on throughout.
        Record = Record with { MeasuredSinr = sinr, Reception = link.Reception, DutyCycle = link.DutyCycle, Draw = draw };
        if (Record.Status == CycleStatus.Solved)
        {
            planner.Learn(Record.Beams!.Sinr, sinr);
        }
    }
}
