using System.Globalization;
using System.Numerics;
using System.Text;
using NomaTestbed.DeviceDrivers.Capabilities;
using NomaTestbed.DeviceDrivers.Scpi;

namespace NomaTestbed.DeviceDrivers.Bridge;

/// <summary>The steps of the bridge protocol that several operations share.</summary>
internal static class BridgeCommands
{
    public const string OutputOff = "OUTP OFF";

    private const int MaxErrorsRead = 32;
    private const int CommonStream = 0;

    /// <summary>Queues the array's whole state, so that nothing depends on what it remembers.</summary>
    public static void Stage(this ScpiLink link, SignalPlan plan, ArrayLayout layout)
    {
        for (var subband = 0; subband < plan.Subbands; subband++)
        {
            if (layout.Subbands > 1)
            {
                link.Queue($"BEAM:SUBB {subband + 1}");
            }

            for (var stream = 0; stream < plan.Streams; stream++)
            {
                link.StageBeam(stream == plan.Users ? CommonStream : stream + 1, plan.Weights.Row(plan.Row(subband, stream)));
            }
        }

        link.StageCancelling(plan);
        if (layout.CanSendCommonStream)
        {
            var shares = plan.CommonShares?.Select(share => share.ToString("G12", CultureInfo.InvariantCulture));
            link.Queue($"BEAM:COMM {(shares is null ? "NONE" : string.Join(',', shares))}");
        }

        if (layout.CanSwitchChains)
        {
            var chains = plan.AntennasOn.Select(isOn => isOn ? 1 : 0);
            link.Queue($"ARR:ENAB {string.Join(',', chains)}");
        }
    }

    /// <summary>Empties the error queue, and fails if it held anything.</summary>
    /// <param name="what">The commands sent since it was last empty.</param>
    public static async ValueTask ExpectNoErrorAsync(this ScpiLink link, string what, CancellationToken cancellation)
    {
        var errors = new List<string>();
        while (errors.Count < MaxErrorsRead)
        {
            var entry = await link.QueryAsync("SYST:ERR?", AsErrorEntry, cancellation);
            if (ScpiReply.ParseErrorCode(entry) == 0)
            {
                break;
            }

            errors.Add(ScpiReply.Quote(entry));
        }

        if (errors.Count > 0)
        {
            throw new DeviceException($"The array refused {what}: {string.Join(", ", errors.Distinct().Take(3))}.");
        }
    }

    public static async ValueTask WaitUntilDoneAsync(this ScpiLink link, CancellationToken cancellation) =>
        await link.QueryAsync("*OPC?", reply => ScpiReply.ParseNumbers(reply) is [1] ? reply : null, cancellation);

    public static async ValueTask<bool> IsOutputOnAsync(this ScpiLink link, CancellationToken cancellation) =>
        await link.QueryAsync<bool?>("OUTP?", ScpiReply.ParseSwitch, cancellation) is true;

    public static async ValueTask TurnOffAsync(this ScpiLink link, CancellationToken cancellation)
    {
        if (!await link.TryTurnOffAsync(cancellation))
        {
            throw new DeviceException($"The output is still on after {OutputOff}. Switch the amplifiers off by hand.");
        }
    }

    /// <returns>False when the array says that its output is still on.</returns>
    public static async ValueTask<bool> TryTurnOffAsync(this ScpiLink link, CancellationToken cancellation)
    {
        link.Queue(OutputOff);
        if (!await link.IsOutputOnAsync(cancellation))
        {
            return true;
        }

        // It may still be ramping down.
        await link.WaitUntilDoneAsync(cancellation);
        return !await link.IsOutputOnAsync(cancellation);
    }

    private static void StageBeam(this ScpiLink link, int stream, MathNet.Numerics.LinearAlgebra.Vector<Complex> beam)
    {
        var watts = beam.Sum(weight => (weight.Real * weight.Real) + (weight.Imaginary * weight.Imaginary));
        var line = new StringBuilder($"BEAM:WEIG {stream}");
        for (var antenna = 0; antenna < beam.Count; antenna++)
        {
            // A stream without power still needs a beam of unit norm.
            var unit = double.IsNormal(watts) ? beam[antenna] / Math.Sqrt(watts) : new Complex(antenna == 0 ? 1 : 0, 0);
            line.Append(CultureInfo.InvariantCulture, $",{unit.Real:G12},{unit.Imaginary:G12}");
        }

        link.Queue(line.ToString());
        link.Queue(FormattableString.Invariant($"BEAM:POW {stream},{watts:R}"));
    }

    // The order sets every user's list, so only a plan that is neither one chain nor none needs the option.
    private static void StageCancelling(this ScpiLink link, SignalPlan plan)
    {
        var order = plan.DecodingOrder()?.Select(user => user + 1);
        link.Queue($"BEAM:ORD {(order is null ? "NONE" : string.Join(',', order))}");
        for (var user = 0; order is null && user < plan.Users; user++)
        {
            if (plan.Cancels[user].Count > 0)
            {
                link.Queue($"BEAM:CANC {user + 1},{string.Join(',', plan.Cancels[user].Select(other => other + 1))}");
            }
        }
    }

    private static string? AsErrorEntry(string reply) => ScpiReply.ParseErrorCode(reply) is null ? null : reply;
}
