using System.Runtime.CompilerServices;

namespace NomaTestbed.Controller.Planning.Learning;

/// <summary>
/// Fits the impairments to the last cycles' measured rates by Gauss–Newton steps, so that the signal model predicts those
/// rates without bias.
/// </summary>
internal sealed class ImpairmentFit(int users)
{
    private const int MostCycles = 128;
    private const int LeastCycles = 4;

    /// <summary>Bounds the work of a step. A wide or crowded plan tells more in each cycle, so fewer will do.</summary>
    private const int MostSinrs = 8192;

    /// <summary>Each of the first cycles can move the fit far, and gets more steps than one.</summary>
    private const int FirstCycles = 16;

    private const int FirstSteps = 3;
    private const int Sweeps = 16;

    // How far each unknown is expected to lie from where it is drawn to, when the measurements say little.
    private const double GainSpread = 0.1;
    private const double ShareSpread = 0.05;

    /// <summary>What is kept of a residue or distortion in a step that cannot see it, so that it is tried again.</summary>
    private const double Retention = 0.995;

    /// <summary>A residue or distortion stays 0 unless the measurements show it by this many standard errors.</summary>
    private const double Significance = 2;

    /// <summary>The model is far from linear, so no step takes an unknown below this share of its value.</summary>
    private const double LeastShareKept = 0.25;

    private const double Negligible = 1e-9;
    private const double LeastGain = 0.01;
    private const double MostGain = 4;

    private const double FirstScatter = TrackRecord.FirstScatter;

    private TrackRecord record = new(users);
    private Queue<MeasuredPlan> window = new();
    private double[] scatter = [.. Enumerable.Repeat(FirstScatter, users)];

    /// <summary>Null until a cycle has been measured.</summary>
    public Impairments? Found { get; private set; }

    /// <inheritdoc cref="TrackRecord.Misfit"/>
    public double Misfit => record.Misfit;

    public ImpairmentFit Copy() => new(users) { window = new(window), scatter = scatter, Found = Found, record = record.Copy() };

    /// <param name="oldest">Cycles whose CSI was older are left out, earlier ones too.</param>
    public void Add(MeasuredPlan measured, TimeSpan oldest)
    {
        if (measured.Age > oldest)
        {
            return;
        }

        // Only at the start can a stall have passed for the usual.
        if (window.Count <= LeastCycles && window.Any(cycle => cycle.Age > oldest))
        {
            (window, Found) = (new(window.Where(cycle => cycle.Age <= oldest)), null);
            scatter = [.. Enumerable.Repeat(FirstScatter, users)];
        }

        // What was measured before the bench changed would only hold the fit back.
        var kept = Math.Min(MostCycles, CyclesSinceChange(measured) ?? MostCycles);
        window.Enqueue(measured);
        while (window.Count > kept || (window.Count > LeastCycles && window.Sum(cycle => cycle.Size) > MostSinrs))
        {
            window.Dequeue();
        }

        for (var step = 0; step < (window.Count <= FirstCycles ? FirstSteps : 1); step++)
        {
            var centre = Centre(measured.KnownErrorShares);
            var trial = Found ?? new Impairments(centre);
            var equations = new NormalEquations(centre.Length, scatter);
            foreach (var cycle in window)
            {
                cycle.AddTo(equations, trial);
            }

            scatter = [.. equations.SquaredMisfit.Zip(equations.Count, (sum, count) => (sum + FirstScatter) / (count + 1))];
            Found = new Impairments(Step(equations, trial.Values, centre));
        }
    }

    private int? CyclesSinceChange(MeasuredPlan measured)
    {
        if (Found is null)
        {
            return null;
        }

        var misfits = new NormalEquations(Found.Values.Length, scatter);
        measured.AddTo(misfits, Found);
        return record.Add(misfits, scatter) is { } cycles && window.Count > FirstCycles / 2 ? cycles : null;
    }

    private double[] Centre(double[] knownErrorShares)
    {
        var centre = Found?.Values.Select(value => value * Retention).ToArray() ?? new double[Impairments.CountFor(users)];
        centre[Impairments.GainIndex] = 1;
        for (var user = 0; user < users; user++)
        {
            centre[Impairments.ErrorIndex(user)] = knownErrorShares[user];
        }

        return centre;
    }

    // Coordinate descent on the linearised problem, which keeps each unknown within its bounds.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double[] Step(NormalEquations equations, double[] start, double[] centre)
    {
        double[] values = [.. start];
        var pull = equations.Pull;
        for (var turn = 0; turn < Sweeps * values.Length; turn++)
        {
            var unknown = turn % values.Length;
            var (curvature, isGain) = (equations.Curvature[unknown, unknown], unknown == Impairments.GainIndex);
            var stiffness = Math.Pow(isGain ? GainSpread : ShareSpread, -2);
            var doubt = Impairments.IsUsuallyZero(unknown) ? Significance * Math.Sqrt(curvature) : 0;
            var move = (pull[unknown] - doubt + (stiffness * (centre[unknown] - values[unknown]))) / (curvature + stiffness);
            var least = Math.Max(start[unknown] * LeastShareKept, isGain ? LeastGain : 0);
            var next = Math.Clamp(values[unknown] + move, least < Negligible ? 0 : least, isGain ? MostGain : 1);
            for (var other = 0; other < values.Length; other++)
            {
                pull[other] -= equations.Curvature[other, unknown] * (next - values[unknown]);
            }

            values[unknown] = next;
        }

        return values;
    }
}
