using NomaTestbed.Controller.Formats.Channels;
using NomaTestbed.Controller.Formats.Problems;
using NomaTestbed.Controller.Formats.Text;
using NomaTestbed.Controller.Profiles;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Experiments.Solving;

/// <summary>A problem that is not parsed yet, so that the workers share the parsing too.</summary>
/// <param name="Place">Its file and line or frame, for messages.</param>
/// <param name="Read">Gives null for a cycle with no channel, and throws <see cref="InputException"/> for a bad entry.</param>
internal readonly record struct ProblemEntry(string Place, Func<NamedProblem?> Read);

internal static class ProblemSources
{
    /// <summary>One entry for each line that is not blank.</summary>
    public static IEnumerable<ProblemEntry> FromLines(Stream stream, string name) =>
        TextFile.ReadLines(stream, name, JsonFields.MaxLineCharacters)
            .Where(line => line.IsTooLong || !string.IsNullOrWhiteSpace(line.Text))
            .Select(line => new ProblemEntry($"{name}, line {line.Number}", () => ProblemReader.Read(line)));

    /// <summary>One entry for each frame, with the profile's link and power model. Its id is the frame's number.</summary>
    public static IEnumerable<ProblemEntry> FromChannels(
        string path, ChannelSelection selection, Profile profile, IReadOnlyList<double> noiseWatts)
    {
        var frames = ChannelFile.Read(path, selection);
        var (link, users) = (profile.Link, frames[0].RowCount);
        var first = new Problem
        {
            Channel = frames[0],
            NoiseWatts = profile.PerUser("link.noise_w", noiseWatts, users),
            MinSinr = profile.PerUser($"link.{link.FloorsKey}", link.Floors, users),
            PowerBudgetWatts = link.PowerBudgetWatts,
            AntennaLimitWatts = link.AntennaLimitWatts,
            BandwidthHertz = link.BandwidthHertz,
            PowerModel = profile.PowerModel.ToModel(),
        };

        // A shape or a limit that is wrong for one frame is wrong for all, and is said once.
        Checked(first, $"{path}: ");
        return Enumerable.Range(0, frames.Count).Select(index => new ProblemEntry(
            $"{path}, frame {frames.NumberOf(index)}",
            () => new NamedProblem(ProblemId.Of(frames.NumberOf(index)), Checked(first with { Channel = frames[index] }, ""))));
    }

    private static Problem Checked(Problem problem, string prefix) =>
        ProblemRules.FaultOf(problem) is { } fault
            ? throw new InputException($"{prefix}{ProblemKeys.KeyOf(fault.Member)} {fault.Complaint}")
            : problem;
}
