using System.Numerics;
using MathNet.Numerics;
using NomaTestbed.DeviceDrivers.Soapy.Radios;

namespace NomaTestbed.DeviceDrivers.Tests.Soapy;

/// <summary>A signal that is a function of the port and the tick, so that a test knows what should be on the air.</summary>
/// <param name="isSilent">Tells the ticks for which nothing is sent.</param>
internal sealed class TestSignal(Func<int, long, Complex> sampleAt, Func<long, bool>? isSilent = null) : ISampleSource
{
    // Not the engine's block, as a real source's frames are not.
    private const int MostSamples = 333;

    /// <summary>Random QPSK, in which a single lost or shifted sample shows.</summary>
    public static TestSignal Chips(int seed = 1, Func<long, bool>? isSilent = null) => new(
        (port, tick) =>
        {
            var bits = (ulong)((tick * 64) + (port * 8) + seed) * 0x9E3779B97F4A7C15;
            bits = ((bits ^ (bits >> 29)) * 0xBF58476D1CE4E5B9) >> 62;
            return new Complex((bits & 1) == 0 ? 0.2 : -0.2, (bits & 2) == 0 ? 0.2 : -0.2);
        },
        isSilent);

    /// <summary>From the first port alone.</summary>
    public static TestSignal Tone(int periodSamples, double amplitude = 0.3) => new((port, tick) =>
        port == 0 ? Complex.FromPolarCoordinates(amplitude, Math.Tau * (tick % periodSamples) / periodSamples) : 0);

    public Complex At(int port, long tick) => isSilent?.Invoke(tick) == true ? 0 : sampleAt(port, tick);

    public Rendered Render(long tick, int most, Complex32[][] outputs)
    {
        var (startsSilent, count) = (isSilent?.Invoke(tick) == true, 0);
        for (; count < Math.Min(most, MostSamples) && (isSilent?.Invoke(tick + count) == true) == startsSilent; count++)
        {
            for (var port = 0; port < outputs.Length; port++)
            {
                outputs[port][count] = (Complex32)sampleAt(port, tick + count);
            }
        }

        return new Rendered(count, startsSilent);
    }
}
