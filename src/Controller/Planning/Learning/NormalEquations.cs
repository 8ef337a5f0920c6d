using System.Runtime.CompilerServices;

namespace NomaTestbed.Controller.Planning.Learning;

/// <summary>A least-squares problem in which each user's measurements have a scatter of their own.</summary>
/// <param name="scatter">The variance of each user's misfit, by which its measurements are weighed.</param>
internal sealed class NormalEquations(int unknowns, double[] scatter)
{
    public double[,] Curvature { get; } = new double[unknowns, unknowns];

    /// <summary>The weighted slopes times the misfits: the direction in which the fit improves.</summary>
    public double[] Pull { get; } = new double[unknowns];

    /// <summary>The sum over all users.</summary>
    public double Misfit { get; private set; }

    public double[] SquaredMisfit { get; } = new double[scatter.Length];

    public int[] Count { get; } = new int[scatter.Length];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(int user, double misfit, ReadOnlySpan<(int Unknown, double Slope)> slopes)
    {
        Misfit += misfit;
        SquaredMisfit[user] += misfit * misfit;
        Count[user]++;
        foreach (var (unknown, slope) in slopes)
        {
            var weighted = slope / scatter[user];
            Pull[unknown] += weighted * misfit;
            foreach (var (other, otherSlope) in slopes)
            {
                Curvature[unknown, other] += weighted * otherSlope;
            }
        }
    }
}
