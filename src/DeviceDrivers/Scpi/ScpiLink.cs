using System.Net.Sockets;
using System.Text;
using System.Text.RegularExpressions;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Transports;
using Polly;
using Polly.Timeout;

namespace NomaTestbed.DeviceDrivers.Scpi;

/// <summary>
/// Commands and replies over one open transport: pacing, time-outs, echoes and prompts. Every failure is a
/// <see cref="DeviceException"/> that names the command.
/// </summary>
internal sealed partial class ScpiLink : IAsyncDisposable
{
    private const int ShortReplyBytes = 128;
    private const int BytesPerNumber = 32;
    private const int SpareReplyBytes = 16384;

    /// <summary>Ends a reply that has no line end. It is several times a USB adapter's latency.</summary>
    private static readonly TimeSpan ReplyPause = TimeSpan.FromMilliseconds(60);

    private readonly ITransport transport;
    private readonly LineReader reader;
    private readonly LinkHabits habits;
    private readonly TimeProvider time;
    private readonly ResiliencePipeline timeLimit;
    private readonly List<string> queued = [];
    private readonly HashSet<string> echoes = new(StringComparer.OrdinalIgnoreCase);
    private TimeSpan quietSince;
    private int bytesInFlight;
    private bool isLineUnfinished;

    public ScpiLink(ITransport transport, LinkHabits habits, TimeProvider time)
    {
        this.transport = transport;
        this.habits = habits;
        this.time = time;
        reader = new LineReader(transport);
        quietSince = time.Now();
        timeLimit = new ResiliencePipelineBuilder { TimeProvider = time }
            .AddTimeout(new TimeoutStrategyOptions { TimeoutGenerator = _ => ValueTask.FromResult(Allowance) })
            .Build();
    }

    /// <summary>No later than the instrument can have seen the last command.</summary>
    public TimeSpan LastSentAt { get; private set; }

    /// <summary>A query has gone without a whole, sensible reply, so what arrives next may still belong to it.</summary>
    public bool OwesReply { get; private set; }

    /// <summary>The transport itself has failed.</summary>
    public bool IsBroken { get; private set; }

    /// <summary>Counts the queries that were answered.</summary>
    public long Answers { get; private set; }

    /// <summary>What has arrived of a reply that has not ended.</summary>
    public string Unfinished => reader.Unfinished;

    private bool EndsNoLines => habits.Framing.Terminator == Terminator.None;

    private bool CanJoinCommands => habits.Gap == TimeSpan.Zero && !transport.IsMessageBased && !EndsNoLines;

    private TimeSpan Allowance => habits.Timeout + (habits.ByteTime * bytesInFlight);

    /// <summary>Adds a command that has no reply. It goes out with the next query, in one packet where that is allowed.</summary>
    public void Queue(string command) => queued.Add(command);

    public ValueTask<string> QueryAsync(string query, CancellationToken cancellation) =>
        QueryAsync(query, reply => ScpiReply.IsPrintable(reply) ? reply : null, cancellation);

    public ValueTask<double[]> QueryNumbersAsync(string query, int count, CancellationToken cancellation) =>
        QueryAsync(query, reply => ScpiReply.ParseNumbers(reply, count), cancellation, count * BytesPerNumber);

    /// <param name="parse">Gives null for a garbled reply.</param>
    public async ValueTask<T> QueryAsync<T>(
        string query, Func<string, T?> parse, CancellationToken cancellation, int replyBytes = ShortReplyBytes)
    {
        await AskAsync(query, cancellation);
        var reply = await ReadAsync(query, replyBytes, line => !habits.IsIdentity(line), cancellation);

        // Without line ends, a late reply and this one run together, and could pass for one number.
        var isWhole = !EndsNoLines || reply.Length == (habits.ReplyLength ?? reply.Length);
        if (!isWhole || parse(reply) is not { } value)
        {
            throw new DeviceException($"{query} got the unreadable reply {ScpiReply.Quote(reply)}.");
        }

        if (reader.WaitingLines.Any(line => line != reply && ScpiReply.ParseNumbers(line) is not null))
        {
            throw new DeviceException($"{query} got two replies, so {ScpiReply.Quote(reply)} cannot be trusted.");
        }

        Answers++;
        MarkInStep();
        return value;
    }

    /// <summary>Sends what is queued and then the query.</summary>
    public async ValueTask AskAsync(string query, CancellationToken cancellation)
    {
        if (!CanJoinCommands && queued.Count > 0)
        {
            await FlushAsync(cancellation);
        }

        await time.DelayUntilAsync(quietSince + habits.Gap, cancellation);
        await GuardAsync(query, reader.DropWaitingLinesAsync, cancellation);
        if (EndsNoLines)
        {
            reader.DropUnfinished();
        }

        OwesReply = true;
        Queue(query);
        await FlushAsync(cancellation);
        if (transport.IsMessageBased)
        {
            // A slow instrument drops a request for a reply that it has not finished.
            await time.DelayAsync(habits.Gap, cancellation);
        }
    }

    /// <summary>Sends what is queued.</summary>
    public async ValueTask FlushAsync(CancellationToken cancellation)
    {
        string[] commands = [.. queued];
        queued.Clear();
        echoes.UnionWith(commands);
        var lineEnd = habits.Framing.LineEnd;
        foreach (var text in CanJoinCommands ? [string.Join(lineEnd, commands)] : commands)
        {
            await time.DelayUntilAsync(quietSince + habits.Gap, cancellation);
            var bytes = Encoding.Latin1.GetBytes((isLineUnfinished ? lineEnd : "") + text + lineEnd);
            bytesInFlight += bytes.Length;
            isLineUnfinished = true;
            LastSentAt = time.Now();
            await GuardAsync(commands[^1], token => WriteAsync(bytes, token), cancellation);
            isLineUnfinished = false;
            quietSince = time.Now() + (habits.ByteTime * bytes.Length);
        }
    }

    /// <summary>The first line that is wanted, within one time-out. Echoes, prompts and empty lines are passed over.</summary>
    public async ValueTask<string> ReadAsync(
        string query, int replyBytes, Predicate<string> isWanted, CancellationToken cancellation)
    {
        bytesInFlight += replyBytes;
        var reply = "";
        await GuardAsync(query, ReadWantedAsync, cancellation);
        quietSince = time.Now();
        return reply;

        async ValueTask ReadWantedAsync(CancellationToken token)
        {
            do
            {
                reply = WithoutChatter(await ReadReplyAsync((4 * replyBytes) + SpareReplyBytes, token), query);
            }
            while (reply.Length == 0 || !isWanted(reply));
        }
    }

    /// <summary>Whether more arrives, unasked, within a short pause.</summary>
    public async ValueTask<bool> IsMoreComingAsync(CancellationToken cancellation)
    {
        var hasInput = false;
        await time.DelayAsync(ReplyPause, cancellation);
        await GuardAsync("Reading", Look, cancellation);
        return hasInput || !string.IsNullOrWhiteSpace(reader.Unfinished);

        ValueTask Look(CancellationToken _)
        {
            hasInput = transport.HasInput;
            return ValueTask.CompletedTask;
        }
    }

    public void MarkInStep()
    {
        OwesReply = false;
        bytesInFlight = 0;
        echoes.Clear();
    }

    /// <summary>Forgets the commands of an exchange that has failed.</summary>
    public void Abandon()
    {
        queued.Clear();
        bytesInFlight = 0;
    }

    /// <summary>Starts the next command with a line end, to close whatever the instrument holds.</summary>
    public void StartFreshLine() => isLineUnfinished = true;

    public ValueTask DisposeAsync() => transport.DisposeAsync();

    // The last two are how System.IO.Ports reports an unplugged port.
    private static bool IsTransportFailure(Exception error) =>
        error is IOException or SocketException or InvalidOperationException or UnauthorizedAccessException;

    private ValueTask WriteAsync(byte[] bytes, CancellationToken cancellation)
    {
        (transport as SerialTransport)?.UseStopBits(habits.Framing.HasTwoStopBits);
        return transport.WriteAsync(bytes, cancellation);
    }

    private async ValueTask<string> ReadReplyAsync(int maxBytes, CancellationToken cancellation)
    {
        if (!EndsNoLines)
        {
            return await reader.ReadLineAsync(maxBytes, cancellation);
        }

        var reply = await reader.ReadUntilPauseAsync(
            habits.ReplyLength ?? 1, maxBytes, token => time.DelayAsync(ReplyPause, token), cancellation);

        // Some Korad supplies send one stray byte after their identity.
        return reply is [_, .., < ' ' or > '~'] ? reply[..^1] : reply;
    }

    private string WithoutChatter(string line, string query)
    {
        line = line.Trim(' ', '\t', '\0');
        if (line.Contains('>'))
        {
            line = Prompts().Replace(line, "");
        }

        if (echoes.Contains(line) || line == "OK")
        {
            return "";
        }

        return line.StartsWith(query, StringComparison.OrdinalIgnoreCase) ? line[query.Length..].TrimStart() : line;
    }

    private async ValueTask GuardAsync(string command, Func<CancellationToken, ValueTask> action, CancellationToken cancellation)
    {
        try
        {
            await timeLimit.RunAsync(action, cancellation);
        }
        catch (TimeoutRejectedException error)
        {
            var part = reader.Unfinished.Length == 0 ? "no reply" : $"only {ScpiReply.Quote(reader.Unfinished)}";
            throw new DeviceException($"{command} timed out: {part} within {Allowance.TotalSeconds:0.###} s.", error);
        }
        catch (InvalidDataException error)
        {
            throw new DeviceException($"{command} failed: {error.Message}.", error);
        }
        catch (Exception error) when (IsTransportFailure(error))
        {
            IsBroken = true;
            throw new DeviceException($"{command} failed: {error.Message.TrimEnd('.')}.", error);
        }
    }

    [GeneratedRegex(@"^(?:[A-Za-z]*>+\s*)+")]
    private static partial Regex Prompts();
}
