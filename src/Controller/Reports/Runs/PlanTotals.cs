using MathNet.Numerics.Statistics;
using NomaTestbed.Controller.Records;
using NomaTestbed.Controller.Store;

namespace NomaTestbed.Controller.Reports.Runs;

/// <summary>The cycles whose plan took one form.</summary>
internal sealed class PlanTotals
{
    // Sixteen users can be grouped in more ways than a run has cycles.
    private const int MostGroupings = 1000;

    private readonly Dictionary<string, long> groupings = [];

    public PlanTotals(RunHeader header) => Summary.Begin(header);

    public RunSummary Summary { get; } = new();

    public RunningStatistics AntennasOn { get; } = new();

    public RunningStatistics CommonPowerShare { get; } = new();

    public string CommonestGroups => groupings.MaxBy(grouping => grouping.Value).Key;

    public void Add(PlanOutline plan, CycleRecord cycle)
    {
        var groups = string.Join(' ', plan.Groups.Select(group => $"({string.Join(' ', group)})"));
        if (groupings.Count < MostGroupings || groupings.ContainsKey(groups))
        {
            groupings[groups] = groupings.GetValueOrDefault(groups) + 1;
        }

        AntennasOn.Push(plan.AntennasOn.Count(isOn => isOn));
        CommonPowerShare.Push(plan.CommonPowerShare ?? 0);
        Summary.Add(cycle);
    }
}
