using System.CommandLine;
using NomaTestbed.Controller.Hosting;
using NomaTestbed.Controller.Profiles;

namespace NomaTestbed.Controller.Commands.Options;

/// <summary>The PROFILE argument and <c>--set</c>, for any command that takes a profile.</summary>
internal sealed class ProfileOptions
{
    private readonly Argument<string> path = new("PROFILE")
    {
        Description = "A profile's YAML file, or the name of a built-in one, such as simulator.",
    };

    private readonly Option<string[]> assignments = SetOption();

    public static Option<string[]> SetOption() => new(ProfileFile.SetOption)
    {
        Description = "Change a profile key, such as link.power_budget_w=5. Repeatable.",
        HelpName = "KEY=VALUE",
    };

    public void AddTo(Command command)
    {
        command.Add(path);
        command.Add(assignments);
    }

    public void CopyTo(NomaLoopOptions options, ParseResult parsed)
    {
        options.Profile = parsed.GetRequiredValue(path);
        Array.ForEach(parsed.GetValue(assignments) ?? [], options.Set.Add);
    }

    public Profile Read(ParseResult parsed) =>
        ProfileFile.Read(parsed.GetRequiredValue(path), parsed.GetValue(assignments) ?? []);
}
