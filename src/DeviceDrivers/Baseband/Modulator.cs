using MathNet.Numerics;

namespace NomaTestbed.DeviceDrivers.Baseband;

/// <summary>Turns carriers into one symbol's samples, whose mean power is the sum of the carriers'.</summary>
internal sealed class Modulator(Numerology grid)
{
    private readonly Fft inverse = new(grid.Size, isInverse: true);

    public void Write(ReadOnlySpan<Complex32> carriers, Span<Complex32> symbol)
    {
        var half = grid.Carriers / 2;
        var body = symbol.Slice(grid.Prefix, grid.Size);
        body.Clear();
        carriers[..half].CopyTo(body[^half..]);
        carriers[half..].CopyTo(body[1..]);
        inverse.Transform(body);
        body[^grid.Prefix..].CopyTo(symbol);
    }
}
