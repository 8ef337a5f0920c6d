using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Profiles.Plugins;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Profiles;

/// <summary>A bench and what to do on it, checked and with every default filled in.</summary>
internal sealed record Profile : Section
{
    public const int MaxMeters = 32;

    [Key("name", "A name for the bench, used in run folders and reports.")]
    public string Name { get; init; } = "bench";

    [Key("simulated", "Marks every result as simulated, as for emulated instruments and virtual radios.")]
    public bool IsDeclaredSimulated { get; init; }

    [Key("array", "The antenna array, with its users' receivers.")]
    public required ArraySection Array { get; init; }

    [Key("meters", "The power meters. The draw is their sum, unless one is log-only.")]
    public IReadOnlyList<MeterSection> Meters { get; init; } = [];

    [Key("meter_models", "SCPI meters that are not built in.")]
    public IReadOnlyList<MeterModelSection> MeterModels { get; init; } = [];

    [Key("link", "What the users need, and the power that may be spent on it.")]
    public required LinkSection Link { get; init; }

    [Key("power_model", "The draw that the optimiser assumes. `noma calibrate power` measures it.")]
    public PowerModelSection PowerModel { get; init; } = new();

    [Key("loop", "How each cycle runs.")]
    public LoopSection Loop { get; init; } = new();

    [Key("safety", "The limits that protect the bench.")]
    public SafetySection Safety { get; init; } = new();

    [Key("sinks", "[Plug-ins](plugins.md) that are told of every cycle, reading and event.")]
    public IReadOnlyList<PluginSection> Sinks { get; init; } = [];

    [Key("simulator", "The truth of a simulated bench. The loop never sees it.")]
    public SimulatorSection Simulator { get; init; } = new();

    /// <summary>The text that this profile came from, so that a fault found later can still name its line.</summary>
    public Node? Source { get; init; }

    public bool IsSimulated => IsDeclaredSimulated || Devices.Any(device => device.IsInProcess);

    /// <summary>Every device is inside this process, so the bench can run on virtual time.</summary>
    public bool IsInProcess => Devices.All(device => device.IsInProcess);

    public IEnumerable<DriverSection> Devices => Meters.Prepend<DriverSection>(Array);

    /// <summary>The most transmit power that anything may ask for.</summary>
    public double MaxPowerWatts => Safety.MaxPowerWatts ?? Link.PowerBudgetWatts;

    /// <summary>The meter's name, or <c>meter0</c>, <c>meter1</c>… by its place in the list.</summary>
    public string MeterName(int index) => Meters[index].Name ?? $"meter{index}";

    /// <summary>This profile with <c>key=value</c> assignments applied, and checked again.</summary>
    /// <param name="option">The option that carried them, for messages.</param>
    public Profile With(IEnumerable<string> assignments, string option = ProfileFile.SetOption)
    {
        var origin = new Origin($"profile {Spelling.Quote(Name)}", 1, Environment.CurrentDirectory);
        return ProfileFile.Parse(ToYaml(), origin, assignments, option).WithPluginsLoaded();
    }

    /// <summary>Runs the code that the profile names, so it is never for a profile that is only shown.</summary>
    public Profile WithPluginsLoaded()
    {
        (Array as IPluginUse)?.Load<IAntennaArray>("array", Error);
        Loop.Plugin?.Load<IDesign>("loop.plugin", Error);
        foreach (var (index, meter) in Meters.Index())
        {
            (meter as IPluginUse)?.Load<IPowerMeter>($"meters.{index}", Error);
        }

        foreach (var (index, sink) in Sinks.Index())
        {
            sink.Load<IRunListener>($"sinks.{index}", Error);
        }

        return this;
    }

    public string ToYaml() => SectionWriter.ToYaml(this);

    /// <summary>The error for a key that turns out to be wrong once the bench is known.</summary>
    public InputException Error(string key, string complaint) => Source is null
        ? new InputException($"{key} {complaint}")
        : SectionBinder.ErrorOf(Source, "", new KeyFault(key, complaint));

    /// <summary>One value for each user, from a key that gives one for all or one each.</summary>
    public double[] PerUser(string key, IReadOnlyList<double> values, int users) =>
        values.Count == 1 || values.Count == users
            ? [.. Enumerable.Range(0, users).Select(user => values[user % values.Count])]
            : throw Error(key, $"has {values.Count} values for {users} users. Give one number, or one for each user.");

    internal override bool IsUnused(string key) =>
        (key == "simulator" && !Array.IsInProcess) || (key == "sinks" && Sinks.Count == 0);

    public override IEnumerable<KeyFault> Faults() =>
        [.. LimitFaults(), .. MeterFaults(), .. Devices.SelectMany(device => device.FaultsIn(this))];

    private IEnumerable<KeyFault> LimitFaults()
    {
        if (Link.PowerBudgetWatts > MaxPowerWatts)
        {
            yield return new("link.power_budget_w", $"is above the {MaxPowerWatts} W of safety.max_power_w. Lower the budget.");
        }

        if (Safety.TripWatts is not null && Meters.All(meter => meter.IsLogOnly))
        {
            yield return new("safety.trip_w", "needs a meter that is not log-only to watch the draw. Add one under meters.");
        }
    }

    private IEnumerable<KeyFault> MeterFaults()
    {
        if (Meters.Count > MaxMeters)
        {
            yield return new("meters", $"lists {Meters.Count} meters, and the limit is {MaxMeters}.");
        }

        var names = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        for (var index = 0; index < Meters.Count; index++)
        {
            if (!names.Add(MeterName(index)))
            {
                yield return new($"meters.{index}.name", "is the name of an earlier meter. Give each its own.");
            }

            if (Meters[index].IsInProcess && !Array.IsInProcess)
            {
                yield return new($"meters.{index}.driver", "is simulator, which can only measure a simulated array. Name a real "
                    + "meter, or remove it.");
            }
        }
    }
}
