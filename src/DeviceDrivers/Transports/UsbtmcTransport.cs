using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.DeviceDrivers.Transports;

/// <summary>Linux's usbtmc driver: one write is a command, and one read a reply. Both block, so they run elsewhere.</summary>
internal sealed partial class UsbtmcTransport(FileStream device) : ITransport
{
    public const string SilenceAdvice = "Check that the instrument's USB port is in TMC mode, then plug it in again.";

    // include/uapi/linux/usb/tmc.h
    private const uint ClearRequest = 0x5B02;
    private const uint SetTimeoutRequest = 0x40045B0A;
    private const uint LeastTimeoutMilliseconds = 100;

    /// <summary>Linux gives the clear at each opening a fixed 5 s, and an instrument that ignores it takes them all.</summary>
    public static TimeSpan ClearTime { get; } = TimeSpan.FromSeconds(5);

    public bool IsMessageBased => true;

    public bool HasInput => false;

    public static async ValueTask<ITransport> OpenAsync(string path, TimeSpan timeout, CancellationToken cancellation) =>
        await Task.Run(() => Open(path, timeout), cancellation).WaitAsync(cancellation);

    public ValueTask WriteAsync(ReadOnlyMemory<byte> bytes, CancellationToken cancellation)
    {
        var command = bytes.ToArray();
        return new(Task.Run(() => device.Write(command), cancellation).WaitAsync(cancellation));
    }

    public async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellation)
    {
        // Its own buffer, because a cancelled read goes on until the kernel's time-out.
        var reply = new byte[buffer.Length - 1];
        var count = await Task.Run(() => device.Read(reply), cancellation).WaitAsync(cancellation);
        reply.AsSpan(0, count).CopyTo(buffer.Span);
        if (count > 0 && count < reply.Length)
        {
            // A short read ends the message, whether or not the instrument sent a line end.
            buffer.Span[count++] = (byte)'\n';
        }

        return count;
    }

    public ValueTask DisposeAsync()
    {
        device.SafeFileHandle.Dispose();
        return ValueTask.CompletedTask;
    }

    private static UsbtmcTransport Open(string path, TimeSpan timeout)
    {
        if (!OperatingSystem.IsLinux())
        {
            throw new DeviceException("USBTMC needs Linux. Use the instrument's LAN or serial port.");
        }

        try
        {
            var device = new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite, bufferSize: 0);
            RefuseOrdinaryFile(device, path);

            // Older kernels and some instruments refuse these two, and work without them.
            var milliseconds = Math.Max(LeastTimeoutMilliseconds, (uint)timeout.TotalMilliseconds);
            _ = Ioctl(device.SafeFileHandle, SetTimeoutRequest, ref milliseconds);
            _ = Ioctl(device.SafeFileHandle, ClearRequest, ref milliseconds);
            return new UsbtmcTransport(device);
        }
        catch (UnauthorizedAccessException error)
        {
            throw new DeviceException(
                $"No permission to open {path}. Put KERNEL==\"usbtmc*\", GROUP=\"dialout\", MODE=\"0660\" in "
                + "/etc/udev/rules.d/60-usbtmc.rules, join that group, and plug the instrument in again.", error);
        }
        catch (IOException error)
        {
            var cause = DeviceFile.Exists(path) ? error.Message : "it does not exist";
            throw new DeviceException($"Cannot open {path}: {cause}. Check that the instrument is on and plugged in.", error);
        }
    }

    // Commands would overwrite it.
    private static void RefuseOrdinaryFile(FileStream device, string path)
    {
        if (device.CanSeek && device.Length > 0)
        {
            device.Dispose();
            throw new DeviceException($"{path} is an ordinary file. Give the instrument's device, such as /dev/usbtmc0.");
        }
    }

    [LibraryImport("libc", EntryPoint = "ioctl")]
    private static partial int Ioctl(SafeFileHandle device, nuint request, ref uint argument);
}
