using System.Collections.Concurrent;
using System.ComponentModel;
using System.Diagnostics;
using System.Text.RegularExpressions;
using NomaTestbed.Controller.Formats.Problems;
using NomaTestbed.Controller.Formats.Text;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Planning;

/// <summary>One running instance of the user's program, spoken to in lines. Its standard error is ours.</summary>
internal sealed partial class ExternalProgram : IDisposable
{
    private static readonly TimeSpan TimeToExit = TimeSpan.FromSeconds(1);

    private readonly Process process;
    private readonly BlockingCollection<string> lines = new(boundedCapacity: 16);
    private readonly CancellationTokenSource ended = new();

    /// <param name="commandLine">A program and its arguments, with quotes around any that hold spaces. No shell reads it.</param>
    public ExternalProgram(string commandLine)
    {
        var words = Words(commandLine);
        if (words is [] or ["", ..])
        {
            throw new InputException("The external design needs a command line, such as \"python3 my_design.py\".");
        }

        var start = new ProcessStartInfo(words[0], words[1..]) { RedirectStandardInput = true, RedirectStandardOutput = true };

        // Python holds back what it prints to a pipe, which would look like a hang.
        start.Environment["PYTHONUNBUFFERED"] = "1";
        try
        {
            process = Process.Start(start)!;
        }
        catch (Win32Exception error)
        {
            throw new InputException($"The program '{JsonFields.Printable(words[0])}' cannot be started: "
                + $"{new Win32Exception(error.NativeErrorCode).Message}. Check its path, and name a script's interpreter "
                + "before it, as in \"python3 my_design.py\".", error);
        }

        var (output, stop) = (process.StandardOutput.BaseStream, ended.Token);
        new Thread(() => ReadLines(output, stop)) { IsBackground = true, Name = "external design" }.Start();
    }

    /// <summary>Whether its output has closed, with no line left to take.</summary>
    public bool HasEnded => lines.IsCompleted;

    /// <summary>Null while it runs.</summary>
    public int? ExitStatus => process.WaitForExit(TimeToExit) ? process.ExitCode : null;

    public static string[] Words(string commandLine) =>
        File.Exists(commandLine) ? [commandLine] : [.. Word().Matches(commandLine).Select(Unquote)];

    /// <summary>
    /// Drops what it printed unasked, and sends a line without waiting: a program that does not read must not block us.
    /// </summary>
    public void Send(ReadOnlyMemory<byte> line)
    {
        for (var unasked = lines.Count; unasked > 0; unasked--)
        {
            lines.Take();
        }

        _ = WriteAsync(line);
    }

    /// <summary>Null when the time has passed, or the program has ended.</summary>
    public string? Receive(TimeSpan timeout, CancellationToken cancellation)
    {
        var milliseconds = (int)Math.Min(Math.Ceiling(timeout.TotalMilliseconds), int.MaxValue);
        return lines.TryTake(out var line, milliseconds, cancellation) ? line : null;
    }

    /// <summary>Closes its input, and gives it a moment to end by itself.</summary>
    public void Finish()
    {
        process.StandardInput.BaseStream.Dispose();
        process.WaitForExit(TimeToExit);
    }

    public void Dispose()
    {
        ended.Cancel();
        process.Kill(entireProcessTree: true);
        process.StandardInput.BaseStream.Dispose();
        process.Dispose();
        ended.Dispose();
    }

    [GeneratedRegex("""(?:"(?<part>[^"]*)"|'(?<part>[^']*)'|(?<part>\S))+""")]
    private static partial Regex Word();

    private static string Unquote(Match word) => string.Concat(word.Groups["part"].Captures.Select(part => part.Value));

    private async Task WriteAsync(ReadOnlyMemory<byte> line)
    {
        var input = process.StandardInput.BaseStream;
        try
        {
            // On Windows a pipe's write blocks even through the asynchronous call, so it runs on the pool.
            await Task.Run(() => input.WriteAsync(line).AsTask());
            await input.FlushAsync();
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException or OperationCanceledException)
        {
            // It has closed its input. Its missing reply tells the caller.
        }
    }

    private void ReadLines(Stream output, CancellationToken stop)
    {
        try
        {
            foreach (var line in TextFile.ReadLines(output, "its output", JsonFields.MaxLineCharacters))
            {
                if (!string.IsNullOrWhiteSpace(line.Text))
                {
                    lines.Add(line.Text, stop);
                }
            }
        }
        catch (Exception error)
            when (error is IOException or InputException or ObjectDisposedException or OperationCanceledException)
        {
            // Output that is not text, or a pipe that broke, ends the conversation like an exit.
        }
        finally
        {
            lines.CompleteAdding();
            output.Dispose();
        }
    }
}
