using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace NomaTestbed.Optimizer.Problems;

/// <summary>One downlink to design beams for. Users come in any order, and results keep that order.</summary>
public sealed record Problem
{
    /// <summary>The most antennas that a problem may have.</summary>
    public const int MaxAntennas = 256;

    /// <summary>The most users that a problem may have.</summary>
    public const int MaxUsers = 16;

    /// <summary>The most subbands that a problem may have.</summary>
    public const int MaxSubbands = 256;

    /// <summary>
    /// The largest product of antennas and users that the paper's designs take when <see cref="AntennaLimitWatts"/> is set.
    /// </summary>
    public const int MaxWeightsWithAntennaLimit = 256;

    /// <summary>
    /// [subband × users + user, antenna]: a user receives Σₙ Channel[row, n]·x[n], so a row is the paper's hᴴ.
    /// </summary>
    public required Matrix<Complex> Channel { get; init; }

    /// <summary>How many equal parts the band has. Each has its own channel and beams, and its part of the noise.</summary>
    public int Subbands { get; init; } = 1;

    /// <summary>The noise power at each user, over the whole band.</summary>
    public required PerUser NoiseWatts { get; init; }

    /// <summary>Each user's floor, a linear SINR: its rate must reach the bandwidth times log₂(1 + floor).</summary>
    public PerUser MinSinr { get; init; }

    /// <summary>The limit on the total transmit power.</summary>
    public required double PowerBudgetWatts { get; init; }

    /// <summary>The limit on each antenna's transmit power, if there is one.</summary>
    public double? AntennaLimitWatts { get; init; }

    /// <summary>What the bench draws for a given transmit power.</summary>
    public required PowerModel PowerModel { get; init; }

    /// <summary>A rate is this bandwidth times log₂(1 + SINR).</summary>
    public double BandwidthHertz { get; init; } = 1;

    /// <summary>What a coded link delivers, which rates and floors then go by. Null counts Shannon's rate.</summary>
    public DeliveredRate? Delivery { get; init; }

    /// <summary>
    /// The error variance of each entry of a user's channel. A stream that interferes brings this times its power with it.
    /// </summary>
    public PerUser DesignVariance { get; init; }

    /// <summary>The share of a cancelled stream's power that is left.</summary>
    public double CancellationResidue { get; init; }

    /// <summary>The share of all that a user receives, its own stream included, that the radios turn into noise.</summary>
    public PerUser Distortion { get; init; }

    /// <summary>Whether the design may switch chains off, and so save their draw.</summary>
    public bool ChooseAntennas { get; init; }

    /// <summary>The plans that the array can carry.</summary>
    public PlanFeatures Carries { get; init; } = PlanFeatures.Groups | PlanFeatures.CommonStream;

    /// <summary>The number of users, K.</summary>
    public int Users => Subbands == 1 ? Channel.RowCount : Channel.RowCount / Math.Max(Subbands, 1);

    /// <summary>The number of antennas, N.</summary>
    public int Antennas => Channel.ColumnCount;

    /// <summary>Whether this is the paper's model: one subband, perfect links, Shannon's rate and a draw by total power.</summary>
    internal bool IsPaperModel => Subbands == 1 && Delivery is null && CancellationResidue == 0
        && DesignVariance.IsZero && Distortion.IsZero && !PowerModel.DependsOnSpread;
}
