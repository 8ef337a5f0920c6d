using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace NomaTestbed.Simulator.Channels;

/// <summary>Where the users stand: path loss, and a line of sight from a half-wavelength linear array.</summary>
/// <param name="ReferenceLossDecibels">The loss at one metre, attenuators included.</param>
/// <param name="RicianFactor">Line-of-sight power over scattered power; 0 is Rayleigh fading.</param>
internal sealed record Propagation(
    int Antennas,
    IReadOnlyList<double> DistancesMetres,
    double ReferenceLossDecibels,
    double PathLossExponent,
    double RicianFactor)
{
    private const double SectorRadians = Math.Tau / 3;

    /// <summary>The share of each user's scattered power that all have in common. It narrows their sector too.</summary>
    public double UserCorrelation { get; init; }

    public Echoes Echoes { get; init; } = Echoes.None;

    public int Users => DistancesMetres.Count;

    /// <summary>Rows of independent fading: one for each user, and then the one that they share, if any.</summary>
    public int FadingRows => UserCorrelation > 0 ? Users + 1 : Users;

    /// <summary>The mean power gain of one entry, over all users.</summary>
    public double MeanGain => Enumerable.Range(0, Users).Average(Gain);

    public double Gain(int user) =>
        Math.Pow(10, -ReferenceLossDecibels / 10) * Math.Pow(DistancesMetres[user], -PathLossExponent);

    /// <summary>The channel, [tone × users + user, antenna].</summary>
    /// <param name="rays">[fading row][antenna][ray], each with a mean power of 1.</param>
    public Matrix<Complex> ChannelOf(ReadOnlySpan<Complex> rays)
    {
        var count = rays.Length / (FadingRows * Antennas);
        var channel = Matrix<Complex>.Build.Dense(Echoes.Tones * Users, Antennas);
        Span<Complex> mixed = stackalloc Complex[count];
        for (var user = 0; user < Users; user++)
        {
            var amplitude = Math.Sqrt(ScatteredGain(user) / count);
            for (var antenna = 0; antenna < Antennas; antenna++)
            {
                rays.Slice(((user * Antennas) + antenna) * count, count).CopyTo(mixed);
                if (UserCorrelation > 0)
                {
                    Mix(mixed, rays.Slice(((Users * Antennas) + antenna) * count, count));
                }

                var direct = RicianFactor > 0 ? LineOfSight(user, antenna) : Complex.Zero;
                for (var tone = 0; tone < Echoes.Tones; tone++)
                {
                    channel.At((tone * Users) + user, antenna, direct + (Echoes.Sum(mixed, tone) * amplitude));
                }
            }
        }

        return channel;
    }

    private double ScatteredGain(int user) => Gain(user) / (1 + RicianFactor);

    private void Mix(Span<Complex> own, ReadOnlySpan<Complex> shared)
    {
        var (ownAmplitude, sharedAmplitude) = (Math.Sqrt(1 - UserCorrelation), Math.Sqrt(UserCorrelation));
        for (var ray = 0; ray < own.Length; ray++)
        {
            own[ray] = (own[ray] * ownAmplitude) + (shared[ray] * sharedAmplitude);
        }
    }

    // Unlike users are spread evenly over a 120° sector.
    private Complex LineOfSight(int user, int antenna)
    {
        var bearingRadians = SectorRadians * (1 - UserCorrelation) * (((user + 0.5) / Users) - 0.5);
        var amplitude = Math.Sqrt(ScatteredGain(user) * RicianFactor);
        return Complex.FromPolarCoordinates(amplitude, Math.PI * antenna * Math.Sin(bearingRadians));
    }
}
