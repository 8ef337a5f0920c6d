using System.Numerics.Tensors;

namespace NomaTestbed.DeviceDrivers.Baseband.Coding;

/// <summary>
/// Repeats or cuts a codeword to the length that is sent, and flips it by a stretch of the sequence x¹⁷ + x¹⁴ + 1. Repeated
/// bits then look like noise to other streams, and another stream's packet is no codeword. Zero is +1 and one is −1.
/// </summary>
internal static class Scrambler
{
    private const int Period = (1 << 17) - 1;

    private static readonly float[] Signs = Sequence();

    public static void Spread(ReadOnlySpan<float> codeword, uint seed, Span<float> sent)
    {
        for (var done = 0; done < sent.Length;)
        {
            var bit = done % codeword.Length;
            var signs = SignsFrom(seed, done, Math.Min(sent.Length - done, codeword.Length - bit));
            TensorPrimitives.Multiply(codeword.Slice(bit, signs.Length), signs, sent[done..]);
            done += signs.Length;
        }
    }

    /// <summary>Adds up the soft values of each bit's copies. A bit that was not sent gets zero.</summary>
    public static void Gather(ReadOnlySpan<float> received, uint seed, Span<float> codeword)
    {
        codeword.Clear();
        for (var done = 0; done < received.Length;)
        {
            var bit = done % codeword.Length;
            var signs = SignsFrom(seed, done, Math.Min(received.Length - done, codeword.Length - bit));
            var sums = codeword.Slice(bit, signs.Length);
            TensorPrimitives.MultiplyAdd(received.Slice(done, signs.Length), signs, sums, sums);
            done += signs.Length;
        }
    }

    public static float SignAt(uint seed, int position) => SignsFrom(seed, position, 1)[0];

    private static ReadOnlySpan<float> SignsFrom(uint seed, int position, int most)
    {
        var start = (int)(((81001L * seed) + position) % Period);
        return Signs.AsSpan(start, Math.Min(most, Period - start));
    }

    private static float[] Sequence()
    {
        var signs = new float[Period];
        for (var n = 0; n < Period; n++)
        {
            signs[n] = n < 17 ? -1 : signs[n - 17] * signs[n - 14];
        }

        return signs;
    }
}
