using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics;

namespace NomaTestbed.DeviceDrivers.Baseband.Soundings;

/// <summary>
/// Finds a sounding's chirps at an unknown time and frequency. A frequency offset makes the rising chirp seem early and the
/// falling one as much late, so two matched filters give both, however far off the crystal is.
/// </summary>
internal sealed class PreambleDetector
{
    /// <summary>The largest frequency offset, as a share of the bandwidth.</summary>
    public const double MostOffsetShare = 0.25;

    // The senders' delays, and the strongest echoes.
    private const int GatheredChips = 6;

    private readonly SoundingFrame frame;
    private readonly Fft forward;
    private readonly Fft inverse;
    private readonly Complex32[] risingFilter;
    private readonly Complex32[] fallingFilter;
    private readonly Complex32[] block;
    private readonly Scratch<Complex32> rising = new();
    private readonly Scratch<Complex32> falling = new();

    public PreambleDetector(SoundingFrame frame)
    {
        this.frame = frame;
        var size = (int)BitOperations.RoundUpToPowerOf2((uint)(2 * frame.ChirpSamples));
        (forward, inverse, block) = (new Fft(size), new Fft(size, isInverse: true), new Complex32[size]);
        risingFilter = Filter(sample => frame.RisingChirp(sample));
        fallingFilter = Filter(sample => frame.RisingChirp(sample).Conjugate());
    }

    /// <summary>How far outside the frame a chirp can seem to lie. A recording needs this much on either side.</summary>
    public int MarginSamples => MostShift + (2 * frame.Grid.Prefix);

    private int MostShift => (int)(MostOffsetShare * frame.ChirpSamples);

    /// <summary>
    /// The likeliest place of the frame. There always is one: only its pilots can show that it is really there.
    /// </summary>
    /// <param name="samples">With no DC offset.</param>
    public Alignment Find(ReadOnlySpan<Complex32> samples)
    {
        var reach = frame.Grid.Prefix / 2;
        var early = rising.Take(samples.Length - frame.Samples + 1);
        Correlate(samples, 0, risingFilter, early);
        var peak = Math.Clamp(Strongest(early, samples), reach, early.Length - reach - 1);
        var echoes = early.Slice(peak - reach, (2 * reach) + 1);

        var late = falling.Take(echoes.Length + (4 * MostShift));
        Correlate(samples, peak - reach + frame.ChirpSamples - (2 * MostShift), fallingFilter, late);
        var shift = (BestMatch(late, echoes) - (2 * MostShift)) / 2;
        return new Alignment(peak + shift, shift * frame.ChirpRate, ClockError: 0);
    }

    // The echoes are the same behind both chirps, so matching them whole is exact where matching two peaks is not.
    private static double BestMatch(ReadOnlySpan<Complex32> late, ReadOnlySpan<Complex32> echoes)
    {
        var (best, bestPower) = (1, 0f);
        for (var lag = 1; lag < late.Length - echoes.Length; lag++)
        {
            var power = Kernels.Correlate(late[lag..], echoes).MagnitudeSquared;
            (best, bestPower) = power > bestPower ? (lag, power) : (best, bestPower);
        }

        var before = Kernels.Correlate(late[(best - 1)..], echoes).Magnitude;
        var after = Kernels.Correlate(late[(best + 1)..], echoes).Magnitude;
        var curvature = (2 * Math.Sqrt(bestPower)) - before - after;
        return best + (curvature > 0 ? (after - before) / (2 * curvature) : 0);
    }

    private Complex32[] Filter(Func<int, Complex32> chirp)
    {
        Complex32[] filter = [.. Enumerable.Range(0, block.Length).Select(at => at < frame.ChirpSamples ? chirp(at) : 0)];
        forward.Transform(filter);
        return [.. filter.Select(bin => bin.Conjugate() / filter.Length)];
    }

    // Overlap-save. Samples outside the recording count as zeros.
    private void Correlate(ReadOnlySpan<Complex32> samples, int first, Complex32[] filter, Span<Complex32> lags)
    {
        var step = block.Length - frame.ChirpSamples + 1;
        for (var done = 0; done < lags.Length; done += step)
        {
            var start = first + done;
            var (from, to) = (Math.Clamp(start, 0, samples.Length), Math.Clamp(start + block.Length, 0, samples.Length));
            Array.Clear(block);
            samples[from..to].CopyTo(block.AsSpan(Math.Clamp(from - start, 0, block.Length)));
            forward.Transform(block);
            Kernels.Multiply(block, filter);
            inverse.Transform(block);
            block.AsSpan(0, Math.Min(step, lags.Length - done)).CopyTo(lags[done..]);
        }
    }

    // Against the energy under all the lags that are gathered, so that data or a foreign burst cannot win by being loud.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Strongest(ReadOnlySpan<Complex32> lags, ReadOnlySpan<Complex32> samples)
    {
        var (width, length) = ((int)(GatheredChips * frame.Grid.SamplesPerChip), frame.ChirpSamples);

        // Running sums keep their rounding errors, which must not pass for a signal in a stretch of silence.
        var energy = Kernels.Energy(samples[..length]) + (1e-6 * length * Kernels.MeanPower(samples));
        var (gathered, best, bestScore) = (0.0, 0, 0.0);
        for (var lag = 0; lag < lags.Length; lag++)
        {
            gathered += (double)lags[lag].MagnitudeSquared - (lag < width ? 0 : lags[lag - width].MagnitudeSquared);
            if (gathered > bestScore * energy && energy > 0)
            {
                (best, bestScore) = (lag, gathered / energy);
            }

            energy += (double)samples[lag + length].MagnitudeSquared - (lag < width ? 0 : samples[lag - width].MagnitudeSquared);
        }

        var (moment, total) = (0.0, double.Epsilon);
        for (var lag = Math.Max(0, best - width + 1); lag <= best; lag++)
        {
            (moment, total) = (moment + ((double)lag * lags[lag].MagnitudeSquared), total + lags[lag].MagnitudeSquared);
        }

        return (int)Math.Round(moment / total);
    }
}
