using System.IO.Ports;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.DeviceDrivers.Transports;

internal sealed class SerialTransport : ITransport
{
    private static readonly TimeSpan ClosingPatience = TimeSpan.FromSeconds(1);

    private readonly SerialPort port;
    private readonly byte[] received = new byte[LineReader.ChunkBytes];

    // Windows cannot cancel a read, so one that timed out stays pending and serves the next call.
    private Task<int>? pendingRead;

    private SerialTransport(SerialPort port) => this.port = port;

    public bool IsMessageBased => false;

    public bool HasInput => pendingRead?.IsCompleted ?? port.BytesToRead > 0;

    public static ValueTask<SerialTransport> OpenAsync(string name, SerialSettings settings, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        var port = new SerialPort(name, settings.Baud, settings.Parity, settings.DataBits, settings.StopBits ?? StopBits.One)
        {
            Handshake = settings.Handshake,
        };
        try
        {
            port.Open();
        }
        catch (Exception error)
            when (error is IOException or UnauthorizedAccessException or ArgumentException or InvalidOperationException)
        {
            port.Dispose();
            throw new DeviceException(Advice(error, name), error);
        }

        RaiseModemLines(port);
        return ValueTask.FromResult(new SerialTransport(port));
    }

    public void UseStopBits(bool areTwo)
    {
        var wanted = areTwo ? StopBits.Two : StopBits.One;
        if (port.StopBits != wanted)
        {
            port.StopBits = wanted;
        }
    }

    public ValueTask WriteAsync(ReadOnlyMemory<byte> bytes, CancellationToken cancellation) =>
        new(port.BaseStream.WriteAsync(bytes.ToArray(), cancellation).AsTask().WaitAsync(cancellation));

    public async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellation)
    {
        pendingRead ??= port.BaseStream.ReadAsync(received, CancellationToken.None).AsTask();
        var count = await pendingRead.WaitAsync(cancellation);
        pendingRead = null;
        received.AsSpan(0, count).CopyTo(buffer.Span);
        return count;
    }

    // Closing waits for unsent bytes, which a handshake line can hold back for ever.
    public async ValueTask DisposeAsync() =>
        await Task.Run(port.Dispose).WaitAsync(ClosingPatience).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    // Many USB serial devices stay silent until the host raises DTR.
    private static void RaiseModemLines(SerialPort port)
    {
        try
        {
            port.DtrEnable = true;
            if (port.Handshake is Handshake.None or Handshake.XOnXOff)
            {
                port.RtsEnable = true;
            }
        }
        catch (IOException)
        {
            // A pseudo-terminal has no such lines.
        }
    }

    // System.IO.Ports reports nearly every failure as denied access.
    private static string Advice(Exception error, string name)
    {
        var cause = (error.InnerException ?? error).Message;
        if (OperatingSystem.IsWindows() ? !SerialPort.GetPortNames().Contains(name) : !DeviceFile.Exists(name))
        {
            var present = SerialPort.GetPortNames();
            return $"The serial port {name} does not exist. Check that the device is plugged in"
                + (present.Length == 0 ? "." : $", or use one of {string.Join(", ", present.Order().Take(8))}.");
        }

        if (OperatingSystem.IsWindows() || cause.Contains("busy", StringComparison.OrdinalIgnoreCase))
        {
            return $"The serial port {name} is in use. Close the program that holds it, such as a terminal or ModemManager.";
        }

        return cause.Contains("denied", StringComparison.OrdinalIgnoreCase)
            ? $"No permission to open {name}. Join the port's group (sudo usermod -aG dialout $USER) and log in again."
            : $"Cannot open {name} as a serial port: {cause.TrimEnd('.')}. Check the address and the serial settings.";
    }
}
