using System.Text;

namespace NomaTestbed.Simulator.Emulators;

/// <summary>Serves one link: has its lines carried out in order, and spoils the replies as the faults demand.</summary>
internal sealed class Conversation(Station station, IWire wire)
{
    private const int MaxLineBytes = 1 << 16;
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(1);
    private static readonly byte[] Babble = Encoding.ASCII.GetBytes(new string('7', 4096));

    private readonly int silencesAtStart = station.Silences;

    private FaultPlan Faults => station.Instrument.Faults;

    private bool EndsNoLines => station.Instrument is EmulatedSupply { EndsNoLines: true };

    public Task RunAsync(CancellationToken cancellation) =>
        EndsNoLines ? RunByPausesAsync(cancellation) : RunByLinesAsync(cancellation);

    private async Task RunByLinesAsync(CancellationToken cancellation)
    {
        var line = new StringBuilder();
        while (await wire.ReceiveAsync(cancellation) is { IsEmpty: false } bytes)
        {
            var pieces = Encoding.Latin1.GetString(bytes.Span).Split('\n');
            foreach (var ending in pieces[..^1])
            {
                await HandleAsync(line.Append(ending).ToString().Trim(), cancellation);
                line.Clear();
            }

            line.Append(line.Length < MaxLineBytes ? pieces[^1] : "");
        }
    }

    // What arrives together is one command. Only *IDN? is understood with a line end after it.
    private async Task RunByPausesAsync(CancellationToken cancellation)
    {
        while (await wire.ReceiveAsync(cancellation) is { IsEmpty: false } bytes)
        {
            var command = Encoding.Latin1.GetString(bytes.Span);
            if (command.TrimEnd() == "*IDN?" || !command.Any(char.IsControl))
            {
                await HandleAsync(command.TrimEnd(), cancellation);
            }
        }
    }

    private static string Decorate(string reply, string units)
    {
        var unitOf = units.Split(',');
        return string.Join(',', reply.Split(',').Select((value, index) =>
            $"{(char.IsDigit(value[0]) ? "+" : "")}{value}{unitOf[index % unitOf.Length]}"));
    }

    private async ValueTask HandleAsync(string line, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        if (line.Length == 0 || station.Silences != silencesAtStart)
        {
            return;
        }

        var units = station.Instrument.UnitsOf(line);
        var fault = Faults.Draw(line, isMeasurement: units is not null);
        station.Note(line, fault);
        if (fault?.Kind is FaultKind.Drop or FaultKind.Reboot or FaultKind.Silent)
        {
            await station.BreakLinksAsync(fault.Kind);
            return;
        }

        var isChatty = Faults.IsActive(FaultKind.Chatty) && !EndsNoLines;
        if (isChatty)
        {
            await SendAsync($"{line}\r\n", cancellation);
        }

        var isRefused = fault?.Kind == FaultKind.Refuse || (station.Instrument as EmulatedSupply)?.Obeys(line, wire) == false;
        if (await station.Instrument.ExecuteAsync(line, isRefused, cancellation) is { } reply)
        {
            reply = Marked(reply, fault?.Kind);
            reply = isChatty && units is not null ? Decorate(reply, units) : reply;
            await ReplyAsync(reply + (EndsNoLines ? "" : isChatty ? "\r\n" : "\n"), fault, cancellation);
        }
    }

    private string Marked(string reply, FaultKind? kind)
    {
        var marker = kind switch
        {
            FaultKind.Invalid => station.Instrument.NotANumber,
            FaultKind.Overrange => station.Instrument.Infinity,
            _ => null,
        };
        return marker is null ? reply : string.Join(',', reply.Split(',').Select(_ => marker));
    }

    private async ValueTask ReplyAsync(string reply, Fault? fault, CancellationToken cancellation)
    {
        switch (fault?.Kind)
        {
            case FaultKind.Missing:
                break;
            case FaultKind.Split:
                await SendAsync(reply[..(reply.Length / 2)], cancellation);
                await Task.Delay(2 * Pause, cancellation);
                await SendAsync(reply[(reply.Length / 2)..], cancellation);
                break;
            case FaultKind.Late:
                await Task.Delay(fault.Delay, cancellation);
                await SendAsync(reply, cancellation);
                break;
            case FaultKind.Garbled:
                await SendAsync(reply.Insert((reply.Length - 1) / 2, "#\u00F8"), cancellation);
                break;
            case FaultKind.Endless:
                await BabbleAsync(fault.Delay, cancellation);
                break;
            default:
                await SendAsync(reply, cancellation);
                break;
        }
    }

    private async ValueTask BabbleAsync(TimeSpan duration, CancellationToken cancellation)
    {
        for (var end = Task.Delay(duration, cancellation); !end.IsCompleted; await Task.Delay(Pause, cancellation))
        {
            await wire.SendAsync(Babble, cancellation);
        }
    }

    private ValueTask SendAsync(string text, CancellationToken cancellation)
    {
        var bytes = Encoding.Latin1.GetBytes(text);
        var heard = Faults.IsActive(FaultKind.Baud) ? Array.ConvertAll(bytes, value => (byte)(value | 0x80)) : bytes;
        return wire.SendAsync(heard, cancellation);
    }
}
