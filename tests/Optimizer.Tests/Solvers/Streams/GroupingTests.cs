using NomaTestbed.Optimizer.Problems;
using NomaTestbed.Optimizer.Solvers.Streams.Model;
using NomaTestbed.Optimizer.Solvers.Streams.Search;

namespace NomaTestbed.Optimizer.Tests.Solvers.Streams;

public class GroupingTests
{
    [Theory]
    [InlineData(1, 1)]
    [InlineData(3, 5)]
    [InlineData(5, 52)]
    public void Given_enough_turns_the_groupings_are_as_many_as_the_bell_number(int users, int bellNumber)
    {
        var link = new Downlink();
        link.Load(Downlinks.Lab(seed: 1, users), Aim.Efficiency);
        var groupings = new Groupings(link);
        groupings.Reset();
        var (count, shape) = (0, PlanShape.Lone);
        do
        {
            groupings.Record(shape, cost: count++ % 7);
        }
        while (groupings.TryPropose(out shape));

        Assert.Equal(bellNumber, count);
        Assert.Equal(PlanShape.Chain(users), groupings.Clustered(1));
    }

    [Fact]
    public void The_bound_never_rules_out_a_plan_that_was_found()
    {
        var beamformer = new Beamformer();
        foreach (var problem in Enumerable.Range(300, 60).Select(Downlinks.Imperfect))
        {
            foreach (var design in new[] { Design.Gee, Design.Best })
            {
                var solution = beamformer.Solve(problem, new SolveOptions { Design = design });
                Assert.True(GroupBound.MayBeat(problem, PlanShape.Of(solution), solution.GeeBitsPerJoule * (1 - 1e-6)));
            }
        }
    }

    [Fact]
    public void The_bound_is_exact_for_one_user()
    {
        var problem = Downlinks.Lab(seed: 2, users: 1, subbands: 4);
        var best = Beamformer.DirtyPaperBound(problem);

        Assert.True(GroupBound.MayBeat(problem, PlanShape.Lone, 0.9999 * best));
        Assert.False(GroupBound.MayBeat(problem, PlanShape.Lone, 1.0001 * best));
    }
}
