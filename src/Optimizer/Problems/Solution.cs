using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;

namespace NomaTestbed.Optimizer.Problems;

/// <summary>Weights for a problem, and what they achieve on its channel. Users are in the problem's order.</summary>
public sealed class Solution
{
    private Matrix<Complex>? ownWeights;
    private Matrix<Complex>? ownCommonWeights;
    private double[] ownSinr = [];
    private double[] ownRates = [];
    private double[] ownCommonRates = [];
    private int[] ownOrder = [];
    private bool[] ownAntennasOn = [];
    private List<int>[] ownCancels = [];

    /// <summary>How the solve ended.</summary>
    public SolveStatus Status { get; internal set; }

    /// <summary>Why there are no weights, when there are none.</summary>
    public string? Reason { get; internal set; }

    /// <summary>
    /// Each user's own stream in the channel's shape, in √W: a row's squared norm is its power. Null when there is no answer.
    /// </summary>
    public Matrix<Complex>? Weights { get; internal set; }

    /// <summary>The common stream, [subband, antenna] in √W, which every user decodes first. Null when there is none.</summary>
    public Matrix<Complex>? CommonWeights { get; internal set; }

    /// <summary>Each user's share of the common stream's rate. Null without a common stream.</summary>
    public IReadOnlyList<double>? CommonRateBitsPerSecond { get; internal set; }

    /// <summary>For each user, the users whose streams it decodes and cancels before its own, in order.</summary>
    public IReadOnlyList<IReadOnlyList<int>> Cancels { get; internal set; } = [];

    /// <summary>Which chains are powered. The others have zero weights.</summary>
    public IReadOnlyList<bool> AntennasOn { get; internal set; } = [];

    /// <summary>Users from 0, strongest first. Null unless they cancel in one chain.</summary>
    public IReadOnlyList<int>? DecodingOrder { get; internal set; }

    /// <summary>
    /// Each stream's least linear SINR among the receivers that must decode it. With subbands or a common stream, it is the
    /// single SINR that gives the user's Shannon rate.
    /// </summary>
    public IReadOnlyList<double> Sinr { get; internal set; } = [];

    /// <summary>
    /// Each user's rate, its share of the common one included: Shannon's, or as the problem's link delivers it.
    /// </summary>
    public IReadOnlyList<double> RateBitsPerSecond { get; internal set; } = [];

    /// <summary>The sum of all streams' powers.</summary>
    public double TransmitPowerWatts { get; internal set; }

    /// <summary>The sum of the users' rates.</summary>
    public double SumRateBitsPerSecond { get; internal set; }

    /// <summary>The draw that the problem's power model predicts.</summary>
    public double TotalPowerWatts { get; internal set; }

    /// <summary>The global energy efficiency: sum rate over total power.</summary>
    public double GeeBitsPerJoule { get; internal set; }

    /// <summary>The course that the paper's algorithm took. Empty for the fast method.</summary>
    public IReadOnlyList<Iteration> Iterations { get; internal set; } = [];

    /// <summary>The constraints that the weights break, including those that their design ignores.</summary>
    internal Violations Broken { get; set; }

    /// <summary>Whether users take turns, each sending its weights' power times the number of users while it is on.</summary>
    internal bool SharesTime { get; set; }

    /// <summary>The fast method's interior-point steps, over all its starts.</summary>
    internal int NewtonSteps { get; set; }

    /// <summary>The single SINR that gives each stream's own Shannon rate: the users' streams, then any common one.</summary>
    internal IReadOnlyList<double> StreamSinr => OwnStreamSinr;

    internal List<double> OwnStreamSinr { get; } = [];

    /// <summary>A dense matrix that this solution keeps from one solve to the next. Its entries are stale.</summary>
    internal Matrix<Complex> ReuseWeights(int rows, int antennas) => Reuse(ref ownWeights, rows, antennas);

    internal Matrix<Complex> ReuseCommonWeights(int subbands, int antennas) =>
        CommonWeights = Reuse(ref ownCommonWeights, subbands, antennas);

    internal double[] ReuseSinr(int users)
    {
        Sinr = Reuse(ref ownSinr, users);
        return ownSinr;
    }

    internal double[] ReuseRates(int users)
    {
        RateBitsPerSecond = Reuse(ref ownRates, users);
        return ownRates;
    }

    internal double[] ReuseCommonRates(int users)
    {
        CommonRateBitsPerSecond = Reuse(ref ownCommonRates, users);
        return ownCommonRates;
    }

    internal int[] ReuseDecodingOrder(int users)
    {
        DecodingOrder = Reuse(ref ownOrder, users);
        return ownOrder;
    }

    internal bool[] ReuseAntennasOn(int antennas)
    {
        AntennasOn = Reuse(ref ownAntennasOn, antennas);
        return ownAntennasOn;
    }

    /// <summary>Begins a plan with these weights, which are not copied: no cancelling, no common stream, all chains on.</summary>
    /// <returns>The lists of <see cref="Cancels"/>, to fill.</returns>
    internal List<int>[] BeginPlan(Matrix<Complex> weights, int users)
    {
        (Weights, CommonWeights, CommonRateBitsPerSecond, DecodingOrder) = (weights, null, null, null);
        SharesTime = false;
        ReuseAntennasOn(weights.ColumnCount).AsSpan().Fill(true);
        Cancels = Reuse(ref ownCancels, users);
        for (var user = 0; user < users; user++)
        {
            (ownCancels[user] ??= new List<int>(users)).Clear();
        }

        return ownCancels;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal void SetFigures(Problem problem, double sumRateNats, double transmitWatts, double totalWatts)
    {
        Status = SolveStatus.Solved;
        Reason = null;
        Iterations = [];
        TransmitPowerWatts = transmitWatts;
        TotalPowerWatts = totalWatts;
        SumRateBitsPerSecond = problem.BandwidthHertz * sumRateNats / Math.Log(2);
        GeeBitsPerJoule = totalWatts > 0 ? SumRateBitsPerSecond / totalWatts : 0;
    }

    /// <summary>Becomes the other's answer. Its weights and lists are shared, not copied.</summary>
    internal void TakeOver(Solution other)
    {
        (Status, Reason, Broken) = (other.Status, other.Reason, other.Broken);
        (Weights, DecodingOrder, Sinr) = (other.Weights, other.DecodingOrder, other.Sinr);
        (CommonWeights, CommonRateBitsPerSecond) = (other.CommonWeights, other.CommonRateBitsPerSecond);
        (Cancels, AntennasOn, RateBitsPerSecond) = (other.Cancels, other.AntennasOn, other.RateBitsPerSecond);
        OwnStreamSinr.Clear();
        OwnStreamSinr.AddRange(other.OwnStreamSinr);
        (TransmitPowerWatts, TotalPowerWatts) = (other.TransmitPowerWatts, other.TotalPowerWatts);
        (SumRateBitsPerSecond, GeeBitsPerJoule) = (other.SumRateBitsPerSecond, other.GeeBitsPerJoule);
    }

    /// <summary>Copies another's plan, whose antenna n is antenna <paramref name="antennas"/>[n] here, and judges it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal void Adopt(Problem problem, Solution other, ReadOnlySpan<int> antennas)
    {
        CopyCancels(other, BeginPlan(ReuseWeights(problem.Channel.RowCount, problem.Antennas), problem.Users));
        Columns.Scatter(other.Weights!, antennas, Weights!);
        if (other.CommonWeights is { } common)
        {
            Columns.Scatter(common, antennas, ReuseCommonWeights(problem.Subbands, problem.Antennas));
        }

        ownAntennasOn.AsSpan().Clear();
        for (var index = 0; index < antennas.Length; index++)
        {
            ownAntennasOn[antennas[index]] = other.AntennasOn[index];
        }

        if (other.DecodingOrder is not null)
        {
            other.ownOrder.CopyTo(ReuseDecodingOrder(problem.Users), 0);
        }

        SharesTime = other.SharesTime;
        Evaluator.Refigure(problem, this);
    }

    /// <summary>Copies what another's plan sends from some of its antennas, as a warm start for their problem.</summary>
    internal void Narrow(Problem part, Solution other, ReadOnlySpan<int> antennas)
    {
        var weights = Columns.Gather(other.Weights!, antennas, ReuseWeights(part.Channel.RowCount, part.Antennas));
        CopyCancels(other, BeginPlan(weights, part.Users));
        OwnStreamSinr.Clear();
        OwnStreamSinr.AddRange(other.OwnStreamSinr);
        if (other.CommonWeights is { } common)
        {
            Columns.Gather(common, antennas, ReuseCommonWeights(part.Subbands, part.Antennas));
        }
    }

    /// <summary>Leaves the solution with no weights and no figures.</summary>
    internal Solution SetNoAnswer(SolveStatus status, string reason)
    {
        Status = status;
        Reason = reason;
        (Weights, CommonWeights, CommonRateBitsPerSecond, DecodingOrder) = (null, null, null, null);
        (Sinr, RateBitsPerSecond, Cancels, AntennasOn) = ([], [], [], []);
        OwnStreamSinr.Clear();
        Iterations = [];
        Broken = Violations.None;
        TransmitPowerWatts = SumRateBitsPerSecond = TotalPowerWatts = GeeBitsPerJoule = 0;
        return this;
    }

    private static void CopyCancels(Solution other, List<int>[] cancels)
    {
        for (var user = 0; user < cancels.Length; user++)
        {
            for (var turn = 0; turn < other.Cancels[user].Count; turn++)
            {
                cancels[user].Add(other.Cancels[user][turn]);
            }
        }
    }

    private static T[] Reuse<T>(ref T[] own, int length) => own = own.Length == length ? own : new T[length];

    private static Matrix<Complex> Reuse(ref Matrix<Complex>? own, int rows, int columns) =>
        own = own?.RowCount == rows && own.ColumnCount == columns ? own : Matrix<Complex>.Build.Dense(rows, columns);
}
