using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Records;

/// <summary>What a cycle was asked for. With a channel, it is a problem.</summary>
/// <param name="MinSinr">The user's floors, one for each user. Each stands for its Shannon rate.</param>
internal sealed record CycleGoal(
    LoopDesign Design,
    IReadOnlyList<double> MinSinr,
    double PowerBudgetWatts,
    double? AntennaLimitWatts,
    PowerModel PowerModel,
    double BandwidthHertz)
{
    /// <summary>The link's curve when rates are counted as delivered; null when they are Shannon's.</summary>
    public LinkCurve? Delivery { get; init; }

    /// <summary>The same, as the optimiser takes it.</summary>
    public DeliveredRate? DeliveredRate => Delivery is var (gap, share, top) ? new(gap, share, top) : null;

    public bool ChoosesAntennas { get; init; }

    /// <param name="outlook">Null takes the sounding as exact.</param>
    public Problem On(Csi csi, Outlook? outlook = null) => new()
    {
        Channel = outlook?.Channel ?? csi.Channel,
        Subbands = csi.Subbands,
        DesignVariance = outlook is null ? default(PerUser) : outlook.Variance.ToArray(),
        Distortion = outlook is null ? default(PerUser) : outlook.Distortion.ToArray(),
        CancellationResidue = outlook?.CancellationResidue ?? 0,
        ChooseAntennas = ChoosesAntennas,
        Delivery = DeliveredRate,
        NoiseWatts = csi.NoiseWatts.ToArray(),
        MinSinr = MinSinr.ToArray(),
        PowerBudgetWatts = PowerBudgetWatts,
        AntennaLimitWatts = AntennaLimitWatts,
        PowerModel = PowerModel,
        BandwidthHertz = BandwidthHertz,
    };

    public double ShannonBitsPerSecond(double sinr) => BandwidthHertz * Evaluator.Nats(sinr) / Math.Log(2);

    public double SinrOfRate(double bitsPerSecond) => Evaluator.SinrOf(bitsPerSecond / BandwidthHertz * Math.Log(2));
}
