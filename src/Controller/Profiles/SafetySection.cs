using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Profiles;

internal sealed record SafetySection : Section
{
    [Key("max_power_w", "The most transmit power that the dashboard or an experiment may ask for. Without it, the budget.",
        Unit = Unit.Watts, Above = 0, Max = LinkSection.MostWatts)]
    public double? MaxPowerWatts { get; init; }

    [Key("trip_w", "A draw above this turns RF off for the rest of the run. So does an over-range or a lost meter.",
        Unit = Unit.Watts, Above = 0)]
    public double? TripWatts { get; init; }

    [Key("meter_timeout_s", "A meter that gives no valid reading for this long is lost.", Above = 0)]
    public TimeSpan MeterTimeout { get; init; } = TimeSpan.FromSeconds(10);

    [Key("stop_on_meter_loss", "End the run, with status 1, when a meter is lost.")]
    public bool StopsOnMeterLoss { get; init; }

    [Key("array_timeout_s", "End the run, with status 1, when the array has failed every cycle for this long.", Above = 0)]
    public TimeSpan ArrayTimeout { get; init; } = TimeSpan.FromSeconds(10);
}
