using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Simulator.Channels;

namespace NomaTestbed.Simulator.Tests.Channels;

public class ChannelTests
{
    [Theory]
    [InlineData(0, 2)]
    [InlineData(5, 47.0 / 36)]
    public void Fading_has_the_path_loss_and_the_fourth_moment_of_its_Rician_factor(double factor, double kurtosis)
    {
        var propagation = new Propagation(64, [2, 10], ReferenceLossDecibels: 30, PathLossExponent: 3, factor);
        var channel = new BlockFadingChannel(propagation, SeededRandom.Stream(1, "test"));

        var draws = Enumerable.Range(0, 400).Select(_ => channel.NextSounded(default)).ToList();

        foreach (var (user, gain) in new[] { (0, 1e-3 / 8), (1, 1e-6) })
        {
            var powers = draws.SelectMany(draw => draw.Row(user)).Select(entry => entry.MagnitudeSquared() / gain).ToList();
            Assert.Equal(1, powers.Average(), 0.03);
            Assert.Equal(kurtosis, powers.Average(power => power * power), 0.1);
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.02)]
    [InlineData(0.0383)]
    [InlineData(0.06)]
    public void Doppler_fading_decorrelates_as_the_Bessel_function(double lagSeconds)
    {
        var channel = new DopplerChannel(new Propagation(256, [1], 0, 0, 0), dopplerHertz: 10, SeededRandom.Stream(2, "test"));

        var correlation = Enumerable.Range(0, 40).Average(second =>
        {
            var start = TimeSpan.FromSeconds(second);
            var later = channel.Carrying(start + TimeSpan.FromSeconds(lagSeconds)).Row(0);
            return channel.Carrying(start).Row(0).ConjugateDotProduct(later).Real / 256;
        });

        Assert.Equal(SpecialFunctions.BesselJ(0, Math.Tau * 10 * lagSeconds), correlation, 0.04);
    }

    [Theory]
    [InlineData(0.3, false)]
    [InlineData(0.9, true)]
    [InlineData(1, true)]
    public void Users_correlate_as_asked_and_keep_their_gain(double correlation, bool moves)
    {
        var propagation = new Propagation(256, [1, 1], 0, 0, 0) { UserCorrelation = correlation };

        var draws = Draws(propagation, moves);

        Assert.Equal(1, draws.Average(draw => draw.Row(1).ConjugateDotProduct(draw.Row(1)).Real / 256), 0.04);
        Assert.Equal(correlation, draws.Average(draw => draw.Row(0).ConjugateDotProduct(draw.Row(1)).Real / 256), 0.04);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Tones_decorrelate_as_an_exponential_delay_profile_has_them(bool moves)
    {
        const double Spread = 100e-9;
        var echoes = new Echoes(Spread, bandwidthHertz: 4e6, subbands: 2);

        var draws = Draws(new Propagation(256, [1], 0, 0, 0) { Echoes = echoes }, moves);

        Assert.Equal(8, echoes.Tones);
        foreach (var apart in new[] { 0, 2, 7 })
        {
            var sum = draws.Aggregate(Complex.Zero, (total, draw) => total + draw.Row(0).ConjugateDotProduct(draw.Row(apart)));
            var expected = 1 / new Complex(1, Math.Tau * apart * 0.5e6 * Spread).Magnitude;
            Assert.Equal(expected, sum.Magnitude / (256 * draws.Count), 0.05);
        }
    }

    [Fact]
    public void A_trace_carries_data_on_the_frame_after_the_sounded_one_and_then_ends()
    {
        var frames = Enumerable.Range(1, 2).Select(value => Matrix<Complex>.Build.Dense(1, 1, value)).ToList();
        var trace = new TraceChannel(frames, amplitudeScale: 10);

        Assert.Equal(10, trace.NextSounded(default)![0, 0]);
        Assert.Equal(20, trace.Carrying(default)![0, 0]);
        Assert.Equal(20, trace.NextSounded(default)![0, 0]);
        Assert.Null(trace.Carrying(default));
        Assert.Null(trace.NextSounded(default));
    }

    [Fact]
    public void Each_seed_and_purpose_has_its_own_stream()
    {
        static double First(int seed, string purpose) => SeededRandom.Stream(seed, purpose).NextDouble();

        Assert.Equal(First(1, "a"), First(1, "a"));
        Assert.Equal(3, new[] { First(1, "a"), First(2, "a"), First(1, "b") }.Distinct().Count());
    }

    private static List<Matrix<Complex>> Draws(Propagation propagation, bool moves)
    {
        var random = SeededRandom.Stream(4, "test");
        IChannel channel = moves ? new DopplerChannel(propagation, 10, random) : new BlockFadingChannel(propagation, random);
        return [.. Enumerable.Range(0, 20).Select(second => channel.NextSounded(TimeSpan.FromSeconds(second))!)];
    }
}
