using Microsoft.Win32.SafeHandles;

namespace NomaTestbed.Controller.Commands.Terminal;

/// <summary>Standard output for long jobs. The console's own stream hides a closed pipe, so a job would run on unread.</summary>
internal static class StandardOutput
{
    private const int Descriptor = 1;
    private const int BrokenPipe = 32;

    public static Stream Open()
    {
        if (OperatingSystem.IsWindows() || !Console.IsOutputRedirected)
        {
            return Console.OpenStandardOutput();
        }

        // A file is left to the console, which keeps the position that it shares with the shell.
        var stream = new FileStream(new SafeFileHandle(Descriptor, ownsHandle: false), FileAccess.Write, bufferSize: 0);
        return stream.CanSeek ? Console.OpenStandardOutput() : stream;
    }

    /// <summary>Whether the reader, such as <c>head</c>, has had enough.</summary>
    public static bool WasClosed(IOException error) => error.HResult == BrokenPipe;
}
