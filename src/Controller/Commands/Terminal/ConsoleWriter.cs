using System.Diagnostics;
using System.Text;

namespace NomaTestbed.Controller.Commands.Terminal;

/// <summary>
/// Writes from a thread of its own, so that Ctrl-S or a full pipe holds a caller only for as long as it is willing to wait.
/// </summary>
internal sealed class ConsoleWriter : TextWriter
{
    /// <summary>While the output is stuck, the oldest text beyond this is dropped.</summary>
    private const int MostWaitingLetters = 1 << 20;

    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(20);

    private readonly object gate = new();
    private readonly Queue<string> waiting = new();
    private readonly Action<byte[]> write;
    private readonly Func<TimeSpan> patience;
    private int waitingLetters;
    private long? writingSince;
    private IOException? failure;

    /// <param name="write">May block for ever.</param>
    /// <param name="patience">For how long a write may be stuck before callers stop waiting for it.</param>
    public ConsoleWriter(Action<byte[]> write, Encoding encoding, Func<TimeSpan> patience)
    {
        (this.write, Encoding, this.patience) = (write, encoding, patience);
        new Thread(WriteInTurn) { IsBackground = true, Name = "Console" }.Start();
    }

    public override Encoding Encoding { get; }

    public override void Write(char value) => Write(value.ToString());

    public override void Write(char[] buffer, int index, int count) => Write(new string(buffer, index, count));

    public override void WriteLine(string? value) => Write(value + NewLine);

    public override void Write(string? value)
    {
        lock (gate)
        {
            while (waitingLetters > MostWaitingLetters)
            {
                waitingLetters -= waiting.Dequeue().Length;
            }

            waiting.Enqueue(value ?? "");
            waitingLetters += value?.Length ?? 0;
            Monitor.PulseAll(gate);
        }

        Flush();
    }

    /// <summary>Waits until everything is written, or the output has been stuck for too long.</summary>
    public override void Flush()
    {
        lock (gate)
        {
            while (writingSince is { } since ? Stopwatch.GetElapsedTime(since) < patience() : waiting.Count > 0)
            {
                Monitor.Wait(gate, Poll);
            }

            (var failed, failure) = (failure, null);
            if (failed is not null)
            {
                throw failed;
            }
        }
    }

    private void WriteInTurn()
    {
        IOException? failed = null;
        while (true)
        {
            var text = Next(failed);
            try
            {
                failed = null;
                write(Encoding.GetBytes(text));
            }
            catch (IOException error)
            {
                failed = error;
            }
        }
    }

    private string Next(IOException? failed)
    {
        lock (gate)
        {
            (writingSince, failure) = (null, failure ?? failed);
            Monitor.PulseAll(gate);
            while (waiting.Count == 0)
            {
                Monitor.Wait(gate);
            }

            writingSince = Stopwatch.GetTimestamp();
            waitingLetters -= waiting.Peek().Length;
            return waiting.Dequeue();
        }
    }
}
