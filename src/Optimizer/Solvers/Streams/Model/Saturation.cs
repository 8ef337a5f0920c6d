namespace NomaTestbed.Optimizer.Solvers.Streams.Model;

/// <summary>
/// A subband's rate held to the link's top, with the corner rounded for Newton's method: (rate⁻ᵖ + top⁻ᵖ)^(−1/p). It is never
/// above the lesser of the two, so a floor that is met here is met in truth.
/// </summary>
/// <param name="Nats">The rate that counts.</param>
/// <param name="Slope">Its derivative by the unheld rate.</param>
/// <param name="Bend">Its second derivative, negated.</param>
internal readonly record struct Saturation(double Nats, double Slope, double Bend)
{
    // A sharper corner wastes less power on passing it, and takes more steps. This one costs about 0.5 % of GEE.
    private const double Sharpness = 50;

    // Below this share of the top, rounding changes nothing that a double holds.
    private const double FarBelow = 0.45;

    public static Saturation Of(double nats, double topNats)
    {
        if (!(nats > FarBelow * topNats))
        {
            return new(nats, 1, 0);
        }

        var (lesser, greater) = (Math.Min(nats, topNats), Math.Max(nats, topNats));
        var tail = Math.Pow(lesser / greater, Sharpness);
        var held = lesser * Math.Pow(1 + tail, -1 / Sharpness);
        var (unsaturated, saturated) = nats < topNats ? (1, tail) : (tail, 1.0);
        var slope = held / nats * unsaturated / (1 + tail);
        return new(held, slope, (Sharpness + 1) * slope / nats * saturated / (1 + tail));
    }
}
