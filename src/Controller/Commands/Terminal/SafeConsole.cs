using System.Runtime.InteropServices;

namespace NomaTestbed.Controller.Commands.Terminal;

/// <summary>
/// Puts writers behind the console that a stuck or closed terminal cannot turn against the bench. Messages wait for a moment at
/// most. Results wait for their reader, until the process is told to stop.
/// </summary>
internal sealed partial class SafeConsole : IDisposable
{
    private const int Interrupted = 4;
    private const int TerminalGone = 5;
    private const int BrokenPipe = 32;
    private static readonly TimeSpan Moment = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan LastWait = TimeSpan.FromSeconds(2);

    private readonly ConsoleWriter messages;
    private volatile bool isEnding;

    public SafeConsole(CancellationToken stop)
    {
        var encoding = Console.OutputEncoding;
        var results = new ConsoleWriter(WriteResult, encoding, () => stop.IsCancellationRequested ? LastWait : TimeSpan.MaxValue);
        messages = new ConsoleWriter(WriteMessage, encoding, () => isEnding ? LastWait : Moment);
        Console.SetOut(results);
        Console.SetError(messages);
    }

    private static int TryAgain => OperatingSystem.IsLinux() ? 11 : 35;

    public void Dispose()
    {
        isEnding = true;
        messages.Flush();
    }

    private static void WriteResult(byte[] bytes)
    {
        try
        {
            Write(descriptor: 1, bytes);
        }
        catch (IOException error) when (error.HResult == BrokenPipe || (error.HResult == TerminalGone && IsTerminal(1)))
        {
            // Nobody is reading any more.
        }
    }

    private static void WriteMessage(byte[] bytes)
    {
        try
        {
            Write(descriptor: 2, bytes);
        }
        catch (IOException)
        {
            // There is nowhere left to say so.
        }
    }

    // A terminal that has hung up no longer answers as one, but unlike a file it has no position.
    private static bool IsTerminal(int descriptor) => Seek(descriptor, 0, (int)SeekOrigin.Current) < 0;

    // The console's own streams share one lock, so a stuck one would hold up the other.
    private static void Write(int descriptor, ReadOnlySpan<byte> bytes)
    {
        if (OperatingSystem.IsWindows())
        {
            using var stream = descriptor == 1 ? Console.OpenStandardOutput() : Console.OpenStandardError();
            stream.Write(bytes);
            return;
        }

        while (!bytes.IsEmpty)
        {
            var written = WriteSome(descriptor, bytes, bytes.Length);
            var error = Marshal.GetLastPInvokeError();
            if (written >= 0)
            {
                bytes = bytes[(int)written..];
            }
            else if (error == Interrupted || error == TryAgain)
            {
                Thread.Sleep(1);
            }
            else
            {
                throw new IOException($"The output cannot be written: {Marshal.GetPInvokeErrorMessage(error)}.", error);
            }
        }
    }

    [LibraryImport("libc", EntryPoint = "write", SetLastError = true)]
    private static partial nint WriteSome(int descriptor, ReadOnlySpan<byte> bytes, nint count);

    [LibraryImport("libc", EntryPoint = "lseek")]
    private static partial long Seek(int descriptor, long offset, int origin);
}
