using System.Runtime.CompilerServices;
using NomaTestbed.Optimizer.Numerics;
using NomaTestbed.Optimizer.Problems;
using NomaTestbed.Optimizer.Solvers.Streams.Model;

namespace NomaTestbed.Optimizer.Solvers.Streams.Search;

/// <summary>Changes beams' powers until they keep the power order and the limits, and the floors if that comes easily.</summary>
internal sealed class PowerRepair(Downlink link, Decodings acts)
{
    private const double MostRise = 1e12;
    private const int UsualRounds = 3;

    /// <param name="signals">Beams, which are left up to date.</param>
    /// <param name="room">The share by which they are to lie inside each constraint.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Repair(Signals signals, double room)
    {
        signals.Update();
        var rounds = acts.Shape.HasCommon ? 0 : UsualRounds + (acts.Count > acts.Streams ? link.Users : 0);
        for (var round = 0; ; round++)
        {
            if (acts.Shape.KeepsPowerOrder)
            {
                RestoreOrder(signals, room);
            }

            if (signals.Load > 1 - (room / 2))
            {
                ComplexMath.Scale(signals.Coordinates, Math.Sqrt((1 - room) / signals.Load));
                signals.Update();
            }

            if (round == rounds || !TryRaiseToFloors(signals, room))
            {
                return;
            }
        }
    }

    // One round of Foschini and Miljanic's power control. False when no stream needed it.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryRaiseToFloors(Signals signals, double room)
    {
        var hasRaised = false;
        for (var user = 0; user < link.Users; user++)
        {
            var (nats, floor) = (signals.StreamNats[user] * acts.Slots, link.FloorNats[user] * acts.Slots);
            if (nats < floor * (1 + (room / 4)) && nats > 0)
            {
                var rise = Math.Min(MostRise, Evaluator.SinrOf(floor * (1 + room)) / Evaluator.SinrOf(nats));
                for (var subband = 0; subband < link.Subbands; subband++)
                {
                    ComplexMath.Scale(signals.Beam(subband, user), Math.Sqrt(rise));
                }

                hasRaised = true;
            }
        }

        if (hasRaised)
        {
            signals.Update();
        }

        return hasRaised;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RestoreOrder(Signals signals, double room)
    {
        var users = link.Users;
        for (var subband = 0; subband < link.Subbands; subband++)
        {
            var heard = signals.Heard(subband);
            var rise = 1.0;
            for (var place = 1; place < users; place++)
            {
                var (earlier, later, needed) = (link.Order[place - 1], link.Order[place], 0.0);
                for (var user = 0; user < users; user++)
                {
                    var before = heard[(earlier * users) + user];
                    needed = before > 0 ? Math.Max(needed, before / heard[(later * users) + user]) : needed;
                }

                rise = Math.Clamp(rise * needed * (1 + room), 1, MostRise);
                ComplexMath.Scale(signals.Beam(subband, later), Math.Sqrt(rise));
            }
        }

        signals.Update();
    }
}
