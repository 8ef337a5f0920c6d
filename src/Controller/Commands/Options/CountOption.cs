using System.CommandLine;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Commands.Options;

/// <summary>An option that takes a whole number within limits.</summary>
internal sealed class CountOption : Option<int?>
{
    public CountOption(string name, string description)
        : base(name) => (HelpName, Description) = ("N", description);

    /// <summary>The seed of an experiment that measures in random order.</summary>
    public static CountOption Seed() => new("--seed", "Fixes the order of the points. Default: simulator.seed, or 1.");

    /// <returns>Null when the option was not given.</returns>
    public int? Read(ParseResult parsed, int least, int most) => parsed.GetValue(this) switch
    {
        { } given when given < least || given > most =>
            throw new InputException($"{Name} must be from {least} to {most}, but is {given}."),
        var given => given,
    };
}
