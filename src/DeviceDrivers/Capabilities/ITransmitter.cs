using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace NomaTestbed.DeviceDrivers.Capabilities;

public interface ITransmitter
{
    /// <summary>
    /// These weights as the array would really send them, after quantisation and any back-off for headroom, for the guard
    /// to check. A pure function.
    /// </summary>
    Matrix<Complex> AsSent(Matrix<Complex> weights);

    /// <summary>
    /// Sends <see cref="AsSent"/> of the weights and turns RF on. Returns once they are on the air, where they stay until
    /// the next sounding, apply or mute.
    /// </summary>
    /// <exception cref="DeviceException">The array's state is unknown; the controller mutes next.</exception>
    ValueTask ApplyAsync(SignalPlan plan, CancellationToken cancellation);

    /// <summary>
    /// Turns RF off, and returns only once the array has confirmed it. Works in any state: straight after a cancelled or failed
    /// call, and from another thread while a call that ignores its cancellation is still running.
    /// </summary>
    ValueTask MuteAsync(CancellationToken cancellation);
}
