using NomaTestbed.DeviceDrivers.Baseband;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.DeviceDrivers.Soapy;

internal sealed record SoapySettings
{
    public required IReadOnlyList<PortSettings> Antennas { get; init; }

    public required IReadOnlyList<PortSettings> Users { get; init; }

    /// <summary>Present in TDD mode.</summary>
    public UplinkSettings? Uplink { get; init; }

    public required double FrequencyHz { get; init; }

    /// <summary>The link's bandwidth.</summary>
    public required double ChipRateHz { get; init; }

    public required int SamplesPerChip { get; init; }

    /// <summary>Of the analogue filters; null picks the narrowest that passes the sample rate.</summary>
    public double? FilterBandwidthHz { get; init; }

    public required double MaxGainDb { get; init; }

    public required PowerScale Power { get; init; }

    /// <summary>Each antenna's power while it sounds.</summary>
    public required double PilotWatts { get; init; }

    public required int PilotChips { get; init; }

    /// <summary>The power at a user's connector that fills its converter.</summary>
    public required double ReceiveFullScaleWatts { get; init; }

    /// <summary>The share of the received power that may lie outside one narrowband gain before that is reported.</summary>
    public required double MaxDispersion { get; init; }

    /// <summary>How far ahead of the radios' clocks samples are written.</summary>
    public required TimeSpan Lead { get; init; }

    /// <summary>RF goes off when the controller makes no call for this long.</summary>
    public required TimeSpan Watchdog { get; init; }

    public string TuneArguments { get; init; } = "";

    public string StreamArguments { get; init; } = "";

    /// <summary>How many frames are saved as SigMF, from the start of the run.</summary>
    public int SavedFrames { get; init; }

    /// <summary>What the profile has to say about this bench, reported when it opens.</summary>
    public IReadOnlyList<DeviceEvent> Notices { get; init; } = [];

    public double SampleRateHz => ChipRateHz * SamplesPerChip;

    public int BlockSamples => Precoder.BlockChips * SamplesPerChip;

    public long Ticks(TimeSpan duration) => (long)(duration.TotalSeconds * SampleRateHz);
}
