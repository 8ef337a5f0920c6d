using System.Text;

namespace NomaTestbed.DeviceDrivers.Transports;

/// <summary>Cuts a transport's bytes into lines that end in LF, CR or both. A cancelled read loses nothing.</summary>
internal sealed class LineReader(ITransport transport)
{
    public const int ChunkBytes = 4096;

    private byte[] buffer = new byte[2 * ChunkBytes];
    private int length;

    /// <summary>What has arrived of a line that has not ended.</summary>
    public string Unfinished => Encoding.Latin1.GetString(buffer, 0, length);

    /// <summary>The whole lines that have arrived behind the last one read.</summary>
    public string[] WaitingLines => length == 0 ? [] : Unfinished.Split('\r', '\n')[..^1];

    /// <returns>The next line, which may be empty.</returns>
    /// <exception cref="IOException">The link has closed.</exception>
    /// <exception cref="InvalidDataException">The line is longer than <paramref name="maxBytes"/>.</exception>
    public async ValueTask<string> ReadLineAsync(int maxBytes, CancellationToken cancellation)
    {
        var searched = 0;
        while (true)
        {
            cancellation.ThrowIfCancellationRequested();
            var end = buffer.AsSpan(searched, length - searched).IndexOfAny("\r\n"u8);
            if (end >= 0)
            {
                var line = Encoding.Latin1.GetString(buffer, 0, searched + end);
                Drop(line.Length + 1);
                return line;
            }

            if (length > maxBytes)
            {
                length = 0;
                throw new InvalidDataException($"the reply did not end within {maxBytes} bytes");
            }

            searched = length;
            await FillAsync(cancellation);
        }
    }

    /// <summary>For an instrument that sends no line end: all that arrives before a pause.</summary>
    /// <param name="leastBytes">No pause ends the reply before this many, so that a hiccup cannot cut a number short.</param>
    /// <inheritdoc cref="ReadLineAsync" path="/exception"/>
    public async ValueTask<string> ReadUntilPauseAsync(
        int leastBytes, int maxBytes, Func<CancellationToken, ValueTask> pause, CancellationToken cancellation)
    {
        while (!buffer.AsSpan(0, length).ContainsAny("\r\n"u8) && length <= maxBytes)
        {
            if (length >= leastBytes)
            {
                await pause(cancellation);
                if (!transport.HasInput)
                {
                    var reply = Unfinished;
                    length = 0;
                    return reply;
                }
            }

            await FillAsync(cancellation);
        }

        return await ReadLineAsync(maxBytes, cancellation);
    }

    /// <summary>Drops the lines that nobody asked for. An unfinished one stays: its tail alone could pass for a number.</summary>
    public async ValueTask DropWaitingLinesAsync(CancellationToken cancellation)
    {
        if (transport.HasInput)
        {
            await FillAsync(cancellation);
        }

        Drop(buffer.AsSpan(0, length).LastIndexOfAny("\r\n"u8) + 1);
    }

    public void DropUnfinished() => length = 0;

    private async ValueTask FillAsync(CancellationToken cancellation)
    {
        if (buffer.Length - length < ChunkBytes)
        {
            Array.Resize(ref buffer, 2 * buffer.Length);
        }

        var count = await transport.ReadAsync(buffer.AsMemory(length), cancellation);
        length += count > 0 ? count : throw new IOException("the device closed the connection");
    }

    private void Drop(int count)
    {
        buffer.AsSpan(count, length - count).CopyTo(buffer);
        length -= count;
    }
}
