using System.Net.Sockets;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Transports;
using Polly;
using Polly.Timeout;

namespace NomaTestbed.DeviceDrivers.Scpi;

/// <summary>Keeps a link to one instrument: opens it, checks who answers, and decides whether it survives a fault.</summary>
internal sealed class ScpiConnection : IAsyncDisposable
{
    private const string NoLineEndAdvice = "It answers, but without a line end. For a meter, set terminator to none.";
    private const int LeastIdentityLength = 4;

    private static readonly TimeSpan SafeCommandPatience = TimeSpan.FromMilliseconds(500);

    private readonly InstrumentAddress address;
    private readonly LinkSettings settings;
    private readonly TimeProvider time;
    private readonly IdentityCheck identityCheck;
    private readonly ResiliencePipeline timeLimit;
    private ScpiLink? link;
    private int faultsInARow;
    private int silentAttempts;

    public ScpiConnection(InstrumentAddress address, LinkSettings settings, TimeProvider time)
    {
        this.address = address;
        this.settings = settings;
        this.time = time;
        Habits = new LinkHabits(address, settings);
        identityCheck = new IdentityCheck(Habits);
        timeLimit = new ResiliencePipelineBuilder { TimeProvider = time }.AddTimeout(TimeToConnect).Build();
    }

    public LinkHabits Habits { get; }

    /// <summary>Sent, without waiting for any reply, the moment that an exchange fails or is cancelled.</summary>
    public string? SafeCommand { get; set; }

    /// <summary>Tried in turn until the instrument has answered.</summary>
    public IReadOnlyList<Framing> Framings { get; set; } = [];

    /// <summary>Nothing has answered so far, and one of the framings has not had its turn.</summary>
    public bool IsSearching => Habits.Identity is null && silentAttempts > 0 && silentAttempts < Framings.Count;

    /// <summary>Sent before each <c>*IDN?</c> that finds the instrument, and as the link closes. Neither has a reply.</summary>
    public (string Open, string Close)? Remote { get; set; }

    /// <summary>The right instrument has answered, and no fault has come since.</summary>
    public bool IsInStep { get; private set; }

    /// <summary>Rises each time that the instrument is found again, when it may have lost its settings.</summary>
    public int Generation { get; private set; }

    private TimeSpan TimeToConnect => settings.Timeout + address.ExtraTimeToConnect;

    /// <param name="isUrgent">Send <see cref="SafeCommand"/> before any query that could hang.</param>
    public async ValueTask EstablishAsync(bool isUrgent, CancellationToken cancellation)
    {
        link ??= new ScpiLink(await ConnectAsync(cancellation), Habits, time);
        try
        {
            // Serial ports trade names when they are replugged, and a supply must never get the array's OUTPut OFF.
            if (isUrgent && address is TcpAddress or Vxi11Address)
            {
                await SendSafeCommandAsync();
            }

            if (Remote is var (open, _))
            {
                link.Queue(open);
            }

            await identityCheck.RunAsync(link, cancellation);
        }
        catch (Exception error)
        {
            var unended = link.Unfinished;
            await RecoverAsync();
            if (error is DeviceException { IsFatal: false } && Habits.Identity is null)
            {
                var isLegible = unended.Length > LeastIdentityLength && ScpiReply.IsPrintable(unended[..^1]);
                TryOtherFraming(endsNoLines: isLegible && MeterModels.EndsNoLines(unended));
                var advice = isLegible ? NoLineEndAdvice : address.SilenceAdvice(settings);
                throw new DeviceException($"{error.Message} {advice}", error.InnerException);
            }

            throw;
        }

        IsInStep = true;
        faultsInARow = 0;
        Generation++;
    }

    /// <summary>Runs one exchange on a link that is in step.</summary>
    public async ValueTask<T> UseAsync<T>(Exchange<T> exchange, CancellationToken cancellation)
    {
        var used = link!;
        var answersBefore = used.Answers;
        try
        {
            var result = await exchange(used, cancellation);
            NoteAnswers();
            return result;
        }
        catch
        {
            NoteAnswers();
            identityCheck.NoteLostReply();
            await RecoverAsync();
            throw;
        }

        void NoteAnswers()
        {
            if (used.Answers > answersBefore)
            {
                identityCheck.NoteAnswer();
            }
        }
    }

    public async ValueTask DisposeAsync()
    {
        if (link is { IsBroken: false } && Remote is var (_, close))
        {
            await SendWithoutReplyAsync(close);
        }

        IsInStep = false;
        faultsInARow = 0;
        if (link is { } open)
        {
            link = null;
            await open.DisposeAsync();
        }
    }

    private async ValueTask<ITransport> ConnectAsync(CancellationToken cancellation)
    {
        try
        {
            return await timeLimit.RunAsync(token => address.ConnectAsync(settings, token), cancellation);
        }
        catch (TimeoutRejectedException error)
        {
            throw new DeviceException(
                $"Connecting timed out after {TimeToConnect.TotalSeconds:0.###} s. "
                + "Check that the device is on, and its cable, address and any firewall.", error);
        }
        catch (Exception error) when (error is IOException or SocketException)
        {
            throw new DeviceException($"Cannot connect: {error.Message.TrimEnd('.')}. {address.SilenceAdvice(settings)}", error);
        }
    }

    // A new socket leaves a late reply behind. Reopening a serial port does not, and may reset a microcontroller, so that
    // waits for a second fault in a row: the sign of a replugged port, which stays open but silent.
    private async ValueTask RecoverAsync()
    {
        IsInStep = false;
        link!.Abandon();
        var owesReply = link.OwesReply;
        await SendSafeCommandAsync();
        if (link.IsBroken || (owesReply && (address is not SerialAddress || ++faultsInARow > 1)))
        {
            await DisposeAsync();
        }
    }

    private async ValueTask SendSafeCommandAsync()
    {
        if (SafeCommand is not null && !identityCheck.IsStranger)
        {
            await SendWithoutReplyAsync(SafeCommand);
        }
    }

    private async ValueTask SendWithoutReplyAsync(string command)
    {
        using var patience = new CancellationTokenSource(SafeCommandPatience + Habits.Gap, time);
        link!.Queue(command);
        await link.FlushAsync(patience.Token).AsTask().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private void TryOtherFraming(bool endsNoLines)
    {
        if (endsNoLines && settings.Terminator is null)
        {
            Habits.Framing = Habits.Framing with { Terminator = Terminator.None };
        }
        else if (Framings.Count > 1)
        {
            Habits.Framing = Framings[++silentAttempts % Framings.Count];
            link?.StartFreshLine();
        }
    }
}
