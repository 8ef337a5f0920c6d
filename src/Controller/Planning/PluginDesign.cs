using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Controller.Profiles.Plugins;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Planning;

/// <summary>A lab's own design in this process. Like a program, it is trusted with neither the time nor the limits.</summary>
internal sealed class PluginDesign(IDesign design, TimeSpan timeout) : IDisposable
{
    private Task<SignalPlan?>? solving;

    /// <summary>Blocks for at most the time-out, in real time. The weights are not safe to send without the guard.</summary>
    /// <exception cref="ExternalDesignException">It threw, or its plan makes no sense.</exception>
    public Solution Solve(Problem problem, CancellationToken cancellation)
    {
        if (solving is { IsCompleted: false } && Task.WaitAny([solving], (int)timeout.TotalMilliseconds, cancellation) < 0)
        {
            return Late("is still busy with an earlier problem");
        }

        using var giveUp = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var (token, itsOwn) = (giveUp.Token, problem with { Channel = problem.Channel.Clone() });
        solving = Task.Factory.StartNew(
            () => design.Solve(itsOwn, token), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        if (Task.WaitAny([solving], (int)Math.Ceiling(timeout.TotalMilliseconds), cancellation) < 0)
        {
            _ = giveUp.CancelAsync();
            return Late($"did not answer within {timeout.TotalSeconds:g4} s");
        }

        cancellation.ThrowIfCancellationRequested();
        if (solving.Exception?.GetBaseException() is { } error)
        {
            throw new ExternalDesignException($"The plug-in threw {error.GetType().Name}: {error.Message}", error);
        }

        return solving.Result is { } plan
            ? Evaluate(plan, problem)
            : new Solution().SetNoAnswer(SolveStatus.Infeasible, "The plug-in has no answer.");
    }

    public void Dispose() => (design as IDisposable)?.Dispose();

    private static Solution Late(string how) => new Solution().SetNoAnswer(SolveStatus.Timeout, $"The plug-in {how}.");

    private static Solution Evaluate(SignalPlan plan, Problem problem)
    {
        if (FaultOf(plan, problem) is { } fault)
        {
            throw new ExternalDesignException($"The plug-in's plan cannot be used: {fault}.");
        }

        // Copies throughout, so that the plug-in cannot change what the guard has passed.
        return Evaluator.Evaluate(problem, new StreamPlan(Rows(firstStream: 0, plan.Users))
        {
            Cancels = [.. plan.Cancels.Select(list => list.ToArray())],
            CommonWeights = plan.CommonShares is null ? null : Rows(firstStream: plan.Users, 1),
            CommonShares = plan.CommonShares?.ToArray(),
            AntennasOn = [.. plan.AntennasOn],
        });

        Matrix<Complex> Rows(int firstStream, int streams) => Matrix<Complex>.Build.Dense(
            problem.Subbands * streams,
            problem.Antennas,
            (row, antenna) => plan.Weights[plan.Row(row / streams, firstStream + (row % streams)), antenna]);
    }

    private static string? FaultOf(SignalPlan plan, Problem problem) => plan switch
    {
        _ when plan.Users != problem.Users => $"it needs a list of cancellations for each of the {problem.Users} users",
        _ when plan.Weights.RowCount != problem.Subbands * plan.Streams || plan.Weights.ColumnCount != problem.Antennas =>
            $"its weights must be {problem.Subbands * plan.Streams} × {problem.Antennas}: a row for each subband and stream",
        _ when plan.Weights.Exists(weight => !(weight.Magnitude <= ProblemRules.Largest)) => "a weight is not a finite number",
        _ when plan.AntennasOn.Count != problem.Antennas => $"it must say for each of the {problem.Antennas} chains if it is on",
        _ when plan.Cancels.Index().Any(user => !CancelsOthersOnce(user.Index, user.Item, plan.Users)) =>
            "a user may cancel only other users, counted from 0, and each once",
        { CommonShares: { } shares } when shares.Count != plan.Users || !shares.All(share => share is >= 0 and <= 1) =>
            "the common stream needs a share from 0 to 1 for each user",
        _ => null,
    };

    private static bool CancelsOthersOnce(int user, IReadOnlyList<int> list, int users) =>
        list.All(other => other >= 0 && other < users && other != user) && list.Distinct().Count() == list.Count;
}
