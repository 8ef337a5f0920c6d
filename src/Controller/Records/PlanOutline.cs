namespace NomaTestbed.Controller.Records;

/// <summary>The shape of a signal plan, without its weights.</summary>
/// <param name="Groups">Users that are joined by cancelling, the strongest first. A lone user is a group of one.</param>
/// <param name="CommonPowerShare">The common stream's share of the transmit power; null without one.</param>
internal sealed record PlanOutline(
    PlanKind Kind,
    IReadOnlyList<IReadOnlyList<int>> Groups,
    double? CommonPowerShare,
    IReadOnlyList<bool> AntennasOn,
    int Subbands)
{
    public string Name => NameOf(Kind);

    public static PlanOutline Of(Beams beams)
    {
        var commonWatts = beams.Common is { } common ? Math.Pow(common.Weights.FrobeniusNorm(), 2) : (double?)null;
        var share = beams.TransmitPowerWatts > 0 ? commonWatts / beams.TransmitPowerWatts : commonWatts;
        return new(beams.Kind, GroupsOf(beams.Cancels), share, beams.AntennasOn, beams.Weights.RowCount / beams.Cancels.Count);
    }

    public static string NameOf(PlanKind kind) => kind switch
    {
        PlanKind.Sdma => "no cancelling",
        PlanKind.Chain => "NOMA, all in one group",
        PlanKind.Hybrid => "NOMA in groups",
        PlanKind.Rsma => "a common stream",
        PlanKind.HybridRsma => "a common stream and NOMA",
        _ => throw new ArgumentOutOfRangeException(nameof(kind)),
    };

    private static List<IReadOnlyList<int>> GroupsOf(IReadOnlyList<IReadOnlyList<int>> cancels)
    {
        List<int[]> groups = [];
        foreach (var (user, cancelled) in cancels.Index())
        {
            int[] joined = [user, .. cancelled];
            var met = groups.FindAll(group => group.Intersect(joined).Any());
            groups = [.. groups.Except(met), [.. met.SelectMany(group => group).Union(joined)]];
        }

        return [.. groups.OrderBy(group => group.Min())
            .Select(group => group.OrderByDescending(user => cancels[user].Count).ToArray())];
    }
}
