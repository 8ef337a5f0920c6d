using NomaTestbed.DeviceDrivers.Baseband;
using NomaTestbed.DeviceDrivers.Baseband.Coding;
using NomaTestbed.DeviceDrivers.Baseband.Packets;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Link;

namespace NomaTestbed.Simulator.Hardware;

/// <summary>
/// The SDR link without its waveform: the same frames and the same choice of schemes, with each packet lost by chance, as the
/// code's measured curves say for the true SINRs.
/// </summary>
internal sealed class PacketLink
{
    /// <summary>Wider than any radio that the link runs on. Its symbols grow with the bandwidth.</summary>
    public const double MostBandwidthHertz = 1e9;

    /// <summary>A usual sample rate over the bandwidth.</summary>
    private const double Oversampling = 1.25;

    private readonly FramePattern pattern;
    private readonly FrameChooser chooser;
    private readonly Random random;

    public PacketLink(double bandwidthHertz, int subbands, int users, Random random)
    {
        this.random = random;
        pattern = new FramePattern(new Numerology(Oversampling * bandwidthHertz, bandwidthHertz, subbands));
        chooser = new FrameChooser(pattern, users + 1);
    }

    public LinkCurve Curve => SchemeChooser.CurveOf(pattern);

    /// <summary>Sends one frame. Its schemes follow from the plan's forecast and earlier frames, never from this one.</summary>
    /// <param name="decodings">From <see cref="Receivers.Decode"/>.</param>
    /// <param name="dataShare">The share of the time in which frames are sent.</param>
    public StreamReception[] Carry(SignalPlan plan, IReadOnlyList<Decoding> decodings, double dataShare)
    {
        var frame = Format(plan);
        var errorRates = new double[plan.Streams];
        var users = new StreamReception[plan.Users];
        foreach (var receiver in decodings.GroupBy(decoding => decoding.Receiver))
        {
            var (packets, lost, bits, clearShare) = (0, 0, 0.0, 1.0);
            foreach (var (user, stream, toneSinr) in receiver.Where(step => frame.Layouts[step.Stream].Packets > 0))
            {
                // A packet is lost as well where one that had to be cancelled first was.
                var layout = frame.Layouts[stream];
                var errorRate = LinkAdaptation.PacketErrorRate(layout, toneSinr);
                var clear = Passing(layout.Packets, clearShare);
                var passed = Passing(clear, 1 - errorRate);
                errorRates[stream] = Math.Max(errorRates[stream], clear > 0 ? 1 - ((double)passed / clear) : 0);
                clearShare = (double)passed / layout.Packets;
                if ((stream == user ? 1 : stream == plan.Users ? plan.CommonShares![user] : 0) is > 0 and var share)
                {
                    (packets, lost) = (packets + layout.Packets, lost + layout.Packets - passed);
                    bits += share * passed * layout.PayloadBytes * 8;
                }
            }

            users[receiver.Key] = new StreamReception(Evm: null, 0, 0, packets, lost, dataShare * bits / frame.Seconds);
        }

        foreach (var stream in decodings.GroupBy(step => step.Stream).Where(steps => frame.Layouts[steps.Key].Packets > 0))
        {
            chooser.Streams[stream.Key].Learn(stream.Min(step => step.Sinr), errorRates[stream.Key]);
        }

        return users;
    }

    private DataFrame Format(SignalPlan plan) =>
        chooser.Choose([.. plan.ExpectedSinr.Select(sinr => new[] { Enumerable.Repeat(sinr, pattern.Grid.Subbands).ToArray() })]);

    private int Passing(int packets, double chance) => Enumerable.Range(0, packets).Count(_ => random.NextDouble() < chance);
}
