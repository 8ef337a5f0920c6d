using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Link;
using NomaTestbed.DeviceDrivers.Soapy;

namespace NomaTestbed.Controller.Profiles.Drivers;

internal enum SoundingMode
{
    Feedback,
    Tdd,
}

[Driver("soapy", "SDRs through SoapySDR. The controller is the base station and the users' receivers.")]
internal sealed record SoapySection : ArraySection
{
    public const double MostGainDb = 200;

    [Key("device", "SoapySDR's arguments for the array's radio, such as `driver=uhd,serial=31A5F0C`.")]
    public string? Device { get; init; }

    [Key("user_device", "The same for the users' radio. Without it, `device`.")]
    public string? UserDevice { get; init; }

    [Key("antennas", "The array's transmit channels.")]
    public required IReadOnlyList<SoapyChainSection> Antennas { get; init; }

    [Key("users", "The receive channels that stand for the users.")]
    public required IReadOnlyList<SoapyChainSection> Users { get; init; }

    [Key("frequency_hz", "The carrier. It has no default: choose one that you may transmit on.",
        Unit = Unit.Hertz, Min = 1e5, Max = 1e12)]
    public required double FrequencyHz { get; init; }

    [Key("max_gain_db", "The ceiling on every transmit gain. It has no default: choose what your equipment can take.",
        Unit = Unit.Decibels, Min = -MostGainDb, Max = MostGainDb)]
    public required double MaxGainDb { get; init; }

    [Key("gain_db", "The antennas' analogue gain while RF is on. Power is controlled digitally below it.",
        Unit = Unit.Decibels, Min = -MostGainDb, Max = MostGainDb)]
    public required double GainDb { get; init; }

    [Key("receive_gain_db", "The users' analogue gain.", Unit = Unit.Decibels, Min = -MostGainDb, Max = MostGainDb)]
    public double ReceiveGainDb { get; init; } = 20;

    [Key("sample_rate_hz", "1.25 to 16 times `link.bandwidth_hz`. Without it, the first rate from 1.536 times that all the "
        + "radios have.", Unit = Unit.Hertz, Above = 0)]
    public double? SampleRateHz { get; init; }

    [Key("filter_bandwidth_hz", "The analogue filters' bandwidth. Without it, the narrowest that passes the sample rate.",
        Unit = Unit.Hertz, Above = 0)]
    public double? FilterBandwidthHz { get; init; }

    [Key("clock_source", "The radios' frequency reference, such as `external` or `gpsdo`. An array of several radios needs one.")]
    public string? ClockSource { get; init; }

    [Key("time_source", "Their pulse per second, likewise.")]
    public string? TimeSource { get; init; }

    [Key("mode", "`feedback` sounds the downlink. `tdd` derives it from the users' uplink pilots.")]
    public SoundingMode Mode { get; init; }

    [Key("tdd", "The uplink and its calibration, for mode `tdd` and `noma calibrate reciprocity`.")]
    public TddSection Tdd { get; init; } = new();

    [Key("amplifiers", "How the antennas' `enable_pin` lines are driven.")]
    public SoapyAmplifierSection Amplifiers { get; init; } = new();

    [Key("pilot_w", "The total power of the pilots. Without it, half of what the limits allow.",
        Unit = Unit.Watts, Min = LinkSection.LeastWatts)]
    public double? PilotWatts { get; init; }

    [Key("pilot_chips", "The least length of the pilots and of the preamble, in cells. Twice as many halve the estimate's error.",
        Min = 256, Max = 16384)]
    public int PilotChips { get; init; } = 1024;

    [Key("max_dispersion", "Report a channel when one beam a subband misses more than this share of its power.",
        Unit = Unit.Ratio, Above = 0)]
    public double MaxDispersion { get; init; } = 0.01;

    [Key("full_scale_w", "Without an RF calibration, the nominal power of an antenna at an RMS amplitude of 1.",
        Unit = Unit.Watts, Min = LinkSection.LeastWatts, Max = LinkSection.MostWatts)]
    public double FullScaleWatts { get; init; } = 0.01;

    [Key("peak_amplitude", "No sample is larger than this share of full scale.", Unit = Unit.Fraction, Min = 0.001, Max = 0.99)]
    public double PeakAmplitude { get; init; } = 0.9;

    [Key("receive_full_scale_w", "The nominal power at a user that fills its converter. It scales channel and noise alike, so "
        + "no SINR depends on it.", Unit = Unit.Watts, Min = 1e-15, Max = 1e3)]
    public double ReceiveFullScaleWatts { get; init; } = 1e-5;

    [Key("rf_probe", "How `noma calibrate rf` measures the antennas' power.")]
    public RfProbeSection RfProbe { get; init; } = new();

    [Key("rf_calibration", "Written by `noma calibrate rf`.")]
    public RfCalibrationSection? RfCalibration { get; init; }

    [Key("lead_s", "How far ahead samples are written. More rides out a busy computer; less gives shorter cycles.",
        Min = 1e-3, Max = 0.5)]
    public TimeSpan Lead { get; init; } = TimeSpan.FromMilliseconds(20);

    [Key("watchdog_s", "RF goes off when the loop makes no call to the array for this long.", Min = 0.1, Max = 3600)]
    public TimeSpan Watchdog { get; init; } = TimeSpan.FromSeconds(10);

    [Key("save_frames", "Save this many received frames, from the run's start, as SigMF in its `samples` folder.",
        Min = 0, Max = 100_000)]
    public int SavedFrames { get; init; }

    [Key("tune_args", "SoapySDR's arguments for tuning. A USRP gets an `OFFSET` by itself, to keep its carrier out of the band.")]
    public string? TuneArguments { get; init; }

    [Key("stream_args", "SoapySDR's arguments for every stream.")]
    public string? StreamArguments { get; init; }

    public override IEnumerable<string> Resources =>
    [
        .. new SoapyWiring(this).Radios.Select(radio => DeviceArguments.Resource(radio.Arguments)),
        .. RfProbe.Sensor?.Resources ?? [],
    ];

    public IReadOnlyList<double> AntennaGainsDb => [.. Antennas.Select(antenna => antenna.GainDb ?? GainDb)];

    /// <summary>An RF calibration that was made at other settings is only an estimate, moved by the change of gain.</summary>
    public PowerScale Power => RfCalibration is { } measured
        ? new PowerScale(measured.FullScaleWattsAt(AntennaGainsDb), measured.Holds(FrequencyHz, AntennaGainsDb), PeakAmplitude)
        : new PowerScale([.. Antennas.Select(_ => FullScaleWatts)], IsCalibrated: false, PeakAmplitude);

    /// <exception cref="Formats.InputException">The profile's array is of another kind.</exception>
    public static SoapySection Of(Profile profile, string command) => profile.Array as SoapySection
        ?? throw profile.Error("array.driver", $"is {profile.Array.Driver}, but `noma {command}` needs an SDR: driver soapy.");

    /// <summary>The profile of this section, switched to TDD and checked for it.</summary>
    public Profile InTddMode(Profile profile)
    {
        var tdd = this with { Mode = SoundingMode.Tdd };
        return tdd.Faults().FirstOrDefault() is { } fault
            ? throw profile.Error($"array.{fault.Key}", fault.Complaint)
            : profile with { Array = tdd };
    }

    public override IEnumerable<KeyFault> Faults() => SoapyRules.OwnFaults(this);

    public override IEnumerable<KeyFault> FaultsIn(Profile profile) => SoapyRules.FaultsIn(this, profile);

    public override IAntennaArray Create(DriverContext context) => new SoapyArray(ToSettings(context.Profile), context.Device);

    public double MostPilotWatts(Profile profile) =>
        Math.Min(profile.MaxPowerWatts, Antennas.Count * (profile.Link.AntennaLimitWatts ?? double.PositiveInfinity));

    public BenchSettings ToBench(Profile profile)
    {
        var wiring = new SoapyWiring(this);
        return new BenchSettings
        {
            Antennas = wiring.Antennas,
            Users = wiring.Users,
            Uplink = Mode == SoundingMode.Tdd ? wiring.Uplink : null,
            FrequencyHz = FrequencyHz,
            BandwidthHz = profile.Link.BandwidthHertz,
            SampleRateHz = SampleRateHz,
            FilterBandwidthHz = FilterBandwidthHz,
            MaxGainDb = MaxGainDb,
            Lead = Lead,
            Watchdog = Watchdog,
            EnableBank = Amplifiers.GpioBank,
            WakeUp = Amplifiers.WakeUp,
            TuneArguments = TuneArguments ?? "",
            StreamArguments = StreamArguments ?? "",
        };
    }

    public SoapySettings ToSettings(Profile profile)
    {
        var stale = new DeviceEvent(
            "uncalibrated",
            "array.rf_calibration was made at another frequency or gain, so watts are nominal. Run `noma calibrate rf` again.");
        return new SoapySettings(ToBench(profile))
        {
            Subbands = profile.Link.Subbands,
            Power = Power,
            PilotWatts = (PilotWatts ?? (MostPilotWatts(profile) / 2)) / Antennas.Count,
            PilotChips = PilotChips,
            ReceiveFullScaleWatts = ReceiveFullScaleWatts,
            MaxDispersion = MaxDispersion,
            SavedFrames = SavedFrames,
            Notices = RfCalibration is not null && !Power.IsCalibrated ? [stale] : [],
        };
    }
}
