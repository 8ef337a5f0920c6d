using System.Numerics;

namespace NomaTestbed.DeviceDrivers.Soapy;

/// <param name="Arguments">SoapySDR device arguments, with a <c>driver</c>.</param>
/// <param name="ClockSource">Null leaves the radio's own choice, which is then taken to be its internal oscillator.</param>
internal sealed record RadioSettings(string Arguments, string? ClockSource = null, string? TimeSource = null)
{
    public bool HasOutsideClock => IsOutside(ClockSource);

    /// <summary>It takes both its frequency and its time from outside, so it can run in step with others.</summary>
    public bool IsSynchronised => HasOutsideClock && IsOutside(TimeSource);

    private static bool IsOutside(string? source) => source?.ToUpperInvariant() is not (null or "INTERNAL" or "NONE");
}

/// <summary>One connector of a radio, used in one direction.</summary>
/// <param name="Antenna">The radio's name for the connector; null leaves its own choice.</param>
/// <param name="EnablePin">The radio's GPIO pin that switches a transmitter's amplifier on.</param>
internal sealed record PortSettings(RadioSettings Radio, int Channel, string? Antenna, double GainDb, int? EnablePin = null);

/// <summary>The reverse direction, with the same order of chains and users as the downlink.</summary>
/// <param name="Amplitude">The users' pilots, as an RMS share of full scale.</param>
/// <param name="FixedRatios">Used as they are; null measures them at the start and at every interval.</param>
internal sealed record UplinkSettings(
    IReadOnlyList<PortSettings> Users,
    IReadOnlyList<PortSettings> Antennas,
    double Amplitude,
    TimeSpan CalibrationInterval,
    Complex[]? FixedRatios = null);

/// <summary>How a bench's radios are wired and set. It says nothing of what they send.</summary>
internal record BenchSettings
{
    /// <summary>The radios' own filters need the rest of the band to roll off in.</summary>
    public const double LeastOversampling = 1.25;

    public required IReadOnlyList<PortSettings> Antennas { get; init; }

    public required IReadOnlyList<PortSettings> Users { get; init; }

    /// <summary>Present in TDD mode.</summary>
    public UplinkSettings? Uplink { get; init; }

    public required double FrequencyHz { get; init; }

    /// <summary>What the signal fills, about the carrier.</summary>
    public required double BandwidthHz { get; init; }

    /// <summary>Null picks one that all the radios have.</summary>
    public double? SampleRateHz { get; init; }

    /// <summary>Of the analogue filters; null picks the narrowest that passes the signal.</summary>
    public double? FilterBandwidthHz { get; init; }

    public required double MaxGainDb { get; init; }

    /// <summary>How far ahead of the radios' clocks samples are written.</summary>
    public required TimeSpan Lead { get; init; }

    /// <summary>RF goes off when the controller makes no call for this long.</summary>
    public required TimeSpan Watchdog { get; init; }

    /// <summary>The GPIO bank of the enable pins; null takes the radio's usual one.</summary>
    public string? EnableBank { get; init; }

    /// <summary>How long an amplifier needs after its enable line has risen.</summary>
    public TimeSpan WakeUp { get; init; }

    public string TuneArguments { get; init; } = "";

    public string StreamArguments { get; init; } = "";
}
