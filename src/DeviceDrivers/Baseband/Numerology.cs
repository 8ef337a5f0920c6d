using MathNet.Numerics;

namespace NomaTestbed.DeviceDrivers.Baseband;

/// <summary>
/// The OFDM grid that fits a bandwidth into a sample rate (docs/waveform.md). Carriers are numbered from 0 at the lowest
/// frequency, and leave out the bin at the centre, where a radio leaks its carrier.
/// </summary>
internal sealed class Numerology
{
    private const int SizePerPrefix = 16;

    // Twice what holds all but −30 dB of a room whose delay spread is 300 ns.
    private const double LeastPrefixSeconds = 4e-6;
    private const int LeastCarriers = 128;
    private const int LeastCarriersPerSubband = 4;

    public Numerology(double sampleRateHz, double bandwidthHz, int subbands)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(sampleRateHz, bandwidthHz);
        (SampleRateHz, BandwidthHz, Subbands, Size) = (sampleRateHz, bandwidthHz, subbands, LeastCarriers);
        while (Prefix / sampleRateHz < LeastPrefixSeconds
            || Carriers < Math.Max(LeastCarriers, LeastCarriersPerSubband * subbands))
        {
            Size *= 2;
            Carriers = 2 * (int)(((bandwidthHz / SpacingHz) - 1) / 2);
        }
    }

    public double SampleRateHz { get; }

    public double BandwidthHz { get; }

    public int Subbands { get; }

    /// <summary>Of the transform.</summary>
    public int Size { get; }

    public int Carriers { get; }

    public int Prefix => Size / SizePerPrefix;

    public int SymbolSamples => Size + Prefix;

    public double SpacingHz => SampleRateHz / Size;

    /// <summary>A chip is one over the bandwidth: the finest delay that the signal resolves.</summary>
    public double SamplesPerChip => (double)Size / Carriers;

    /// <summary>A QPSK symbol of unit power that both ends know, from a hash of its number.</summary>
    public static Complex32 Pilot(int number)
    {
        const float Part = 0.70710678f;
        var hash = (uint)(number + 1) * 2654435761;
        hash = (hash ^ (hash >> 15)) * 2246822519;
        return new Complex32(Part - (2 * Part * (hash >> 31)), Part - (2 * Part * ((hash >> 30) & 1)));
    }

    /// <summary>How many spacings a carrier lies from the centre.</summary>
    public int BinOf(int carrier) => carrier - (Carriers / 2) + (carrier < Carriers / 2 ? 0 : 1);

    public int SubbandOf(int carrier) => carrier * Subbands / Carriers;

    /// <summary>For the subband after the last, it is the number of carriers.</summary>
    public int FirstCarrierOf(int subband) => ((subband * Carriers) + Subbands - 1) / Subbands;

    public int CarriersOf(int subband) => FirstCarrierOf(subband + 1) - FirstCarrierOf(subband);

    /// <summary>Gives carriers the phases that they would have had if they had come this many samples earlier.</summary>
    public void Advance(Span<Complex32> carriers, double samples, double scale = 1)
    {
        var (half, cycles) = (Carriers / 2, samples / Size);
        Kernels.Rotate(carriers[..half], cycles, scale * Kernels.Turn(-half * cycles));
        Kernels.Rotate(carriers[half..], cycles, scale * Kernels.Turn(cycles));
    }
}
