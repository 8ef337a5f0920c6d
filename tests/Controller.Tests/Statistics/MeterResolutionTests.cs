using NomaTestbed.Controller.Statistics;

namespace NomaTestbed.Controller.Tests.Statistics;

public class MeterResolutionTests
{
    [Theory]
    [InlineData(2, 8.0, 10.0, 14.0)]
    [InlineData(0.25, 8.0, 9.25, 10.5, 13.75)]
    [InlineData(1.2, 8.4, 8.407, 9.6, 12.01, 15.613)]
    [InlineData(0.001, 70.123, 70.124, 70.131)]
    [InlineData(0.1, 8.3, 8.3)]
    public void The_step_is_found_from_the_readings(double stepWatts, params double[] readings) =>
        Assert.Equal(stepWatts, MeterResolution.StepWatts(readings), 1e-9);

    [Fact]
    public void Readings_that_are_not_rounded_have_no_step()
    {
        var random = new Random(1);

        Assert.Equal(0, MeterResolution.StepWatts(Enumerable.Range(0, 100).Select(_ => 8 + (5 * random.NextDouble()))));
    }

    [Fact]
    public void Noise_of_a_step_leaves_no_rounding_in_a_mean()
    {
        Assert.InRange(MeterResolution.RoundingWatts(1, noiseWatts: 0), 0.5, 0.6);
        Assert.InRange(MeterResolution.RoundingWatts(1, noiseWatts: 1), 0, 1e-6);
    }
}
