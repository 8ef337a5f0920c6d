using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Controller.Planning.Learning;
using NomaTestbed.Controller.Records;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.Simulator.Channels;
using NomaTestbed.Simulator.Hardware;

namespace NomaTestbed.Controller.Tests.Planning;

/// <summary>Three users with a mean gain of 1 on four antennas, sounded five times a second and measured 50 ms later.</summary>
public class LearningTests
{
    private const double NoiseWatts = 1e-3;
    private static readonly TimeSpan Age = TimeSpan.FromMilliseconds(50);
    private static readonly Propagation Room = new(4, [1, 1, 1], 0, 0, 0);

    private readonly Random random = SeededRandom.Stream(5, "test");

    [Theory]
    [InlineData(0, false, 0.3)]
    [InlineData(0.3, false, 0.35)]
    [InlineData(1, false, 0.2)]
    [InlineData(2.3, false, 0.6)]
    [InlineData(0.3, true, 0.6)]
    [InlineData(4, false, 1.1)]
    public void The_prediction_beats_the_last_sounding_where_it_can_and_is_no_worse_elsewhere(
        double dopplerHertz, bool doesPhaseJump, double mostErrorRatio)
    {
        var (channel, predictor) = (new DopplerChannel(Room, dopplerHertz, random), new ChannelPredictor());
        var (predictedError, soundedError) = (0.0, 0.0);
        foreach (var (cycle, time) in Times(150).Index())
        {
            var sounded = Sound(channel.Carrying(time), variance: 1e-3);
            var turns = Matrix<Complex>.Build.Diagonal(3, 3, _ => Complex.FromPolarCoordinates(1, random.NextAngle()));
            predictor.Add(doesPhaseJump ? sounded with { Channel = turns * sounded.Channel } : sounded, time);
            var truth = channel.Carrying(time + Age);
            predictedError += cycle < 30 ? 0 : ErrorButForPhase(predictor.Predict(Age).Channel, truth);
            soundedError += cycle < 30 ? 0 : ErrorButForPhase(sounded.Channel, truth);
        }

        Assert.InRange(predictedError / soundedError, 0, mostErrorRatio);
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(0.02, 0)]
    [InlineData(0, 0.01)]
    [InlineData(0.05, 0.003)]
    public void The_residue_and_the_distortion_are_told_apart(double residue, double distortion)
    {
        var receivers = new Receivers([NoiseWatts, NoiseWatts, NoiseWatts], residue) { Distortion = distortion };

        var (outlook, _) = Run(new BlockFadingChannel(Room, random), receivers, soundingVariance: 0);

        Assert.Equal(residue, outlook.CancellationResidue, 1e-4 + (0.1 * residue));
        Assert.All(outlook.Distortion, found => Assert.Equal(distortion, found, 1e-4 + (0.1 * distortion)));
    }

    [Fact]
    public void An_error_that_the_array_does_not_state_is_found_in_the_measurements()
    {
        var receivers = new Receivers([NoiseWatts, NoiseWatts, NoiseWatts], 0);

        var (outlook, _) = Run(new BlockFadingChannel(Room, random), receivers, soundingVariance: 0.02);

        // The fit is to rates, and a leak that fades costs less rate than its mean would.
        Assert.InRange(outlook.Variance.Average(), 0.01, 0.025);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void The_prediction_is_used_only_if_the_measurements_bear_it_out(bool doesAge)
    {
        var receivers = new Receivers([NoiseWatts, NoiseWatts, NoiseWatts], 0);

        var (outlook, csi) = Run(new DopplerChannel(Room, 1, random), receivers, soundingVariance: 0, doesAge);

        Assert.Equal(doesAge, (outlook.Channel - csi.Channel).FrobeniusNorm() > 0.05 * csi.Channel.FrobeniusNorm());
    }

    [Fact]
    public void A_first_cycle_that_stalled_is_not_held_against_the_others()
    {
        var receivers = new Receivers([NoiseWatts, NoiseWatts, NoiseWatts], 0);

        var (outlook, _) = Run(new DopplerChannel(Room, 0.1, random), receivers, 0, firstAge: TimeSpan.FromSeconds(4));

        Assert.InRange(outlook.Variance.Max(), 0, 1e-4);
    }

    private static double ErrorButForPhase(Matrix<Complex> guess, Matrix<Complex> truth) =>
        guess.EnumerateRows().Zip(truth.EnumerateRows()).Sum(rows =>
            Math.Pow(rows.First.L2Norm(), 2) + Math.Pow(rows.Second.L2Norm(), 2)
            - (2 * rows.First.ConjugateDotProduct(rows.Second).Magnitude));

    private TimeSpan[] Times(int cycles) =>
        [.. Enumerable.Range(0, cycles).Select(cycle => TimeSpan.FromSeconds((0.2 * cycle) + (0.02 * random.NextDouble())))];

    private Csi Sound(Matrix<Complex> truth, double variance) => new(
        truth.Map(entry => entry + random.NextComplexGaussian(variance), Zeros.Include),
        [NoiseWatts, NoiseWatts, NoiseWatts],
        [variance, variance, variance]);

    // Zero-forcing beams at random powers, and in every other cycle a common stream to cancel.
    private (Outlook Outlook, Csi Csi) Run(
        IChannel channel, Receivers receivers, double soundingVariance, bool doesAge = true, TimeSpan? firstAge = null)
    {
        var predictor = new ChannelPredictor();
        var forecaster = new Forecaster(predictor, users: 3);
        (Outlook Outlook, Csi Csi) last = default;
        foreach (var (cycle, time) in Times(80).Index())
        {
            var csi = Sound(channel.NextSounded(time)!, soundingVariance) with { ErrorVariance = null };
            predictor.Add(csi, time);
            last = (forecaster.Expect(csi), csi);
            var beams = last.Outlook.Channel.PseudoInverse().Transpose().NormalizeRows(2);
            beams = Matrix<Complex>.Build.Diagonal(3, 3, _ => 0.2 + random.NextDouble()) * beams;
            var plan = SignalPlan.OfChain(beams, null, [0, 0, 0], 4);
            plan = cycle % 2 == 0
                ? plan
                : plan with { Weights = beams.InsertRow(3, 3 * beams.ColumnSums()), CommonShares = [0.5, 0.5, 0] };
            var age = cycle == 0 ? firstAge ?? Age : Age;
            var arriving = channel.Carrying(doesAge ? time + age : time)!.TransposeAndMultiply(plan.Weights);
            forecaster.Learn(plan, [.. Receivers.UserSinr(receivers.Decode(arriving, plan), plan).Cast<double?>()], age);
        }

        return last;
    }
}
