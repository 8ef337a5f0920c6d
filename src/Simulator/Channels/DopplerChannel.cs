using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace NomaTestbed.Simulator.Channels;

/// <summary>
/// Clarke's model: each entry is a sum of rays from all around, so its autocorrelation is J₀(2π·f·τ). It is a function of
/// time alone, and runs with one seed meet the same channel whatever they do.
/// </summary>
internal sealed class DopplerChannel : IChannel
{
    private const int RaysPerEntry = Echoes.MostPaths;

    private readonly Propagation propagation;
    private readonly (double RadiansPerSecond, double PhaseRadians)[] rays;
    private readonly Complex[] phasors;

    public DopplerChannel(Propagation propagation, double dopplerHertz, Random random)
    {
        this.propagation = propagation;
        rays = new (double, double)[propagation.FadingRows * Antennas * RaysPerEntry];
        phasors = new Complex[rays.Length];
        for (var ray = 0; ray < rays.Length; ray++)
        {
            // One ray from each slice of the half circle, so that every entry has the whole Doppler spectrum.
            var arrivalRadians = Math.PI * ((ray % RaysPerEntry) + random.NextDouble()) / RaysPerEntry;
            rays[ray] = (Math.Tau * dopplerHertz * Math.Cos(arrivalRadians), random.NextAngle());
        }

        // A ray's place gives its delay, which must not follow from its direction.
        for (var first = 0; propagation.Echoes.Paths > 1 && first < rays.Length; first += RaysPerEntry)
        {
            random.Shuffle(rays.AsSpan(first, RaysPerEntry));
        }
    }

    public int Users => propagation.Users;

    public int Antennas => propagation.Antennas;

    public Matrix<Complex> NextSounded(TimeSpan time) => Carrying(time);

    public Matrix<Complex> Carrying(TimeSpan time)
    {
        var seconds = time.TotalSeconds;
        for (var ray = 0; ray < rays.Length; ray++)
        {
            var (sine, cosine) = Math.SinCos((rays[ray].RadiansPerSecond * seconds) + rays[ray].PhaseRadians);
            phasors[ray] = new Complex(cosine, sine);
        }

        return propagation.ChannelOf(phasors);
    }
}
