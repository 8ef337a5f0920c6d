using System.Numerics;
using MathNet.Numerics;
using NomaTestbed.DeviceDrivers.Baseband;

namespace NomaTestbed.DeviceDrivers.Tests.Baseband;

/// <summary>Each vector loop against its definition, at lengths that leave every kind of remainder.</summary>
public sealed class KernelsTests
{
    public static TheoryData<int> Lengths => [1, 3, 8, 19, 256, 777];

    [Theory]
    [MemberData(nameof(Lengths))]
    public void Correlate_conjugates_the_reference(int length)
    {
        var (samples, reference) = (Noise(length + 5, 1), Noise(length, 2));
        var expected = samples.Zip(reference, (sample, known) => (sample * known.Conjugate()).ToComplex()).Aggregate(Complex.Add);
        AssertClose([expected], [Kernels.Correlate(samples, reference)]);
    }

    [Theory]
    [MemberData(nameof(Lengths))]
    public void AddScaled_and_Subtract_work_on_each_sample(int length)
    {
        var (sum, samples, factor) = (Noise(length, 1), Noise(length, 2), new Complex32(0.3f, -1.2f));
        Complex[] expected = [.. sum.Zip(samples, (old, sample) => (old + (factor * sample) - factor).ToComplex())];
        Kernels.AddScaled(sum, samples, factor);
        Kernels.Subtract(sum, factor);
        AssertClose(expected, sum);
    }

    [Theory]
    [MemberData(nameof(Lengths))]
    public void AddProducts_and_Mean_keep_the_parts_apart(int length)
    {
        var (sum, first, second) = (Noise(length, 1), Noise(length + 2, 2), Noise(length, 3));
        Complex[] expected = [.. sum.Select((old, i) => (old + (first[i] * second[i])).ToComplex())];
        Kernels.AddProducts(sum, first, second);
        AssertClose(expected, sum);
        AssertClose([expected.Aggregate(Complex.Add) / length], [Kernels.Mean(sum)]);
    }

    [Theory]
    [MemberData(nameof(Lengths))]
    public void Limit_shortens_only_the_long_samples(int length)
    {
        var samples = Noise(length, 1);
        Complex[] expected = [.. samples.Select(sample => sample.ToComplex() * Math.Min(1, 0.3 / sample.Magnitude))];
        Kernels.Limit(samples, 0.3f);
        AssertClose(expected, samples);
        Assert.InRange(samples.Max(sample => sample.ToComplex().Magnitude), 0, 0.3);
    }

    [Theory]
    [InlineData(16, 1)]
    [InlineData(32, -1)]
    [InlineData(256, 1)]
    [InlineData(512, -1)]
    public void The_transform_is_the_sum_that_defines_it(int size, int sign)
    {
        var samples = Noise(size, 1);
        Complex[] expected = [.. Enumerable.Range(0, size).Select(bin => samples
            .Select((sample, i) => sample.ToComplex() * Complex.FromPolarCoordinates(1, sign * Math.Tau * bin * i / size))
            .Aggregate(Complex.Add))];
        new Fft(size, isInverse: sign > 0).Transform(samples);
        AssertClose(expected, samples);
    }

    [Theory]
    [MemberData(nameof(Lengths))]
    public void Rotate_multiplies_by_a_tone(int length)
    {
        var samples = Noise(length, 1);
        Complex[] expected =
            [.. samples.Select((sample, i) => sample.ToComplex() * Complex.FromPolarCoordinates(1, Math.Tau * 0.013 * i))];
        Kernels.Rotate(samples, 0.013, Complex.One);
        AssertClose(expected, samples);
    }

    private static Complex32[] Noise(int length, int seed)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, length).Select(_ => new Complex32(Part(), Part()))];

        float Part() => random.NextSingle() - 0.5f;
    }

    private static void AssertClose(Complex[] expected, Complex32[] actual) =>
        Assert.All(expected.Zip(actual), pair => Assert.InRange((pair.First - pair.Second.ToComplex()).Magnitude, 0, 1e-4));
}
