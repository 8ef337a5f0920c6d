namespace NomaTestbed.DeviceDrivers.Capabilities;

public interface ILinkMonitor
{
    /// <summary>Measures the links under the weights that are on now.</summary>
    /// <exception cref="DeviceException">The measurement is void.</exception>
    ValueTask<LinkReport> MeasureLinkAsync(CancellationToken cancellation);
}

/// <param name="Sinr">
/// For each user, the one linear SINR that gives its rate: that of its own stream at the worst receiver that must decode it, and
/// its share of the common stream. Null where there is none.
/// </param>
public sealed record LinkReport(TimeWindow Window, double?[] Sinr)
{
    /// <summary>One for each user, with its share of the common stream, from an array whose receivers demodulate.</summary>
    public IReadOnlyList<StreamReception>? Reception { get; init; }

    /// <summary>The share of the time since the last report in which weights were on the air; null for all of it.</summary>
    public double? DutyCycle { get; init; }

    /// <summary>
    /// From the middle of the pilots until their weights were on the air, by the array's own clock. Null leaves it to the
    /// controller's.
    /// </summary>
    public TimeSpan? CsiAge { get; init; }

    /// <summary>The share of the rate that is left when a simulated bench charges for pilots or solve time; else null.</summary>
    internal double? DataShare { get; init; }
}

/// <param name="Evm">RMS error vector magnitude after cancellation and despreading, as a fraction.</param>
/// <param name="GoodputBitsPerSecond">Payload of the frames that passed their CRC, over their air time.</param>
public sealed record StreamReception(
    double? Evm,
    long Bits,
    long BitErrors,
    int Frames,
    int FrameErrors,
    double GoodputBitsPerSecond);
