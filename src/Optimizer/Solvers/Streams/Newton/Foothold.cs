using System.Runtime.CompilerServices;
using NomaTestbed.Optimizer.Numerics;
using NomaTestbed.Optimizer.Solvers.Streams.Model;

namespace NomaTestbed.Optimizer.Solvers.Streams.Newton;

/// <summary>One point of a climb: beams, claims, and how far inside each constraint they lie.</summary>
internal sealed class Foothold(Signals signals, Formulation program)
{
    private double[] slacks = [];

    public Signals Signals => signals;

    public double[] Claims { get; } = new double[Formulation.MaxClaims];

    public Span<double> Slacks => slacks.AsSpan(0, program.Count);

    /// <summary>Works out the slacks from the signals and the claims.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Update()
    {
        Buffers.Reserve(ref slacks, program.Count);
        program.Slacks(signals, Claims, slacks);
    }

    /// <summary>The objective with its barrier. Not a number outside the constraints, which fails every comparison.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Merit(double gap)
    {
        // Neighbours of equal weight share one logarithm.
        var weights = program.Weights;
        var (barrier, product) = (0.0, 1.0);
        for (var index = 0; index < weights.Length; index++)
        {
            product *= slacks[index] > 0 ? slacks[index] : double.NaN;
            if (index + 1 == weights.Length || weights[index + 1] != weights[index] || product is < 1e-100 or > 1e100)
            {
                (barrier, product) = (barrier + (weights[index] * Math.Log(product)), 1);
            }
        }

        return program.Objective(signals, Claims) - (gap * barrier);
    }
}
