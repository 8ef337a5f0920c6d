using System.Runtime.CompilerServices;
using MathNet.Numerics;
using NomaTestbed.DeviceDrivers.Baseband.Coding;

namespace NomaTestbed.DeviceDrivers.Baseband.Packets;

/// <summary>Fills a data frame with random packets, and precodes it for every antenna. Once warm, it allocates nothing.</summary>
internal sealed class FrameBuilder(FramePattern pattern, int mostStreams)
{
    private readonly Numerology grid = pattern.Grid;
    private readonly PacketCodec codec = new();
    private readonly Modulator modulator = new(pattern.Grid);
    private readonly Scratch<byte>[] payloads = [.. Enumerable.Range(0, mostStreams).Select(_ => new Scratch<byte>())];
    private readonly Scratch<byte> cellBits = new();
    private readonly Scratch<Complex32> cells = new();
    private readonly Scratch<Complex32> streams = new();
    private readonly Scratch<Complex32> beams = new();
    private readonly Complex32[] carriers = new Complex32[pattern.Grid.Carriers];
    private ulong randomState = 1;

    /// <summary>A stream's packets in the last frame, end to end, for counting errors.</summary>
    public ReadOnlySpan<byte> PayloadOf(DataFrame frame, int stream) =>
        payloads[stream].Take(frame.Layouts[stream].PayloadBits / 8);

    /// <param name="amplitudes">[subband × streams + stream, antenna], as RMS shares of full scale.</param>
    public void Build(DataFrame frame, Complex32[,] amplitudes, double peakAmplitude, Waveform waveform)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(amplitudes.GetLength(0), grid.Subbands * frame.Streams);
        var size = frame.Symbols * grid.Carriers;
        var symbols = streams.Take(frame.Streams * size);
        for (var stream = 0; stream < frame.Streams; stream++)
        {
            Place(frame, stream, Encode(frame, stream), symbols.Slice(stream * size, size));
        }

        waveform.Resize(frame.Samples);
        for (var antenna = 0; antenna < waveform.Outputs; antenna++)
        {
            var samples = waveform[antenna];
            var power = Precode(frame, symbols, amplitudes, antenna, samples);

            // The frame repeats, so the chance power of its data would never average out, and the limits are for the weights.
            var chancePower = Kernels.MeanPower(samples);
            Kernels.Scale(samples, chancePower > 1e-30 ? Math.Sqrt(power / chancePower) : 0);
            Kernels.Limit(samples, (float)peakAmplitude);
        }
    }

    // Knuth's MMIX generator. A seeded Random takes a fifth of the time of a whole frame.
    private int NextRandom() => (int)((randomState = (randomState * 6364136223846793005) + 1442695040888963407) >> 40);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<Complex32> Encode(DataFrame frame, int stream)
    {
        var layout = frame.Layouts[stream];
        var symbols = cells.Take(frame.Cells);
        var payload = payloads[stream].Take(layout.PayloadBits / 8);
        for (var index = 0; index < payload.Length; index++)
        {
            payload[index] = (byte)NextRandom();
        }

        var bits = frame.BitsOf(stream, cellBits);
        for (var packet = 0; packet < layout.Packets; packet++)
        {
            var bytes = payload.Slice(packet * layout.PayloadBytes, layout.PayloadBytes);
            var own = layout.CellsOf(packet);
            codec.Encode(layout, DataFrame.SeedOf(stream, packet), bytes, symbols[own], bits[own]);
        }

        // A stream with no packets still sends its power.
        for (var cell = 0; layout.Packets == 0 && cell < symbols.Length; cell++)
        {
            symbols[cell] = Numerology.Pilot(NextRandom());
        }

        return symbols;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Place(DataFrame frame, int stream, ReadOnlySpan<Complex32> data, Span<Complex32> symbols)
    {
        var (width, boost, next) = (grid.Carriers, MathF.Sqrt(frame.Streams), 0);
        for (var slot = 0; slot < frame.Slots; slot++)
        {
            var own = symbols[(slot * FramePattern.SlotSymbols * width)..];
            foreach (var (symbol, carrier) in pattern.Cells)
            {
                own[(symbol * width) + carrier] = data[next++];
            }

            for (var carrier = 0; carrier < width; carrier++)
            {
                var isOwn = FramePattern.PilotStreamOf(slot, carrier, frame.Streams) == stream;
                own[(FramePattern.PilotSymbolOf(carrier) * width) + carrier] = isOwn ? pattern.Pilot(slot, carrier) * boost : 0;
            }
        }
    }

    /// <returns>The power that the weights give this antenna.</returns>
    private double Precode(
        DataFrame frame, ReadOnlySpan<Complex32> symbols, Complex32[,] amplitudes, int antenna, Span<Complex32> samples)
    {
        var width = grid.Carriers;
        var weights = beams.Take(frame.Streams * width);
        for (var row = 0; row < amplitudes.GetLength(0); row++)
        {
            var (subband, stream) = Math.DivRem(row, frame.Streams);
            var own = weights.Slice((stream * width) + grid.FirstCarrierOf(subband), grid.CarriersOf(subband));
            own.Fill(amplitudes[row, antenna] / MathF.Sqrt(own.Length));
        }

        for (var symbol = 0; symbol < frame.Symbols; symbol++)
        {
            Array.Clear(carriers);
            for (var stream = 0; stream < frame.Streams; stream++)
            {
                Kernels.AddProducts(
                    carriers, symbols[(((stream * frame.Symbols) + symbol) * width)..], weights[(stream * width)..]);
            }

            modulator.Write(carriers, samples[(symbol * grid.SymbolSamples)..]);
        }

        return Kernels.Energy(weights);
    }
}
