using System.Numerics;
using System.Runtime.CompilerServices;

namespace NomaTestbed.Optimizer.Numerics.Convex;

/// <summary>
/// One inequality S = I − Σ u·vvᴴ ⪰ 0 and its multiplier X, which moves along the HKM direction: the Hermitian part
/// of the linearised XS = barrier·I.
/// </summary>
internal sealed class MatrixBlock : IConstraintBlock
{
    private readonly RankOneTerm[] terms;
    private readonly ConvexIterate iterate;
    private readonly SmallMatrix slack;
    private readonly SmallMatrix inverseSlack;
    private readonly SmallMatrix slackStep;
    private readonly SmallMatrix multiplierStep;
    private readonly SmallMatrix product;
    private readonly SmallMatrix scratch;
    private readonly Complex[] left;
    private readonly Complex[] right;
    private readonly LinearForm coupled;

    public MatrixBlock(RankOneTerm[] terms, ConvexIterate iterate, double barrier)
    {
        (this.terms, this.iterate) = (terms, iterate);
        Degree = terms[0].Vector.Length;
        (slack, inverseSlack, slackStep) = (new(Degree), new(Degree), new(Degree));
        (Multiplier, multiplierStep, product, scratch) = (new(Degree), new(Degree), new(Degree), new(Degree));
        (left, right) = (new Complex[Degree], new Complex[Degree]);
        coupled = new LinearForm(0, iterate.Point.Length);
        Sum(slack, 1, iterate.Values);
        if (!IsPositiveDefinite(slack, 0, slackStep))
        {
            throw new ArgumentException("The start must meet every matrix inequality strictly.", nameof(iterate));
        }

        inverseSlack.SetInverse(scratch);
        Multiplier.SetSum(Multiplier, barrier, inverseSlack);
    }

    public int Degree { get; }

    public SmallMatrix Multiplier { get; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Linearise(NewtonMatrix matrix, double[] gradient)
    {
        // Should rounding have taken the slack to its boundary, the last inverse still gives a usable direction.
        if (IsPositiveDefinite(slack, 0, slackStep))
        {
            inverseSlack.SetInverse(scratch);
        }

        foreach (var (form, v) in terms)
        {
            Multiplier.Multiply(v, left);
            inverseSlack.Multiply(v, right);
            iterate.Forms[form].AddTo(gradient, ComplexMath.Inner(v, left).Real);
            coupled.Clear();
            foreach (var other in terms)
            {
                var (a, b) = (ComplexMath.Inner(other.Vector, left), ComplexMath.Inner(other.Vector, right));
                iterate.Forms[other.Form].AddTo(coupled, (a.Real * b.Real) + (a.Imaginary * b.Imaginary));
            }

            matrix.AddProduct(1, iterate.Forms[form], coupled);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Aim(double[] rightSide, double barrier, bool correct)
    {
        product.SetIdentity(barrier);
        if (correct)
        {
            product.AddProduct(-1, multiplierStep, slackStep);
        }
        else if (barrier == 0)
        {
            return;
        }

        foreach (var (form, v) in terms)
        {
            inverseSlack.Multiply(v, right);
            product.Multiply(right, left);
            iterate.Forms[form].AddTo(rightSide, -ComplexMath.Inner(v, left).Real);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double Primal, double Dual) Follow(double share)
    {
        Sum(slackStep, 0, iterate.Slopes);
        product.AddProduct(-1, Multiplier, slackStep);
        multiplierStep.SetIdentity(0);
        multiplierStep.AddProduct(1, product, inverseSlack);
        multiplierStep.MakeHermitian();
        multiplierStep.SetSum(multiplierStep, -1, Multiplier);
        return (LongestStep(slack, slackStep, share), LongestStep(Multiplier, multiplierStep, share));
    }

    public double Complementarity(double primal, double dual)
    {
        scratch.SetSum(slack, primal, slackStep);
        return scratch.Inner(Multiplier) + (dual * scratch.Inner(multiplierStep));
    }

    public void Step(double primal, double dual)
    {
        slack.SetSum(slack, primal, slackStep);
        Multiplier.SetSum(Multiplier, dual, multiplierStep);
    }

    private void Sum(SmallMatrix into, double diagonal, double[] forms)
    {
        into.SetIdentity(diagonal);
        foreach (var (form, v) in terms)
        {
            into.AddOuter(-forms[form], v);
        }
    }

    // Backs off ever faster until a Cholesky factor exists, which costs less than the least eigenvalue would.
    private double LongestStep(SmallMatrix from, SmallMatrix step, double share)
    {
        var length = 1.0;
        for (var cut = 0.03; length > 1e-12; cut = Math.Min(0.5, 2 * cut))
        {
            if (IsPositiveDefinite(from, length / share, step))
            {
                return length;
            }

            length *= 1 - cut;
        }

        return 0;
    }

    // Leaves the factor in scratch.
    private bool IsPositiveDefinite(SmallMatrix from, double length, SmallMatrix step)
    {
        scratch.SetSum(from, length, step);
        return scratch.TryFactor();
    }
}
