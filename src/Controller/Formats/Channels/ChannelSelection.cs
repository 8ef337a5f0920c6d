using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Formats.Channels;

/// <summary>What the user says about a channel file. The default suits a lone [frame][user][antenna] array.</summary>
internal sealed record ChannelSelection
{
    // How the user sets each of them, for messages.
    public const string VariableOption = "--variable (or simulator.trace_variable)";
    public const string AxesOption = "--axes (or simulator.trace_axes)";
    public const string SubcarrierOption = "--subcarrier (or simulator.trace_subcarrier)";
    public const string PortsOption = "--user-ports and --antenna-ports (or simulator.trace_user_ports and trace_antenna_ports)";

    /// <summary>The array's name, or two names with a comma between them for the real and the imaginary part.</summary>
    public string? Variable { get; init; }

    /// <summary>The array's axes in order, such as <c>antenna,user,frame</c>.</summary>
    public string? Axes { get; init; }

    /// <summary>The index along the subcarrier axis, counted from 0.</summary>
    public int? Subcarrier { get; init; }

    /// <summary>Above 1, every subcarrier is kept unless one is chosen. There must then be one, or a multiple of this.</summary>
    public int Subbands { get; init; } = 1;

    /// <summary>The ports of a Touchstone file that lead to the users, from 1.</summary>
    public IReadOnlyList<int>? UserPorts { get; init; }

    public IReadOnlyList<int>? AntennaPorts { get; init; }

    /// <summary>The file holds the paper's h, whose conjugate is a channel row.</summary>
    public bool Conjugate { get; init; }

    /// <summary>Refuses a source whose subcarriers can neither all be kept, nor have one of them chosen.</summary>
    public void CheckSubcarriers(long count, string source)
    {
        if (Subcarrier is null ? count > 1 && Subbands == 1 : Subcarrier < 0 || Subcarrier >= count)
        {
            throw new InputException($"{source} has {count} subcarriers. Choose one from 0 to {count - 1} with "
                + $"{SubcarrierOption}, or use them all with link.subbands.");
        }

        if (Subcarrier is null && count > 1 && count % Subbands != 0)
        {
            throw new InputException($"{source} has {count} subcarriers, which do not make {Subbands} equal subbands. "
                + $"Set link.subbands to a number that divides {count}.");
        }
    }
}
