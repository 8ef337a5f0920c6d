using MathNet.Numerics;
using NomaTestbed.Controller.Formats.Channels;
using NomaTestbed.Controller.Formats.Imports;
using NomaTestbed.Controller.Profiles.Binding;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.Simulator.Channels;
using NomaTestbed.Simulator.Hardware;

namespace NomaTestbed.Controller.Profiles.Drivers;

[Driver("simulator", "A model of a bench, described by the `simulator` section.")]
internal sealed record SimulatedArraySection : ArraySection
{
    private const double UsualPilotWatts = 0.1;

    public override bool IsInProcess => true;

    /// <summary>The supply that the array loads and the simulated meters read.</summary>
    public static SupplyRail RailOf(DriverContext context)
    {
        var truth = context.Profile.Simulator;
        return context.Shared("simulator rail", () => new SupplyRail(context.Device.Time, truth.WarmUpDrift, truth.WarmUp));
    }

    /// <summary>The link's curve at the profile's bandwidth, without a radio; null when rates are Shannon's.</summary>
    public static LinkCurve? DeliveryOf(Profile profile) => PacketsOf(profile, users: 1)?.Curve;

    public override IAntennaArray Create(DriverContext context)
    {
        var (profile, truth) = (context.Profile, context.Profile.Simulator);
        var channel = truth.Trace is null ? DrawnChannel(truth, profile.Link) : ReplayedChannel(context, truth.Trace);
        var noiseWatts = profile.PerUser("simulator.noise_w", truth.NoiseWatts, channel.Users);
        var traits = new ArrayTraits
        {
            Amplifiers = Amplifiers(truth, channel.Antennas),
            Receivers = new Receivers(noiseWatts, truth.CancellationResidue) { Distortion = truth.Distortion },
            Subbands = profile.Link.Subbands,
            Packets = PacketsOf(profile, channel.Users),
            IdleWatts = truth.IdleWatts,
            ChainWatts = truth.PerAntennaWatts,
            PilotWattsPerAntenna = PilotWattsPerAntenna(profile, channel.Antennas),
            PilotSymbols = Math.Max(truth.PilotSymbols, channel.Antennas),
            SymbolTime = TimeSpan.FromSeconds(1 / profile.Link.BandwidthHertz),
            FeedbackDelay = truth.FeedbackDelay,
            ChargesPilots = truth.ChargesPilots,
            WeightBits = truth.WeightBits,
            HasPerfectCsi = truth.HasPerfectCsi,
        };
        var pilotNoise = SeededRandom.Stream(truth.Seed, truth.InThisSitting("pilots"));
        return new SimulatedArray(channel, traits, RailOf(context), context.Device.Time, pilotNoise);
    }

    private static PacketLink? PacketsOf(Profile profile, int users)
    {
        var (link, truth) = (profile.Link, profile.Simulator);
        return link switch
        {
            { Rate: RateKind.Shannon } => null,
            { BandwidthHertz: > PacketLink.MostBandwidthHertz } =>
                throw profile.Error("link.rate", "is delivered, which is modelled up to a link.bandwidth_hz of 1 GHz."),
            _ => new(link.BandwidthHertz, link.Subbands, users, SeededRandom.Stream(truth.Seed, truth.InThisSitting("packets"))),
        };
    }

    private static IChannel DrawnChannel(SimulatorSection truth, LinkSection link)
    {
        var random = SeededRandom.Stream(truth.Seed, truth.InThisSitting("channel"));
        var propagation = PropagationOf(truth) with
        {
            UserCorrelation = truth.UserCorrelation,
            Echoes = new Echoes(truth.DelaySpreadSeconds, link.BandwidthHertz, link.Subbands),
        };
        return truth.Fading == Fading.Block
            ? new BlockFadingChannel(propagation, random)
            : new DopplerChannel(propagation, truth.DopplerHertz, random);
    }

    private static Propagation PropagationOf(SimulatorSection truth)
    {
        var distances = truth.DistancesMetres;
        if (truth.Users is { } users && users != distances.Count)
        {
            distances = users == 1 ? [distances.Min()] : Generate.LinearSpaced(users, distances.Min(), distances.Max());
        }

        return new Propagation(
            truth.Antennas, distances, truth.ReferenceLossDecibels, truth.PathLossExponent, truth.RicianFactor);
    }

    private static TraceChannel ReplayedChannel(DriverContext context, string path)
    {
        const string Key = "simulator.trace";
        var (profile, truth) = (context.Profile, context.Profile.Simulator);
        var selection = new ChannelSelection
        {
            Variable = truth.TraceVariable,
            Axes = truth.TraceAxes is { } axes ? string.Join(',', axes) : null,
            Subcarrier = truth.TraceSubcarrier,
            UserPorts = truth.TraceUserPorts,
            AntennaPorts = truth.TraceAntennaPorts,
            Conjugate = truth.ConjugatesTrace,
            Subbands = profile.Link.Subbands,
        };
        ChannelFrames frames;
        try
        {
            frames = ChannelFile.Read(path, selection);
        }
        catch (InputException error)
        {
            throw profile.Error(Key, $"cannot be replayed. {error.Message}");
        }

        context.Device.Report(new DeviceEvent("trace", frames.Describe(path)));
        if (frames.Doubts.Count > 0)
        {
            context.Device.Report(new DeviceEvent("trace-warning", $"{path}: {string.Join(" Also, ", frames.Doubts)}"));
        }

        var meanGain = TraceChannel.MeanGain(frames);
        var scale = truth.RescalesTrace ? Math.Sqrt(PropagationOf(truth).MeanGain / meanGain) : 1;
        return double.IsNormal(meanGain)
            ? new TraceChannel(frames, scale, frames.Subcarriers)
            {
                FirstFrame = truth.Sitting == 1 ? 0 : SeededRandom.Stream(truth.Sitting, "trace").Next(frames.Count),
            }
            : throw profile.Error(Key, $"has a mean gain of {meanGain}, so it holds no usable channel.");
    }

    private static Amplifier[] Amplifiers(SimulatorSection truth, int antennas)
    {
        var random = SeededRandom.Stream(truth.Seed, "amplifiers");
        var amplifiers = new Amplifier[antennas];
        for (var chain = 0; chain < antennas; chain++)
        {
            var efficiency = truth.PaEfficiency * (1 + (truth.PaSpread * ((2 * random.NextDouble()) - 1)));
            amplifiers[chain] = new Amplifier(truth.Amplifier, Math.Min(1, efficiency), truth.PaRatedWatts);
        }

        return amplifiers;
    }

    private static double PilotWattsPerAntenna(Profile profile, int antennas)
    {
        var mostWatts = Math.Min(profile.MaxPowerWatts, antennas * (profile.Link.AntennaLimitWatts ?? double.PositiveInfinity));
        var watts = profile.Simulator.PilotWatts ?? Math.Min(UsualPilotWatts, mostWatts);
        return watts <= mostWatts
            ? watts / antennas
            : throw profile.Error("simulator.pilot_w", $"is above the {mostWatts} W that the power limits allow. Lower it.");
    }
}
