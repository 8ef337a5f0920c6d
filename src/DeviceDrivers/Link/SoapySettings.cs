using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Soapy;

namespace NomaTestbed.DeviceDrivers.Link;

/// <summary>A bench of radios, and the link that runs on it.</summary>
internal sealed record SoapySettings(BenchSettings Bench)
{
    public int Subbands { get; init; } = 1;

    public required PowerScale Power { get; init; }

    /// <summary>Each antenna's power while it sounds.</summary>
    public required double PilotWatts { get; init; }

    public required int PilotChips { get; init; }

    /// <summary>The power at a user's connector that fills its converter.</summary>
    public required double ReceiveFullScaleWatts { get; init; }

    /// <summary>The share of the received power that one beam a subband may miss before that is reported.</summary>
    public required double MaxDispersion { get; init; }

    /// <summary>How many frames are saved as SigMF, from the start of the run.</summary>
    public int SavedFrames { get; init; }

    /// <summary>What the profile has to say about this bench, reported when it opens.</summary>
    public IReadOnlyList<DeviceEvent> Notices { get; init; } = [];

    /// <summary>As they will be sent.</summary>
    public double[] AntennaPilotWatts =>
        [.. Bench.Antennas.Select((_, antenna) => Math.Min(PilotWatts, Power.SafeWatts(antenna)))];
}
