using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.Controller.Store;

/// <summary>One user's totals over a run. What was not measured is null.</summary>
internal sealed class UserSummary
{
    /// <summary>A link that adapts loses a few packets by design. More than this is a fault.</summary>
    private const double UsualPacketErrorShare = 0.1;

    private readonly RatioOfSums floorMet = new();
    private readonly RatioOfSums goodput = new();
    private readonly RatioOfSums lostAboveFloor = new();

    /// <summary>Of the cycles in which it was measured or nothing was sent.</summary>
    public double? FloorMetShare => floorMet.Value;

    /// <summary>The mean over the cycles that counted packets.</summary>
    public double? GoodputBitsPerSecond => goodput.Value;

    public long Packets { get; private set; }

    public long PacketErrors { get; private set; }

    public double? PacketErrorShare => Packets > 0 ? (double)PacketErrors / Packets : null;

    /// <summary>The share of packets lost in the cycles that met its floor, when that is too many; else null.</summary>
    public double? LossDespiteFloor => lostAboveFloor.Value > UsualPacketErrorShare ? lostAboveFloor.Value : null;

    public bool LosesPackets => LossDespiteFloor is not null || PacketErrorShare > UsualPacketErrorShare;

    public void Add(bool? isFloorMet, StreamReception? reception)
    {
        floorMet.Add(isFloorMet);
        if (reception is not null)
        {
            goodput.Add(reception.GoodputBitsPerSecond);
            Packets += reception.Frames;
            PacketErrors += reception.FrameErrors;
            lostAboveFloor.Add(isFloorMet is true ? reception.FrameErrors : null, reception.Frames);
        }
    }
}
