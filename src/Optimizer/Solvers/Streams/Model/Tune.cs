namespace NomaTestbed.Optimizer.Solvers.Streams.Model;
internal static class Tune
{
    public static double Fall = 3, First = 0.01, Rise = 3, CalmDamping = 0.1, Centred = 0.5, Stalled = 0.02,
        LeastDamping = 0.1, Back = 0.5, Bends = 1, Smooth = 0.01, Boundary = 0.9, BoundaryGap = 1,
        Reach = 0.6, Roomy = 0.3, DualFull = 1, DualFall = 0.05, DualLow = 100, DualHigh = 100, Luck = 5,
        CommonLevel = 0.5, FollowerPrice = 1, Rounds = 3, ColdGap = 0.05, ColdRoom = 0.1, WarmGap = 3e-3,
        WarmRoom = 0.01, MaxSteps = 100, UseExponent = 0.5, Dead = 1e-3, Stale = 0.02, WarmWork = 3e7,
        WarmAccuracy = 1e-4, Hope = 1.5, Narrow = 0.1, LateNarrow = 0.05, Starts = 8, Accuracy = 1e-6;
    public static long Factors, Evaluations, Runs;
    public static Action<string>? Log { get; set; }

    public static string List(double[] values, int count) => string.Join(" ", values.Take(count).Select(x => $"{x:g3}"));
}
