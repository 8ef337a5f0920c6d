using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace NomaTestbed.Simulator.Emulators;

/// <summary>A Linux pseudo-terminal that a serial client can open, with the instrument on its other end.</summary>
internal sealed unsafe partial class PseudoTerminal : IDisposable
{
    // O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC
    private const int OpenFlags = 0x2 | 0x100 | 0x800 | 0x80000;
    private const short PollIn = 1;
    private const uint ClearExclusiveUse = 0x540D;
    private const int PollMilliseconds = 20;

    private readonly SafeFileHandle master;

    // Held open so that the terminal outlives each client.
    private readonly SafeFileHandle slave;
    private readonly CancellationTokenSource closed = new();

    public PseudoTerminal(Func<IWire, CancellationToken, Task> serve)
    {
        master = Checked(Open("/dev/ptmx", OpenFlags));
        var name = new byte[128];
        if (Unlock(master) != 0 || SlaveName(master, name, name.Length) != 0)
        {
            throw Failure();
        }

        Path = Encoding.ASCII.GetString(name).TrimEnd('\0');
        slave = Checked(Open(Path, OpenFlags));
        MakeRaw();

        var wire = new QueueWire(SendAsync);
        var token = closed.Token;
        new Thread(() => Pump(wire, token)) { IsBackground = true, Name = "pseudo-terminal" }.Start();
        _ = serve(new SerialWire(wire, HasTwoStopBits), token);
    }

    public string Path { get; }

    /// <summary>Whether the client has set CSTOPB, in the third word of the terminal's attributes.</summary>
    public bool HasTwoStopBits()
    {
        var termios = new byte[256];
        return GetAttributes(slave, termios) == 0 && (BitConverter.ToUInt32(termios, 8) & 0x40) != 0;
    }

    public void Dispose() => _ = closed.CancelAsync();

    private static IOException Failure() => new($"Cannot create a pseudo-terminal: {Marshal.GetLastPInvokeErrorMessage()}.");

    private static SafeFileHandle Checked(int descriptor) =>
        descriptor >= 0 ? new SafeFileHandle(descriptor, ownsHandle: true) : throw Failure();

    // Without this, the terminal would echo the instrument's replies back to it.
    private void MakeRaw()
    {
        var termios = new byte[256];
        _ = GetAttributes(slave, termios);
        SetRawAttributes(termios);
        _ = SetAttributes(slave, 0, termios);
    }

    // What does not fit is lost, as on a serial line that nobody reads.
    private ValueTask SendAsync(byte[] bytes, CancellationToken cancellation)
    {
        var sent = 0;
        for (var stalls = 0; sent < bytes.Length && stalls < PollMilliseconds && !cancellation.IsCancellationRequested;)
        {
            var count = (int)Write(master, bytes.AsSpan(sent), bytes.Length - sent);
            sent += Math.Max(count, 0);
            if (count <= 0)
            {
                stalls++;
                Thread.Sleep(1);
            }
        }

        return ValueTask.CompletedTask;
    }

    private void Pump(QueueWire wire, CancellationToken cancellation)
    {
        var buffer = new byte[4096];
        var watched = new PollEntry((int)master.DangerousGetHandle(), PollIn, 0);
        while (!cancellation.IsCancellationRequested)
        {
            if (Poll(&watched, 1, PollMilliseconds) > 0)
            {
                wire.Deliver(buffer.AsSpan(0, (int)Math.Max(0, Read(master, buffer, buffer.Length))));
            }

            // A real port forgets a killed client's exclusive use when it closes. This one never closes.
            _ = Ioctl(slave, ClearExclusiveUse);
        }

        slave.Dispose();
        master.Dispose();
    }

    [LibraryImport("libc", EntryPoint = "open", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, int flags);

    [LibraryImport("libc", EntryPoint = "unlockpt", SetLastError = true)]
    private static partial int Unlock(SafeFileHandle master);

    [LibraryImport("libc", EntryPoint = "ptsname_r", SetLastError = true)]
    private static partial int SlaveName(SafeFileHandle master, Span<byte> name, nint length);

    [LibraryImport("libc", EntryPoint = "tcgetattr")]
    private static partial int GetAttributes(SafeFileHandle terminal, Span<byte> termios);

    [LibraryImport("libc", EntryPoint = "cfmakeraw")]
    private static partial void SetRawAttributes(Span<byte> termios);

    [LibraryImport("libc", EntryPoint = "tcsetattr")]
    private static partial int SetAttributes(SafeFileHandle terminal, int when, ReadOnlySpan<byte> termios);

    [LibraryImport("libc", EntryPoint = "ioctl")]
    private static partial int Ioctl(SafeFileHandle terminal, nuint request);

    [LibraryImport("libc", EntryPoint = "poll")]
    private static partial int Poll(PollEntry* entries, nuint count, int milliseconds);

    [LibraryImport("libc", EntryPoint = "read")]
    private static partial nint Read(SafeFileHandle file, Span<byte> buffer, nint count);

    [LibraryImport("libc", EntryPoint = "write")]
    private static partial nint Write(SafeFileHandle file, ReadOnlySpan<byte> bytes, nint count);

    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct PollEntry(int Descriptor, short Events, short ReturnedEvents);
}
