using System.Runtime.CompilerServices;
using NomaTestbed.Optimizer.Numerics;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Optimizer.Solvers.Fast;

/// <summary>The inequalities of the problem, with r the streams' rates in nats.</summary>
internal sealed unsafe class Constraints(ScaledProblem problem)
{
    private readonly LaneMatrix memory = new();
    private Constraint* decodings;
    private Constraint* orders;
    private int count;

    public Span<Constraint> All
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(decodings, count);
    }

    /// <summary>r[j] − ln(1 + floor), for each stream j.</summary>
    public Constraint* Floors { get; private set; }

    /// <summary>load − power / limit, for each antenna that has a limit, and lastly for the budget.</summary>
    public Constraint* Limits { get; private set; }

    /// <summary>How many users hear anything. At the others the order reads 0 ≥ 0, which has no interior.</summary>
    public int Listeners { get; private set; }

    /// <summary>ln(1 + a[k,j] / interference) − r[j], for each user k ≤ j: it can decode stream j.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Constraint* Decodings(int j) => decodings + ((j * (j + 1)) >> 1);

    /// <summary>ln(1 + a[k,j]) − ln(1 + a[k,j−1]), for each listener k, if j is above 0: the cancellation order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Constraint* Orders(int j) => orders + ((j - 1) * Listeners);

    /// <summary>Follows the problem as it is now loaded.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Reset(int limits)
    {
        var users = problem.Users;
        Listeners = 0;
        foreach (var strength in problem.Strengths)
        {
            Listeners += strength > 0 ? 1 : 0;
        }

        count = (users * (users + 1) / 2) + ((users - 1) * Listeners) + users + limits;
        memory.Reset(count, sizeof(Constraint) / sizeof(Lanes));
        decodings = (Constraint*)memory[0];
        orders = Decodings(users);
        Floors = Orders(users);
        Limits = Floors + users;
    }
}
