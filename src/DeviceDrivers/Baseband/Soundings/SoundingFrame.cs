using MathNet.Numerics;

namespace NomaTestbed.DeviceDrivers.Baseband.Soundings;

/// <summary>
/// A rising and a falling chirp, a block of pilots, silence for the noise power, and a second block. In each symbol of a block
/// the senders share the carriers in turn, and the turns move on by one, so that every sender visits every carrier.
/// </summary>
internal sealed class SoundingFrame
{
    // Chirps that leave a chip apart cannot all cancel at a user, as one beam can.
    private const int ChirpDelays = 4;

    /// <param name="pilotChips">The least length of the two blocks together, and of the two chirps.</param>
    public SoundingFrame(Numerology grid, int senders, int pilotChips)
    {
        (Grid, Senders) = (grid, senders);
        var half = (int)Math.Ceiling(pilotChips / 2.0 / grid.Carriers);
        BlockSymbols = senders * (int)Math.Ceiling((double)half / senders);
        SilentSymbols = Math.Max(2, half);

        // The chirps must give the frequency well within what the distance between the blocks leaves in doubt.
        ChirpSamples = Math.Max(SilentSymbols, BlockSymbols / 2) * grid.SymbolSamples;
    }

    public Numerology Grid { get; }

    public int Senders { get; }

    public int ChirpSamples { get; }

    public int BlockSymbols { get; }

    public int SilentSymbols { get; }

    /// <summary>Those after the chirps.</summary>
    public int Symbols => (2 * BlockSymbols) + SilentSymbols;

    public int Samples => (2 * ChirpSamples) + (Symbols * Grid.SymbolSamples);

    /// <summary>The zeros on either side of the frame, in which an amplifier and an antenna switch settle.</summary>
    public int GuardSamples => Grid.SymbolSamples;

    /// <summary>The instant that the estimate stands for, midway between the blocks.</summary>
    public int MiddleSample => (2 * ChirpSamples) + (Symbols * Grid.SymbolSamples / 2);

    /// <summary>How fast the rising chirp's frequency goes up, in cycles a sample for each sample.</summary>
    public double ChirpRate => 1 / (Grid.SamplesPerChip * ChirpSamples);

    /// <summary>Of each pilot, for a sender whose mean power is 1.</summary>
    public double PilotAmplitude => Math.Sqrt((double)Senders / Grid.Carriers);

    public int FirstSymbolOf(int block) => block * (BlockSymbols + SilentSymbols);

    public bool IsSilent(int symbol) => symbol >= BlockSymbols && symbol < FirstSymbolOf(1);

    public int SenderOf(int symbol, int carrier) => (symbol + carrier) % Senders;

    public Complex32 Pilot(int symbol, int carrier) => Numerology.Pilot((symbol * Grid.Carriers) + carrier);

    public Complex32 RisingChirp(double sample) =>
        Kernels.Turn(ChirpRate / 2 * Math.Pow(sample - (ChirpSamples / 2.0), 2)).ToSample();

    /// <summary>The frame with its guards.</summary>
    /// <param name="amplitudes">Each sender's RMS amplitude outside the silence.</param>
    public Waveform Render(IReadOnlyList<double> amplitudes, double peakAmplitude)
    {
        var waveform = new Waveform(Senders);
        waveform.Resize(Samples + (2 * GuardSamples));
        for (var sender = 0; sender < Senders; sender++)
        {
            waveform[sender].Clear();
            WriteChirps(sender, waveform[sender][GuardSamples..]);
            WritePilots(sender, waveform[sender][(GuardSamples + (2 * ChirpSamples))..]);
            Kernels.Scale(waveform[sender], amplitudes[sender]);
            Kernels.Limit(waveform[sender], (float)peakAmplitude);
        }

        return waveform;
    }

    private void WriteChirps(int sender, Span<Complex32> samples)
    {
        var delay = ((sender % ChirpDelays) - ((Math.Min(Senders, ChirpDelays) - 1) / 2.0)) * Grid.SamplesPerChip;
        for (var sample = 0; sample < ChirpSamples; sample++)
        {
            samples[sample] = RisingChirp(sample - delay);
            samples[ChirpSamples + sample] = samples[sample].Conjugate();
        }
    }

    private void WritePilots(int sender, Span<Complex32> samples)
    {
        var (modulator, carriers) = (new Modulator(Grid), new Complex32[Grid.Carriers]);
        for (var symbol = 0; symbol < Symbols; symbol++)
        {
            for (var carrier = 0; carrier < carriers.Length; carrier++)
            {
                var isOwn = !IsSilent(symbol) && SenderOf(symbol, carrier) == sender;
                carriers[carrier] = isOwn ? Pilot(symbol, carrier) * (float)PilotAmplitude : 0;
            }

            modulator.Write(carriers, samples[(symbol * Grid.SymbolSamples)..]);
        }
    }
}
