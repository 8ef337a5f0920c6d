using BenchmarkDotNet.Attributes;
using MathNet.Numerics;
using MathNet.Numerics.IntegralTransforms;
using NomaTestbed.DeviceDrivers.Baseband;
using NomaTestbed.DeviceDrivers.Baseband.Coding;
using NomaTestbed.DeviceDrivers.Baseband.Packets;

namespace NomaTestbed.Benchmarks;

/// <summary>Four antennas and three streams of 64-QAM at 5 MHz, where a frame lasts 3.4 ms and a symbol 71 µs.</summary>
[MemoryDiagnoser]
public class BasebandBenchmarks
{
    private const int Antennas = 4;
    private const int Streams = 3;
    private const int Subbands = 16;
    private const int SchemeIndex = 76;

    private readonly Numerology grid = new(7.68e6, 5e6, Subbands);
    private readonly Complex32[,] amplitudes = new Complex32[Subbands * Streams, Antennas];
    private readonly Waveform waveform = new(Antennas);
    private readonly Fft fft;
    private readonly DataFrame frame;
    private readonly FrameBuilder builder;
    private readonly DataReceiver receiver;
    private readonly Complex32[] noise;
    private readonly Complex32[] twiddles;
    private readonly Complex32[] symbol;
    private readonly Complex32[] spare;
    private readonly Complex32[] received;
    private readonly Complex32[] recording;

    public BasebandBenchmarks()
    {
        var (pattern, random) = (new FramePattern(grid), new Random(1));
        var layout = new PacketLayout(Scheme.All[SchemeIndex], Streams * pattern.Cells.Length);
        frame = new DataFrame(pattern, Rounds: 1, [.. Enumerable.Repeat(layout, Streams)]);
        (fft, builder, receiver) = (new Fft(grid.Size), new FrameBuilder(pattern, Streams), new DataReceiver(pattern));
        for (var row = 0; row < Subbands * Streams; row++)
        {
            // The first antenna sends the first stream alone, so it serves as a user behind a perfect null.
            for (var antenna = row % Streams == 0 ? 0 : 1; antenna < Antennas; antenna++)
            {
                amplitudes[row, antenna] = Complex32.FromPolarCoordinates(0.04f, row + antenna);
            }
        }

        BuildFrame();
        var deviation = Math.Sqrt(Kernels.MeanPower(waveform[0]) * grid.SamplesPerChip / (2 * 1.2 * layout.SinrFor(0.03)));
        var normal = new MathNet.Numerics.Distributions.Normal(0, deviation, random);
        noise = [.. Enumerable.Range(0, 2 * frame.Samples)
            .Select(_ => new Complex32((float)normal.Sample(), (float)normal.Sample()))];
        received =
            [.. noise.Take(frame.Samples + (5 * grid.SymbolSamples)).Select((own, at) => own + waveform[0][at % frame.Samples])];
        twiddles = [.. Enumerable.Range(0, grid.Size / 2).Select(step => Kernels.Turn(-(double)step / grid.Size).ToSample())];
        (symbol, spare, recording) = (new Complex32[grid.Size], new Complex32[grid.Size], new Complex32[received.Length]);
    }

    /// <summary>What <see cref="ReceiveFrame"/> delivers.</summary>
    public int PayloadBits => frame.Layouts[0].PayloadBits;

    [GlobalSetup]
    public void CheckThatEachPairAgrees()
    {
        foreach (var (vector, scalar) in new (Action, Action)[] { (Transform, TransformScalar), (Precode, PrecodeScalar) })
        {
            vector();
            var expected = symbol.ToArray();
            scalar();
            if (expected.Zip(symbol).Any(pair => (pair.First - pair.Second).Magnitude > 1e-4))
            {
                throw new InvalidOperationException($"{vector.Method.Name} and its scalar loop give different samples.");
            }
        }

        if (!ReceiveFrame())
        {
            throw new InvalidOperationException("The receiver loses packets.");
        }
    }

    [Benchmark]
    public void Transform() => fft.Transform(Fresh());

    /// <summary>The same radix-2 passes, one sample at a time.</summary>
    [Benchmark]
    public void TransformScalar()
    {
        var (from, to, half) = (Fresh(), spare, symbol.Length / 2);
        for (var stride = 1; stride <= half; stride *= 2, (from, to) = (to, from))
        {
            for (var i = 0; i < half; i++)
            {
                var start = i & -stride;
                to[start + i] = from[i] + from[i + half];
                to[start + i + stride] = (from[i] - from[i + half]) * twiddles[start];
            }
        }

        from.CopyTo(symbol, 0);
    }

    [Benchmark]
    public void TransformMathNet() => Fourier.Forward(Fresh(), FourierOptions.NoScaling);

    /// <summary>One symbol of one antenna.</summary>
    [Benchmark]
    public void Precode()
    {
        var carriers = symbol.AsSpan(0, grid.Carriers);
        carriers.Clear();
        for (var stream = 0; stream < Streams; stream++)
        {
            Kernels.AddProducts(carriers, noise.AsSpan(stream * grid.Size), received.AsSpan(stream * grid.Size));
        }
    }

    [Benchmark]
    public void PrecodeScalar()
    {
        for (var carrier = 0; carrier < grid.Carriers; carrier++)
        {
            var sum = Complex32.Zero;
            for (var stream = 0; stream < Streams; stream++)
            {
                sum += noise[(stream * grid.Size) + carrier] * received[(stream * grid.Size) + carrier];
            }

            symbol[carrier] = sum;
        }
    }

    /// <summary>New packets for every stream, coded, precoded, transformed and limited for every antenna.</summary>
    [Benchmark]
    public void BuildFrame() => builder.Build(frame, amplitudes, 0.9, waveform);

    /// <summary>
    /// A whole receiver, 0.8 dB above its scheme's threshold: align, equalise, decode, encode again and measure.
    /// </summary>
    [Benchmark]
    public bool ReceiveFrame()
    {
        received.CopyTo(recording, 0);
        receiver.Acquire(frame, recording, new Alignment(Sample: 0.1, CyclesPerSample: 1e-6, ClockError: 1e-7));
        return receiver.Streams.Decode(0).FairErrors == 0;
    }

    private Complex32[] Fresh()
    {
        Array.Copy(noise, symbol, symbol.Length);
        return symbol;
    }
}
