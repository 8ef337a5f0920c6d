using System.Text.RegularExpressions;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.DeviceDrivers.Scpi;

/// <summary>
/// Learns who is on a link, and brings its replies back in step. An instrument answers in order, so once the reply to a
/// fresh <c>*IDN?</c> is in, no earlier reply can follow. That holds on a serial line too, where reconnecting clears nothing.
/// </summary>
internal sealed partial class IdentityCheck(LinkHabits habits)
{
    private const string Query = "*IDN?";
    private const int IdentityBytes = 128;
    private const int MaxOtherLines = 24;
    private const int RepeatsOfStranger = 3;

    /// <summary>More than an instrument can queue. Without a bound, a long absence would be slow to make up.</summary>
    private const int MaxOwed = 64;

    // Bounds on the replies to *IDN? that may still come: in all, and ahead of the reply to a query that was given up.
    private int owed;
    private int owedBeforeLostReply;

    /// <summary>Another instrument gave the last answer.</summary>
    public bool IsStranger { get; private set; }

    /// <summary>An ordinary query was answered, so nothing older is on its way.</summary>
    public void NoteAnswer() => owed = 0;

    public void NoteLostReply() => owedBeforeLostReply = owed;

    public async ValueTask RunAsync(ScpiLink link, CancellationToken cancellation)
    {
        var others = new List<string>();
        var isMoreComing = false;
        while (true)
        {
            var line = await NextAsync(link, asks: !isMoreComing, cancellation);
            isMoreComing = false;

            // A banner does not come twice in a row, and an identity does.
            habits.Identity ??= others.LastOrDefault() == line ? line : null;
            if (!habits.IsIdentity(line))
            {
                others.Add(line);
                RefuseIfSettled(others);
            }
            else if (owedBeforeLostReply > 0)
            {
                // Asking again for each old reply would keep a slow instrument's queue as long as it is.
                owedBeforeLostReply--;
                isMoreComing = await link.IsMoreComingAsync(cancellation);
            }
            else
            {
                IsStranger = false;
                link.MarkInStep();
                return;
            }
        }
    }

    [GeneratedRegex(@"^[\w .&/+():-]+(,[\w .&/+():-]*){3,}$")]
    private static partial Regex WellFormedIdentity();

    private bool CouldBeIdentity(string line) =>
        habits.IsIdentity(line)
        || (ScpiReply.IsPrintable(line) && line.Any(char.IsLetter) && ScpiReply.ParseNumbers(line) is null);

    private async ValueTask<string> NextAsync(ScpiLink link, bool asks, CancellationToken cancellation)
    {
        if (asks)
        {
            owed = Math.Min(owed + 1, MaxOwed);
            await link.AskAsync(Query, cancellation);
        }

        var line = await link.ReadAsync(Query, IdentityBytes, CouldBeIdentity, cancellation);
        if (habits.IsIdentity(line))
        {
            owed = Math.Max(0, owed - 1);
        }

        return line;
    }

    // Only a well-formed identity that keeps coming is another instrument. Anything else may be a bad cable, and may pass.
    private void RefuseIfSettled(List<string> others)
    {
        var last = others[^1];
        var isSettled = others.TakeLast(RepeatsOfStranger).Count(line => line == last) == RepeatsOfStranger;
        if (isSettled && WellFormedIdentity().IsMatch(last))
        {
            IsStranger = true;
            var change = $"{ScpiReply.Quote(last)} in place of {ScpiReply.Quote(habits.Identity!)}";
            throw new DeviceException($"Another instrument answers: {change}. Check the addresses.") { IsFatal = true };
        }

        if (isSettled || others.Count == MaxOtherLines)
        {
            throw new DeviceException($"{Query} got the unreadable reply {ScpiReply.Quote(last)}.");
        }
    }
}
