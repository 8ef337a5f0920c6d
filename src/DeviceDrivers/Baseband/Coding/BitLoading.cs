namespace NomaTestbed.DeviceDrivers.Baseband.Coding;

/// <summary>
/// Gives each subband its own modulation under one code, for a stream whose subbands differ widely, and differently at each of
/// the receivers that must decode it. SINRs come subband by subband, with as many for each.
/// </summary>
internal static class BitLoading
{
    /// <summary>0, 2, 4, 6 or 8 bits in a cell.</summary>
    private const int Options = 5;

    private const int Passes = 2;

    /// <summary>A subband that carries less than this share of the mean is not worth its bits.</summary>
    private const double DeadShare = 0.01;

    /// <summary>The curves were measured with one modulation, so a mix has to promise this much more to be chosen.</summary>
    private const double LeastGain = 1.02;

    /// <summary>What the code wastes of the information, for each bit that is sent. It depends on the rate.</summary>
    private static readonly double[] CostsOfABit = [0.035, 0.07];

    private static readonly Scheme[][] SchemesByModulation =
        [.. Scheme.All.GroupBy(scheme => scheme.BitsPerSymbol).Select(schemes => schemes.ToArray())];

    /// <summary>The most payload that every receiver decodes within the error rate. Failing that, the sturdiest packet.</summary>
    public static (PacketLayout Layout, byte[] BitsBySubband) Choose(
        IReadOnlyList<double[]> receivers, int subbands, int cells, double maxErrorRate = LinkAdaptation.DefaultErrorRate)
    {
        var information = new double[receivers.Count][];
        Span<double> flatSinrs = [double.MaxValue, double.MaxValue, double.MaxValue, double.MaxValue];
        for (var receiver = 0; receiver < receivers.Count; receiver++)
        {
            information[receiver] = InformationOf(receivers[receiver], subbands);
            for (var option = 1; option < Options; option++)
            {
                var mean = Mean(information[receiver], Uniform(subbands, 2 * option));
                flatSinrs[option - 1] = Math.Min(flatSinrs[option - 1], ModulationCapacity.Of(2 * option).SinrFor(mean));
            }
        }

        var layout = LinkAdaptation.ChooseAt(flatSinrs, cells, maxErrorRate);
        var (best, bitsToBeat) = ((layout, WithoutDead(layout.Scheme, information)), LeastGain * layout.PayloadBits);
        foreach (var cost in CostsOfABit)
        {
            var bits = Load(information, subbands, cost);
            var least = information.Min(own => Mean(own, bits));
            if (IsMixed(bits) && Fastest(bits, least, cells, maxErrorRate) is { } mixed && mixed.PayloadBits > bitsToBeat)
            {
                (best, bitsToBeat) = ((mixed, bits), mixed.PayloadBits);
            }
        }

        return best;
    }

    /// <summary>The share of packets that one receiver loses, if each packet's cells sample the whole band.</summary>
    public static double PacketErrorRate(in PacketLayout layout, ReadOnlySpan<byte> bitsBySubband, ReadOnlySpan<double> sinrs) =>
        ErrorRate(layout, MeanBits(bitsBySubband), Mean(InformationOf(sinrs, bitsBySubband.Length), bitsBySubband));

    private static byte[] Uniform(int subbands, int bits) => [.. Enumerable.Repeat((byte)bits, subbands)];

    /// <summary>
    /// A scheme's own modulation, but no bits where no receiver hears any. At a low rate that costs nothing, and gives every bit
    /// of a repeated codeword as many good copies.
    /// </summary>
    private static byte[] WithoutDead(Scheme scheme, double[][] information)
    {
        var uniform = Uniform(information[0].Length / Options, scheme.BitsPerSymbol);
        var leastHeard = Array.ConvertAll(information, own => DeadShare * Mean(own, uniform));
        var bits = uniform.ToArray();
        for (var subband = 0; subband < bits.Length; subband++)
        {
            var isDead = true;
            for (var receiver = 0; receiver < information.Length; receiver++)
            {
                isDead &= information[receiver][(subband * Options) + (bits[subband] / 2)] < leastHeard[receiver];
            }

            bits[subband] = isDead ? (byte)0 : bits[subband];
        }

        return scheme.Efficiency < MeanBits(bits) / 2 ? bits : uniform;
    }

    private static bool IsMixed(byte[] bits) => bits.AsSpan().ContainsAnyExcept(bits[0]);

    /// <returns>What a cell carries, as [subband, option].</returns>
    private static double[] InformationOf(ReadOnlySpan<double> sinrs, int subbands)
    {
        var (information, samples) = (new double[subbands * Options], sinrs.Length / subbands);
        for (var sample = 0; sample < samples * subbands; sample++)
        {
            var (decibels, first) = (10 * Math.Log10(sinrs[sample]), sample / samples * Options);
            for (var option = 1; option < Options; option++)
            {
                information[first + option] += ModulationCapacity.Of(2 * option).BitsAt(decibels) / samples;
            }
        }

        return information;
    }

    private static double Mean(double[] information, ReadOnlySpan<byte> bits)
    {
        var sum = 0.0;
        for (var subband = 0; subband < bits.Length; subband++)
        {
            sum += information[(subband * Options) + (bits[subband] / 2)];
        }

        return sum / bits.Length;
    }

    private static double MeanBits(ReadOnlySpan<byte> bits)
    {
        var sum = 0.0;
        foreach (var own in bits)
        {
            sum += own;
        }

        return sum / bits.Length;
    }

    /// <summary>Subband by subband, raises the least of the receivers' information, less the cost of the bits.</summary>
    private static byte[] Load(double[][] information, int subbands, double cost)
    {
        var bits = Uniform(subbands, 4);
        var sums = Array.ConvertAll(information, own => subbands * Mean(own, bits));
        for (var step = 0; step < Passes * subbands; step++)
        {
            var (subband, first) = (step % subbands, step % subbands * Options);
            var (present, best, bestWorth) = (bits[subband] / 2, 0, double.NegativeInfinity);
            for (var option = 0; option < Options; option++)
            {
                var least = double.MaxValue;
                for (var receiver = 0; receiver < sums.Length; receiver++)
                {
                    least = Math.Min(least, sums[receiver] + Change(receiver, option));
                }

                var worth = least - (cost * 2 * option);
                (best, bestWorth) = worth > bestWorth ? (option, worth) : (best, bestWorth);
            }

            bits[subband] = (byte)(2 * best);
            for (var receiver = 0; receiver < sums.Length; receiver++)
            {
                sums[receiver] += Change(receiver, best);
            }

            double Change(int receiver, int option) =>
                information[receiver][first + option] - information[receiver][first + present];
        }

        return bits;
    }

    private static PacketLayout? Fastest(byte[] bits, double information, int cells, double maxErrorRate)
    {
        var meanBits = MeanBits(bits);
        for (var index = Scheme.All.Count - 1; index >= 0; index--)
        {
            var layout = new PacketLayout(Scheme.All[index], cells);
            if (layout.Efficiency < information && ErrorRate(layout, meanBits, information) <= maxErrorRate)
            {
                return layout;
            }
        }

        return null;
    }

    /// <summary>A mix loses as many packets as a scheme of its code rate does at the same information in each bit.</summary>
    private static double ErrorRate(in PacketLayout layout, double meanBits, double information)
    {
        if (layout.Packets == 0 || NearestScheme(layout.Scheme.Efficiency / meanBits, meanBits) is not { } like)
        {
            return 1;
        }

        var toLike = like.BitsPerSymbol / meanBits;
        var sinr = ModulationCapacity.Of(like.BitsPerSymbol).SinrFor(information * toLike);
        return ErrorCurve.Of(like, layout.Lifting).ErrorRateAt(10 * Math.Log10(sinr / double.Exp2M1(layout.Efficiency * toLike)));
    }

    /// <summary>Of the modulations that were measured at this code rate, the nearest. Null past the highest rate.</summary>
    private static Scheme? NearestScheme(double rate, double meanBits)
    {
        Scheme? nearest = null;
        foreach (var schemes in SchemesByModulation)
        {
            var bits = schemes[0].BitsPerSymbol;
            var isMeasured = rate * bits <= schemes[^1].Efficiency && (bits == 2 || rate * bits >= schemes[0].Efficiency);
            if (isMeasured && (nearest is null || Math.Abs(bits - meanBits) < Math.Abs(nearest.BitsPerSymbol - meanBits)))
            {
                nearest = schemes[0];
                foreach (var scheme in schemes)
                {
                    nearest = scheme.Efficiency <= rate * bits ? scheme : nearest;
                }
            }
        }

        return nearest;
    }
}
