namespace NomaTestbed.Optimizer.Problems;

/// <summary>What a plan may hold beyond plain beams and one chain of all users, which every array carries.</summary>
[Flags]
public enum PlanFeatures
{
    /// <summary>Nobody cancels, or all users cancel in one chain.</summary>
    None = 0,

    /// <summary>Users cancel within groups.</summary>
    Groups = 1,

    /// <summary>A stream that all users decode and share.</summary>
    CommonStream = 2,
}
