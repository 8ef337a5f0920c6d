using System.Numerics;
using System.Runtime.CompilerServices;
using NomaTestbed.Optimizer.Numerics;

namespace NomaTestbed.Optimizer.Solvers.Streams.Model;

/// <summary>
/// The directions in which each beam may move during one Newton step. A small problem has them all. In a large one each
/// beam has its own few, renewed at every step, so that a step's cost does not grow with the cube of users times antennas.
/// </summary>
internal sealed class Subspaces(Downlink link, Decodings acts)
{
    /// <summary>A stream with at most this many decoders, or the common one, gets a direction towards each of them.</summary>
    private const int FewDecoders = 3;

    // Complex unknowns on one subband. The power order ties all beams together, which takes more steps in few directions.
    private const int MostWhole = 24;
    private const int MostWholeInOrder = 36;
    private const double Negligible = 1e-26;

    private readonly int[] starts = new int[Decodings.MaxStreams + 1];
    private readonly Complex[] unused = new Complex[Decodings.MaxStreams + 2];
    private Complex[] bases = [];
    private Complex[] gains = [];

    /// <summary>Whether a beam's coordinates are the downlink's own.</summary>
    public bool IsWhole { get; private set; }

    /// <summary>How many complex coordinates all the beams of one subband have.</summary>
    public int Width { get; private set; }

    /// <summary>Where a stream's coordinates begin within its subband's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Start(int stream) => starts[stream];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Size(int stream) => starts[stream + 1] - starts[stream];

    /// <summary>Each user's gains for a beam's coordinates, one user after the other.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<Complex> Gains(int subband, int stream) =>
        IsWhole
            ? link.Gains(subband)
            : gains.AsSpan(((subband * Width) + starts[stream]) * link.Users, Size(stream) * link.Users);

    /// <summary>One of a beam's directions, a unit vector or zero. Only when the space is not whole.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<Complex> Direction(int subband, int stream, int index) =>
        bases.AsSpan(((subband * Width) + starts[stream] + index) * link.Dimension, link.Dimension);

    /// <summary>Follows the plan as it is now loaded.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load()
    {
        var shape = acts.Shape;
        IsWhole = !shape.IsAimed && acts.Streams * link.Dimension <= (shape.KeepsPowerOrder ? MostWholeInOrder : MostWhole);
        for (var stream = 0; stream < acts.Streams; stream++)
        {
            // The beam itself, its slope, one more for a common move or the last step, and any towards its decoders.
            var decoders = BitOperations.PopCount((uint)acts.Decoders[stream]);
            var towards = stream == link.Users || decoders is > 1 and <= FewDecoders ? decoders : 0;
            var wanted = 2 + (shape.KeepsPowerOrder || link.Chains > 0 ? 1 : 0) + towards;
            starts[stream + 1] =
                starts[stream] + (IsWhole ? link.Dimension : shape.IsAimed ? 1 : Math.Min(wanted, link.Dimension));
        }

        Width = starts[acts.Streams];
        Buffers.Reserve(ref bases, IsWhole ? 0 : link.Subbands * Width * link.Dimension);
        Buffers.Reserve(ref gains, IsWhole ? 0 : link.Subbands * Width * link.Users);
    }

    /// <summary>Gives a beam's coordinates. Unless the space is whole, the beam becomes its stream's only direction.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Enter(int subband, int stream, ReadOnlySpan<Complex> beam, Span<Complex> coordinates)
    {
        if (IsWhole)
        {
            beam.CopyTo(coordinates);
            return;
        }

        for (var index = 1; index < coordinates.Length; index++)
        {
            Direction(subband, stream, index).Clear();
        }

        beam.CopyTo(Direction(subband, stream, 0));
        Settle(subband, stream, coordinates);
    }

    /// <summary>Makes a stream's directions orthonormal, and gives the coordinates of what was the first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Settle(int subband, int stream, Span<Complex> coordinates)
    {
        var (first, size, dimension) = ((subband * Width) + starts[stream], coordinates.Length, link.Dimension);
        coordinates.Clear();
        for (var index = 0; index < size; index++)
        {
            var vectors = bases.AsSpan(first * dimension, (index + 1) * dimension);
            Orthonormal.Extend(vectors, dimension, Negligible, index == 0 ? coordinates : unused);
            for (var user = 0; user < link.Users; user++)
            {
                gains[(first * link.Users) + (user * size) + index] =
                    ComplexMath.Product(link.Gain(subband, user), vectors[^dimension..]);
            }
        }
    }

    /// <summary>The beam that has these coordinates.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Leave(int subband, int stream, ReadOnlySpan<Complex> coordinates, Span<Complex> beam)
    {
        if (IsWhole)
        {
            coordinates.CopyTo(beam);
            return;
        }

        beam.Clear();
        for (var index = 0; index < coordinates.Length; index++)
        {
            ComplexMath.AddScaled(beam, coordinates[index], Direction(subband, stream, index));
        }
    }
}
