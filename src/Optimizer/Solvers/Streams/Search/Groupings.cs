using System.Runtime.CompilerServices;
using NomaTestbed.Optimizer.Numerics;
using NomaTestbed.Optimizer.Problems;
using NomaTestbed.Optimizer.Solvers.Streams.Model;

namespace NomaTestbed.Optimizer.Solvers.Streams.Search;

/// <summary>
/// Proposes ways to group the users, and remembers how each did. First come the clusters of users whose channels are alike,
/// then the best grouping so far with one user moved. Given enough turns, every grouping comes up.
/// </summary>
internal sealed class Groupings(Downlink link)
{
    public const int MostTried = 128;

    private readonly double[] likeness = new double[Problem.MaxUsers * Problem.MaxUsers];
    private readonly PlanShape[] clusters = new PlanShape[Problem.MaxUsers];
    private readonly PlanShape[] tried = new PlanShape[MostTried];
    private readonly double[] costs = new double[MostTried];
    private readonly bool[] isSpent = new bool[MostTried];
    private int count;

    /// <summary>Follows the problem as it is now loaded, and forgets all that was tried.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Reset()
    {
        var users = link.Users;
        Span<double> powers = stackalloc double[users];
        count = 0;
        likeness.AsSpan(0, users * users).Clear();
        for (var subband = 0; subband < link.Subbands; subband++)
        {
            for (var user = 0; user < users; user++)
            {
                powers[user] = ComplexMath.Power(link.Gain(subband, user));
                for (var other = 0; other < user; other++)
                {
                    var overlap = ComplexMath.Power(ComplexMath.Inner(link.Gain(subband, user), link.Gain(subband, other)));
                    var cosine = overlap / powers[user] / powers[other];
                    likeness[(other * users) + user] = likeness[(user * users) + other] += cosine > 0 ? cosine : 0;
                }
            }
        }

        clusters[users - 1] = PlanShape.Lone;
        for (var groups = users - 1; groups > 0; groups--)
        {
            clusters[groups - 1] = WithClosestMerged(clusters[groups]);
        }
    }

    /// <summary>The users in this many groups, joined by the mean likeness of their channels.</summary>
    public PlanShape Clustered(int groups) => clusters[groups - 1];

    public bool HasTried(PlanShape shape) => tried.AsSpan(0, count).Contains(shape);

    public void Record(PlanShape shape, double cost)
    {
        (tried[count], costs[count], isSpent[count]) = (shape, cost, false);
        count++;
    }

    /// <summary>The grouping that came in at this place, from 0. False when fewer met the floors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryRanked(int place, out PlanShape shape)
    {
        for (var index = 0; index < count; index++)
        {
            var ahead = 0;
            for (var other = 0; other < count; other++)
            {
                ahead += costs[other] < costs[index] || (costs[other] == costs[index] && other < index) ? 1 : 0;
            }

            if (ahead == place)
            {
                shape = tried[index];
                return costs[index] < double.PositiveInfinity;
            }
        }

        shape = default;
        return false;
    }

    /// <summary>An untried neighbour of the best grouping that has one. False when there is none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryPropose(out PlanShape shape)
    {
        shape = default;
        while (count < MostTried)
        {
            var best = -1;
            for (var index = 0; index < count; index++)
            {
                best = !isSpent[index] && (best < 0 || costs[index] < costs[best]) ? index : best;
            }

            if (best < 0 || TryNeighbour(tried[best], out shape))
            {
                return best >= 0;
            }

            isSpent[best] = true;
        }

        return false;
    }

    // The move that takes a user to the likest partner, or else out of its group.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryNeighbour(PlanShape from, out PlanShape shape)
    {
        var (users, best) = (link.Users, double.NegativeInfinity);
        shape = default;
        for (var user = 0; user < users; user++)
        {
            for (var partner = 0; partner < users; partner++)
            {
                var moved = from.Without(user).Merged(user, partner);
                var promise = partner == user ? 0.5 * link.Subbands : likeness[(user * users) + partner];
                if (promise > best && !HasTried(moved))
                {
                    (shape, best) = (moved, promise);
                }
            }
        }

        return best >= 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private PlanShape WithClosestMerged(PlanShape shape)
    {
        var users = link.Users;
        Span<double> sums = stackalloc double[users * users];
        Span<int> sizes = stackalloc int[users];
        for (var user = 0; user < users; user++)
        {
            sizes[shape.GroupOf(user)]++;
            for (var other = 0; other < users; other++)
            {
                sums[(shape.GroupOf(user) * users) + shape.GroupOf(other)] += likeness[(user * users) + other];
            }
        }

        var (closest, best) = (0, -1.0);
        for (var pair = 0; pair < sums.Length; pair++)
        {
            var (first, second) = Math.DivRem(pair, users);
            var mean = sums[pair] / (sizes[first] * sizes[second]);
            (closest, best) = first < second && mean > best ? (pair, mean) : (closest, best);
        }

        return shape.Merged(closest / users, closest % users);
    }
}
