using System.IO.Ports;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Transports;

namespace NomaTestbed.DeviceDrivers.Scpi;

internal sealed record ScpiMeterOptions(InstrumentAddress Address)
{
    public LinkSettings Link { get; init; } = new();

    public int Channel { get; init; } = 1;

    /// <summary>Null to find it from the identity.</summary>
    public MeterModel? Model { get; init; }

    /// <summary>The user's own models, which are tried before the built-in ones.</summary>
    public IReadOnlyList<MeterModel> OwnModels { get; init; } = [];

    /// <summary>Overrides the model's.</summary>
    public TimeSpan? UpdateWindow { get; init; }

    /// <summary>The time between readings; null for half the update window.</summary>
    public TimeSpan? Interval { get; init; }

    /// <summary>What to try on the link, given the model if it is known. What the user has set always holds.</summary>
    public Framing[] FramingsFor(MeterModel? model)
    {
        IEnumerable<Framing> candidates = (Address is SerialAddress, model) switch
        {
            (true, null) => Framing.Usual,
            (true, _) or (_, { EndsNoLines: true }) => [model.SerialFraming],
            _ => [new(Terminator.Lf)],
        };
        var chosen = candidates.Select(framing => new Framing(
            Link.Terminator ?? framing.Terminator,
            Link.Serial.StopBits is { } stopBits ? stopBits == StopBits.Two : framing.HasTwoStopBits));
        return [.. chosen.Distinct()];
    }

    /// <exception cref="DeviceException">No model fits this instrument and channel.</exception>
    public MeterModel ModelFor(string identity)
    {
        var found = OwnModels.Concat(MeterModels.BuiltIn).FirstOrDefault(model => model.Matches(identity));
        var model = Model ?? found ?? throw Misfit(
            $"{ScpiReply.Quote(identity)} is not a known meter. Set model to one that has the same commands "
            + $"({string.Join(", ", MeterModels.BuiltIn.Select(known => known.Name))}), "
            + "or describe it under meter_models in the profile.");
        if (found is not null && MeterModels.BuiltIn.Contains(model) && !model.Matches(identity))
        {
            throw Misfit($"{ScpiReply.Quote(identity)} is a {found.Name}, not a {model.Name}. Check the address and model.");
        }

        var channels = model.ChannelsOf(identity);
        return Channel <= channels
            ? model
            : throw Misfit($"{ScpiReply.Quote(identity)} has no channel {Channel}: its last metered channel is {channels}.");
    }

    private static DeviceException Misfit(string message) => new(message) { IsFatal = true };
}
