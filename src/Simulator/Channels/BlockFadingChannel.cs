using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace NomaTestbed.Simulator.Channels;

/// <summary>An independent draw for each cycle, constant within it, as in the paper's simulations.</summary>
internal sealed class BlockFadingChannel(Propagation propagation, Random random) : IChannel
{
    private Matrix<Complex>? current;

    public int Users => propagation.Users;

    public int Antennas => propagation.Antennas;

    public Matrix<Complex> NextSounded(TimeSpan time)
    {
        var paths = propagation.Echoes.Paths;
        var rays = new Complex[propagation.FadingRows * Antennas * paths];
        for (var antenna = 0; antenna < Antennas; antenna++)
        {
            for (var row = 0; row < propagation.FadingRows; row++)
            {
                foreach (ref var ray in rays.AsSpan(((row * Antennas) + antenna) * paths, paths))
                {
                    ray = random.NextComplexGaussian(1);
                }
            }
        }

        return current = propagation.ChannelOf(rays);
    }

    public Matrix<Complex>? Carrying(TimeSpan time) => current;
}
