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
    /// <param name="onEstimate">The same for the channel as it was estimated; null before the first sounding.</param>
    /// <param name="dataShare">The share of the time in which frames are sent.</param>
    public StreamReception[] Carry(
        SignalPlan plan, IReadOnlyList<Decoding> decodings, IReadOnlyList<Decoding>? onEstimate, double dataShare)
    {
        var frame = chooser.Choose([.. plan.ExpectedSinr.Select((sinr, stream) => Forecast(stream, sinr, onEstimate))]);
        var errorRates = new double[plan.Streams];
        var users = new StreamReception[plan.Users];
        foreach (var receiver in decodings.GroupBy(decoding => decoding.Receiver))
        {
            var (packets, lost, bits, clearShare) = (0, 0, 0.0, 1.0);
            foreach (var (user, stream, toneSinr) in receiver.Where(step => frame.Layouts[step.Stream].Packets > 0))
            {
                // A packet is lost as well where one that had to be cancelled first was.
                var layout = frame.Layouts[stream];
                var errorRate = BitLoading.PacketErrorRate(layout, frame.BitsBySubband![stream], toneSinr);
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

    // The estimate gives the shape across the band and the receivers. The plan, which knows more, gives the level.
    private double[][] Forecast(int stream, double expectedSinr, IReadOnlyList<Decoding>? onEstimate)
    {
        var receivers = onEstimate?.Where(step => step.Stream == stream).ToList();
        return receivers?.Min(step => step.Sinr) is > 0 and var least
            ? [.. receivers!.Select(step => Array.ConvertAll(step.ToneSinr, sinr => sinr * expectedSinr / least))]
            : [[.. Enumerable.Repeat(expectedSinr, pattern.Grid.Subbands)]];
    }

    private int Passing(int packets, double chance) => Enumerable.Range(0, packets).Count(_ => random.NextDouble() < chance);
}
