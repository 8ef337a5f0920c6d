using System.Numerics;
using MathNet.Numerics;

namespace NomaTestbed.DeviceDrivers.Baseband;

/// <summary>Where a frame lies in a recording.</summary>
/// <param name="Sample">Where its first sample arrives, by the middle of its echoes.</param>
/// <param name="CyclesPerSample">Its frequency offset.</param>
/// <param name="ClockError">How much faster the receiver's clock runs, as a fraction.</param>
internal readonly record struct Alignment(double Sample, double CyclesPerSample, double ClockError)
{
    /// <summary>The alignment of what was sent this many samples later.</summary>
    public Alignment After(double samples) => this with { Sample = Sample + (samples * (1 + ClockError)) };
}

/// <summary>Turns a recording into carriers, with its delay, frequency offset and clock error taken out.</summary>
internal sealed class Demodulator(Numerology grid)
{
    private readonly Fft forward = new(grid.Size);
    private readonly Complex32[] body = new Complex32[grid.Size];

    /// <summary>
    /// Takes out the receiver's own DC offset and the sender's carrier leak. The first is off the grid by the frequency
    /// offset, so the empty bin does not catch it, and the second would spoil the mean that gives it.
    /// </summary>
    public static void RemoveTones(Span<Complex32> samples, double cyclesPerSample)
    {
        var mean = Kernels.Mean(samples);
        Kernels.Subtract(samples, mean);

        // What the mean has left of a tone of unit size is the tone less its own mean.
        var step = Kernels.Turn(cyclesPerSample);
        var ownMean = (1 - Kernels.Turn(cyclesPerSample * samples.Length)) / (1 - step) / samples.Length;
        var powerLeft = 1 - ownMean.MagnitudeSquared();
        if (powerLeft > 1e-4)
        {
            Kernels.Rotate(samples, -cyclesPerSample, Complex.One);
            var leak = Kernels.Mean(samples).ToDouble() / powerLeft;
            Kernels.Subtract(samples, leak.ToSample());
            Kernels.Rotate(samples, cyclesPerSample, Complex.One);
            Kernels.Subtract(samples, (-leak * ownMean).ToSample());
        }
    }

    /// <summary>Fills [symbol, carrier] with as many symbols as it holds. One that the recording lacks is zero.</summary>
    public void Read(ReadOnlySpan<Complex32> samples, Alignment first, Span<Complex32> symbols)
    {
        for (var symbol = 0; symbol < symbols.Length / grid.Carriers; symbol++)
        {
            ReadOne(samples, first.After(symbol * grid.SymbolSamples), symbols.Slice(symbol * grid.Carriers, grid.Carriers));
        }
    }

    private void ReadOne(ReadOnlySpan<Complex32> samples, Alignment at, Span<Complex32> carriers)
    {
        // Echoes trail further than they lead, so the window leaves them five eighths of the prefix.
        var window = Math.Round(at.Sample + (grid.Prefix * 5.0 / 8));
        if (!(window >= 0 && window + grid.Size <= samples.Length))
        {
            carriers.Clear();
            return;
        }

        samples.Slice((int)window, grid.Size).CopyTo(body);
        Kernels.Rotate(body, -at.CyclesPerSample, Kernels.Turn(-at.CyclesPerSample * window));
        forward.Transform(body);
        var half = grid.Carriers / 2;
        body.AsSpan(grid.Size - half).CopyTo(carriers);
        body.AsSpan(1, half).CopyTo(carriers[half..]);
        grid.Advance(carriers, at.Sample + grid.Prefix - window, 1.0 / grid.Size);
    }
}
