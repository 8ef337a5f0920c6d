using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearRegression;

namespace NomaTestbed.Controller.Statistics;

/// <summary>
/// Smooth curves through the arms' means, against x, the mean of ln(transmit power). The logarithm of the rate is a
/// polynomial in x. The draw is a parabola in the amplitude, which holds constant, class-B and linear amplifiers exactly.
/// Its further terms are powers of x, in which the points are evenly spaced: those of the amplitude swing between the last two.
/// </summary>
internal sealed class EfficiencyCurve
{
    public const int FewestPowers = 3;

    private const int LeastRateDegree = 4;
    private const int ParabolaDegree = 2;
    private const int MostDegree = 7;
    private const double ClearStandardErrors = 3;
    private const double SlopeStep = 1e-4;
    private const double DistinctNats = 0.05;
    private const double UnevenSpreadNats = 0.03;

    private readonly double[] x;
    private readonly double[] logRate;
    private readonly double[] draw;
    private readonly double leastDrawWatts;
    private readonly (double Low, double High) span;
    private readonly (double Low, double High) ends;
    private readonly int rateDegree;
    private double[]? spread;
    private double[]? modelled;

    private EfficiencyCurve(ArmMeans[] means, (double Low, double High) span, int rateDegree, int drawDegree)
    {
        (Means, this.span, this.rateDegree) = (means, span, rateDegree);
        x = [.. means.Select(mean => mean.LogWatts)];
        ends = (x.Min(), x.Max());
        logRate = Smooth(mean => Math.Log(mean.RateBitsPerSecond));
        draw = FitDraw(mean => mean.DrawWatts, drawDegree);
        leastDrawWatts = means.Min(mean => mean.DrawWatts) / 2;
    }

    public ArmMeans[] Means { get; }

    /// <summary>The x of the lowest power.</summary>
    public double Low => span.Low;

    public double High => span.High;

    /// <summary>How many of the arms differ in power. At a limit, several may send the same.</summary>
    public static int DistinctPowers(ArmMeans[] means)
    {
        var (count, last) = (0, double.NegativeInfinity);
        foreach (var logWatts in means.Select(mean => mean.LogWatts).Order())
        {
            (count, last) = logWatts > last + DistinctNats ? (count + 1, logWatts) : (count, last);
        }

        return count;
    }

    /// <summary>Fits at least three distinct powers, with as many terms as the data clearly ask for.</summary>
    public static Resampled<EfficiencyCurve> Through(Resampled<ArmMeans[]> means)
    {
        var span = (means.Whole.Min(mean => mean.LogWatts), means.Whole.Max(mean => mean.LogWatts));
        var most = Math.Clamp(DistinctPowers(means.Whole) - 2, ParabolaDegree, MostDegree);
        var scatter = means with { Misread = [], Wandered = [] };
        var trials = Enumerable.Range(0, most).Skip(ParabolaDegree + 1)
            .Select(degree => (Degree: degree, Curves: scatter.Select(some => new EfficiencyCurve(some, span, degree, degree))))
            .ToList();

        // Where floors raise some cycles' power far above the others', the mean draw is no parabola.
        var isUneven = means.Whole.Max(Spread) - means.Whole.Min(Spread) > UnevenSpreadNats;
        var rateDegree = Degree(LeastRateDegree, curve => curve.logRate[^1]);
        var drawDegree = Degree(isUneven ? LeastRateDegree : ParabolaDegree, curve => curve.draw[^1]);
        return means.Select(sample => new EfficiencyCurve(sample, span, rateDegree, drawDegree));

        // One term more than the last clear one, since a term that is just too small to see still moves the peak.
        int Degree(int least, Func<EfficiencyCurve, double> lastTerm) => Math.Min(most, trials
            .Where(trial => Math.Abs(lastTerm(trial.Curves.Whole)) > ClearStandardErrors * trial.Curves.StandardError(lastTerm))
            .Select(trial => trial.Degree + 1)
            .Append(least)
            .Max());
    }

    /// <summary>The nearest place within this sample's own arms, whose ends move as the sample does.</summary>
    public double Within(double at) => Math.Clamp(at, ends.Low, ends.High);

    public double LogGee(double at) => LogRate(at) - Math.Log(Math.Max(DrawWatts(draw, at), leastDrawWatts));

    public double LogGeeSlope(double at) => (LogGee(at + SlopeStep) - LogGee(at - SlopeStep)) / (2 * SlopeStep);

    /// <summary>The same rates over the draw that the profile's model gives for the same cycles.</summary>
    public double ModelledLogGee(double at)
    {
        modelled ??= FitDraw(mean => mean.ModelledWatts, rateDegree);
        return LogRate(at) - Math.Log(DrawWatts(modelled, at));
    }

    /// <summary>The logarithm of the mean transmit power.</summary>
    public double LogMeanWatts(double at) => at + Math.Max(0, Polynomial.Evaluate(Centred(at), spread ??= Smooth(Spread)));

    public double Peak() => Search.Highest(LogGee, Low, High);

    public double ModelledPeak() => Search.Highest(ModelledLogGee, Low, High);

    private static double Spread(ArmMeans mean) => Math.Log(mean.TransmitWatts) - mean.LogWatts;

    private double[] Smooth(Func<ArmMeans, double> figure) =>
        Fit.Polynomial([.. x.Select(Centred)], [.. Means.Select(figure)], rateDegree);

    private double[] FitDraw(Func<ArmMeans, double> watts, int degree)
    {
        var relativeTerms = Matrix<double>.Build.Dense(
            x.Length, degree + 1, (point, term) => DrawTerm(term, x[point]) / watts(Means[point]));
        return [.. MultipleRegression.QR(relativeTerms, Vector<double>.Build.Dense(x.Length, 1))];
    }

    private double LogRate(double at) => Polynomial.Evaluate(Centred(at), logRate);

    private double DrawWatts(double[] terms, double at)
    {
        var (amplitude, centred, further) = (Amplitude(at), Centred(at), 0.0);
        for (var term = terms.Length - 1; term > ParabolaDegree; term--)
        {
            further = (further + terms[term]) * centred;
        }

        return terms[0] + (amplitude * (terms[1] + (amplitude * terms[2]))) + further;
    }

    private double DrawTerm(int term, double at) =>
        term <= ParabolaDegree ? Math.Pow(Amplitude(at), term) : Math.Pow(Centred(at), term - ParabolaDegree);

    private double Centred(double at) => ((2 * at) - Low - High) / (High - Low);

    private double Amplitude(double at) => (2 * Math.Exp((at - High) / 2)) - 1;
}
