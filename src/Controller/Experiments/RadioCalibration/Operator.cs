using NomaTestbed.Controller.Bench;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Experiments.RadioCalibration;

/// <summary>The person at the bench, or a script in their place.</summary>
/// <param name="isPresent">The input is a terminal, so a slip of the fingers can be asked about again.</param>
internal sealed class Operator(TextReader input, Action<string> say, bool isPresent)
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(50);

    private Task<string?>? pending;
    private int lines;

    public bool IsPresent => isPresent;

    /// <summary>The session has to wait too, to feed the watchdog and to notice a trip or a stop.</summary>
    public static async Task<T> WhileHoldingAsync<T>(Task<T> slow, BenchSession session, CancellationToken cancellation)
    {
        while (!slow.IsCompleted)
        {
            await session.DwellAsync(PollInterval, cancellation);
        }

        return await slow;
    }

    public void Tell(string message) => say(message);

    public async Task WaitForEnterAsync(string request, BenchSession session, CancellationToken cancellation)
    {
        say($"{request} Then press Enter.");
        _ = await ReadLineAsync(session, cancellation) ?? throw new InputException(
            "The input ended, so no one moved the sensor. If it need not be moved, set array.rf_probe.sees_all_antennas.");
    }

    public async Task<double> AskWattsAsync(string request, BenchSession session, CancellationToken cancellation)
    {
        say($"{request} Type the reading with its unit, such as -12.5 dBm or 56 uW.");
        while (true)
        {
            var line = await ReadLineAsync(session, cancellation)
                ?? throw new InputException("The input ended too soon. Type every reading, or set array.rf_probe.sensor.");
            try
            {
                if (!string.IsNullOrWhiteSpace(line))
                {
                    return ParseWatts(line.Trim());
                }
            }
            catch (FormatException error) when (isPresent)
            {
                say($"The reading {error.Message}");
            }
            catch (FormatException error)
            {
                throw new InputException($"standard input, line {lines}: the reading {error.Message}", error);
            }
        }
    }

    // A bare 10 could be dBm or watts, and the wrong guess would overdrive an amplifier.
    private static double ParseWatts(string text)
    {
        var watts = Quantity.Parse(text, Unit.Watts);
        if (!char.IsLetter(text[^1]))
        {
            throw new FormatException($"needs its unit: write {text} dBm or {text} W.");
        }

        return watts > 0 ? watts : throw new FormatException($"must be above 0 W, but is {Spelling.Quote(text)}.");
    }

    private async Task<string?> ReadLineAsync(BenchSession session, CancellationToken cancellation)
    {
        pending ??= Task.Factory.StartNew(input.ReadLine, default, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        var line = await WhileHoldingAsync(pending, session, cancellation);
        (pending, lines) = (null, lines + 1);
        return line;
    }
}
