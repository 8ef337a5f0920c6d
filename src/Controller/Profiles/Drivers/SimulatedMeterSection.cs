using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.Simulator.Channels;
using NomaTestbed.Simulator.Hardware;

namespace NomaTestbed.Controller.Profiles.Drivers;

[Driver("simulator", "An integrating meter on the simulated bench's supply.")]
internal sealed record SimulatedMeterSection : MeterSection
{
    [Key("window_s", "Each reading is the mean over this time.", Min = 1e-4, Max = 3600)]
    public TimeSpan Window { get; init; } = TimeSpan.FromMilliseconds(100);

    [Key("lag_s", "How much older a reading is than the meter admits.", Max = 3600)]
    public TimeSpan Lag { get; init; }

    [Key("smoothing_s", "The time constant of an exponential average that the meter does not admit to.", Max = 3600)]
    public TimeSpan Smoothing { get; init; }

    [Key("outage_share", "The share of the time in which its readings are invalid.", Unit = Unit.Fraction, Min = 0, Max = 1)]
    public double OutageShare { get; init; }

    [Key("outage_s", "Those outages come at random, in spells of this length.", Min = 1e-4, Max = 3600)]
    public TimeSpan Outage { get; init; } = TimeSpan.FromSeconds(1);

    [Key("noise_w", "The standard deviation of a reading.", Unit = Unit.Watts, Min = 0, Max = LinkSection.MostWatts)]
    public double NoiseWatts { get; init; } = 0.01;

    [Key("noise_correlation", "The correlation between the noise of one reading and the next.", Min = -1, Max = 1)]
    public double NoiseCorrelation { get; init; }

    [Key("resolution_w", "Readings are rounded to this; 0 leaves them exact.", Unit = Unit.Watts, Min = 0)]
    public double ResolutionWatts { get; init; } = 0.001;

    [Key("gain", "The share of the draw that passes through this meter, times any error of its gain.",
        Unit = Unit.Fraction, Min = 0, Max = 10)]
    public double Gain { get; init; } = 1;

    [Key("range_w", "Above this, a reading is over range.", Unit = Unit.Watts, Above = 0)]
    public double? RangeWatts { get; init; }

    public override bool IsInProcess => true;

    public override IPowerMeter Create(DriverContext context)
    {
        var traits = new MeterTraits
        {
            Window = Window,
            HiddenLag = Lag,
            Smoothing = Smoothing,
            OutageShare = OutageShare,
            Outage = Outage,
            NoiseWatts = NoiseWatts,
            NoiseCorrelation = NoiseCorrelation,
            ResolutionWatts = ResolutionWatts,
            Gain = Gain,
            RangeWatts = RangeWatts ?? double.PositiveInfinity,
        };
        var truth = context.Profile.Simulator;
        var random = SeededRandom.Stream(truth.Seed, truth.InThisSitting(context.Key));
        return new SimulatedMeter(SimulatedArraySection.RailOf(context), traits, context.Device.Time, random);
    }
}
