namespace NomaTestbed.Optimizer.Solvers.Fast;

/// <summary>
/// How a search begins and ends. A gap is how far the barrier keeps the objective, a logarithm, from its least.
/// </summary>
/// <param name="FirstGap">A large one lets the search travel far, and a small one keeps it near its start.</param>
/// <param name="FinalGap">The relative accuracy of the answer.</param>
/// <param name="Room">By what share the start lies inside its constraints.</param>
/// <param name="FirstShift">The damping of the first step.</param>
/// <param name="LeastShift">Damping that stops the beams from drifting along directions that gain nothing.</param>
/// <param name="MaxSteps">When to give up.</param>
internal readonly record struct Gait(
    double FirstGap, double FinalGap, double Room, double FirstShift, double LeastShift, int MaxSteps)
{
    public static Gait Cold => new(FirstGap: 0.05, FinalGap: 1e-7, Room: 0.25, FirstShift: 1.6, LeastShift: 0, MaxSteps: 200);

    /// <summary>From the answer for a nearby channel.</summary>
    public static Gait Warm => new(FirstGap: 1e-3, FinalGap: 1e-4, Room: 3e-3, FirstShift: 5e-3, LeastShift: 5e-3, MaxSteps: 32);
}
