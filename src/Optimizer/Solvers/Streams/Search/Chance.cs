namespace NomaTestbed.Optimizer.Solvers.Streams.Search;

/// <summary>Steele, Lea and Flood's SplitMix64. System.Random cannot be seeded again without allocating.</summary>
internal static class Chance
{
    /// <summary>From 0 up to, but not including, 1. Neighbouring seeds give unrelated series.</summary>
    public static double Uniform(ref ulong state)
    {
        var bits = state += 0x9E3779B97F4A7C15;
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return (long)((bits ^ (bits >> 31)) >> 11) / (double)(1L << 53);
    }
}
