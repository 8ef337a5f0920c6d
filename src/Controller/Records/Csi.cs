using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace NomaTestbed.Controller.Records;

/// <summary>The channel as it was sounded, [subband × users + user, antenna].</summary>
/// <param name="ErrorVariance">Each user's error variance per entry; null when the array does not say.</param>
internal sealed record Csi(Matrix<Complex> Channel, IReadOnlyList<double> NoiseWatts, IReadOnlyList<double>? ErrorVariance)
{
    public int Users => NoiseWatts.Count;

    public int Subbands => Channel.RowCount / Users;
}

/// <summary>What the loop expects the weights to meet, from its own soundings and measurements.</summary>
/// <param name="Channel">The channel by then, in the shape of the sounding.</param>
/// <param name="Variance">Each user's error variance per entry of that channel.</param>
/// <param name="CancellationResidue">The share of a cancelled stream's power that is left.</param>
/// <param name="Distortion">For each user, the share of all that it receives that the radios turn into noise.</param>
internal sealed record Outlook(
    Matrix<Complex> Channel, IReadOnlyList<double> Variance, double CancellationResidue, IReadOnlyList<double> Distortion)
{
    /// <summary>The share of its curve that the link is expected to deliver. The predicted rates include it.</summary>
    public double LinkYield { get; init; } = 1;
}
