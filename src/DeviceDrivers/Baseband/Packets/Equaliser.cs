using System.Runtime.CompilerServices;
using MathNet.Numerics;

namespace NomaTestbed.DeviceDrivers.Baseband.Packets;

/// <summary>
/// Learns from a data frame's pilots each stream's gain on each carrier, each symbol's phase, the noise, and which symbols
/// something has damaged. Powers are those of one carrier.
/// </summary>
internal sealed class Equaliser(FramePattern pattern)
{
    private const int Rounds = 3;

    // The gains take the place of damaged pilots, and so need longer to settle.
    private const int RoundsWithDamage = 10;

    // A phase from this many pilots costs 0.04 dB.
    private const int PilotsPerPhase = 50;

    // In rad². A symbol's own phase says nothing of the oscillators if it is noisier.
    private const double MostPhaseVariance = 0.02;

    // As shares of the signal's power. A peak that an amplifier has compressed spoils a lone symbol a little.
    private const double LeastDamage = 0.005;
    private const double LeastLoneDamage = 0.05;

    private readonly int width = pattern.Grid.Carriers;
    private readonly BandFit fit = new(pattern.Grid, jumpsAtSubbands: true);
    private readonly Scratch<Complex32> raw = new();
    private readonly Scratch<Complex32> gains = new();
    private readonly Scratch<Symbol> symbols = new();
    private readonly Scratch<double> sorted = new();
    private readonly Scratch<double> errors = new();
    private DataFrame frame = new(pattern, 0, []);

    /// <summary>Noise and distortion, in the symbols that are not damaged.</summary>
    public double Noise { get; private set; }

    /// <summary>The mean power of all the streams together.</summary>
    public double Signal { get; private set; }

    public int DamagedSymbols { get; private set; }

    public ReadOnlySpan<Symbol> Symbols => symbols.Take(frame.Symbols);

    public ReadOnlySpan<Complex32> GainsOf(int stream) => gains.Take(frame.Streams * width).Slice(stream * width, width);

    /// <summary>The error variance of a stream's gains.</summary>
    public double ErrorOf(int stream) => errors.Take(frame.Streams)[stream];

    /// <param name="pilots">[slot, carrier], each divided by what was sent.</param>
    public void Learn(DataFrame next, ReadOnlySpan<Complex32> pilots)
    {
        (frame, DamagedSymbols) = (next, 0);
        symbols.Take(frame.Symbols).Fill(new Symbol { Turn = 1 });
        for (var round = 1; ; round++)
        {
            FitGains(pilots);
            if (round >= (DamagedSymbols > 0 ? RoundsWithDamage : Rounds))
            {
                return;
            }

            Compare(pilots);
            FindDamage();
            FollowPhase();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FitGains(ReadOnlySpan<Complex32> pilots)
    {
        var sums = raw.Take(frame.Streams * width);
        var smooth = gains.Take(sums.Length);
        var (states, streams) = (symbols.Reserve(frame.Symbols), frame.Streams);
        sums.Clear();
        for (var slot = 0; slot < frame.Slots; slot++)
        {
            for (var carrier = 0; carrier < width; carrier++)
            {
                ref var symbol = ref states[(slot * FramePattern.SlotSymbols) + FramePattern.PilotSymbolOf(carrier)];
                var index = (FramePattern.PilotStreamOf(slot, carrier, streams) * width) + carrier;
                sums[index] += symbol.Damage > 0 ? smooth[index] : pilots[(slot * width) + carrier] * symbol.Turn.Conjugate();
            }
        }

        Kernels.Scale(sums, 1.0 / frame.Rounds);
        var soundShare = 1 - ((double)DamagedSymbols / frame.Symbols);

        // The floor is the rounding of the floats, for a signal with no noise at all.
        var variance = Math.Max(fit.NoiseOf(sums) / soundShare, (1e-7 * Kernels.MeanPower(sums)) + 1e-30);
        (Noise, Signal) = (variance * frame.Slots, 0);
        for (var stream = 0; stream < streams; stream++)
        {
            var own = smooth.Slice(stream * width, width);
            var error = errors.Take(streams)[stream] = fit.Smooth(sums.Slice(stream * width, width), variance, own, 0).Variance;
            Signal += Math.Max(0, Kernels.MeanPower(own) - error);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Compare(ReadOnlySpan<Complex32> pilots)
    {
        var (states, smooth, streams) = (symbols.Reserve(frame.Symbols), gains.Reserve(frame.Streams * width), frame.Streams);
        states.AsSpan(0, frame.Symbols).Clear();
        for (var slot = 0; slot < frame.Slots; slot++)
        {
            for (var carrier = 0; carrier < width; carrier++)
            {
                ref var symbol = ref states[(slot * FramePattern.SlotSymbols) + FramePattern.PilotSymbolOf(carrier)];
                var gain = smooth[(FramePattern.PilotStreamOf(slot, carrier, streams) * width) + carrier];
                var pilot = pilots[(slot * width) + carrier];
                symbol.Overlap += pilot * gain.Conjugate();
                symbol.PilotEnergy += pilot.MagnitudeSquared;
                symbol.GainEnergy += gain.MagnitudeSquared;
                symbol.Pilots++;
            }
        }
    }

    private void FindDamage()
    {
        var states = symbols.Take(frame.Symbols);
        var levels = sorted.Take(states.Length);
        for (var index = 0; index < states.Length; index++)
        {
            // What is left at the best phase, so that phase noise is not taken for damage.
            ref var symbol = ref states[index];
            var left = symbol.PilotEnergy + symbol.GainEnergy - (2.0 * symbol.Overlap.Magnitude);
            levels[index] = symbol.Damage = left * frame.Streams / symbol.Pilots;
        }

        // The mean of so many squares of noise exceeds this one time in many millions.
        levels.Sort();
        var (usual, pilots) = (Math.Max(0, levels[levels.Length / 2]), (double)width / FramePattern.SlotSymbols);
        var threshold = Math.Max(usual * (1 + (6 / Math.Sqrt(pilots)) + (12 / pilots)), usual + (LeastDamage * Signal));
        DamagedSymbols = 0;
        for (var index = 0; index < states.Length; index++)
        {
            var hasCompany = (index > 0 && states[index - 1].Damage > 0)
                || (index + 1 < states.Length && states[index + 1].Damage > threshold);
            var level = states[index].Damage;
            var isDamaged = level > threshold && (hasCompany || level > LeastLoneDamage * Signal);
            states[index].Damage = isDamaged ? level - usual : 0;
            DamagedSymbols += isDamaged ? 1 : 0;
        }
    }

    // A slow part from as many symbols as the noise asks for, and then as much of the rest as stands above that noise.
    private void FollowPhase()
    {
        var states = symbols.Take(frame.Symbols);
        var (excess, weights) = (0.0, double.Epsilon);
        for (var index = 0; index < states.Length; index++)
        {
            ref var symbol = ref states[index];
            symbol.Turn = SlowTurn(states, index);
            if (PhaseVarianceOf(symbol) is var variance and < MostPhaseVariance)
            {
                // Weighted, since in a stream that leaves much of the band empty some symbols have few pilots that count.
                excess += ((symbol.RestPhase * symbol.RestPhase) - (1.3 * variance)) / variance;
                weights += 1 / variance;
            }
        }

        var jitter = Math.Max(0, excess / weights);
        foreach (ref var symbol in states)
        {
            var share = jitter / (jitter + PhaseVarianceOf(symbol));
            symbol.Turn *= Complex32.FromPolarCoordinates(1, (float)(share * symbol.RestPhase));
        }
    }

    private double PhaseVarianceOf(in Symbol symbol) => (Noise + symbol.Damage) / (2 * frame.Streams * symbol.GainEnergy);

    private Complex32 SlowTurn(ReadOnlySpan<Symbol> states, int index)
    {
        var (sum, energy, wanted) = (Complex32.Zero, 0.0, PilotsPerPhase * Math.Max(Signal, Noise) / frame.Streams);
        for (var reach = 0; reach < states.Length && energy < wanted; reach++)
        {
            for (var near = index - reach; near <= index + reach; near += Math.Max(1, 2 * reach))
            {
                if (near >= 0 && near < states.Length)
                {
                    var trust = Noise / (Noise + states[near].Damage);
                    (sum, energy) = (sum + (states[near].Overlap * (float)trust), energy + (states[near].GainEnergy * trust));
                }
            }
        }

        return Complex32.FromPolarCoordinates(1, sum.Phase);
    }

    internal struct Symbol
    {
        /// <summary>The phase that all its carriers share.</summary>
        public Complex32 Turn;

        /// <summary>The power that a burst or a slip has added to its noise; zero for most.</summary>
        public double Damage;

        /// <summary>Sums over its pilots, of what was received and what the gains give.</summary>
        public Complex32 Overlap;
        public double PilotEnergy;
        public double GainEnergy;
        public int Pilots;

        public readonly double RestPhase => Damage > 0 ? 0 : (Overlap * Turn.Conjugate()).Phase;
    }
}
