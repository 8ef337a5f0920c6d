using MathNet.Numerics.Random;

namespace NomaTestbed.Controller.Experiments.Journaling;

/// <param name="Point">Its place among the points of the run.</param>
internal readonly record struct Turn(int Point, int Batch);

/// <summary>How the points of a sweep share one run: in rounds, each in a random order of its own.</summary>
/// <param name="Cycles">Each point's.</param>
/// <param name="TakesBatches">A turn is a whole batch, and not one cycle, since a cycle is too short for a reading.</param>
internal sealed record Turns(int Points, int Cycles, bool TakesBatches, int Seed)
{
    public const int Batches = 5;

    /// <summary>Whose turn a cycle of the run is.</summary>
    public Turn Of(long cycle)
    {
        var own = cycle / Points;
        var batch = (int)(own * Batches / Cycles);
        var (start, length) = TakesBatches ? (StartOf(batch), StartOf(batch + 1) - StartOf(batch)) : (own, 1);
        int[] order = [.. Enumerable.Range(0, Points)];
        new Xoshiro256StarStar(unchecked((Seed * 1_000_003) + (int)start)).Shuffle(order);
        return new Turn(order[(cycle - (start * Points)) / length], batch);
    }

    private long StartOf(int batch) => (((long)batch * Cycles) + Batches - 1) / Batches;
}
