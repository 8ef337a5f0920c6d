using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace NomaTestbed.Simulator.Channels;

/// <summary>
/// The true channel, [tone × users + user, antenna], with one tone or the same number in each subband. Times count from the
/// bench's start.
/// </summary>
internal interface IChannel
{
    int Users { get; }

    int Antennas { get; }

    /// <summary>Starts a cycle, and gives the channel that its pilots cross; null when a trace has ended.</summary>
    Matrix<Complex>? NextSounded(TimeSpan time);

    /// <summary>The channel that this cycle's data crosses; null when a trace does not hold it.</summary>
    Matrix<Complex>? Carrying(TimeSpan time);
}
