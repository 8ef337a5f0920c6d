using System.Runtime.CompilerServices;
using MathNet.Numerics;

namespace NomaTestbed.DeviceDrivers.Baseband.Packets;

/// <summary>
/// One user's receiver. It knows the frame's format, and nothing of its data, its weights or the last sounding's gains.
/// </summary>
internal sealed class DataReceiver
{
    /// <summary>How many symbols of the frame's next repeat a recording holds, to show that no samples slipped.</summary>
    public const int RepeatSymbols = 4;

    // Even a signal on four carriers never gets there by chance.
    private const double MostPowerOverUsual = 10;

    private readonly FramePattern pattern;
    private readonly Scratch<double> powers = new();
    private readonly Demodulator demodulator;
    private readonly FrameAligner aligner;
    private readonly DelayFinder delays;
    private readonly Scratch<Complex32> symbols = new();
    private readonly Scratch<Complex32> pilots = new();

    public DataReceiver(FramePattern pattern)
    {
        this.pattern = pattern;
        (demodulator, aligner, delays) = (new Demodulator(Grid), new FrameAligner(pattern), new DelayFinder(Grid));
        Equaliser = new Equaliser(pattern);
        Streams = new StreamDecoder(pattern, Equaliser);
    }

    public Equaliser Equaliser { get; }

    public StreamDecoder Streams { get; }

    private Numerology Grid => pattern.Grid;

    /// <summary>Locks on to a frame, after which <see cref="Streams"/> decodes it.</summary>
    /// <param name="samples">Their DC offset is removed in place.</param>
    /// <param name="expected">Good to half a symbol, and to a few hundredths of the carriers' spacing.</param>
    /// <returns>Where the frame was.</returns>
    public Alignment Acquire(DataFrame frame, Span<Complex32> samples, Alignment expected)
    {
        BlankBursts(samples);
        Demodulator.RemoveTones(samples, expected.CyclesPerSample);
        var received = symbols.Take((frame.Symbols + RepeatSymbols) * Grid.Carriers);
        var known = Read(frame, samples, expected, received);
        var delay = aligner.DelaySamples(frame, known);
        for (var slot = 0; slot < frame.Slots; slot++)
        {
            Grid.Advance(known.Slice(slot * Grid.Carriers, Grid.Carriers), delay);
        }

        var offset = aligner.CyclesPerSample(frame, known);
        var found = new Alignment(expected.Sample + delay, expected.CyclesPerSample + offset, expected.ClockError);
        Equaliser.Learn(frame, Read(frame, samples, found, received));
        Streams.Begin(frame, received);
        return found;
    }

    /// <summary>Compares the start of the last frame with the start of its repeat.</summary>
    /// <param name="noise">The receiver's own, on one carrier.</param>
    /// <param name="mostSignal">
    /// The power that the array should bring to one carrier. The rest is foreign, and need not repeat.
    /// </param>
    /// <returns>How much later the repeat came than it should: zero unless beyond doubt, and NaN if it did not come.</returns>
    public double SlipSamples(DataFrame frame, double noise, double mostSignal)
    {
        var (received, count) = (symbols.Reserve(0), RepeatSymbols * Grid.Carriers);
        var start = received.AsSpan(0, count);
        var repeat = received.AsSpan(frame.Symbols * Grid.Carriers, count);
        var lag = delays.Between(start, repeat);
        var (first, second, shared) = (Kernels.MeanPower(start), Kernels.MeanPower(repeat), lag.Overlap.Magnitude / count);

        // Two unrelated stretches share this much at the best of all delays, one time in a million.
        var chance = 5 * Math.Sqrt(first * second / count);
        var signal = Math.Min(Math.Min(first, second) - noise, mostSignal);
        if (shared < chance || signal < chance)
        {
            return signal > 3 * chance ? double.NaN : 0;
        }

        // A signal on a few carriers fixes the delay only loosely, and then fits almost as well where it should be.
        var sharedInPlace = Kernels.Correlate(repeat, start).Magnitude / count;
        return Math.Abs(lag.Samples) > 0.5 && shared - sharedInPlace > (0.1 * shared) + (chance / 2) ? lag.Samples : 0;
    }

    // A burst far above the signal would spoil every estimate that it has a part in. Its symbols are lost anyway.
    private void BlankBursts(Span<Complex32> samples)
    {
        var length = Grid.SymbolSamples;
        var sorted = powers.Take(samples.Length / length);
        for (var block = 0; block < sorted.Length; block++)
        {
            sorted[block] = Kernels.MeanPower(samples.Slice(block * length, length));
        }

        sorted.Sort();
        var (limit, quiet) = (MostPowerOverUsual * sorted[sorted.Length / 2], Complex32.Zero);
        for (var start = 0; sorted[^1] > limit && start < samples.Length; start += length)
        {
            var block = samples.Slice(start, Math.Min(length, samples.Length - start));
            if (Kernels.MeanPower(block) > limit)
            {
                block.Fill(quiet);
            }

            quiet = Kernels.Mean(block);
        }
    }

    /// <returns>[slot, carrier] of the pilots, each divided by what was sent.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<Complex32> Read(DataFrame frame, ReadOnlySpan<Complex32> samples, Alignment at, Span<Complex32> received)
    {
        demodulator.Read(samples, at, received);
        var (width, scale) = (Grid.Carriers, 1 / MathF.Sqrt(frame.Streams));
        var known = pilots.Take(frame.Slots * width);
        for (var slot = 0; slot < frame.Slots; slot++)
        {
            for (var carrier = 0; carrier < width; carrier++)
            {
                var symbol = (slot * FramePattern.SlotSymbols) + FramePattern.PilotSymbolOf(carrier);
                known[(slot * width) + carrier] =
                    received[(symbol * width) + carrier] * pattern.Pilot(slot, carrier).Conjugate() * scale;
            }
        }

        return known;
    }
}
