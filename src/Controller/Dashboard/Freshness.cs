namespace NomaTestbed.Controller.Dashboard;

/// <summary>When a value last came, by the wall clock, and how long the next usually takes.</summary>
/// <param name="Gaps">The last few times from one value to the next.</param>
internal sealed record Freshness(TimeSpan Last, IReadOnlyList<TimeSpan> Gaps)
{
    private const int KeptGaps = 5;
    private const int MostMissed = 3;
    private static readonly TimeSpan LeastPatience = TimeSpan.FromSeconds(1.5);

    public Freshness RenewedAt(TimeSpan now) => new(now, [.. Gaps.TakeLast(KeptGaps - 1), now - Last]);

    public TimeSpan AgeAt(TimeSpan now) => now - Last;

    // The median, so that one outage does not excuse the next.
    public bool IsStaleAt(TimeSpan now) =>
        AgeAt(now) > LeastPatience && AgeAt(now) > MostMissed * Gaps.Order().ElementAtOrDefault((Gaps.Count - 1) / 2);
}
