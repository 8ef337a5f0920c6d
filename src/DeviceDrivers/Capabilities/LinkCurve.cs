namespace NomaTestbed.DeviceDrivers.Capabilities;

/// <summary>A smooth fit to a coded link's goodput: bandwidth × payload share × min(top, log₂(1 + SINR / gap)).</summary>
/// <param name="Gap">How many times more SINR the link needs than Shannon's formula does, lost packets included.</param>
/// <param name="PayloadShare">The share of the bandwidth and time that pilots, guards and headers leave.</param>
/// <param name="TopBitsPerSymbol">What the highest modulation and code rate carry.</param>
public sealed record LinkCurve(double Gap, double PayloadShare, double TopBitsPerSymbol);
