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

    /// <summary>Queues the array's whole state, so that nothing depends on what it remembers.</summary>
    public static void Stage(this ScpiLink link, SignalPlan plan, bool canSwitchChains)
    {
        var weights = plan.Weights;
        for (var user = 0; user < weights.RowCount; user++)
        {
            var beam = weights.Row(user);
            var watts = beam.Sum(weight => (weight.Real * weight.Real) + (weight.Imaginary * weight.Imaginary));
            var line = new StringBuilder($"BEAM:WEIG {user + 1}");
            for (var antenna = 0; antenna < beam.Count; antenna++)
            {
                // A user without power still needs a beam of unit norm.
                var unit = watts > 0 ? beam[antenna] / Math.Sqrt(watts) : new Complex(antenna == 0 ? 1 : 0, 0);
                line.Append(CultureInfo.InvariantCulture, $",{unit.Real:G12},{unit.Imaginary:G12}");
            }

            link.Queue(line.ToString());
            link.Queue(FormattableString.Invariant($"BEAM:POW {user + 1},{watts:R}"));
        }

        var order = plan.DecodingOrder()?.Select(user => user + 1);
        link.Queue($"BEAM:ORD {(order is null ? "NONE" : string.Join(',', order))}");
        if (canSwitchChains)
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
        link.Queue(OutputOff);
        if (!await link.IsOutputOnAsync(cancellation))
        {
            return;
        }

        // It may still be ramping down.
        await link.WaitUntilDoneAsync(cancellation);
        if (await link.IsOutputOnAsync(cancellation))
        {
            throw new DeviceException($"The output is still on after {OutputOff}. Switch the amplifiers off by hand.");
        }
    }

    private static string? AsErrorEntry(string reply) => ScpiReply.ParseErrorCode(reply) is null ? null : reply;
}
