using System.Numerics;
using MathNet.Numerics;
using NomaTestbed.Controller.Records;

namespace NomaTestbed.Controller.Store;

/// <summary>
/// Counts the cycles whose CSI was stale when it was used: the SINR fell well short, and by the next sounding the channel
/// had turned further than the estimates' noise explains. Either sign alone has other causes.
/// </summary>
internal sealed class StaleCsiCount
{
    private const double ShortfallRatio = 1.585; // 2 dB
    private const double LeastFreshCorrelation = 0.9;
    private const double WorrisomeShare = 0.1;

    private Csi? shortOn;

    public long Stale { get; private set; }

    /// <summary>The cycles that could be judged.</summary>
    public long Measured { get; private set; }

    public bool IsWorrisome => Stale > WorrisomeShare * Measured;

    public void Add(CycleRecord cycle)
    {
        if (shortOn is not null && cycle.Csi is { } next && next.Channel.ColumnCount == shortOn.Channel.ColumnCount)
        {
            var kept = Enumerable.Range(0, next.Channel.RowCount).Average(row => SquaredCorrelation(shortOn, next, row));
            Stale += kept < LeastFreshCorrelation * LeastFreshCorrelation ? 1 : 0;
        }

        shortOn = null;
        if (cycle is { Beams: { } beams, MeasuredSinr: { } measured } && measured.Any(sinr => sinr is not null))
        {
            Measured++;
            shortOn = measured.Zip(beams.Sinr).Any(pair => pair.First * ShortfallRatio < pair.Second) ? cycle.Csi : null;
        }
    }

    // The magnitude ignores a phase that is common to a user's whole row, which changes no SINR.
    private static double SquaredCorrelation(Csi earlier, Csi later, int row)
    {
        var antennas = earlier.Channel.ColumnCount;
        var (product, earlierGain, laterGain) = (Complex.Zero, 0.0, 0.0);
        for (var antenna = 0; antenna < antennas; antenna++)
        {
            var (before, after) = (earlier.Channel.At(row, antenna), later.Channel.At(row, antenna));
            product += before.Conjugate() * after;
            earlierGain += before.MagnitudeSquared();
            laterGain += after.MagnitudeSquared();
        }

        var noiseShare = 2 * antennas * (later.ErrorVariance?[row % later.Users] ?? 0) / laterGain;
        var gains = earlierGain * laterGain;
        return gains > 0 ? Math.Min(1, (product.MagnitudeSquared() / gains) + noiseShare) : 1;
    }
}
