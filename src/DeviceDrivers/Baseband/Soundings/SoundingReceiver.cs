using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics;

namespace NomaTestbed.DeviceDrivers.Baseband.Soundings;

/// <summary>Estimates the channel from a sounding frame: many senders at one receiver, or one sender at many.</summary>
internal sealed class SoundingReceiver(SoundingFrame frame)
{
    // The chirps give the timing to a chip or two. One round takes that out, unless the pilots are near the noise.
    private const int AligningRounds = 2;
    private const double ClearSnr = 30;

    private readonly Numerology grid = frame.Grid;
    private readonly PreambleDetector detector = new(frame);
    private readonly Demodulator demodulator = new(frame.Grid);
    private readonly BandFit fit = new(frame.Grid, jumpsAtSubbands: false);
    private readonly Scratch<Complex32> cells = new();
    private readonly Scratch<Complex32> raw = new();
    private int receivers;

    /// <summary>A recording needs this much on either side of wherever the frame may lie.</summary>
    public int MarginSamples => detector.MarginSamples;

    private int Chains => receivers * frame.Senders;

    /// <param name="recordings">Of receivers that share a clock. Their DC offsets are removed in place.</param>
    /// <param name="clockErrorOf">The clock error that goes with a frequency offset in cycles a sample.</param>
    public SoundedLink Receive(IReadOnlyList<Memory<Complex32>> recordings, Func<double, double> clockErrorOf)
    {
        receivers = recordings.Count;
        foreach (var recording in recordings)
        {
            Demodulator.RemoveTones(recording.Span, 0);
        }

        var at = detector.Find(recordings.MaxBy(recording => Kernels.Energy(recording.Span)).Span);
        at = at with { ClockError = clockErrorOf(at.CyclesPerSample) };
        for (var round = 0; round < AligningRounds; round++)
        {
            Read(recordings, at);
            var (first, second) = (Estimate(0, 1), Estimate(1, 1));
            var cycles = Kernels.Correlate(second.Gains, first.Gains).Phase / Math.Tau;
            var cyclesPerSample = at.CyclesPerSample + (cycles / (frame.FirstSymbolOf(1) * grid.SymbolSamples));
            var delay = (first.Delays().Mean + second.Delays().Mean) / 2;
            at = new Alignment(at.Sample + delay, cyclesPerSample, clockErrorOf(cyclesPerSample));
            if (first.Energy > ClearSnr * first.ErrorBound)
            {
                break;
            }
        }

        foreach (var recording in recordings)
        {
            Demodulator.RemoveTones(Part(recording.Span, at, 0, frame.Symbols), at.CyclesPerSample);
        }

        Read(recordings, at);
        var levels = new double[frame.Symbols];
        FollowPhase(Estimate(0, 2), levels);
        var channel = Estimate(0, 2);
        FollowPhase(channel, levels);
        var noisePower = MeasureSilence(recordings, at, levels);
        var shares = ExplainedShares(channel, noisePower);
        var signalPower = channel.Energy / (receivers * grid.Carriers);
        return new SoundedLink(at, channel, [Estimate(0, 1), Estimate(1, 1)], signalPower, noisePower, levels, shares);
    }

    private Span<Complex32> Part(Span<Complex32> samples, Alignment at, int firstSymbol, int symbols)
    {
        var start = (int)AtSymbol(at, firstSymbol).Sample + (grid.Prefix / 2);
        var length = (symbols * grid.SymbolSamples) - (grid.Prefix * 3 / 4);
        return samples.Slice(Math.Clamp(start, 0, samples.Length - length), length);
    }

    private Alignment AtSymbol(Alignment at, int symbol) => at.After((2 * frame.ChirpSamples) + (symbol * grid.SymbolSamples));

    private Span<Complex32> Cells(int receiver, int symbol) => cells.Take(receivers * frame.Symbols * grid.Carriers)
        .Slice(((receiver * frame.Symbols) + symbol) * grid.Carriers, grid.Carriers);

    private int IndexOf(int receiver, int sender, int carrier) => ((receiver + sender) * grid.Carriers) + carrier;

    // Each cell becomes its sender's gain on that carrier, plus noise.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Read(IReadOnlyList<Memory<Complex32>> recordings, Alignment at)
    {
        for (var receiver = 0; receiver < receivers; receiver++)
        {
            for (var symbol = 0; symbol < frame.Symbols; symbol++)
            {
                if (!frame.IsSilent(symbol))
                {
                    var row = Cells(receiver, symbol);
                    demodulator.Read(recordings[receiver].Span, AtSymbol(at, symbol), row);
                    for (var carrier = 0; carrier < row.Length; carrier++)
                    {
                        row[carrier] *= frame.Pilot(symbol, carrier).Conjugate();
                    }

                    Kernels.Scale(row, 1 / frame.PilotAmplitude);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ChannelEstimate Estimate(int firstBlock, int blocks)
    {
        var sums = raw.Take(Chains * grid.Carriers);
        var endSymbol = frame.FirstSymbolOf(firstBlock + blocks - 1) + frame.BlockSymbols;
        sums.Clear();
        for (var receiver = 0; receiver < receivers; receiver++)
        {
            for (var symbol = frame.FirstSymbolOf(firstBlock); symbol < endSymbol; symbol++)
            {
                var row = frame.IsSilent(symbol) ? [] : Cells(receiver, symbol);
                for (int carrier = 0, sender = frame.SenderOf(symbol, 0); carrier < row.Length; carrier++, sender = Next(sender))
                {
                    sums[IndexOf(receiver, sender, carrier)] += row[carrier];
                }
            }
        }

        Kernels.Scale(sums, (double)frame.Senders / (blocks * frame.BlockSymbols));
        var gains = new Complex32[sums.Length];
        return new ChannelEstimate(grid, gains, fit.Smooth(sums, fit.NoiseOf(sums), gains, leastTerms: 1));
    }

    private int Next(int sender) => sender + 1 == frame.Senders ? 0 : sender + 1;

    /// <summary>Measures what the channel leaves of each symbol, and takes out the phase noise that its cells share.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FollowPhase(ChannelEstimate channel, double[] levels)
    {
        for (var symbol = 0; symbol < frame.Symbols; symbol++)
        {
            var (overlap, left) = (Complex32.Zero, 0.0);
            for (var receiver = 0; receiver < receivers && !frame.IsSilent(symbol); receiver++)
            {
                var row = Cells(receiver, symbol);
                for (int carrier = 0, sender = frame.SenderOf(symbol, 0); carrier < row.Length; carrier++, sender = Next(sender))
                {
                    var expected = channel.Gains[IndexOf(receiver, sender, carrier)];
                    overlap += row[carrier] * expected.Conjugate();
                    left += (row[carrier] - expected).MagnitudeSquared;
                }
            }

            levels[symbol] = left * frame.PilotAmplitude * frame.PilotAmplitude / receivers;

            // A phase that the noise could have made is left alone.
            var phaseVariance = left / (receivers * grid.Carriers) / (2 * overlap.Magnitude);
            for (var receiver = 0; receiver < receivers && overlap.Phase * overlap.Phase > 4 * phaseVariance; receiver++)
            {
                Kernels.Rotate(Cells(receiver, symbol), 0, Complex.FromPolarCoordinates(1, -overlap.Phase));
            }
        }
    }

    private double MeasureSilence(IReadOnlyList<Memory<Complex32>> recordings, Alignment at, double[] levels)
    {
        var silence = levels.AsSpan(frame.BlockSymbols, frame.SilentSymbols);
        foreach (var recording in recordings)
        {
            // The pilots have left a little of themselves in the tones that were fitted to the whole frame.
            Demodulator.RemoveTones(Part(recording.Span, at, frame.BlockSymbols, silence.Length), at.CyclesPerSample);
            for (var symbol = 0; symbol < silence.Length; symbol++)
            {
                var row = Cells(0, frame.BlockSymbols + symbol);
                demodulator.Read(recording.Span, AtSymbol(at, frame.BlockSymbols + symbol), row);
                silence[symbol] += Kernels.Energy(row) / receivers;
            }
        }

        return levels.Skip(frame.BlockSymbols).Take(frame.SilentSymbols).Average();
    }

    // NaN for a chain whose pilots hold no more than noise.
    private double[] ExplainedShares(ChannelEstimate channel, double noisePower)
    {
        var noiseEnergy = noisePower * grid.Carriers / (2 * frame.BlockSymbols);
        var shares = new double[Chains];
        for (var chain = 0; chain < Chains; chain++)
        {
            var energy = Kernels.Energy(raw.Take(Chains * grid.Carriers).Slice(chain * grid.Carriers, grid.Carriers));
            shares[chain] = energy > 2 * noiseEnergy ? Kernels.Energy(channel[chain]) / (energy - noiseEnergy) : double.NaN;
        }

        return shares;
    }
}
