using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace NomaTestbed.Simulator.Channels;

/// <summary>Replays recorded frames, one a cycle. Weights made from one frame are measured on the next.</summary>
internal sealed class TraceChannel(IReadOnlyList<Matrix<Complex>> frames, double amplitudeScale, int tones = 1) : IChannel
{
    private int nextFrame;

    public int Users { get; } = frames[0].RowCount / tones;

    public int Antennas { get; } = frames[0].ColumnCount;

    /// <summary>Where the replay starts. The frames before it come last.</summary>
    public int FirstFrame { get; init; }

    /// <summary>The mean power gain of one entry, over the whole trace.</summary>
    public static double MeanGain(IReadOnlyList<Matrix<Complex>> frames) =>
        frames.Average(frame => frame.Enumerate().Average(entry => entry.Magnitude * entry.Magnitude));

    public Matrix<Complex>? NextSounded(TimeSpan time) => nextFrame < frames.Count ? Frame(nextFrame++) : null;

    public Matrix<Complex>? Carrying(TimeSpan time) => nextFrame < frames.Count ? Frame(nextFrame) : null;

    private Matrix<Complex> Frame(int index) => frames[(FirstFrame + index) % frames.Count] * amplitudeScale;
}
