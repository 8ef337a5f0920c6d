using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Optimizer.Baselines;

/// <summary>
/// Each of K users has the array to itself for 1/K of the time, on its matched beam. Powers are means over the whole frame,
/// so a user's slot runs at K times its power. Its SINR is the one that would give the same rate all of the time.
/// </summary>
internal static class TimeSharing
{
    /// <summary>Aims the links and sets their gains, with the weights as a workspace.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Point(Problem problem, ParallelLinks links, Matrix<Complex> weights)
    {
        problem.Channel.Conjugate(weights);
        links.Aim(weights);
        for (var user = 0; user < problem.Users; user++)
        {
            links.Gains[user] = problem.Users * Evaluator.Strength(problem, user);
        }
    }

    /// <summary>The SNR in a user's slot that gives the rate of its floor.</summary>
    public static double SlotFloor(Problem problem, int user) =>
        Evaluator.SinrOf(problem.Users * Evaluator.Nats(problem.MinSinr[user]));

    /// <summary>Replaces the figures of a solution that was evaluated as if all streams were sent at once.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Rate(Problem problem, ParallelLinks links, Solution solution)
    {
        var sinr = solution.ReuseSinr(problem.Users);
        solution.Broken &= ~Violations.Floor;
        for (var user = 0; user < sinr.Length; user++)
        {
            sinr[user] = Evaluator.SinrOf(Evaluator.Nats(links.Gains[user] * links.Watts[user]) / sinr.Length);
            solution.Broken |= Evaluator.BrokenFloor(problem, user, Evaluator.Nats(sinr[user]));
            solution.ReuseRates(sinr.Length)[user] = problem.BandwidthHertz * Evaluator.Nats(sinr[user]) / Math.Log(2);
        }

        solution.SetFigures(problem, links.Nats / sinr.Length, solution.TransmitPowerWatts, solution.TotalPowerWatts);
    }
}
