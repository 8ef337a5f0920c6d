using System.Runtime.CompilerServices;
using NomaTestbed.Optimizer.Numerics;
using NomaTestbed.Optimizer.Problems;
using NomaTestbed.Optimizer.Solvers.Streams.Model;

namespace NomaTestbed.Optimizer.Solvers.Streams.Search;

/// <summary>
/// A group's strongest user decodes all of its streams, and any common one, so together they carry no more than one stream
/// to that user, alone on the air. That rules out most groupings without a climb.
/// </summary>
internal static class GroupBound
{
    /// <summary>False when no plan of this shape can have more bits per joule than these.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool MayBeat(Problem problem, PlanShape shape, double bitsPerJoule)
    {
        var (users, subbands) = (problem.Users, problem.Subbands);
        Span<int> order = stackalloc int[users];
        Evaluator.DecodingOrder(problem, order);
        var (groups, heads, floorWatts) = (0, 0, 0.0);
        foreach (var user in order)
        {
            if ((groups >> shape.GroupOf(user) & 1) == 0)
            {
                (groups, order[heads++]) = (groups | (1 << shape.GroupOf(user)), user);
                floorWatts += (problem.Delivery?.Gap ?? 1) / Evaluator.Strength(problem, user);
            }
        }

        // The draw lies above its chord unless it is convex. Any price of power from that slope up gives a bound, by duality.
        var natsPerJoule = bitsPerJoule * Math.Log(2) / (problem.BandwidthHertz * (problem.Delivery?.PayloadShare ?? 1));
        var (budgetWatts, idleWatts) = (problem.PowerBudgetWatts, problem.LeastDrawWatts(0));
        var slope = problem.PowerModel.PaExponent > 1 ? 0 : (problem.LeastDrawWatts(budgetWatts) - idleWatts) / budgetWatts;
        var price = Math.Max(natsPerJoule * slope, heads / (budgetWatts + floorWatts));
        var surplus = ((price - (natsPerJoule * slope)) * budgetWatts) - (natsPerJoule * idleWatts);
        var channel = problem.Channel.ColumnMajor();
        foreach (var user in order[..heads])
        {
            for (var subband = 0; subband < subbands; subband++)
            {
                var gain = 0.0;
                for (var index = (subband * users) + user; index < channel.Length; index += subbands * users)
                {
                    gain += ComplexMath.Power(channel[index]);
                }

                var depth = gain / (problem.NoiseWatts[user] * (problem.Delivery?.Gap ?? 1) * price);
                surplus += depth > 1 ? (Math.Log(depth) - 1 + (1 / depth)) / subbands : 0;
            }
        }

        return !(surplus < 0);
    }
}
