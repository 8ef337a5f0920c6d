using System.Runtime.CompilerServices;
using MathNet.Numerics;
using NomaTestbed.DeviceDrivers.Baseband.Coding;

namespace NomaTestbed.DeviceDrivers.Baseband.Packets;

/// <summary>One stream as one receiver found it. Each SINR is the single one that gives the rate of all the carriers.</summary>
/// <param name="Sinr">With what could not be cancelled, and without the damaged symbols.</param>
/// <param name="UsableSinr">What the decoder had where cancellation worked: less the error of its own equaliser.</param>
/// <param name="FairPackets">Those that no damage and no failed cancellation touched, so that they test the scheme.</param>
internal readonly record struct StreamResult(double Sinr, double UsableSinr, double Evm, int FairPackets, int FairErrors);

/// <summary>
/// Successive cancellation: decodes a stream's packets, and subtracts each that passes its CRC, encoded again, from the frame.
/// One that fails stays in, and counts as noise for the streams that follow.
/// </summary>
internal sealed class StreamDecoder(FramePattern pattern, Equaliser equaliser)
{
    // With fewer cells to a carrier, the pilots give the better SINR.
    private const int LeastCellsPerCarrier = 12;

    private readonly PacketCodec codec = new();
    private readonly Scratch<Cell> cells = new();
    private readonly Scratch<Complex32> symbols = new();
    private readonly Scratch<float> sinrs = new();
    private readonly Scratch<byte> payload = new();
    private readonly Scratch<byte> cellBits = new();
    private readonly Scratch<bool> passes = new();
    private readonly Scratch<bool> decoded = new();
    private readonly Carrier[] carriers = new Carrier[pattern.Grid.Carriers];
    private DataFrame frame = new(pattern, 0, []);
    private PacketLayout layout;

    /// <summary>Which packets of the last stream passed their CRC.</summary>
    public ReadOnlySpan<bool> Passes => passes.Take(layout.Packets);

    /// <summary>Its packets as they were decoded, end to end.</summary>
    public ReadOnlySpan<byte> Payload => payload.Take(layout.PayloadBits / 8);

    /// <param name="received">[symbol, carrier] of the frame that the equaliser has learnt.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Begin(DataFrame next, ReadOnlySpan<Complex32> received)
    {
        frame = next;
        decoded.Take(frame.Streams).Clear();
        var states = equaliser.Symbols;
        var (all, index) = (cells.Reserve(frame.Cells), 0);
        for (var first = 0; first < frame.Symbols; first += FramePattern.SlotSymbols)
        {
            foreach (var (symbol, carrier) in pattern.Cells)
            {
                ref readonly var state = ref states[first + symbol];
                var value = received[((first + symbol) * carriers.Length) + carrier] * state.Turn.Conjugate();
                all[index++] = new Cell { Value = value, Carrier = carrier, Damage = (float)state.Damage };
            }
        }
    }

    public StreamResult Decode(int stream)
    {
        layout = frame.Layouts[stream];
        Prepare(stream);
        var all = cells.Take(frame.Cells);
        var bytes = payload.Take(layout.PayloadBits / 8);
        var bits = frame.BitsOf(stream, cellBits);
        bytes.Clear();
        var (fairPackets, fairErrors, uncancelledBits) = (0, 0, 0.0);
        for (var packet = 0; packet < Math.Max(1, layout.Packets); packet++)
        {
            var range = layout.Packets > 0 ? layout.CellsOf(packet) : ..;
            var own = all[range];
            var (isFair, lostBits) = Equalise(own);
            var isPassed = layout.Packets > 0
                && TryCancel(own, bits[range], DataFrame.SeedOf(stream, packet), bytes[(packet * layout.PayloadBytes)..]);
            passes.Take(Math.Max(1, layout.Packets))[packet] = isPassed;
            if (!isPassed)
            {
                LeaveIn(own);
            }

            isFair &= layout.Packets > 0;
            (fairPackets, fairErrors) = (fairPackets + (isFair ? 1 : 0), fairErrors + (isFair && !isPassed ? 1 : 0));
            uncancelledBits += lostBits / all.Length;
        }

        var (measuredBits, usableBits, evm) = Measure(equaliser.ErrorOf(stream));
        return new StreamResult(SinrOf(measuredBits - uncancelledBits), SinrOf(usableBits), evm, fairPackets, fairErrors);
    }

    private static double SinrOf(double bitsPerCell) => Math.Max(0, double.Exp2M1(bitsPerCell));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Prepare(int stream)
    {
        var isDecoded = decoded.Take(frame.Streams);
        var gains = equaliser.GainsOf(stream);
        var ownError = (float)equaliser.ErrorOf(stream);
        for (var index = 0; index < carriers.Length; index++)
        {
            var (gain, power) = (gains[index], gains[index].MagnitudeSquared);
            var inverse = power > 1e-30f ? gain.Conjugate() / power : 0;
            var noise = (float)equaliser.Noise + ownError;
            carriers[index] = new Carrier { Gain = gain, Inverse = inverse, Power = power, Noise = noise };
        }

        // A cancelled stream leaves the error of its gains. Another's gains hold that error as well as its power.
        for (var other = 0; other < frame.Streams; other++)
        {
            var (others, error) = (other == stream ? 0 : carriers.Length, (float)equaliser.ErrorOf(other));
            gains = equaliser.GainsOf(other);
            for (var index = 0; index < others; index++)
            {
                carriers[index].Noise += isDecoded[other] ? error : Math.Max(0, gains[index].MagnitudeSquared - error);
            }
        }

        isDecoded[stream] = true;
    }

    /// <returns>Whether the cells are untouched, and the capacity that failed cancellation takes from them.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (bool IsFair, double LostBits) Equalise(ReadOnlySpan<Cell> own)
    {
        var (values, weights) = (symbols.Reserve(own.Length), sinrs.Reserve(own.Length));
        var (isFair, lostBits) = (true, 0.0);
        for (var index = 0; index < own.Length; index++)
        {
            ref readonly var cell = ref own[index];
            ref readonly var carrier = ref carriers[cell.Carrier];
            values[index] = cell.Value * carrier.Inverse;
            weights[index] = carrier.Power / (carrier.Noise + cell.Damage + cell.Uncancelled);
            if (!cell.IsFairOn(carrier))
            {
                isFair = false;
                lostBits += cell.Damage > 0 ? 0 : MathF.Log2((1 + (carrier.Power / carrier.Noise)) / (1 + weights[index]));
            }
        }

        return (isFair, lostBits);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryCancel(Span<Cell> own, ReadOnlySpan<byte> bits, uint seed, Span<byte> bytes)
    {
        var values = symbols.Take(own.Length);
        bytes = bytes[..layout.PayloadBytes];
        if (!codec.TryDecode(layout, seed, values, sinrs.Take(own.Length), bytes, bits))
        {
            return false;
        }

        codec.Encode(layout, seed, bytes, values, bits);
        for (var index = 0; index < own.Length; index++)
        {
            ref var cell = ref own[index];
            ref var carrier = ref carriers[cell.Carrier];
            cell.Value -= carrier.Gain * values[index];
            if (cell.IsFairOn(carrier))
            {
                carrier.LeftOverlap += cell.Value * values[index].Conjugate();
                carrier.LeftEnergy += cell.Value.MagnitudeSquared;
                carrier.SentEnergy += values[index].MagnitudeSquared;
                carrier.Cells++;
            }
        }

        return true;
    }

    private void LeaveIn(Span<Cell> own)
    {
        foreach (ref var cell in own)
        {
            cell.Uncancelled += carriers[cell.Carrier].Power;
        }
    }

    /// <summary>From what is left of the packets that passed, carrier by carrier; where too few did, from the pilots.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Bits, double UsableBits, double Evm) Measure(double gainError)
    {
        var (bits, usableBits, signals, noises) = (0.0, 0.0, 0.0, 0.0);
        foreach (ref var carrier in carriers.AsSpan())
        {
            var (signal, noise) = (carrier.Power - gainError, carrier.Noise - gainError);
            if (carrier.Cells >= LeastCellsPerCarrier)
            {
                // Least squares. The half makes up for the bias of a logarithm of so few cells.
                var correction = carrier.LeftOverlap / carrier.SentEnergy;
                var left = carrier.LeftEnergy - (correction.MagnitudeSquared * carrier.SentEnergy);
                noise = Math.Max(left / (carrier.Cells - 1.5), 1e-7 * carrier.Power);
                signal = (carrier.Gain + correction).MagnitudeSquared - (noise / carrier.SentEnergy);
            }

            noise = Math.Max(noise, 1e-30);
            bits += Math.Log2(Math.Max(0.5, 1 + (signal / noise)));
            usableBits += Math.Log2(Math.Max(0.5, 1 + ((signal - gainError) / (noise + gainError))));
            (signals, noises) = (signals + signal, noises + noise);
        }

        return (bits / carriers.Length, usableBits / carriers.Length, Math.Sqrt(noises / signals));
    }

    private struct Cell
    {
        public Complex32 Value;
        public int Carrier;
        public float Damage;

        /// <summary>The power of the packets that could not be cancelled here.</summary>
        public float Uncancelled;

        public readonly bool IsFairOn(in Carrier carrier) => Damage == 0 && Uncancelled <= 0.1f * carrier.Noise;
    }

    private struct Carrier
    {
        public Complex32 Gain;
        public Complex32 Inverse;
        public float Power;

        /// <summary>With the streams that have not been decoded, and the errors of the gains.</summary>
        public float Noise;

        /// <summary>Sums over the fair cells of the packets that passed, after they were subtracted.</summary>
        public Complex32 LeftOverlap;
        public float LeftEnergy;
        public float SentEnergy;
        public int Cells;
    }
}
