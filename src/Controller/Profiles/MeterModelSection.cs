using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.DeviceDrivers.Scpi;

namespace NomaTestbed.Controller.Profiles;

/// <summary>A user's own SCPI meter.</summary>
internal sealed record MeterModelSection : Section
{
    [Key("name", "What a meter's `model` calls it.")]
    public required string Name { get; init; }

    [Key("identity", "A part of its `*IDN?` reply, by which it is found when a meter names no model.")]
    public string? Identity { get; init; }

    [Key("power", "The query that gives watts. In every command, `{channel}` stands for the meter's channel.")]
    public string? Power { get; init; }

    [Key("voltage", "In place of `power`: the query that gives volts.")]
    public string? Voltage { get; init; }

    [Key("current", "In place of `power`: the query that gives amperes.")]
    public string? Current { get; init; }

    [Key("select", "A command to send before each reading, such as `INST:NSEL {channel}`.")]
    public string? Select { get; init; }

    [Key("setup", "Commands to send after each connection.")]
    public IReadOnlyList<string> Setup { get; init; } = [];

    [Key("field", "Which of a reply's comma-separated values counts, from 1.", Min = 1, Max = 256)]
    public int Field { get; init; } = 1;

    [Key("fields", "How many values a reply has. Without it, `field` is the last.", Min = 1, Max = 256)]
    public int? Fields { get; init; }

    [Key("scale", "Turns the result into watts: 0.001 for milliwatts, or the volts of a fixed rail for a current.",
        Above = 0, Max = 1e12)]
    public double Scale { get; init; } = 1;

    [Key("update_window_s", "How long before the query the oldest part of a reading may have been taken.",
        Max = LinkKeys.MostSeconds)]
    public TimeSpan UpdateWindow { get; init; } = MeterModel.UnknownUpdateWindow;

    [Key("command_gap_s", "The least pause between commands.", Max = 10)]
    public TimeSpan Gap { get; init; }

    public override IEnumerable<KeyFault> Faults()
    {
        if (Power is null ? Voltage is null || Current is null : Voltage is not null || Current is not null)
        {
            yield return new("power", "must be given alone, or be replaced by both voltage and current.");
        }

        if (Fields < Field)
        {
            yield return new("field", $"is past the {Fields} values of a reply.");
        }

        if (Identity is not null && string.IsNullOrWhiteSpace(Identity))
        {
            yield return new("identity", "is empty, and would match every instrument. Give a part of its *IDN? reply.");
        }

        (string Key, string? Text, bool IsQuery)[] commands =
        [
            ("power", Power, true), ("voltage", Voltage, true), ("current", Current, true), ("select", Select, false),
            .. Setup.Select(command => ("setup", (string?)command, false)),
        ];
        foreach (var (key, text, isQuery) in commands)
        {
            if (text is not null && ModelCommandRules.Complaint(text, isQuery) is { } complaint)
            {
                yield return new(key, complaint);
            }
        }
    }

    public MeterModel ToModel()
    {
        string[] queries = Power is null ? [Voltage!, Current!] : [Power];
        var hasChannels = queries.Concat(Setup).Append(Select ?? "").Any(command => MeterModel.ForChannel(command, 1) != command);
        return new MeterModel
        {
            Name = Name,
            Identities = Identity is null ? [] : [Identity],
            Channels = hasChannels ? int.MaxValue : 1,
            Setup = Setup,
            Select = Select,
            Queries = queries,
            Field = Field,
            Fields = Fields ?? Field,
            Scale = Scale,
            UpdateWindow = UpdateWindow,
            Gap = Gap,
        };
    }
}
