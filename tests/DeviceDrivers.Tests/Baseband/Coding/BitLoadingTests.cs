using MathNet.Numerics;
using NomaTestbed.DeviceDrivers.Baseband.Coding;

namespace NomaTestbed.DeviceDrivers.Tests.Baseband.Coding;

public class BitLoadingTests
{
    // Each receiver's SINRs in decibels, subband by subband.
    [Theory]
    [InlineData("-3 -3 -3 -3 -3 27 0 27 -3 -3 -3 -3 -3 -3 -3 -3", "-3 -3 -3 -3 -3 14 0 13 -2 -1 4 7 7 7 7 7")]
    [InlineData("24 24 24 0 0 0 0 0 0 0 -39 -39 -39 -39 0 0", "12 11 11 8 8 8 9 9 -10 10 -31 -31 -31 -31 -9 13")]
    [InlineData("22 22 22 22 22 22 22 22 22 -99 -99 -99 -99 -99 -99 -99")]
    [InlineData("25 -8 -8 -8 -8 -8 -8 -8")]
    [InlineData("30 30 3 3")]
    public void Every_receiver_of_an_uneven_stream_gets_70_percent_of_the_weakest_ones_Shannon_rate(params string[] decibels)
    {
        var receivers = Array.ConvertAll(decibels, own => Array.ConvertAll(own.Split(' '), db => FromDb(int.Parse(db, null))));

        var (layout, bits) = BitLoading.Choose(receivers, receivers[0].Length, cells: 8000);

        Assert.InRange(layout.PayloadBits / 8000.0 / receivers.Min(own => own.Average(sinr => Math.Log2(1 + sinr))), 0.7, 0.95);
        Assert.All(receivers, own => Assert.InRange(BitLoading.PacketErrorRate(layout, bits, own), 0, 0.03));
        Assert.All(receivers, own => Assert.InRange(new NoisyLink(layout, seed: 1, bits).ErrorRate(packets: 40, own), 0, 0.1));
    }

    [Fact]
    public void A_repeated_stream_keeps_out_of_dead_subbands()
    {
        double[] band = [0.1, 0.1, 0, 1e-5];

        var (layout, bits) = BitLoading.Choose([band], subbands: 4, cells: 8000);

        Assert.Equal([2, 2, 0, 0], bits);
        Assert.InRange(new NoisyLink(layout, seed: 1, bits).ErrorRate(packets: 100, band), 0, 0.1);
    }

    [Fact]
    public void A_flat_band_gets_its_schemes_own_modulation_and_curve()
    {
        for (var db = -25.0; db < 30; db += 0.37)
        {
            double[] band = [.. Enumerable.Repeat(FromDb(db), 8)];

            var (layout, bits) = BitLoading.Choose([band, [.. band.Select(sinr => 2 * sinr)]], subbands: 4, cells: 9000);

            Assert.Equal(LinkAdaptation.Choose(band, cells: 9000), layout);
            Assert.Equal([layout.Scheme.BitsPerSymbol], bits.Distinct().Select(own => (int)own));
            Assert.Equal(LinkAdaptation.PacketErrorRate(layout, band), BitLoading.PacketErrorRate(layout, bits, band), 1e-6);
        }
    }

    [Fact]
    public void Cells_without_bits_send_unit_power_whatever_the_payload()
    {
        var (layout, codec) = (new PacketLayout(Scheme.All[44], 999), new PacketCodec());
        byte[] bits = [.. Enumerable.Range(0, layout.Cells).Select(cell => (byte)(2 * (cell % 5)))];
        var (first, second) = (new Complex32[layout.Cells], new Complex32[layout.Cells]);

        codec.Encode(layout, 1, new byte[layout.PayloadBytes], first, bits);
        codec.Encode(layout, 1, [.. Enumerable.Repeat((byte)7, layout.PayloadBytes)], second, bits);

        var fillers = first.Where((_, cell) => bits[cell] == 0).ToList();
        Assert.Equal(fillers, second.Where((_, cell) => bits[cell] == 0));
        Assert.Equal(4, fillers.Distinct().Count());
        Assert.All(fillers, filler => Assert.Equal(1, filler.MagnitudeSquared, tolerance: 1e-6));
        Assert.Equal(1, first.Average(cell => cell.MagnitudeSquared), tolerance: 0.05);
    }

    private static double FromDb(double db) => Math.Pow(10, db / 10);
}
