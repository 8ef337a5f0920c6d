using MathNet.Numerics;
using NomaTestbed.DeviceDrivers.Baseband;
using NomaTestbed.DeviceDrivers.Soapy.Radios;

namespace NomaTestbed.DeviceDrivers.Link;

/// <summary>An unbroken stretch of one port's samples, in a buffer that every frame uses again.</summary>
internal sealed class Recording(Listener listener)
{
    private readonly Scratch<Complex32> buffer = new();
    private int filled;

    public Listener Listener => listener;

    /// <summary>On the clock of the port's radio.</summary>
    public long StartTick { get; private set; }

    public Memory<Complex32> Samples { get; private set; }

    /// <summary>Why the samples are void. A stream error has been reported already.</summary>
    public string? Fault { get; private set; }

    public bool IsDone => filled == Samples.Length || Fault is not null;

    /// <summary>Roughly when the first sample that it lacks is on the air.</summary>
    public long NextArrayTick => StartTick + filled - listener.TickAt(0);

    public void Arm(long startTick, int count)
    {
        (StartTick, filled, Fault) = (startTick, 0, null);
        Samples = buffer.Reserve(count).AsMemory(0, count);
    }

    public long EndOfPiece(int most) => StartTick + Math.Min(Samples.Length, filled + most);

    /// <summary>Copies the next piece, which has arrived.</summary>
    public void TakePiece(int most)
    {
        var (from, to) = (StartTick + filled, EndOfPiece(most));
        if (listener.Copy(from, Samples.Span.Slice(filled, (int)(to - from))) != ReadResult.Ok)
        {
            Fault = listener.FaultIn(from, to) ?? $"The computer fell behind the samples of {listener.Port}. Lower its load.";
        }

        filled += (int)(to - from);
    }
}
