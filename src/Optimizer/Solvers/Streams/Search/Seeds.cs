using System.Numerics;
using System.Runtime.CompilerServices;
using NomaTestbed.Optimizer.Numerics;
using NomaTestbed.Optimizer.Problems;
using NomaTestbed.Optimizer.Solvers.Streams.Model;

namespace NomaTestbed.Optimizer.Solvers.Streams.Search;

/// <summary>
/// Beams to start a climb from. Local optima differ in which users lead, with a high rate, while the rest get by on their
/// floors, and in the phases at which a shared stream reaches its decoders. Start 0 lets every group's strongest user lead.
/// The next few have ever fewer leaders, and from then on chance picks them and the phases.
/// </summary>
internal sealed class Seeds(Downlink link, Decodings acts, Subspaces spaces)
{
    private const double OtherDecodersShare = 0.4;
    private const double FollowerSnr = 10;

    // Powers, beside a leader's 1.
    private const double FollowerLevel = 0.05;
    private const double CommonLevelPerLeader = 0.5;
    private const double FavouriteRise = 1000;
    private const double LevelRiseInOrder = 1.3;

    // Chance changes a strength or a power within a range of e to this.
    private const double RandomSpread = 5;

    private readonly Whitener whitener = new(link);
    private readonly double[] ones = [.. Enumerable.Repeat(1.0, Problem.MaxAntennas)];
    private readonly double[] strengths = new double[Problem.MaxUsers];
    private readonly double[] luck = new double[Problem.MaxUsers];
    private readonly double[] prices = new double[Problem.MaxUsers];
    private readonly double[] levels = new double[Decodings.MaxStreams];
    private readonly Complex[] beam = new Complex[Problem.MaxAntennas];
    private readonly Complex[] part = new Complex[Problem.MaxAntennas];
    private Complex[] rests = [];
    private ulong state;
    private bool isRandom;

    /// <summary>Sets the beams to one of the loaded plan's starts, which is the same whenever it is asked for.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sow(Signals signals, int start)
    {
        state = ((ulong)start << 40) + acts.Shape.Groups;
        var heads = Heads();
        var groups = BitOperations.PopCount((uint)heads);
        var most = Math.Min(groups - (acts.Shape.HasCommon || groups == 1 ? 0 : 1), link.Dimension);
        isRandom = start > (groups == 1 ? 0 : most);
        var leaders = start == 0 ? groups : most + 1 - start;
        if (isRandom)
        {
            // Most often, nearly as many lead as the antennas can keep apart.
            leaders = Math.Max(1, Math.Min(groups, link.Dimension) - (int)(Math.Pow(Uniform(), 2) * most));
        }

        for (var user = 0; user < link.Users; user++)
        {
            luck[user] = isRandom ? Math.Exp(RandomSpread * Uniform()) : 1;
        }

        var commonLevel = leaders * (isRandom ? Math.Exp(RandomSpread * (Uniform() - 0.5)) : CommonLevelPerLeader);
        var mayFavour = link.Problem.CancellationResidue > 0 && start > 0 && start % 2 == 0;
        var favourite = mayFavour ? link.Users - 1 - (((start / 2) - 1) % link.Users) : -1;
        var watts = LikelyWatts(heads, Math.Min(leaders, link.Dimension)) / link.Subbands;
        for (var subband = 0; subband < link.Subbands; subband++)
        {
            for (var user = 0; user < link.Users; user++)
            {
                strengths[user] = ComplexMath.Power(link.Gain(subband, user));
            }

            var leading = leaders == groups ? heads : Leaders(subband, heads, leaders);
            SetLevels(leading, commonLevel, favourite);
            SowSubband(signals, subband, leading, watts / leaders, watts / levels.AsSpan(0, acts.Streams).Total());
        }
    }

    /// <summary>The total power to give beams that do not hear each other.</summary>
    public double LikelyWatts() => LikelyWatts((1 << link.Users) - 1, acts.Shape.SharesTime ? 1 : link.Users);

    private double LikelyWatts(int heads, int links)
    {
        var gain = 0.0;
        for (var user = 0; user < link.Users; user++)
        {
            gain += (heads >> user & 1) == 1 ? link.Strengths[user] : 0;
        }

        return new PowerGuess(link, links, gain / BitOperations.PopCount((uint)heads)).Watts();
    }

    // A bit for each user whose stream no other user decodes.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Heads()
    {
        var heads = 0;
        for (var user = 0; user < link.Users; user++)
        {
            heads |= acts.Decoders[user] == 1 << user ? 1 << user : 0;
        }

        return heads;
    }

    // Each leader in turn is the head with the most gain outside the span of those before it.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Leaders(int subband, int heads, int count)
    {
        var (dimension, leading) = (link.Dimension, 0);
        Buffers.Reserve(ref rests, link.Users * dimension);
        link.Gains(subband).CopyTo(rests);
        for (var turn = 0; turn < count; turn++)
        {
            var (best, bestScore) = (0, -1.0);
            for (var user = 0; user < link.Users; user++)
            {
                var score = ((heads & ~leading) >> user & 1) == 1
                    ? luck[user] * ComplexMath.Power(rests.AsSpan(user * dimension, dimension))
                    : -1;
                (best, bestScore) = score > bestScore ? (user, score) : (best, bestScore);
            }

            leading |= 1 << best;
            var chosen = rests.AsSpan(best * dimension, dimension);
            Normalise(chosen, 1);
            for (var user = 0; user < link.Users; user++)
            {
                if ((leading >> user & 1) == 0)
                {
                    var rest = rests.AsSpan(user * dimension, dimension);
                    ComplexMath.AddScaled(rest, -ComplexMath.Inner(chosen, rest), chosen);
                }
            }
        }

        return leading;
    }

    // A stream that others cancel needs its floor's multiple of their powers. When cancelling leaves a residue, it may pay
    // to give nearly all the rate to one such stream: the favourite, by its place in the order.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SetLevels(int leading, double commonLevel, int favourite)
    {
        levels[link.Users] = commonLevel;
        for (var place = 0; place < link.Users; place++)
        {
            var (user, above) = (link.Order[place], 0.0);
            for (var stronger = 0; stronger < place; stronger++)
            {
                above += (acts.Decoders[user] >> link.Order[stronger] & 1) == 1 ? levels[link.Order[stronger]] : 0;
            }

            var floorSinr = Math.Min(1e6, Evaluator.SinrOf(link.FloorNats[user]) / link.InverseGap);
            var cancelledLevel = above * Math.Max(FollowerLevel, 1.2 * floorSinr) * (place == favourite ? FavouriteRise : 1);
            levels[user] = (leading >> user & 1) == 1 ? 1 : above > 0 ? cancelledLevel : FollowerLevel;
            if (acts.Shape.KeepsPowerOrder && place > 0)
            {
                levels[user] = Math.Max(levels[user], LevelRiseInOrder * levels[link.Order[place - 1]]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SowSubband(Signals signals, int subband, int leading, double leaderWatts, double wattsPerLevel)
    {
        var direction = beam.AsSpan(0, link.Dimension);
        whitener.Load(subband, ones);
        for (var stream = 0; stream < acts.Streams; stream++)
        {
            if (stream == 0 || !acts.Shape.KeepsPowerOrder)
            {
                var decoders = acts.Shape.KeepsPowerOrder ? (1 << link.Users) - 1 : acts.Decoders[stream];
                for (var user = 0; user < link.Users; user++)
                {
                    // As in the dual uplink, a user's price is the power that it would send. One who follows sends little.
                    var isMate = stream == link.Users || acts.Shape.GroupOf(user) == acts.Shape.GroupOf(stream);
                    var watts = (leading >> user & 1) == 1
                        ? leaderWatts
                        : Math.Min(leaderWatts, FollowerSnr / strengths[user]);
                    prices[user] = isMate
                        ? 0
                        : watts / (1 + (link.Leaks[user] * leaderWatts * BitOperations.PopCount((uint)leading)));
                }

                whitener.Price(prices);
                Point(subband, decoders, isEven: stream == link.Users, direction);
            }

            Normalise(direction, levels[stream] * wattsPerLevel);
            spaces.Enter(subband, stream, direction, signals.Beam(subband, stream));
        }
    }

    // The strongest decoder's beam, bent towards each other decoder in phase with what that one hears so far.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Point(int subband, int decoders, bool isEven, Span<Complex> direction)
    {
        var own = part.AsSpan(0, direction.Length);
        var share = 1.0;
        direction.Clear();
        for (var place = 0; place < link.Users; place++)
        {
            var user = link.Order[place];
            if ((decoders >> user & 1) == 1)
            {
                Orthonormal.Conjugate(link.Gain(subband, user), own);
                whitener.Bend(own);
                Normalise(own, 1);
                var heard = ComplexMath.Product(link.Gain(subband, user), direction);
                var turn = isRandom ? new Complex(Uniform() - 0.5, Uniform() - 0.5) * 2 : heard == 0 ? 1 : heard / Math.Sqrt(
                    ComplexMath.Power(heard));
                ComplexMath.AddScaled(direction, turn * (isRandom ? 1 : share), own);
                share = isEven ? 1 : OtherDecodersShare;
            }
        }
    }

    private static void Normalise(Span<Complex> vector, double watts)
    {
        var power = ComplexMath.Power(vector);
        ComplexMath.Scale(vector, double.IsNormal(power) ? Math.Sqrt(watts / power) : 0);
    }

    private double Uniform() => Chance.Uniform(ref state);
}
