namespace NomaTestbed.DeviceDrivers.Capabilities;

/// <summary>
/// The base station with its users' receivers. On each subband, user k receives Σₙ channel[k, n]·x[n].
/// An array may also offer <see cref="IWatchdog"/> and <see cref="IReciprocityCalibration"/>.
/// </summary>
public interface IAntennaArray : IDevice, ISounder, ITransmitter, ILinkMonitor
{
    /// <summary>Known once the array is open.</summary>
    ArrayLayout Layout { get; }
}

/// <param name="CanSwitchChains">It powers down the chains that <see cref="SignalPlan.AntennasOn"/> leaves out.</param>
/// <param name="IsPowerCalibrated">False when watts are only nominal, as on an SDR without an RF calibration.</param>
public sealed record ArrayLayout(int Antennas, int Users, bool CanSwitchChains = false, bool IsPowerCalibrated = true)
{
    /// <summary>How many subbands its soundings have, and its plans must have.</summary>
    public int Subbands { get; init; } = 1;

    /// <summary>Its receivers cancel by any lists, not only in one chain.</summary>
    public bool CanCancelInGroups { get; init; }

    public bool CanSendCommonStream { get; init; }

    /// <summary>What its links deliver at a given SINR; null when its receivers count no packets.</summary>
    public LinkCurve? Delivery { get; init; }

    /// <summary>Why the array cannot send this plan; null when it can.</summary>
    internal string? WhyNotCarried(SignalPlan plan) => plan switch
    {
        { CommonShares: not null } when !CanSendCommonStream => "it has a common stream, which this array cannot send",
        _ when !CanCancelInGroups && plan.Cancels.Any(list => list.Count > 0) && plan.DecodingOrder() is null =>
            "it cancels in groups, and this array's receivers cancel in one chain or not at all",
        _ => null,
    };
}
