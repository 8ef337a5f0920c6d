using MathNet.Numerics.LinearAlgebra;

namespace NomaTestbed.Controller.Statistics;

/// <summary>In order of complexity, but for linear and class-B, which are equally simple.</summary>
internal enum DrawLaw
{
    Constant,
    Linear,
    ClassB,
    PowerLaw,
}

/// <summary>
/// draw = idle + rise · load − per-antenna · chains switched off. The load is (P / full power)^exponent, or for a model that
/// goes chain by chain, the mean over all chains of (its power / its share of full power)^exponent.
/// </summary>
internal sealed record DrawModel(DrawScale Scale, double Exponent, bool IsPerChain)
{
    private const double LeastExponent = 0.1;
    private const double MostExponent = 2;
    private const double ExponentTolerance = 1e-5;

    public double IdleWatts { get; private init; }

    /// <summary>What full power adds, when it is spread evenly over the chains.</summary>
    public double RiseWatts { get; private init; }

    public double PerAntennaWatts { get; private init; }

    /// <summary>Weighted least squares. The observations all have a transmit power and a draw.</summary>
    public static DrawModel Fit(DrawLaw law, bool isPerChain, DrawScale scale, IReadOnlyList<Observation> observations)
    {
        return WithExponent(law switch
        {
            DrawLaw.Constant => 0,
            DrawLaw.Linear => 1,
            DrawLaw.ClassB => 0.5,
            _ => Search.Lowest(
                exponent => WithExponent(exponent).MeanSquare(observations), LeastExponent, MostExponent, ExponentTolerance),
        });

        DrawModel WithExponent(double exponent) => new DrawModel(scale, exponent, isPerChain).Regress(observations);
    }

    public double WattsAt(Observation seen) =>
        IdleWatts + (RiseWatts * Load(seen)) + (PerAntennaWatts * (seen.Antennas - Scale.Antennas));

    public double ResidualWatts(Observation seen) => seen.DrawWatts!.Value - WattsAt(seen);

    /// <summary>The weighted mean square of the residuals about their own mean, which drift moves for all models alike.</summary>
    public double MeanSquare(IReadOnlyList<Observation> observations)
    {
        var residuals = observations.Select(seen => (Weight: Scale.ArmWeights[seen.Arm], Watts: ResidualWatts(seen))).ToList();
        var weight = residuals.Sum(residual => residual.Weight);
        var mean = residuals.Sum(residual => residual.Weight * residual.Watts) / weight;
        return residuals.Sum(residual => residual.Weight * Math.Pow(residual.Watts - mean, 2)) / weight;
    }

    private double Load(Observation seen)
    {
        if (Exponent == 0 || !IsPerChain)
        {
            return Exponent == 0 ? 0 : Math.Pow(seen.TransmitWatts!.Value / Scale.FullWatts, Exponent);
        }

        return seen.ChainWatts!.Sum(watts => Math.Pow(watts * Scale.Antennas / Scale.FullWatts, Exponent)) / Scale.Antennas;
    }

    private DrawModel Regress(IReadOnlyList<Observation> observations)
    {
        var normal = Matrix<double>.Build.Dense(3, 3);
        var moments = Vector<double>.Build.Dense(3);
        foreach (var seen in observations)
        {
            ReadOnlySpan<double> terms = [1, Load(seen), seen.Antennas - Scale.Antennas];
            for (var row = 0; row < terms.Length; row++)
            {
                var weighted = Scale.ArmWeights[seen.Arm] * terms[row];
                moments[row] += weighted * seen.DrawWatts!.Value;
                for (var column = 0; column < terms.Length; column++)
                {
                    normal[row, column] += weighted * terms[column];
                }
            }
        }

        // The pseudo-inverse gives zero to a term that the data never vary.
        var watts = normal.PseudoInverse() * moments;
        return this with { IdleWatts = watts[0], RiseWatts = watts[1], PerAntennaWatts = watts[2] };
    }
}

/// <summary>What all fits to one calibration share.</summary>
/// <param name="FullWatts">The highest transmit power.</param>
/// <param name="Antennas">The number of chains when none is switched off.</param>
/// <param name="ArmWeights">How much each arm's observations count.</param>
internal sealed record DrawScale(double FullWatts, int Antennas, IReadOnlyDictionary<int, double> ArmWeights);
