using NomaTestbed.Controller.Experiments;

namespace NomaTestbed.Controller.Commands.Terminal;

/// <summary>Progress and time left: one live line on a terminal, and a plain line now and then in a pipe. Thread-safe.</summary>
/// <param name="columns">The terminal's width; null when the output is not a terminal.</param>
internal sealed class ProgressLine(TextWriter output, TimeProvider time, Func<int>? columns)
    : IProgress<WorkProgress>, IDisposable
{
    private const string EraseLine = "\r\e[K";
    private const int BarCells = 20;
    private const int UsualColumns = 80;
    private static readonly TimeSpan LiveInterval = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan PipedInterval = TimeSpan.FromSeconds(10);

    private readonly Lock gate = new();
    private (long Timestamp, WorkProgress Progress)? first;
    private long shownAt;
    private bool isOnScreen;

    public static ProgressLine OnStandardError()
    {
        var isLive = !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb";
        return new ProgressLine(Console.Error, TimeProvider.System, isLive ? TerminalColumns : null);
    }

    public void Report(WorkProgress value)
    {
        lock (gate)
        {
            var isDue = first is null || time.GetElapsedTime(shownAt) >= (columns is null ? PipedInterval : LiveInterval);

            // Neither the steps that a resumed job found done nor the stages before its first step tell its pace.
            if (first is not { } start || (value.Done == start.Progress.Done && value.Stage != start.Progress.Stage))
            {
                first = start = (time.GetTimestamp(), value);
            }

            if (isDue)
            {
                shownAt = time.GetTimestamp();
                Show(value, TimeLeft(value, (start.Timestamp, start.Progress.Done)));
            }
        }
    }

    /// <summary>Prints a message that stays, above the live line.</summary>
    public void Note(string message)
    {
        lock (gate)
        {
            Erase();
            output.WriteLine(message);
        }
    }

    public void Dispose()
    {
        lock (gate)
        {
            Erase();
        }
    }

    private static int TerminalColumns() => Console.WindowWidth > 0 ? Console.WindowWidth : UsualColumns;

    private string TimeLeft(WorkProgress progress, (long Timestamp, long Done) start)
    {
        if (progress.Done <= start.Done || progress.Done >= progress.Total)
        {
            return "";
        }

        var secondsPerStep = time.GetElapsedTime(start.Timestamp).TotalSeconds / (progress.Done - start.Done);
        var seconds = (long)Math.Ceiling(secondsPerStep * (progress.Total - progress.Done));
        return seconds switch
        {
            < 60 => $", {seconds} s left",
            < 3600 => $", {seconds / 60} min {seconds % 60} s left",
            _ => $", {seconds / 3600} h {seconds % 3600 / 60} min left",
        };
    }

    private void Show(WorkProgress progress, string timeLeft)
    {
        var share = Math.Clamp(progress.Done / (double)Math.Max(progress.Total, 1), 0, 1);
        var stage = string.Concat(progress.Stage.Where(letter => !char.IsControl(letter)));
        var hasEnd = progress.Total > 0;
        var count = hasEnd ? $"{Math.Floor(share * 100),3} % ({progress.Done}/{progress.Total}{timeLeft})" : $"({progress.Done})";
        var text = $"{count} {stage}";
        if (columns is null)
        {
            output.WriteLine(text);
            return;
        }

        // A line that wraps cannot be erased.
        var line = hasEnd ? $"[{new string('#', (int)(share * BarCells)).PadRight(BarCells, '.')}] {text}" : text;
        output.Write(EraseLine + line[..Math.Min(line.Length, columns() - 1)]);
        isOnScreen = true;
    }

    private void Erase()
    {
        if (isOnScreen)
        {
            output.Write(EraseLine);
            isOnScreen = false;
        }
    }
}
