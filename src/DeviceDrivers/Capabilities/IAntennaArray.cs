namespace NomaTestbed.DeviceDrivers.Capabilities;

/// <summary>
/// The base station with its users' receivers. Matrices are [user, antenna], and user k receives Σₙ channel[k, n]·x[n].
/// An array may also offer <see cref="IWatchdog"/> and <see cref="IReciprocityCalibration"/>.
/// </summary>
internal interface IAntennaArray : IDevice, ISounder, ITransmitter, ILinkMonitor
{
    /// <summary>Known once the array is open.</summary>
    ArrayLayout Layout { get; }
}

/// <param name="CanSwitchChains">It powers down the chains that <see cref="SignalPlan.AntennasOn"/> leaves out.</param>
/// <param name="IsPowerCalibrated">False when watts are only nominal, as on an SDR without an RF calibration.</param>
internal sealed record ArrayLayout(int Antennas, int Users, bool CanSwitchChains = false, bool IsPowerCalibrated = true)
{
    /// <summary>How many subbands its soundings have, and its plans must have.</summary>
    public int Subbands { get; init; } = 1;

    /// <summary>Its receivers cancel by any lists, not only in one chain.</summary>
    public bool CanCancelInGroups { get; init; }

    public bool CanSendCommonStream { get; init; }

    /// <summary>What its links deliver at a given SINR; null when its receivers count no packets.</summary>
    public LinkCurve? Delivery { get; init; }
}
