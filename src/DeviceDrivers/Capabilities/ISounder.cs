using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace NomaTestbed.DeviceDrivers.Capabilities;

public interface ISounder
{
    /// <summary>
    /// Each antenna's power while it sounds, as it will be sent, for the guard to check. Null when the array uses pilots
    /// of its own that the controller cannot see.
    /// </summary>
    IReadOnlyList<double>? PilotWatts { get; }

    /// <summary>Sounds the channel. This transmits, even while the output is muted.</summary>
    /// <returns>Null when a recorded trace has ended.</returns>
    /// <exception cref="DeviceException">The frame is void, and must not produce weights.</exception>
    ValueTask<Sounding?> SoundAsync(CancellationToken cancellation);
}

/// <param name="NoiseWatts">Each user's noise power over the whole band.</param>
public abstract record Sounding(TimeWindow Window, double[] NoiseWatts)
{
    /// <summary>Works out what else this sounding showed, until the next one. Null unless the array is an SDR.</summary>
    internal Func<RadioSurvey>? Survey { get; init; }
}

/// <summary>Raw pilots: on each subband, Received = channel · Sent + that subband's share of the noise.</summary>
/// <param name="Sent">[antenna, symbol] in √W, the same on every subband.</param>
/// <param name="Received">[subband × users + user, symbol] in √W.</param>
public sealed record PilotSounding(TimeWindow Window, double[] NoiseWatts, Matrix<Complex> Sent, Matrix<Complex> Received)
    : Sounding(Window, NoiseWatts);

/// <summary>An estimate that the array has finished itself.</summary>
/// <param name="Channel">[subband × users + user, antenna] in √(W received per W sent).</param>
/// <param name="ErrorVariance">Each user's error variance per entry, if the array knows it.</param>
public sealed record EstimatedSounding(TimeWindow Window, double[] NoiseWatts, Matrix<Complex> Channel, double[]? ErrorVariance)
    : Sounding(Window, NoiseWatts);
