namespace NomaTestbed.Controller.Experiments.Reproduction;

/// <summary>Some contenders, at each of some values of one parameter.</summary>
internal sealed record Study(IReadOnlyList<double> Values, Func<double, Setting> At, IReadOnlyList<Contender> Contenders)
{
    /// <summary>A slow study takes only one draw for this many of the others'.</summary>
    public int Thinning { get; init; } = 1;

    public IEnumerable<(Setting Setting, Contender Contender)> Trials =>
        Values.SelectMany(value => Contenders.Select(contender => (At(value), contender)));

    public int DrawsOf(int draws) => (draws + Thinning - 1) / Thinning;
}
