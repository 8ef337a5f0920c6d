namespace NomaTestbed.Controller.Bench;

internal static class BackOff
{
    /// <summary>A pause that doubles with each failure in a row.</summary>
    public static TimeSpan After(int failures, TimeSpan first, TimeSpan longest) =>
        TimeSpan.FromSeconds(Math.Min(longest.TotalSeconds, Math.ScaleB(first.TotalSeconds, failures - 1)));
}
