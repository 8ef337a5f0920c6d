using System.Numerics;

namespace NomaTestbed.Simulator.Channels;

/// <summary>
/// Paths of equal power whose delays follow an exponential profile, and how each turns across the band. The band is resolved
/// into tones, several to a subband, so that beams for too few subbands lose what they would in a room.
/// </summary>
internal sealed class Echoes
{
    public const int MostPaths = 24;

    private const int LeastTonesPerSubband = 4;
    private const int MostTones = 1024;

    /// <summary>Tones in a width of one over the delay spread, across which a typical path turns once.</summary>
    private const int TonesPerTurn = 8;

    private readonly Complex[] turns;

    /// <param name="delaySpreadSeconds">The RMS of the delays about their mean, on which the receivers' timing sits.</param>
    public Echoes(double delaySpreadSeconds, double bandwidthHertz, int subbands)
    {
        if (delaySpreadSeconds == 0)
        {
            (Paths, Tones, turns) = (1, 1, [Complex.One]);
            return;
        }

        var wanted = Math.Ceiling(TonesPerTurn * delaySpreadSeconds * bandwidthHertz / subbands);
        (Paths, Tones) = (MostPaths, subbands * (int)Math.Min(Math.Max(wanted, LeastTonesPerSubband), MostTones / subbands));
        var delays = StandardDelays();
        turns = new Complex[Tones * Paths];
        for (var index = 0; index < turns.Length; index++)
        {
            var (tone, path) = Math.DivRem(index, Paths);
            var offsetHertz = bandwidthHertz * (((tone + 0.5) / Tones) - 0.5);
            turns[index] = Complex.FromPolarCoordinates(1, -Math.Tau * offsetHertz * delays[path] * delaySpreadSeconds);
        }
    }

    public static Echoes None { get; } = new(0, 1, 1);

    public int Paths { get; }

    public int Tones { get; }

    /// <summary>What some rays add up to on one tone. Without echoes there may be any number; else one for each path.</summary>
    public Complex Sum(ReadOnlySpan<Complex> rays, int tone)
    {
        var sum = Complex.Zero;
        for (var ray = 0; ray < rays.Length; ray++)
        {
            sum += Paths == 1 ? rays[ray] : rays[ray] * turns[(tone * Paths) + ray];
        }

        return sum;
    }

    // Quantiles of the exponential distribution, brought to mean 0 and RMS 1.
    private static double[] StandardDelays()
    {
        double[] delays = [.. Enumerable.Range(0, MostPaths).Select(path => -Math.Log(1 - ((path + 0.5) / MostPaths)))];
        var mean = delays.Average();
        var spread = Math.Sqrt(delays.Average(delay => (delay - mean) * (delay - mean)));
        return Array.ConvertAll(delays, delay => (delay - mean) / spread);
    }
}
