using MathNet.Numerics;

namespace NomaTestbed.DeviceDrivers.Baseband;

/// <summary>A frame's samples for each of several outputs, in buffers that the next frame can use again.</summary>
internal sealed class Waveform(int outputs)
{
    private readonly Scratch<Complex32> samples = new();

    public int Outputs => outputs;

    public int Length { get; private set; }

    public Span<Complex32> this[int output] => samples.Take(outputs * Length).Slice(output * Length, Length);

    /// <summary>The contents are undefined afterwards.</summary>
    public void Resize(int length)
    {
        samples.Reserve(outputs * length);
        Length = length;
    }
}
