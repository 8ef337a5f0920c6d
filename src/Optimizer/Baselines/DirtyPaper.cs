using System.Numerics;
using NomaTestbed.Optimizer.Numerics;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Optimizer.Baselines;

/// <summary>
/// The most bits per joule of any scheme: the sum capacity of the dual uplink, log det(I + gram · powers), over the least
/// draw. Floors and imperfect links are left out, which can only raise it.
/// </summary>
internal sealed class DirtyPaper : ICurve
{
    private const double LeastUsefulSnr = 1e-9;
    private const double Accuracy = 1e-9;
    private const int MaxSweeps = 200;

    private readonly Problem problem;
    private readonly int users;
    private readonly Complex[] grams;
    private readonly Complex[] marginal;
    private readonly Complex[] pivotRow;
    private readonly double[] powers;
    private readonly double bestGain;
    private double watts;

    private DirtyPaper(Problem problem)
    {
        (this.problem, users) = (problem, problem.Users);
        grams = new Complex[problem.Subbands * users * users];
        (marginal, pivotRow, powers) = (new Complex[users * users], new Complex[users], new double[problem.Subbands * users]);
        for (var subband = 0; subband < problem.Subbands; subband++)
        {
            // A link's gap weighs on noise and interference alike. Charging it on the noise alone keeps this a bound.
            var rows = problem.Channel.SubMatrix(subband * users, users, 0, problem.Antennas).MapIndexed((user, _, gain) =>
                gain * Math.Sqrt(problem.Subbands / (problem.NoiseWatts[user] * (problem.Delivery?.Gap ?? 1))));
            var gram = rows.ConjugateTransposeAndMultiply(rows);
            gram.ToRowMajorArray().CopyTo(grams, subband * users * users);
            bestGain = Math.Max(bestGain, gram.Diagonal().Max(gain => gain.Real));
        }
    }

    public static double BoundBitsPerJoule(Problem problem) => new DirtyPaper(problem).Search();

    /// <summary>The efficiency when the water stands e^x above the best link's floor.</summary>
    public double At(double x)
    {
        var level = (1 / bestGain) + Math.Exp(x);
        double nats = 0, steepest = 0, spent = 0;
        watts = 0;
        for (var subband = 0; subband < problem.Subbands; subband++)
        {
            var own = powers.AsSpan(subband * users, users);
            Fill(subband, own, level);
            nats += Rebuild(subband, own);
            for (var user = 0; user < users; user++)
            {
                var slope = marginal[(user * users) + user].Real;
                (steepest, spent, watts) = (Math.Max(steepest, slope), spent + (slope * own[user]), watts + own[user]);
            }
        }

        // Capacity is concave, so its tangent covers whatever the sweeps left.
        nats = (nats + Math.Max(0, (steepest * watts) - spent)) / problem.Subbands;
        nats = problem.Delivery is { } link ? link.PayloadShare * Math.Min(nats, (users + 1) * link.TopNats) : nats;
        return nats > 0 ? problem.BandwidthHertz * nats / Math.Log(2) / problem.LeastDrawWatts(watts) : 0;
    }

    private double Search()
    {
        if (bestGain == 0)
        {
            return 0;
        }

        var mostWatts = Math.Min(problem.PowerBudgetWatts, problem.Antennas * (problem.AntennaLimitWatts ?? double.MaxValue));
        var lowest = Math.Log(Math.Min(LeastUsefulSnr / bestGain, mostWatts / powers.Length));
        var (low, high) = (lowest, Math.Log(mostWatts) + 1);
        while (high - low > Accuracy)
        {
            var middle = (low + high) / 2;
            At(middle);
            (low, high) = watts < mostWatts ? (middle, high) : (low, middle);
        }

        return At(Peak.Find(this, lowest, high, samples: 32, tolerance: 1e-5));
    }

    // Each user in turn fills up to the level against the others (Yu, IEEE Trans. Inf. Theory 52(2), 2006).
    private void Fill(int subband, Span<double> own, double level)
    {
        for (var sweep = 0; sweep < MaxSweeps; sweep++)
        {
            Rebuild(subband, own);
            double moved = 0, total = 0;
            for (var user = 0; user < users; user++)
            {
                var slope = marginal[(user * users) + user].Real;
                var change = slope > 0 ? Math.Max(-own[user], level - (1 / slope)) : -own[user];
                AddPower(user, change);
                own[user] += change;
                (moved, total) = (moved + Math.Abs(change), total + own[user]);
            }

            if (moved <= Accuracy * total)
            {
                return;
            }
        }
    }

    // Sets the marginal gains, (I + gram · powers)⁻¹ · gram, and returns the capacity.
    private double Rebuild(int subband, ReadOnlySpan<double> own)
    {
        grams.AsSpan(subband * marginal.Length, marginal.Length).CopyTo(marginal);
        var nats = 0.0;
        for (var user = 0; user < users; user++)
        {
            nats += Evaluator.Nats(own[user] * Math.Max(0, marginal[(user * users) + user].Real));
            AddPower(user, own[user]);
        }

        return nats;
    }

    private void AddPower(int user, double change)
    {
        marginal.AsSpan(user * users, users).CopyTo(pivotRow);
        var rise = 1 + (change * pivotRow[user].Real);
        for (var other = 0; other < users && change != 0 && rise > 0; other++)
        {
            ComplexMath.AddScaled(
                marginal.AsSpan(other * users, users), -change / rise * Complex.Conjugate(pivotRow[other]), pivotRow);
        }

        // The user's own row and column only shrink, and dividing keeps the digits that subtracting loses.
        for (var other = 0; other < users && rise > 0; other++)
        {
            marginal[(user * users) + other] = pivotRow[other] / rise;
            marginal[(other * users) + user] = Complex.Conjugate(pivotRow[other]) / rise;
        }
    }
}
