using System.Runtime.CompilerServices;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Optimizer.Solvers.Streams.Model;

/// <summary>A plan without its beams. Within a group, each user cancels all who are weaker.</summary>
/// <param name="Groups">Four bits for each user: the lowest-numbered user of its group.</param>
internal readonly record struct PlanShape(ulong Groups)
{
    public static PlanShape Lone => new(0xFEDCBA9876543210);

    public bool HasCommon { get; init; }

    /// <summary>Whether beams must arrive ever stronger down the chain, the paper's eq. (8).</summary>
    public bool KeepsPowerOrder { get; init; }

    /// <summary>Whether only the powers may change, and not the directions of the start.</summary>
    public bool IsAimed { get; init; }

    /// <summary>Whether users take turns, and so never hear each other.</summary>
    public bool SharesTime { get; init; }

    public static PlanShape Chain(int users) =>
        new(users == Problem.MaxUsers ? 0 : Lone.Groups & (ulong.MaxValue << (4 * users)));

    /// <summary>The shape nearest to a solution's plan.</summary>
    public static PlanShape Of(Solution plan)
    {
        var shape = Lone with { HasCommon = plan.CommonWeights is not null };
        for (var user = 0; user < plan.Cancels.Count; user++)
        {
            shape = plan.Cancels[user].Count > 0 ? shape.Merged(user, plan.Cancels[user][0]) : shape;
        }

        return shape;
    }

    public int GroupOf(int user) => (int)(Groups >> (4 * user)) & 15;

    /// <summary>With these two users' groups as one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public PlanShape Merged(int first, int second)
    {
        var (kept, lost) = (Math.Min(GroupOf(first), GroupOf(second)), Math.Max(GroupOf(first), GroupOf(second)));
        var shape = this;
        for (var user = lost; user < Problem.MaxUsers; user++)
        {
            shape = GroupOf(user) == lost ? shape.Labelled(user, kept) : shape;
        }

        return shape;
    }

    /// <summary>With this user in a group of its own.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public PlanShape Without(int leaver)
    {
        var (shape, heir) = (Labelled(leaver, leaver), -1);
        for (var user = leaver + 1; user < Problem.MaxUsers; user++)
        {
            if (GroupOf(user) == leaver)
            {
                heir = heir < 0 ? user : heir;
                shape = shape.Labelled(user, heir);
            }
        }

        return shape;
    }

    private PlanShape Labelled(int user, int group) =>
        this with { Groups = (Groups & ~(15UL << (4 * user))) | ((ulong)group << (4 * user)) };
}
