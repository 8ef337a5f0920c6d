using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Scpi;
using NomaTestbed.DeviceDrivers.Transports;

namespace NomaTestbed.Controller.Profiles.Drivers;

[Driver("scpi", "A channel of a bench supply or wattmeter. It is only read.")]
internal sealed record ScpiSection : MeterSection
{
    [Key("address", LinkKeys.Address)]
    public required string Address { get; init; }

    [Key("model", "A built-in model, or one of `meter_models`. Without it, the model is found from `*IDN?`.")]
    public string? Model { get; init; }

    [Key("channel", "The supply's output or the wattmeter's element, from 1.", Min = 1, Max = 9999)]
    public int Channel { get; init; } = 1;

    [Key("update_window_s", "How long before the query a part of a reading may have been taken. Without it, the model's.",
        Max = LinkKeys.MostSeconds)]
    public TimeSpan? UpdateWindow { get; init; }

    [Key("interval_s", "The time between readings. Without it, half the update window.", Max = LinkKeys.MostSeconds)]
    public TimeSpan? Interval { get; init; }

    [Key("command_gap_s", "The least pause between commands. Without it, the model's.", Max = 10)]
    public TimeSpan? Gap { get; init; }

    [Key("timeout_s", LinkKeys.Timeout, Min = LinkKeys.LeastTimeoutSeconds, Max = LinkKeys.MostSeconds)]
    public TimeSpan Timeout { get; init; } = new LinkSettings().Timeout;

    [Key("terminator", "What ends each command. With `none`, a pause ends each reply too. Without it, the model's.")]
    public Terminator? Terminator { get; init; }

    [Key("serial", LinkKeys.Serial)]
    public SerialSection Serial { get; init; } = new();

    public string InstrumentKey => AddressParser.Parse(Address).Key;

    public override IEnumerable<string> Resources => [InstrumentKey];

    /// <summary>How old a reading may be, as far as that is known before the instrument has answered.</summary>
    public TimeSpan ExpectedUpdateWindow(Profile profile) =>
        UpdateWindow ?? NamedModel(profile)?.UpdateWindow ?? MeterModel.UnknownUpdateWindow;

    public bool Names(string model) => Model is not null && Spelling.Normalise(Model) == Spelling.Normalise(model);

    internal override bool IsUnused(string key) => key == "serial" && !LinkKeys.IsSerial(Address);

    public override IEnumerable<KeyFault> Faults() => LinkKeys.AddressFaults(Address);

    public override IEnumerable<KeyFault> FaultsIn(Profile profile)
    {
        var earlier = profile.Meters.TakeWhile(meter => !ReferenceEquals(meter, this)).ToList();
        var key = $"meters.{earlier.Count}";
        var model = NamedModel(profile);
        if (Model is not null && model is null)
        {
            string[] names = [.. KnownModels(profile).Select(known => known.Name)];
            yield return new($"{key}.model", ScalarBinder.NotAChoice(Model, names));
        }

        if (Channel > model?.Channels)
        {
            yield return new($"{key}.channel", $"is too high: the last metered channel of {model.Name} is {model.Channels}.");
        }

        if (profile.Array.Resources.Contains(InstrumentKey))
        {
            yield return new($"{key}.address", "is the array's address. Give the meter's own.");
        }

        if (!IsLogOnly && earlier.OfType<ScpiSection>().Any(ReadsTheSame))
        {
            yield return new($"{key}.channel", "is read by an earlier meter too, so it would count twice. Change or remove it.");
        }
    }

    public override IPowerMeter Create(DriverContext context)
    {
        var options = new ScpiMeterOptions(AddressParser.Parse(Address))
        {
            Link = new LinkSettings { Timeout = Timeout, Gap = Gap, Terminator = Terminator, Serial = Serial.ToSettings() },
            Channel = Channel,
            Model = NamedModel(context.Profile),
            OwnModels = [.. OwnModels(context.Profile)],
            UpdateWindow = UpdateWindow,
            Interval = Interval,
        };
        return new ScpiMeter(options, context.Shared("scpi sessions", () => new SessionPool()), context.Device);
    }

    private static IEnumerable<MeterModel> OwnModels(Profile profile) => profile.MeterModels.Select(section => section.ToModel());

    private static IEnumerable<MeterModel> KnownModels(Profile profile) => OwnModels(profile).Concat(MeterModels.BuiltIn);

    private MeterModel? NamedModel(Profile profile) =>
        KnownModels(profile).FirstOrDefault(known => Names(known.Name));

    private bool ReadsTheSame(ScpiSection other) =>
        !other.IsLogOnly && other.InstrumentKey == InstrumentKey && other.Channel == Channel
        && (other.Model is null || Model is null || other.Model == Model);
}
