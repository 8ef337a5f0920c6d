using MathNet.Numerics;

namespace NomaTestbed.DeviceDrivers.Soapy.Radios;

/// <summary>What a <see cref="Sender"/> sends. It is asked on the sending thread, about one lead before the air.</summary>
internal interface ISampleSource
{
    /// <summary>
    /// Fills the start of each port's output with 1 to <paramref name="most"/> samples, without waiting or throwing. Each call
    /// carries on from the last, except that the tick jumps forward after an underflow.
    /// </summary>
    Rendered Render(long tick, int most, Complex32[][] outputs);
}

/// <param name="IsSilent">The outputs are not used and the burst ends, so a USRP's antenna switch turns to receive.</param>
internal readonly record struct Rendered(int Samples, bool IsSilent = false);
