using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.Simulator.Channels;
using NomaTestbed.Simulator.Clock;
using NomaTestbed.Simulator.Hardware;

namespace NomaTestbed.Simulator.Tests.Hardware;

public class HardwareTests
{
    // Receiver 0 hears the streams at 4 W and 9 W, and receiver 1 at 1 W and 16 W.
    private static readonly Matrix<Complex> Arriving = Matrix<Complex>.Build.DenseOfRowArrays([2, new(0, 3)], [1, -4]);

    private readonly VirtualClock clock = new();

    [Fact]
    public void A_stream_gets_the_least_SINR_of_those_who_must_decode_it() =>
        Assert.Equal([4, 9.0 / 5], Heard(new Receivers([1, 1], CancellationResidue: 0), [0, 1]));

    [Fact]
    public void Imperfect_cancellation_leaves_its_share_as_interference() =>
        Assert.Equal(4 / 1.9, Heard(new Receivers([1, 1], CancellationResidue: 0.1), [0, 1])[0], 1e-12);

    [Fact]
    public void Without_an_order_every_other_stream_is_noise() =>
        Assert.Equal([4.0 / 10, 16.0 / 4], Heard(new Receivers([1, 3], CancellationResidue: 0), null));

    [Fact]
    public void Distortion_follows_all_that_is_heard_and_cannot_be_cancelled() =>
        Assert.Equal(4 / 2.3, Heard(new Receivers([1, 1], 0) { Distortion = 0.1 }, [0, 1])[0], 1e-12);

    [Fact]
    public void A_user_gets_its_own_rate_across_the_band_and_its_share_of_the_worst_common_rate()
    {
        // Two tones with 1 W of noise each. Receiver 0 hears the common stream at SINR 1 and 1, and receiver 1 at 3 and 7.
        var watts = Matrix<double>.Build.DenseOfRowArrays([3, 0, 4], [0, 1, 6], [15, 0, 16], [0, 1, 14]);
        var plan = SignalPlan.OfChain(Arriving, null, [0, 0], 2) with { CommonShares = [0.25, 0.75] };

        var sinr = Receivers.UserSinr(new Receivers([2, 2], 0).Decode(watts.PointwiseSqrt().ToComplex(), plan), plan);

        Assert.Equal(3.25, Math.Log2(1 + sinr[0]), 1e-12);
        Assert.Equal(1.75, Math.Log2(1 + sinr[1]), 1e-12);
    }

    [Theory]
    [InlineData("Linear", 2)]
    [InlineData("ClassB", 4)]
    [InlineData("Constant", 8)]
    [InlineData("Saturating", 2)]
    public void Amplifiers_draw_as_their_class_does_at_a_quarter_of_full_output(string kind, double watts) =>
        Assert.Equal(watts, new Amplifier(Enum.Parse<AmplifierKind>(kind), Efficiency: 0.5, RatedWatts: 4).DrawWatts(1), 1e-12);

    [Fact]
    public void A_saturating_amplifier_is_linear_at_first_and_never_passes_its_rating()
    {
        var amplifier = new Amplifier(AmplifierKind.Saturating, 0.5, RatedWatts: 4);

        Assert.Equal(1, amplifier.Compression(0.001), 1e-6);
        Assert.InRange(1000 * Math.Pow(amplifier.Compression(1000), 2), 3.99, 4);
    }

    [Theory]
    [InlineData(0, 8.5)]
    [InlineData(50, 5.5)]
    public async Task A_meter_gives_the_mean_over_its_window(int lagMilliseconds, double watts)
    {
        var rail = new SupplyRail(clock, warmUpDrift: 0, TimeSpan.FromSeconds(1));
        var traits = new MeterTraits { Window = Milliseconds(100), HiddenLag = Milliseconds(lagMilliseconds) };
        var meter = new SimulatedMeter(rail, traits, clock, SeededRandom.Stream(1, "test"));
        rail.StartIdle(4);

        var reading = await clock.RunAsync(async () =>
        {
            await clock.DelayAsync(Milliseconds(25), default);
            rail.SetDraw(10);
            return await meter.ReadAsync(default);
        });

        Assert.Equal(new TimeWindow(TimeSpan.Zero, Milliseconds(100)), reading.Window);
        Assert.Equal(watts, reading.Watts!.Value, 1e-9);
    }

    [Fact]
    public async Task A_meter_has_its_stated_noise_correlation_and_resolution()
    {
        var rail = new SupplyRail(clock, warmUpDrift: 0, TimeSpan.FromSeconds(1));
        var traits = new MeterTraits { Window = new(1000), NoiseWatts = 2, NoiseCorrelation = 0.6, ResolutionWatts = 0.25 };
        var meter = new SimulatedMeter(rail, traits, clock, SeededRandom.Stream(1, "test"));
        var watts = new List<double>();

        await clock.RunAsync(async () =>
        {
            while (watts.Count < 10_000)
            {
                watts.Add((await meter.ReadAsync(default)).Watts!.Value);
            }

            return 0;
        });

        Assert.Equal(2, watts.StandardDeviation(), 0.08);
        Assert.Equal(0.6, Correlation.Pearson(watts[1..], watts[..^1]), 0.03);
        Assert.All(watts, reading => Assert.True(double.IsInteger(reading * 4)));
    }

    [Fact]
    public async Task The_array_draws_for_its_powered_chains_and_sends_quantised_weights()
    {
        var rail = new SupplyRail(clock, warmUpDrift: 0, TimeSpan.FromSeconds(1));
        var traits = new ArrayTraits
        {
            Amplifiers = [new(AmplifierKind.Linear, 0.5, 1), new(AmplifierKind.Linear, 0.25, 1), new(AmplifierKind.Linear, 1, 1)],
            Receivers = new Receivers([1], 0),
            IdleWatts = 10,
            ChainWatts = 1,
            PilotWattsPerAntenna = 1,
            PilotSymbols = 3,
            SymbolTime = new(1),
            WeightBits = 3,
        };
        var random = SeededRandom.Stream(1, "test");
        var channel = new BlockFadingChannel(new Propagation(3, [1], 0, 0, 0), random);
        await using var array = new SimulatedArray(channel, traits, rail, clock, random);
        var weights = Matrix<Complex>.Build.DenseOfRowArrays([0, 1.2, 3]);

        await array.ApplyAsync(new SignalPlan(weights, [[]], [1], AntennasOn: [false, true, true]), default);

        Assert.Equal([0, 1, 3], array.OnAir!.Weights.Row(0).ToArray());
        Assert.Equal(10 + 2 + (1 / 0.25) + 9, rail.MeanWatts(new TimeWindow(TimeSpan.Zero, Milliseconds(1))), 1e-9);
    }

    private static double[] Heard(Receivers receivers, int[]? order)
    {
        var plan = SignalPlan.OfChain(Arriving, order, [0, 0], 2);
        return Receivers.UserSinr(receivers.Decode(Arriving, plan), plan);
    }

    private static TimeSpan Milliseconds(int count) => TimeSpan.FromMilliseconds(count);
}
