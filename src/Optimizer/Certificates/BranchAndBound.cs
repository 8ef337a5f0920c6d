using NomaTestbed.Optimizer.Numerics.Convex;
using NomaTestbed.Optimizer.Problems;
using NomaTestbed.Optimizer.Solvers;

namespace NomaTestbed.Optimizer.Certificates;

/// <summary>Why a search ended. Its bound is valid in every case.</summary>
internal enum SearchEnd
{
    GapReached,
    OutOfTime,
    OutOfRoom,

    /// <summary>The relaxation has points of higher rank that beat the best weights by more than the gap.</summary>
    LooseRelaxation,

    /// <summary>GEE grows without limit as the power falls to zero.</summary>
    Unbounded,
}

/// <summary>
/// Best-first search over boxes of SINRs. The relaxation at a box's bottom corner gives a <see cref="PowerCut"/>, and
/// <see cref="BoxBound"/> turns that into a bound on GEE. The boxes always cover every feasible point.
/// </summary>
internal sealed class BranchAndBound
{
    // About 100 MB at K = 16, however long the time limit.
    private const int MostOpenBoxes = 200_000;

    // Covers the rounding of the few operations between a cut and a bound.
    private const double RoundingUp = 1 + 1e-9;

    private readonly Problem problem;
    private readonly ScaledProblem scaled;
    private readonly BoxBound bounds;
    private readonly double gap;
    private readonly Deadline deadline;
    private readonly ConvexSettings settings;
    private readonly double bitsPerJouleUnit;
    private readonly PriorityQueue<Box, double> open = new();
    private double boundOfAll;
    private double boundOfClosed;

    // The best GEE of a relaxed solution, which no bound of this kind can fall below, and the last one to be polished.
    private double bestRelaxed;
    private double lastPolished;

    public BranchAndBound(Problem problem, Solution feasible, double gap, Deadline deadline)
    {
        (this.problem, Best, this.gap) = (problem, feasible, gap);
        scaled = new ScaledProblem(problem, Aim.Efficiency);
        bounds = new BoxBound(scaled);
        this.deadline = deadline;
        settings = new ConvexSettings { GapTolerance = Math.Min(1e-4, gap / 100), IsOutOfTime = () => deadline.HasPassed };
        bitsPerJouleUnit = RoundingUp * problem.BandwidthHertz / Math.Log(2) / scaled.DrawUnitWatts;
    }

    /// <summary>The best feasible solution so far.</summary>
    public Solution Best { get; private set; }

    public double UpperBoundBitsPerJoule =>
        Math.Min(boundOfAll, Math.Max(boundOfClosed, open.TryPeek(out var top, out _) ? top.Bound : 0));

    private double Goal => Best.GeeBitsPerJoule * (1 + gap);

    public SearchEnd Run(CancellationToken cancellation)
    {
        OpenRoot();
        while (UpperBoundBitsPerJoule > Goal)
        {
            if (EarlyEnd(cancellation) is { } end)
            {
                return end;
            }

            var box = open.Dequeue();
            if (box.IsCutAtCorner)
            {
                Split(box);
            }
            else
            {
                Tighten(box);
            }
        }

        return SearchEnd.GapReached;
    }

    private SearchEnd? EarlyEnd(CancellationToken cancellation)
    {
        if (double.IsPositiveInfinity(boundOfAll))
        {
            return SearchEnd.Unbounded;
        }

        if (open.Count == 0 || (bestRelaxed > Goal && UpperBoundBitsPerJoule <= bestRelaxed * (1 + gap)))
        {
            return SearchEnd.LooseRelaxation;
        }

        if (cancellation.IsCancellationRequested || deadline.HasPassed)
        {
            return SearchEnd.OutOfTime;
        }

        return open.Count > MostOpenBoxes ? SearchEnd.OutOfRoom : null;
    }

    private void OpenRoot()
    {
        if (scaled.Strengths[0] == 0)
        {
            return;
        }

        var low = Array.ConvertAll(scaled.Floors.ToArray(), floor => floor * (1 - Evaluator.Tolerance));
        var high = low.Select((floor, k) => Math.Max(floor, bounds.MostHeard(k))).ToArray();
        boundOfAll = bitsPerJouleUnit * bounds.ThroughStrongestUser(low);
        Keep(new Box(low, high, PowerCut.WithoutInterference(scaled), IsCutAtCorner: false, double.PositiveInfinity));
    }

    // Halves the widest range of rates. The lower half keeps its corner, and so needs no new relaxation.
    private void Split(Box box)
    {
        var side = Enumerable.Range(0, box.Low.Length).MaxBy(i => (box.High[i] - box.Low[i]) / (1 + box.Low[i]));
        var width = box.High[side] - box.Low[side];
        var middle = box.Low[side] + (width / (1 + Math.Sqrt(1 + (width / (1 + box.Low[side])))));
        if (!(middle > box.Low[side] && middle < box.High[side]))
        {
            boundOfClosed = Math.Max(boundOfClosed, box.Bound);
            return;
        }

        double[] lowerTop = [.. box.High], upperCorner = [.. box.Low];
        lowerTop[side] = upperCorner[side] = middle;
        Keep(box with { High = lowerTop });
        Keep(box with { Low = upperCorner, IsCutAtCorner = false });
    }

    private void Tighten(Box box)
    {
        var relaxed = PowerRelaxation.Solve(scaled, box.Low, settings, enoughPower: 1.001 * bounds.MostPower);
        if (relaxed is { Converged: true } && relaxed.Cut.Power <= scaled.Budget)
        {
            LearnFrom(relaxed);
        }

        var isBetter = relaxed is not null && (relaxed.Converged || relaxed.Cut.Power > box.Cut.At(box.Low));
        Keep(box with { Cut = isBetter ? relaxed!.Cut : box.Cut, IsCutAtCorner = true });
    }

    // A relaxed solution that beats the best weights points to a better local optimum, unless its rank is too high.
    private void LearnFrom(RelaxedSolution relaxed)
    {
        var gee = bitsPerJouleUnit * relaxed.Cut.Corner.Sum(Evaluator.Nats) / scaled.Draw(relaxed.Cut.Power);
        bestRelaxed = gee > bestRelaxed ? gee : bestRelaxed;
        if (gee > Math.Max(Best.GeeBitsPerJoule, lastPolished) * (1 + (gap / 10)))
        {
            lastPolished = gee;
            var polished = Polisher.From(relaxed, problem, scaled, deadline);
            Best = polished?.GeeBitsPerJoule > Best.GeeBitsPerJoule ? polished : Best;
        }
    }

    private void Keep(Box box)
    {
        var bound = Math.Min(box.Bound, bitsPerJouleUnit * bounds.Over(box.Low, box.High, box.Cut));
        if (bound <= Goal)
        {
            boundOfClosed = Math.Max(boundOfClosed, bound);
        }
        else
        {
            open.Enqueue(box with { Bound = bound }, -bound);
        }
    }

    private sealed record Box(double[] Low, double[] High, PowerCut Cut, bool IsCutAtCorner, double Bound);
}
