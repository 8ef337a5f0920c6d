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

    // Kept together so that antenna choice can try a subset without allocating a problem for it.
    private Terms terms = new() { Subbands = 1, BandwidthHertz = 1, Carries = PlanFeatures.Groups | PlanFeatures.CommonStream };

    /// <summary>
    /// [subband × users + user, antenna]: a user receives Σₙ Channel[row, n]·x[n], so a row is the paper's hᴴ.
    /// </summary>
    public required Matrix<Complex> Channel { get => terms.Channel; init => terms.Channel = value; }

    /// <summary>How many equal parts the band has. Each has its own channel and beams, and its part of the noise.</summary>
    public int Subbands { get => terms.Subbands; init => terms.Subbands = value; }

    /// <summary>The noise power at each user, over the whole band.</summary>
    public required PerUser NoiseWatts { get => terms.NoiseWatts; init => terms.NoiseWatts = value; }

    /// <summary>Each user's floor, a linear SINR: its rate must reach the bandwidth times log₂(1 + floor).</summary>
    public PerUser MinSinr { get => terms.MinSinr; init => terms.MinSinr = value; }

    /// <summary>The limit on the total transmit power.</summary>
    public required double PowerBudgetWatts { get => terms.PowerBudgetWatts; init => terms.PowerBudgetWatts = value; }

    /// <summary>The limit on each antenna's transmit power, if there is one.</summary>
    public double? AntennaLimitWatts { get => terms.AntennaLimitWatts; init => terms.AntennaLimitWatts = value; }

    /// <summary>What the bench draws for a given transmit power.</summary>
    public required PowerModel PowerModel { get => terms.PowerModel; init => terms.PowerModel = value; }

    /// <summary>A rate is this bandwidth times log₂(1 + SINR).</summary>
    public double BandwidthHertz { get => terms.BandwidthHertz; init => terms.BandwidthHertz = value; }

    /// <summary>What a coded link delivers, which rates and floors then go by. Null counts Shannon's rate.</summary>
    public DeliveredRate? Delivery { get => terms.Delivery; init => terms.Delivery = value; }

    /// <summary>
    /// The error variance of each entry of a user's channel. A stream that interferes brings this times its power with it.
    /// </summary>
    public PerUser DesignVariance { get => terms.DesignVariance; init => terms.DesignVariance = value; }

    /// <summary>The share of a cancelled stream's power that is left.</summary>
    public double CancellationResidue { get => terms.CancellationResidue; init => terms.CancellationResidue = value; }

    /// <summary>The share of all that a user receives, its own stream included, that the radios turn into noise.</summary>
    public PerUser Distortion { get => terms.Distortion; init => terms.Distortion = value; }

    /// <summary>Whether the design may switch chains off, and so save their draw.</summary>
    public bool ChooseAntennas { get => terms.ChooseAntennas; init => terms.ChooseAntennas = value; }

    /// <summary>The plans that the array can carry.</summary>
    public PlanFeatures Carries { get => terms.Carries; init => terms.Carries = value; }

    /// <summary>The number of users, K.</summary>
    public int Users => Subbands == 1 ? Channel.RowCount : Channel.RowCount / Math.Max(Subbands, 1);

    /// <summary>The number of antennas, N.</summary>
    public int Antennas => Channel.ColumnCount;

    /// <summary>
    /// Whether this is the paper's model: one subband, perfect links, Shannon's rate and a draw by total power.
    /// </summary>
    internal bool IsPaperModel => Subbands == 1 && Delivery is null && CancellationResidue == 0
        && DesignVariance.IsZero && Distortion.IsZero && !PowerModel.DependsOnSpread;

    /// <summary>No way to send this power draws less: a concave law has it all on one chain, a convex one spreads it.</summary>
    internal double LeastDrawWatts(double transmitWatts)
    {
        var sending = PowerModel is { DependsOnSpread: true, PaExponent: > 1 } ? Antennas : 1;
        var idleWatts = PowerModel.StaticWatts + ((ChooseAntennas ? 1 : Antennas) * PowerModel.PerAntennaWatts);
        return (sending * PowerModel.AmplifierWatts(transmitWatts / sending)) + idleWatts;
    }

    /// <summary>Becomes the other problem on some of its antennas, all on. Only for a problem that the optimiser owns.</summary>
    internal void BecomeSubset(Problem whole, Matrix<Complex> channel) =>
        terms = whole.terms with { Channel = channel, ChooseAntennas = false };

    private record struct Terms(
        Matrix<Complex> Channel,
        int Subbands,
        PerUser NoiseWatts,
        PerUser MinSinr,
        double PowerBudgetWatts,
        double? AntennaLimitWatts,
        PowerModel PowerModel,
        double BandwidthHertz,
        DeliveredRate? Delivery,
        PerUser DesignVariance,
        double CancellationResidue,
        PerUser Distortion,
        bool ChooseAntennas,
        PlanFeatures Carries);
}
