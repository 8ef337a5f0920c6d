using NomaTestbed.Optimizer.Solvers.Streams.Model;

namespace NomaTestbed.Optimizer.Solvers.Streams.Search;

/// <summary>The plans that a search may use.</summary>
/// <param name="Plainest">The one that it always may: lone users, or the paper's chain.</param>
/// <param name="MaySplit">Whether there may be a common stream.</param>
/// <param name="MayChain">Whether all users may cancel in one chain, with no power order.</param>
/// <param name="MayGroup">Whether they may cancel within smaller groups.</param>
internal readonly record struct Repertoire(
    PlanShape Plainest, bool MaySplit = false, bool MayChain = false, bool MayGroup = false)
{
    /// <summary>About how many times a search of the plainest plan alone a whole search takes.</summary>
    public int Effort => (MaySplit ? 2 : 1) + (MayChain ? 2 : 0);

    public bool Holds(PlanShape shape, int users)
    {
        var isLone = shape.Groups == PlanShape.Lone.Groups;
        var areGroupsHeld = MayGroup || isLone || (MayChain && shape.Groups == PlanShape.Chain(users).Groups);
        return shape == Plainest || (!Plainest.KeepsPowerOrder && areGroupsHeld && (MaySplit || !shape.HasCommon));
    }
}
