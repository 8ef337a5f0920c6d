using System.Numerics;
using MathNet.Numerics;

namespace NomaTestbed.DeviceDrivers.Baseband.Soundings;

/// <summary>
/// Fits down[n] = factor · ratio[n] · up[n], with a factor for each user and carrier, by weighted least squares. The air
/// cancels, and a ratio is its chain's transmit gain over its receive gain.
/// </summary>
internal sealed class ChainRatios
{
    private const int Rounds = 20;
    private const int CarriersPerUser = 32;

    private readonly List<Row> rows = [];

    /// <summary>
    /// Adds a user's uplink, between two downlinks. The channel at the time of the uplink is taken to lie on the line between
    /// them, so that its motion does not pass for a mismatch of the chains.
    /// </summary>
    /// <param name="laterShare">When the uplink was: 0 at the earlier downlink, and 1 at the later.</param>
    public void Add(ChannelEstimate earlier, ChannelEstimate up, ChannelEstimate later, double laterShare)
    {
        for (var step = 0; step < CarriersPerUser; step++)
        {
            var carrier = ((2 * step) + 1) * up.Grid.Carriers / (2 * CarriersPerUser);
            var (first, second) = (earlier.At(carrier), later.At(carrier));
            var turn = Complex.FromPolarCoordinates(laterShare, Overlap(second, first).Phase);
            Complex[] down = [.. first.Zip(second, (before, after) => ((1 - laterShare) * before) + (turn * after))];
            rows.Add(new Row(up.At(carrier), down, up.Error.Variance, later.Error.Variance));
        }
    }

    /// <summary>One ratio for each chain, relative to the first.</summary>
    public Complex[] Fit()
    {
        var clearest = rows.MaxBy(row => row.Down.Min(gain => gain.MagnitudeSquared()) / row.DownVariance)!;
        Complex[] ratios = [.. clearest.Down.Zip(clearest.Up, Complex.Divide)];
        for (var round = 0; round < Rounds; round++)
        {
            var (overlaps, energies) = (new Complex[ratios.Length], new double[ratios.Length]);
            foreach (var row in rows)
            {
                var factor = row.FactorWith(ratios);
                var weight = 1 / row.VarianceWith(ratios, factor);
                for (var chain = 0; chain < ratios.Length; chain++)
                {
                    var predicted = factor * row.Up[chain];
                    overlaps[chain] += weight * predicted.Conjugate() * row.Down[chain];
                    energies[chain] += weight * predicted.MagnitudeSquared();
                }
            }

            ratios = [.. overlaps.Zip(energies, (overlap, energy) => overlap / energy)];
        }

        return [.. ratios.Select(ratio => ratio / ratios[0])];
    }

    /// <summary>For each user, the share of its downlink's power that these ratios miss, beyond noise.</summary>
    public IEnumerable<double> Mismatches(Complex[] ratios) => rows.Chunk(CarriersPerUser).Select(user =>
        Math.Max(0, user.Sum(row => row.MissWith(ratios))) / user.Sum(row => Overlap(row.Down, row.Down).Real));

    private static Complex Overlap(Complex[] first, Complex[] second) =>
        first.Zip(second, (one, other) => one.Conjugate() * other).Aggregate(Complex.Add);

    private sealed record Row(Complex[] Up, Complex[] Down, double UpVariance, double DownVariance)
    {
        public Complex FactorWith(Complex[] ratios)
        {
            Complex[] scaled = [.. Up.Zip(ratios, Complex.Multiply)];
            return Overlap(scaled, Down) / Overlap(scaled, scaled);
        }

        // No radio is good to better than −40 dB, so a loud user does not silence the others.
        public double VarianceWith(Complex[] ratios, Complex factor) =>
            DownVariance + (1e-4 * Overlap(Down, Down).Real / Down.Length)
            + (UpVariance * factor.MagnitudeSquared() * Overlap(ratios, ratios).Real / ratios.Length);

        public double MissWith(Complex[] ratios)
        {
            var factor = FactorWith(ratios);
            var miss = Down.Select((gain, chain) => (gain - (factor * ratios[chain] * Up[chain])).MagnitudeSquared()).Sum();
            return miss - (2 * Down.Length * VarianceWith(ratios, factor));
        }
    }
}
