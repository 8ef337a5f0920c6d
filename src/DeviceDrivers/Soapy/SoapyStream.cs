using System.Runtime.InteropServices;
using MathNet.Numerics;

namespace NomaTestbed.DeviceDrivers.Soapy;

/// <summary>The negative results of stream calls, as in Errors.h.</summary>
internal enum StreamError
{
    Timeout = -1,
    Failed = -2,
    Corruption = -3,
    Overflow = -4,
    NotSupported = -5,
    Late = -6,
    Underflow = -7,
}

/// <summary>A stream of 32-bit float samples on some channels, with a buffer for each. One thread at a time.</summary>
internal sealed unsafe class SoapyStream(SoapyDevice device, nint handle, int[] channels) : IDisposable
{
    private Complex32[][] buffers = [];

    public IReadOnlyList<int> Channels => channels;

    /// <summary>The most samples that one packet carries.</summary>
    public int Mtu { get; } = (int)Math.Clamp(SoapyNative.GetStreamMtu(device.Handle, handle), 1, int.MaxValue);

    public void AllocateBuffers(int samples) =>
        buffers = [.. channels.Select(_ => GC.AllocateArray<Complex32>(samples, pinned: true))];

    public Complex32[] BufferOf(int channel) => buffers[Array.IndexOf(channels, channel)];

    public void ClearBuffers()
    {
        foreach (var buffer in buffers)
        {
            Array.Clear(buffer);
        }
    }

    /// <returns>0, or a <see cref="StreamError"/>.</returns>
    public int Activate(long? nanoseconds)
    {
        var marks = nanoseconds is null ? StreamMarks.None : StreamMarks.HasTime;
        return SoapyNative.ActivateStream(device.Handle, handle, marks, nanoseconds ?? 0, samples: 0);
    }

    // A stream that has already stopped may refuse, which is as good.
    public void Deactivate() => _ = SoapyNative.DeactivateStream(device.Handle, handle, StreamMarks.None, 0);

    /// <summary>Reads into the start of the buffers.</summary>
    /// <returns>The number of samples, which may be short, or a <see cref="StreamError"/>.</returns>
    public int Read(int count, int timeoutMicroseconds, out long? nanoseconds)
    {
        var pointers = stackalloc nint[channels.Length];
        Point(pointers, offset: 0);
        var marks = StreamMarks.None;
        var timeout = new CLong(timeoutMicroseconds);
        var result = SoapyNative.ReadStream(device.Handle, handle, pointers, (nuint)count, ref marks, out var time, timeout);
        nanoseconds = (marks & StreamMarks.HasTime) != 0 ? time : null;
        return result;
    }

    /// <returns>The number of samples taken, which may be short, or a <see cref="StreamError"/>.</returns>
    public int Write(int offset, int count, long nanoseconds, bool endsBurst, int timeoutMicroseconds)
    {
        var pointers = stackalloc nint[channels.Length];
        Point(pointers, offset);
        var marks = StreamMarks.HasTime | (endsBurst ? StreamMarks.EndBurst : StreamMarks.None);
        var timeout = new CLong(timeoutMicroseconds);
        return SoapyNative.WriteStream(device.Handle, handle, pointers, (nuint)count, ref marks, nanoseconds, timeout);
    }

    /// <returns>0 for good news, such as the end of a burst, or a <see cref="StreamError"/>; a time-out is no news.</returns>
    public int ReadStatus()
    {
        var marks = StreamMarks.None;
        return SoapyNative.ReadStreamStatus(device.Handle, handle, out _, ref marks, out _, new CLong(0));
    }

    public void Dispose()
    {
        Deactivate();
        _ = SoapyNative.CloseStream(device.Handle, handle);
    }

    private void Point(nint* pointers, int offset)
    {
        for (var index = 0; index < buffers.Length; index++)
        {
            pointers[index] = Marshal.UnsafeAddrOfPinnedArrayElement(buffers[index], offset);
        }
    }
}
