using NomaTestbed.DeviceDrivers.Baseband.Coding;

namespace NomaTestbed.DeviceDrivers.Tests.Baseband.Coding;

/// <summary>Holds the measured curves to the code. NOMA_MEASURE_CURVES=1 measures them again, in about two minutes.</summary>
public class ErrorCurveTests
{
    [Fact]
    public void The_table_has_a_curve_for_every_scheme_and_size()
    {
        if (Environment.GetEnvironmentVariable("NOMA_MEASURE_CURVES") is not null)
        {
            var path = Repository.PathOf("src/DeviceDrivers/Baseband/Coding/MeasuredCurves.cs");
            File.WriteAllText(path, CurveMeasurement.SourceText());
        }

        Assert.Equal(2 * Scheme.All.Count * ErrorCurve.MeasuredLiftings.Length, MeasuredCurves.Decibels.Length);
    }

    // Each scheme is tried at one size, which was not measured as a rule. An offset of 0.1 dB fails this.
    [Theory]
    [InlineData(0.5, 0.42, 0.58)]
    [InlineData(0.1, 0.06, 0.14)]
    public void Packets_are_lost_as_often_as_the_curves_say(double errorRate, double least, double most)
    {
        var random = new Random(7);
        var lost = Scheme.All.Select(scheme =>
        {
            var layout = NoisyLink.OnePacket(scheme, random.Next(4, scheme.Efficiency < 0.1 ? 32 : 256));
            var link = new NoisyLink(layout, seed: scheme.Index);
            var share = link.ErrorRate(packets: 12, layout.SinrFor(errorRate));
            Assert.Equal(errorRate, layout.PacketErrorRate(layout.SinrFor(errorRate)), tolerance: 1e-6);
            Assert.True(share < errorRate + 0.45, $"Scheme {scheme.Index} lost {share:P0} of its packets.");
            Assert.Equal(0, link.WrongPackets);
            return share;
        });

        Assert.InRange(lost.Average(), least, most);
    }

    [Theory]
    [InlineData(1000)]
    [InlineData(4000)]
    [InlineData(50_000)]
    public void The_payload_is_within_3_dB_of_Shannon_from_minus_5_to_22_dB(int cells)
    {
        for (var db = -5.0; db <= 22; db += 0.1)
        {
            var layout = LinkAdaptation.Choose([FromDb(db)], cells, maxErrorRate: 0.1);

            var shannonDb = 10 * Math.Log10(Math.Pow(2, (double)layout.PayloadBits / cells) - 1);
            Assert.InRange(layout.PacketErrorRate(FromDb(db)), 0, 0.1);
            Assert.InRange(db - shannonDb, 0.5, 3);
        }
    }

    [Fact]
    public void A_stream_at_minus_20_dB_is_delivered()
    {
        var layout = LinkAdaptation.Choose([FromDb(-20)], cells: 16_000);

        Assert.InRange(layout.PayloadBits, 96, 16_000 * Math.Log2(1.01));
        Assert.InRange(new NoisyLink(layout, seed: 1).ErrorRate(packets: 60, FromDb(-20)), 0, 0.1);
    }

    [Theory]
    [InlineData(-5)]
    [InlineData(5)]
    [InlineData(15)]
    [InlineData(25)]
    public void The_scheme_chosen_for_a_band_with_deep_fades_loses_few_packets(double meanDb)
    {
        // The quantiles of Rayleigh fading.
        var sinrs = Enumerable.Range(0, 32).Select(share => -FromDb(meanDb) * Math.Log((share + 0.5) / 32)).ToArray();

        var layout = LinkAdaptation.Choose(sinrs, cells: 4000);

        Assert.InRange(layout.PayloadBits / 4000.0 / sinrs.Average(sinr => Math.Log2(1 + sinr)), 0.65, 1);
        Assert.InRange(new NoisyLink(layout, seed: 1).ErrorRate(packets: 100, sinrs), 0, 0.1);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e-9)]
    [InlineData(double.NaN)]
    public void A_stream_that_cannot_be_heard_gets_the_sturdiest_packet_that_fits(double sinr)
    {
        var layout = LinkAdaptation.Choose([sinr], cells: 3000);

        Assert.Equal((1, LdpcGraph.LeastLifting), (layout.Packets, layout.Lifting));
        Assert.Equal(1, LinkAdaptation.PacketErrorRate(layout, [sinr]), tolerance: 1e-9);
        Assert.Equal(0, LinkAdaptation.Choose([sinr], cells: 0).PayloadBits);
    }

    [Fact]
    public void A_flat_band_is_its_own_effective_sinr() => Assert.All([2, 4, 6, 8], bitsPerSymbol =>
        Assert.All([0.01, 1, 10], sinr =>
            Assert.Equal(1, ModulationCapacity.Of(bitsPerSymbol).EffectiveSinr([sinr, sinr]) / sinr, tolerance: 1e-6)));

    [Fact]
    public void Qpsk_carries_one_bit_at_the_published_SINR()
    {
        // Half of the band is perfect and half is lost. A binary code of rate one half needs an Eb/N0 of 0.187 dB.
        var effective = ModulationCapacity.Of(2).EffectiveSinr([0, 1e9]);

        Assert.Equal(0.187, 10 * Math.Log10(effective), tolerance: 0.01);
    }

    private static double FromDb(double db) => Math.Pow(10, db / 10);
}
