using System.Numerics.Tensors;
using NomaTestbed.DeviceDrivers.Baseband.Packets;
using NomaTestbed.DeviceDrivers.Capabilities;

namespace NomaTestbed.DeviceDrivers.Link;

/// <summary>What every receiver made of one frame. Only here do the data that were sent meet those that arrived.</summary>
internal sealed class LinkTally(SignalPlan plan, DataFrame frame, long frameTick)
{
    private readonly List<Step> steps = [];

    /// <summary>When the frame was sent, on the array's clock.</summary>
    public long FrameTick => frameTick;

    /// <summary>Has a user decode its next stream, and counts the errors.</summary>
    public void Add(int user, int stream, StreamDecoder decoder, ReadOnlySpan<byte> sent)
    {
        var (result, layout) = (decoder.Decode(stream), frame.Layouts[stream]);
        var (packetErrors, bitErrors) = (0, 0L);
        for (var packet = 0; packet < layout.Packets; packet++)
        {
            var bytes = (packet * layout.PayloadBytes)..((packet + 1) * layout.PayloadBytes);
            var wrongBits = TensorPrimitives.HammingBitDistance(sent[bytes], decoder.Payload[bytes]);
            packetErrors += decoder.Passes[packet] && wrongBits == 0 ? 0 : 1;
            bitErrors += wrongBits;
        }

        steps.Add(new Step(user, stream, result, packetErrors, bitErrors));
    }

    public void Teach(SchemeChooser[] choosers)
    {
        foreach (var stream in steps.GroupBy(step => step.Stream).Where(stream => frame.Layouts[stream.Key].Packets > 0))
        {
            var errorRates = from step in stream
                             where step.Result.FairPackets > 0
                             select (double?)step.Result.FairErrors / step.Result.FairPackets;
            choosers[stream.Key].Learn(stream.Min(step => step.Result.UsableSinr), errorRates.Max());
        }
    }

    public LinkReport ToReport(TimeWindow window)
    {
        var users = Enumerable.Range(0, plan.Users).ToArray();
        return new LinkReport(window, [.. users.Select(SinrOf)]) { Reception = [.. users.Select(ReceptionOf)] };
    }

    private double CommonShareOf(int user) => plan.CommonShares?[user] ?? 0;

    private double BitsPerCellOf(int stream) =>
        Math.Log2(1 + steps.Where(step => step.Stream == stream).Select(step => step.Result.Sinr).DefaultIfEmpty(0).Min());

    private double? SinrOf(int user) => double.Exp2M1(BitsPerCellOf(user) + (CommonShareOf(user) * BitsPerCellOf(plan.Users)));

    private StreamReception ReceptionOf(int user)
    {
        // A user needs each common packet whole, though only its share of the bits is its own.
        var (bits, bitErrors, packets, packetErrors, deliveredBits) = (0L, 0L, 0, 0, 0.0);
        foreach (var step in steps.Where(step => step.User == user))
        {
            var layout = frame.Layouts[step.Stream];
            var share = step.Stream == plan.Users ? CommonShareOf(user) : step.Stream == user ? 1 : 0;
            if (share > 0)
            {
                (bits, bitErrors) = (bits + layout.PayloadBits, bitErrors + step.BitErrors);
                (packets, packetErrors) = (packets + layout.Packets, packetErrors + step.PacketErrors);
                deliveredBits += share * (layout.Packets - step.PacketErrors) * layout.PayloadBytes * 8;
            }
        }

        var evm = steps.Single(step => step.User == user && step.Stream == user).Result.Evm;
        return new StreamReception(
            double.IsFinite(evm) ? evm : null, bits, bitErrors, packets, packetErrors, deliveredBits / frame.Seconds);
    }

    private sealed record Step(int User, int Stream, StreamResult Result, int PacketErrors, long BitErrors);
}
