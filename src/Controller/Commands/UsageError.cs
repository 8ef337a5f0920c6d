using System.CommandLine;
using System.CommandLine.Parsing;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Commands;

/// <summary>Says what is wrong with a command line that did not parse.</summary>
internal static class UsageError
{
    public static string Describe(ParseResult parsed)
    {
        var problem = MissingCommand(parsed) ?? UnknownOption(parsed) ?? string.Join(' ', parsed.Errors.Select(Reword));
        return $"{Spelling.Printable(problem)} Add --help to see the usage.";
    }

    private static string? MissingCommand(ParseResult parsed)
    {
        var names = parsed.CommandResult.Command.Subcommands.Select(command => command.Name).ToList();
        if (names.Count == 0)
        {
            return null;
        }

        var choices = $"Name one of {string.Join(", ", names)}.";
        return parsed.UnmatchedTokens is [var typed, ..]
            ? $"{Spelling.Quote(typed)} is not a command. {Spelling.Suggestion(typed, names) ?? choices}"
            : $"A command is missing. {choices}";
    }

    // The parser takes an unknown option for the command's argument, if that is still to come.
    private static string? UnknownOption(ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;
        var typed = parsed.CommandResult.Tokens.Select(token => token.Value).Concat(parsed.UnmatchedTokens)
            .FirstOrDefault(word => word.StartsWith("--", StringComparison.Ordinal))?.Split('=')[0];
        if (typed is null)
        {
            return null;
        }

        var suggestion = Spelling.Suggestion(typed, command.Options.Select(option => option.Name));
        return $"{Spelling.Quote(typed)} is not an option of {command.Name}. {suggestion}".TrimEnd();
    }

    // The parser's own message names a .NET type.
    private static string Reword(ParseError error) =>
        error.SymbolResult is OptionResult { Tokens: [var token] } result && TakesWholeNumber(result.Option)
            ? $"{result.Option.Name} must be a whole number that is not too large, but is {Spelling.Quote(token.Value)}."
            : error.Message;

    private static bool TakesWholeNumber(Option option) => option is Option<int> or Option<int?> or Option<long?>;
}
