namespace NomaTestbed.Simulator.Emulators;

/// <summary>A wire on which an instrument can tell that it is a serial line, and how the computer has set it up.</summary>
internal sealed class SerialWire(IWire wire, Func<bool> hasTwoStopBits) : IWire
{
    public bool HasTwoStopBits => hasTwoStopBits();

    public ValueTask<ReadOnlyMemory<byte>> ReceiveAsync(CancellationToken cancellation) => wire.ReceiveAsync(cancellation);

    public ValueTask SendAsync(byte[] bytes, CancellationToken cancellation) => wire.SendAsync(bytes, cancellation);
}
