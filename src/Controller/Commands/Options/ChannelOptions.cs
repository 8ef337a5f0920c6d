using System.CommandLine;
using System.Globalization;
using NomaTestbed.Controller.Formats.Channels;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Commands.Options;

/// <summary>The options that say how to read a channel file, for any command that takes one.</summary>
internal sealed class ChannelOptions
{
    private readonly Option<string?> variable = new("--variable")
    {
        Description = "The array that holds the channel: H, s.H, H{:} for a cell, h* for h1, h2…, or RE,IM for two real arrays.",
        HelpName = "NAME",
    };

    private readonly Option<string?> axes = new("--axes")
    {
        Description = "The axes in order, from frame, user, antenna, subcarrier, part and _. Default: frame,user,antenna. "
            + "user=0:4 or _=3 keeps a part of one, and a name given twice merges two.",
        HelpName = "AXES",
    };

    private readonly Option<int?> subcarrier = new("--subcarrier")
    {
        Description = "The subcarrier to take, counted from 0.",
        HelpName = "INDEX",
    };

    private readonly Option<string?> userPorts = new("--user-ports")
    {
        Description = "The ports of a Touchstone file that lead to the users, from 1, such as 3,4.",
        HelpName = "PORTS",
    };

    private readonly Option<string?> antennaPorts = new("--antenna-ports")
    {
        Description = "The ports that lead to the antennas. Default: all that are not the users'.",
        HelpName = "PORTS",
    };

    private readonly Option<bool> conjugate = new("--conjugate")
    {
        Description = "The vectors are the paper's h, so a user receives their conjugate times the signal.",
    };

    public void AddTo(Command command)
    {
        command.Add(variable);
        command.Add(axes);
        command.Add(subcarrier);
        command.Add(userPorts);
        command.Add(antennaPorts);
        command.Add(conjugate);
    }

    public ChannelSelection Read(ParseResult parsed) => new()
    {
        Variable = parsed.GetValue(variable),
        Axes = parsed.GetValue(axes),
        Subcarrier = parsed.GetValue(subcarrier),
        UserPorts = Ports(parsed, userPorts),
        AntennaPorts = Ports(parsed, antennaPorts),
        Conjugate = parsed.GetValue(conjugate),
    };

    private static int[]? Ports(ParseResult parsed, Option<string?> option) => parsed.GetValue(option)
        ?.Split([',', '+', ' '], StringSplitOptions.RemoveEmptyEntries)
        .Select(port => int.TryParse(port, CultureInfo.InvariantCulture, out var number)
            ? number
            : throw new InputException($"{option.Name} must be a list of ports, such as 3,4, but has {Spelling.Quote(port)}."))
        .ToArray();
}
