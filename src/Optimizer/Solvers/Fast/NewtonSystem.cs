using System.Runtime.CompilerServices;
using NomaTestbed.Optimizer.Numerics;
using NomaTestbed.Optimizer.Problems;
using static NomaTestbed.Optimizer.Numerics.LaneMath;

namespace NomaTestbed.Optimizer.Solvers.Fast;

/// <summary>
/// Solves for the Newton step by eliminating one beam at a time, from the last to the first, into the <see cref="CostToGo"/>,
/// as a Riccati recursion does. With K users that takes about K⁴ operations, where factoring the whole system takes K⁶.
/// </summary>
internal sealed unsafe class NewtonSystem(ScaledProblem problem, Iterate iterate)
{
    private readonly CostToGo costToGo = new(problem, iterate);
    private readonly LaneBeams beams = iterate.Beams;
    private readonly Constraints constraints = iterate.Constraints;

    // The columns of both are a beam's real and imaginary parts, and then the state. The front has a row of the form for each
    // effect, and then the beam's rows of the system as they are eliminated.
    private readonly LaneMatrix front = new();

    // For each beam, what the front's rows are multiplied by: each effect's gradient, and each eliminated row over −pivot.
    private readonly LaneMatrix factors = new();

    private readonly LaneMatrix unknowns = new();
    private int users;
    private int antennas;
    private int width;
    private int effects;

    public NewtonStep Step { get; } = new();

    /// <summary>Follows the problem as it is now loaded.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Reset()
    {
        costToGo.Reset();
        (users, antennas, width, effects) = (problem.Users, beams.LimitedAntennas, beams.Width, costToGo.Sums + 1);
        front.Reset(effects + width, width + costToGo.StateSize);
        factors.Reset(users * (effects + width), width + costToGo.StateSize);
        unknowns.Reset(1, width + costToGo.StateSize);
        Step.Beams.Reset(users, width);
        Step.Rates.Reset(1, users);
    }

    /// <summary>
    /// Finds the step, and each constraint's change, from the constraints' stiffness and pull. The shift damps each beam's step
    /// relative to its size.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(Lanes shift)
    {
        Step.IsWhole = Lanes.AllBitsSet;
        costToGo.Begin();
        for (var j = users - 1; j >= 0; j--)
        {
            costToGo.StepBack(j, front.From(0, width));
            FillGradients(j);
            ApplyChainRule(j);
            Eliminate(j, shift);
        }

        Step.Decrease = -*costToGo.States[0];
        for (var index = 0; index < costToGo.StateSize; index++)
        {
            unknowns[0][width + index] = index == 0 ? All(-1) : Lanes.Zero;
        }

        for (var j = 0; j < users; j++)
        {
            SubstituteBack(j);
            FollowEffects(j);
        }

        FollowLimits();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private LaneMatrix.Corner FactorsOf(int j) => factors.From(j * (effects + width), 0);

    // The first beam meets no state but the right-hand side.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int ColumnsOf(int j) => width + (j > 0 ? costToGo.StateSize : 1);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillGradients(int j)
    {
        var gradients = FactorsOf(j);
        var amplitude = beams.Amplitudes[j];
        for (var k = 0; k < users; k++, amplitude += 2)
        {
            Lanes re = *amplitude * 2, im = amplitude[1] * 2;
            var gradient = gradients[antennas + k];
            for (Lanes* gain = beams.Gains[k], end = gain + beams.HeardWidth(k); gain != end; gain += 2, gradient += 2)
            {
                (*gradient, gradient[1]) = (MultiplyAdd(re, *gain, im * gain[1]), MultiplyAdd(im, *gain, -(re * gain[1])));
            }
        }

        // Turning a beam's phase changes nothing, which would leave the system singular. A penalty holds the phase still.
        Lanes* beam = beams.Parts[j], power = gradients[effects - 2], phase = gradients[effects - 1];
        for (var at = 0; at < width; at += 2)
        {
            Lanes re = beam[at], im = beam[at + 1];
            (power[at], power[at + 1], phase[at], phase[at + 1]) = (re + re, im + im, -im, re);
        }

        for (var at = 0; at < 2 * antennas; at++)
        {
            gradients[at >> 1][at] = power[at];
        }
    }

    // The form between each effect and the beam's parts. An antenna's power depends on two parts only.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ApplyChainRule(int j)
    {
        var gradients = FactorsOf(j);
        var form = costToGo.Effects;
        for (var effect = 0; effect < effects; effect += 2)
        {
            var left = form.From(antennas, effect);
            front.Multiply(front[effect], left, gradients.From(antennas, 0), effects - antennas, width, adds: false);
        }

        for (var effect = 0; effect < effects && antennas > 0; effect++)
        {
            Lanes* row = front[effect], withAntennas = form[effect], power = gradients[effects - 2];
            for (var at = 0; at < width; at++)
            {
                row[at] = MultiplyAdd(withAntennas[at >> 1], power[at], row[at]);
            }
        }
    }

    // LDLᵀ, two rows at a time. The state's rows are left with their Schur complement.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Eliminate(int j, Lanes shift)
    {
        var (left, right, columns) = (FactorsOf(j), front.From(0, 0), ColumnsOf(j));
        var diagonal = (shift / beams.Powers[j][users]) + (costToGo.Slopes[effects - 2] * 2);
        for (var at = 0; at < width; at += 2)
        {
            var (first, row) = (antennas + beams.FirstListener(at), effects + at);
            front.Multiply(right[row] + at, left.From(first, at), right.From(first, at), row - first, columns - at, adds: false);
            if (antennas > 0)
            {
                AddAntenna(j, at);
            }

            AddCurvature(at, diagonal);
            Pivot(right.From(row, at), left.From(row, at), columns - at);
        }

        var states = costToGo.States;
        for (var at = width; at < columns; at += 2)
        {
            var target = states[at - width] + at - width;
            states.Multiply(target, left.From(effects, at), right.From(effects, at), width, columns - at, adds: true);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddAntenna(int j, int at)
    {
        Lanes* upper = front[effects + at], lower = front[effects + at + 1], form = front[at >> 1];
        Lanes re = FactorsOf(j)[at >> 1][at], im = FactorsOf(j)[at >> 1][at + 1], curvature = costToGo.Slopes[at >> 1] * 2;
        for (int column = at, columns = ColumnsOf(j); column < columns; column++)
        {
            upper[column] = MultiplyAdd(re, form[column], upper[column]);
            lower[column] = MultiplyAdd(im, form[column], lower[column]);
        }

        upper[at] += curvature;
        lower[at + 1] += curvature;
    }

    // The powers' own curvatures, for two rows: Σ slope·|h·w|² has the Hermitian matrix 2 Σ slope·conj(h)·hᵀ.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddCurvature(int at, Lanes diagonal)
    {
        Lanes* upper = front[effects + at], lower = upper + front.Stride, slopes = costToGo.Slopes + antennas;
        for (var column = at; column < width; column += 2)
        {
            Lanes re = default, im = default;
            var k = beams.FirstListener(column);
            for (Lanes* own = beams.Gains[k] + at, other = own + column - at; k < users; k++, own += width, other += width)
            {
                re = MultiplyAdd(slopes[k], MultiplyAdd(*own, *other, own[1] * other[1]), re);
                im = MultiplyAdd(slopes[k], MultiplyAdd(*own, other[1], -(own[1] * *other)), im);
            }

            (re, im, diagonal) = (re + re + diagonal, im + im, Lanes.Zero);
            upper[column] += re;
            upper[column + 1] -= im;
            lower[column] += im;
            lower[column + 1] += re;
        }
    }

    // A variable whose pivot is not positive is held still, which leaves a step that leads downhill.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Pivot(LaneMatrix.Corner rows, LaneMatrix.Corner scaled, int columns)
    {
        Lanes* upper = rows[0], lower = rows[1], upperFactors = scaled[0], lowerFactors = scaled[1];
        var isUpperFree = Below(Lanes.Zero, *upper);
        var upperScale = isUpperFree & (All(-1) / *upper);
        var share = upperFactors[1] = upper[1] * upperScale;
        var lowerPivot = MultiplyAdd(share, upper[1], lower[1]);
        var isLowerFree = Below(Lanes.Zero, lowerPivot);
        var lowerScale = isLowerFree & (All(-1) / lowerPivot);
        Step.IsWhole &= isUpperFree & isLowerFree;
        for (nint column = 2; column < columns; column++)
        {
            var entry = upper[column];
            upperFactors[column] = entry * upperScale;
            lowerFactors[column] = (lower[column] = MultiplyAdd(share, entry, lower[column])) * lowerScale;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SubstituteBack(int j)
    {
        Lanes* known = unknowns[0], change = Step.Beams[j];
        var (rows, columns) = (FactorsOf(j).From(effects, 0), ColumnsOf(j));
        for (var at = width - 2; at >= 0; at -= 2)
        {
            Lanes* upper = rows[at], lower = rows[at + 1];
            Lanes re = default, im = default;
            for (nint column = columns - 1; column > at + 1; column--)
            {
                (re, im) = (MultiplyAdd(upper[column], known[column], re), MultiplyAdd(lower[column], known[column], im));
            }

            change[at + 1] = known[at + 1] = im;
            change[at] = known[at] = MultiplyAdd(upper[at + 1], im, re);
        }
    }

    // Carries the state past beam j, and finds the changes in its stream's rate and in its constraints.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FollowEffects(int j)
    {
        var gradients = FactorsOf(j);
        Lanes* change = Step.Beams[j], sums = unknowns[0] + width + 1, userSums = sums + antennas, lasts = userSums + users + 1;
        Constraint* decodings = constraints.Decodings(j), orders = constraints.Orders(j);
        var (pull, listeners) = (costToGo.Pulls[j], j > 0 ? constraints.Listeners : 0);
        for (var k = 0; k < users; k++)
        {
            var effect = LaneBeams.Dot(gradients[antennas + k], change, beams.HeardWidth(k));
            if (k <= j)
            {
                var decoding = decodings + k;
                decoding->Change = MultiplyAdd(decoding->OwnSlope, effect, decoding->EarlierSlope * userSums[k]);
                pull = MultiplyAdd(decoding->Stiffness, decoding->Change, pull);
            }

            if (k < listeners)
            {
                var order = orders + k;
                order->Change = MultiplyAdd(order->OwnSlope, effect, order->EarlierSlope * lasts[k]);
            }

            (lasts[k], userSums[k]) = (effect, userSums[k] + effect);
        }

        userSums[users] += LaneBeams.Dot(gradients[effects - 2], change, width);
        for (var n = 0; n < antennas; n++)
        {
            sums[n] += LaneBeams.Dot(gradients[n] + (2 * n), change + (2 * n), 2);
        }

        var rateChange = Step.Rates[0][j] = constraints.Floors[j].Change = costToGo.Gives[j] * pull;
        for (var k = 0; k <= j; k++)
        {
            decodings[k].Change -= rateChange;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FollowLimits()
    {
        var limits = constraints.Limits;
        var pull = costToGo.Pulls[users];
        for (var index = 0; index <= antennas; index++)
        {
            limits[index].Change = limits[index].OwnSlope * unknowns[0][width + 1 + costToGo.EffectOf(index)];
            pull -= limits[index].Stiffness * limits[index].Change;
        }

        Step.Load = costToGo.Gives[users] * pull;
        for (var index = 0; index <= antennas; index++)
        {
            limits[index].Change += Step.Load;
        }
    }
}
