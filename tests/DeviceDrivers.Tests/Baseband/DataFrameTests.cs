using System.Numerics;
using MathNet.Numerics;
using NomaTestbed.DeviceDrivers.Baseband;
using NomaTestbed.DeviceDrivers.Baseband.Coding;
using NomaTestbed.DeviceDrivers.Baseband.Packets;

namespace NomaTestbed.DeviceDrivers.Tests.Baseband;

/// <summary>The data frame without a radio: two streams on two antennas and five subbands, at 1 MHz.</summary>
public sealed class DataFrameTests
{
    private const int Subbands = 5;

    private readonly Numerology grid = new(1.536e6, 1e6, Subbands);
    private readonly Complex32[,] amplitudes = new Complex32[2 * Subbands, 2];
    private readonly Waveform waveform = new(2);
    private readonly DataFrame frame;
    private readonly FrameBuilder builder;

    public DataFrameTests()
    {
        var pattern = new FramePattern(grid);
        frame = new DataFrame(pattern, Rounds: 2, [LayoutOf(70), LayoutOf(50)]);
        builder = new FrameBuilder(pattern, mostStreams: 2);
        for (var subband = 0; subband < Subbands; subband++)
        {
            amplitudes[2 * subband, 0] = Complex32.FromPolarCoordinates(0.02f, subband);
            amplitudes[(2 * subband) + 1, 0] = Complex32.FromPolarCoordinates(0.15f, -subband);
            amplitudes[2 * subband, 1] = subband == 3 ? 0.1f : 0;
        }

        PacketLayout LayoutOf(int scheme) => new(Scheme.All[scheme], 4 * pattern.Cells.Length);
    }

    [Theory]
    [InlineData(1.536e6, 1e6, 41, 256, 164)]
    [InlineData(1.536e6, 1e6, 42, 512, 332)]
    [InlineData(7.68e6, 5e6, 1, 512, 332)]
    [InlineData(30.72e6, 20e6, 256, 2048, 1332)]
    [InlineData(16e6, 1e6, 1, 4096, 254)]
    public void The_grid_is_the_manuals_and_fits_the_band(double rateHz, double bandwidthHz, int subbands, int size, int carriers)
    {
        var own = new Numerology(rateHz, bandwidthHz, subbands);
        Assert.Equal((size, carriers), (own.Size, own.Carriers));
        Assert.InRange((own.BinOf(carriers - 1) + 0.5) * own.SpacingHz, 0.49 * bandwidthHz, 0.5 * bandwidthHz);
        Assert.Equal(
            Enumerable.Range(0, carriers).Select(own.SubbandOf),
            Enumerable.Range(0, subbands).SelectMany(subband => Enumerable.Repeat(subband, own.CarriersOf(subband))));
    }

    [Fact]
    public void Each_antenna_sends_the_power_of_its_weights_and_no_peak_above_the_limit()
    {
        builder.Build(frame, amplitudes, 0.85, waveform);

        // The first antenna is at the largest amplitude that the limit allows.
        Assert.InRange(Kernels.MeanPower(waveform[0]) / (Subbands * (0.0004 + 0.0225)), 0.995, 1);
        Assert.Equal(0.01, Kernels.MeanPower(waveform[1]), 1e-6);
        Assert.InRange(waveform[0].ToArray().Max(sample => sample.ToDouble().Magnitude), 0.8499, 0.85);
    }

    [Fact]
    public void A_beam_fills_only_its_own_subband_and_the_centre_is_empty()
    {
        builder.Build(frame, amplitudes, 100, waveform);

        Assert.InRange(PowerAt(0, antenna: 0) / PowerAt(1, antenna: 0), 0, 1e-9);
        double[] powers = [.. new[] { -66, -33, 5, 33, 66 }.Select(bin => PowerAt(bin, antenna: 1))];
        Assert.Equal([false, false, false, true, false], powers.Select(power => power > 1e-9 * powers.Max()));
    }

    [Fact]
    public void Building_and_receiving_allocate_nothing_once_warm_and_cancel_to_the_last_bit()
    {
        var (receiver, samples) = (new DataReceiver(frame.Pattern), new Complex32[2 * frame.Samples]);
        var allocated = new long[3];
        for (var round = 0; round < allocated.Length; round++)
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            builder.Build(frame, amplitudes, 100, waveform);
            waveform[0].CopyTo(samples);
            waveform[0].CopyTo(samples.AsSpan(frame.Samples));
            receiver.Acquire(frame, samples, new Alignment(Sample: 1.4, CyclesPerSample: 2e-5, ClockError: 0));
            receiver.Streams.Decode(1);
            var result = receiver.Streams.Decode(0);
            allocated[round] = GC.GetAllocatedBytesForCurrentThread() - before;

            Assert.True(receiver.Streams.Payload.SequenceEqual(builder.PayloadOf(frame, 0)));

            // The stream is 17.6 dB below the whole signal, and the receiver's own errors 40 dB or more.
            Assert.InRange(10 * Math.Log10(result.Sinr), 40 - 17.6, 80);
        }

        Assert.Equal(0, allocated[1..].Min());
    }

    private double PowerAt(int bin, int antenna) => Enumerable.Range(0, 4).Sum(symbol =>
        waveform[antenna].Slice((symbol * grid.SymbolSamples) + grid.Prefix, grid.Size).ToArray()
            .Select((sample, n) => sample.ToDouble() * Complex.FromPolarCoordinates(1, -Math.Tau * bin * n / grid.Size))
            .Aggregate(Complex.Add).MagnitudeSquared());
}
