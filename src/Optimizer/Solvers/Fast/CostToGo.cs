using System.Runtime.CompilerServices;
using NomaTestbed.Optimizer.Numerics;
using NomaTestbed.Optimizer.Problems;
using static NomaTestbed.Optimizer.Numerics.LaneMath;

namespace NomaTestbed.Optimizer.Solvers.Fast;

/// <summary>
/// The Newton system of the beams from j on, as a quadratic form in the few quantities through which beams act on each other.
/// </summary>
/// <remarks>
/// A beam's <i>effects</i> are the changes in its power at each limited antenna, at each user and in all, and lastly in its
/// phase. The <i>state</i> that it meets is −1, which carries the right-hand side, then the sums of the earlier beams' effects
/// but for the phase, and then the effects at the users of the beam just before it.
/// </remarks>
internal sealed unsafe class CostToGo(ScaledProblem problem, Iterate iterate)
{
    private readonly Constraints constraints = iterate.Constraints;
    private readonly LaneMatrix slopes = new();
    private readonly LaneMatrix eliminated = new();
    private int users;

    /// <summary>The upper triangle of the form in the state.</summary>
    public LaneMatrix States { get; } = new();

    /// <summary>The form in the current beam's effects.</summary>
    public LaneMatrix Effects { get; } = new();

    /// <summary>The Lagrangian's slope in each of the current beam's powers, which weighs that power's own curvature.</summary>
    public Lanes* Slopes => slopes[0];

    /// <summary>
    /// The inverse of the curvature in each stream's rate, and lastly in the load; 0 where that is no variable.
    /// </summary>
    public Lanes* Gives => eliminated[0];

    /// <summary>The right-hand side for each of those.</summary>
    public Lanes* Pulls => eliminated[1];

    /// <summary>Where the users' effects start, after the antennas'.</summary>
    public int FirstUser { get; private set; }

    /// <summary>How many effects are summed over the beams: all but the phase.</summary>
    public int Sums { get; private set; }

    public int StateSize { get; private set; }

    // What the later beams' decoding and order constraints add to the slope at each user.
    private Lanes* DecodingSlopes => slopes[1];

    private Lanes* OrderSlopes => slopes[2];

    /// <summary>Follows the problem as it is now loaded.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Reset()
    {
        (users, FirstUser) = (problem.Users, iterate.Beams.LimitedAntennas);
        Sums = FirstUser + users + 1;
        StateSize = 1 + Sums + users;
        States.Reset(StateSize, StateSize);
        Effects.Reset(Sums + 1, Sums + 1);
        slopes.Reset(3, Sums);
        eliminated.Reset(4, users + 1);
    }

    /// <summary>The effect that one of <see cref="Constraints.Limits"/> limits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int EffectOf(int limit) => limit < FirstUser ? limit : Sums - 1;

    /// <summary>Starts past the last beam, with the terms in the total powers, and eliminates the load.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Begin()
    {
        new Span<Lanes>(States[0], StateSize * (int)States.Stride).Clear();
        for (var k = 0; k < users; k++)
        {
            DecodingSlopes[k] = OrderSlopes[k] = Lanes.Zero;
        }

        var limits = constraints.Limits;
        Lanes curvature = Lanes.Zero, pull = All(-1) / iterate.Total;
        for (var index = 0; index <= FirstUser; index++)
        {
            curvature += limits[index].Stiffness;
            pull += limits[index].Pull;
        }

        var give = iterate.SeeksLoad & (Lanes.One / curvature);
        (Gives[users], Pulls[users], *States[0]) = (give, pull, -give * pull * pull);
        for (var index = 0; index <= FirstUser; index++)
        {
            var limit = limits + index;
            var (sum, coupling) = (1 + EffectOf(index), limit->Stiffness * limit->OwnSlope);
            for (var other = index; other <= FirstUser; other++)
            {
                States[sum][1 + EffectOf(other)] = -give * coupling * limits[other].Stiffness * limits[other].OwnSlope;
            }

            States[sum][sum] += coupling * limit->OwnSlope;
            States[0][sum] = (limit->Pull * limit->OwnSlope) - (give * coupling * pull);
            Slopes[sum - 1] = -limit->Multiplier * limit->OwnSlope;
        }

        // The curvatures of the objective's two logarithms cancel along the constraints at an optimum. Leaving both out, as
        // Dinkelbach's method does, keeps Newton's convergence and spares the state the sum of the rates.
        var price = iterate.PowerPrice();
        Slopes[Sums - 1] += price;
        States[0][Sums] -= price;
        States[Sums][Sums] += price * (problem.PaExponent - 1) / iterate.Beams.Power;
    }

    /// <summary>Moves back to beam j, adds its constraints, and eliminates its stream's rate.</summary>
    /// <param name="j">The beam before the one last eliminated.</param>
    /// <param name="mixed">
    /// Gets the form between each effect, a row, and the state. It must be zero before the first call.
    /// </param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void StepBack(int j, LaneMatrix.Corner mixed)
    {
        Substitute(mixed);
        var power = iterate.Beams.Powers[j][users];
        Effects[Sums][Sums] = Lanes.One / (power * power);
        for (var k = 0; k < users; k++)
        {
            Slopes[FirstUser + k] = DecodingSlopes[k] + OrderSlopes[k];
        }

        if (j > 0)
        {
            AddOrders(j, mixed);
        }

        AddDecodings(j, mixed);
    }

    // The next beam's sums are this beam's sums plus its effects, and the effects just before it are this beam's at the users.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Substitute(LaneMatrix.Corner mixed)
    {
        var (sums, firstUser, lastOf) = (Sums, FirstUser, 1 + Sums - FirstUser);
        var (stride, effectStride) = (States.Stride, Effects.Stride);
        for (var effect = 0; effect < sums; effect++)
        {
            Lanes* ofSum = States[1 + effect], ofLast = States[lastOf + effect], row = mixed[effect], form = Effects[effect];
            var isUser = effect >= firstUser && effect < sums - 1;
            *row = States[0][1 + effect] + (isUser ? Take(States[0] + lastOf + effect) : Lanes.Zero);

            // These walk down the columns that mirror this effect's rows.
            Lanes* withLast = ofSum + lastOf + effect, mixedColumn = row + 1 + effect, formColumn = form + effect;
            for (var other = effect; other < sums; other++)
            {
                var both = ofSum[1 + other];
                var ownLast = isUser ? Take(withLast) : Lanes.Zero;
                var isOtherUser = other >= firstUser && other < sums - 1;
                var otherLast = other == effect ? ownLast : isOtherUser ? Take(ofSum + lastOf + other) : Lanes.Zero;
                var bothLast = isUser && isOtherUser ? Take(ofLast + lastOf + other) : Lanes.Zero;
                (row[1 + other], *mixedColumn) = (both + ownLast, both + otherLast);
                form[other] = *formColumn = both + ownLast + (otherLast + bothLast);
                withLast += stride;
                mixedColumn += mixed.Stride;
                formColumn += effectStride;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes Take(Lanes* entry)
    {
        var value = *entry;
        *entry = Lanes.Zero;
        return value;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddOrders(int j, LaneMatrix.Corner mixed)
    {
        var order = constraints.Orders(j);
        Lanes* rightSide = States[0], userSlopes = Slopes + FirstUser, earlierSlopes = OrderSlopes;
        for (int k = 0, effect = FirstUser, last = 1 + Sums; k < constraints.Listeners; k++, effect++, last++, order++)
        {
            Lanes own = order->OwnSlope, earlier = order->EarlierSlope, stiffness = order->Stiffness;
            var row = mixed[effect];
            Effects[effect][effect] += (stiffness + order->Multiplier) * own * own;
            *row += order->Pull * own;
            row[last] = stiffness * earlier * own;
            rightSide[last] = order->Pull * earlier;
            States[last][last] = (stiffness - order->Multiplier) * earlier * earlier;
            userSlopes[k] -= order->Multiplier * own;
            earlierSlopes[k] = -order->Multiplier * earlier;
        }
    }

    // The stream's rate is in these constraints and its floor alone, so it is eliminated as they are added.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddDecodings(int j, LaneMatrix.Corner mixed)
    {
        var decodings = constraints.Decodings(j);
        Lanes* withEffects = eliminated[2], withSums = eliminated[3], rightSide = States[0] + 1 + FirstUser;
        Lanes curvature = constraints.Floors[j].Stiffness, pull = (Lanes.One / iterate.Total) + constraints.Floors[j].Pull;
        for (var k = 0; k <= j; k++)
        {
            var decoding = decodings + k;
            curvature += decoding->Stiffness;
            pull -= decoding->Pull;
            withEffects[k] = decoding->Stiffness * decoding->OwnSlope;
            withSums[k] = decoding->Stiffness * decoding->EarlierSlope;
        }

        var give = ~iterate.SeeksLoad & (Lanes.One / curvature);
        (Gives[j], Pulls[j]) = (give, pull);
        *States[0] -= give * pull * pull;
        for (int k = 0, effect = FirstUser; k <= j; k++, effect++)
        {
            var decoding = decodings + k;
            Lanes own = decoding->OwnSlope, earlier = decoding->EarlierSlope, multiplier = decoding->Multiplier;
            Lanes byEffect = -give * withEffects[k], bySum = -give * withSums[k];
            Lanes* effects = Effects[effect] + FirstUser, row = mixed[effect], sums = row + 1 + FirstUser;
            var states = States[1 + effect] + 1 + FirstUser;
            for (var other = 0; other <= j; other++)
            {
                effects[other] = MultiplyAdd(byEffect, withEffects[other], effects[other]);
                sums[other] = MultiplyAdd(byEffect, withSums[other], sums[other]);
                states[other] = MultiplyAdd(bySum, withSums[other], states[other]);
            }

            effects[k] += own * MultiplyAdd(multiplier, own, withEffects[k]);
            sums[k] += own * MultiplyAdd(multiplier, own, withSums[k]);
            states[k] += earlier * MultiplyAdd(multiplier, own + own - earlier, withSums[k]);
            *row += (decoding->Pull * own) - (byEffect * pull);
            rightSide[k] += (decoding->Pull * earlier) - (bySum * pull);
            Slopes[effect] -= multiplier * own;
            DecodingSlopes[k] -= multiplier * earlier;
        }
    }
}
