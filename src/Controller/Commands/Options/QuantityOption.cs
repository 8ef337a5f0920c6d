using System.CommandLine;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Commands.Options;

/// <summary>An option whose number takes units as a profile's does, such as <c>30 dBm</c> or <c>1%</c>.</summary>
internal sealed class QuantityOption : Option<string?>
{
    private readonly Unit unit;

    public QuantityOption(string name, Unit unit, string helpName, string description)
        : base(name) => (this.unit, HelpName, Description) = (unit, helpName, description);

    /// <returns>Null when the option was not given.</returns>
    public double? Read(ParseResult parsed, double least, double most)
    {
        if (parsed.GetValue(this) is not { } text)
        {
            return null;
        }

        try
        {
            var value = Quantity.Parse(text, unit);
            return value >= least && value <= most
                ? value
                : throw new InputException($"{Name} must be from {least:G4} to {most:G6}, but is {value:G6}.");
        }
        catch (FormatException error)
        {
            throw new InputException($"{Name} {error.Message}", error);
        }
    }
}
