using NomaTestbed.Controller.Formats.Channels;
using NomaTestbed.Controller.Formats.Imports;
using NomaTestbed.Controller.Formats.Problems;
using NomaTestbed.Controller.Formats.Text;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.Optimizer;
using NomaTestbed.Optimizer.Designs;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Experiments.Solving;

/// <summary>A problem, and what to do with it.</summary>
internal sealed record SolveRequest(NamedProblem Problem, SolveSettings Settings);

/// <summary>A problem that is not parsed yet, so that the workers share the parsing too.</summary>
/// <param name="Place">Its file and line or frame, for messages.</param>
/// <param name="Read">Gives null for a cycle with no channel, and throws <see cref="InputException"/> for a bad entry.</param>
/// <param name="FindId">Gives the id of even a bad entry: its own if that can be read, or else its number.</param>
internal readonly record struct ProblemEntry(string Place, Func<SolveRequest?> Read, Func<ProblemId> FindId);

internal static class ProblemSources
{
    // A file that starts with this many lines that are no objects is of some other kind, and is refused once.
    private const int MostLeadingJunk = 10;

    /// <summary>One entry for each JSON object. When serving, each line that is not blank is one.</summary>
    public static IEnumerable<ProblemEntry> FromJson(Stream stream, string name, SolveSettings settings)
    {
        var lines = TextFile.ReadLines(stream, name, JsonFields.MaxLineCharacters);
        var cutter = new JsonObjects(JsonFields.MaxLineCharacters, isJsonLines: settings.IsServing);
        var objects = cutter.Cut(lines);
        foreach (var found in settings.IsServing ? objects : RefusingOtherFormats(objects, name))
        {
            yield return EntryOf(found, name, settings);
        }

        if (cutter.OpenListLine is { } line)
        {
            const string Complaint = "the list that starts here is never closed with ], so the file may have been cut short.";
            yield return new($"{name}, line {line}", () => throw new InputException(Complaint), () => ProblemId.Of(line));
        }
    }

    /// <summary>One entry for each frame, with the profile's link and power model. Its id is the frame's number.</summary>
    /// <param name="path">A file of channels.</param>
    /// <param name="selection">How to read it.</param>
    /// <param name="bench">The rest of each problem.</param>
    /// <param name="settings">What to do with each.</param>
    /// <param name="say">Gets what the user should know of how the file was read.</param>
    public static IEnumerable<ProblemEntry> FromChannels(
        string path, ChannelSelection selection, ChannelBench bench, SolveSettings settings, Action<string> say)
    {
        var subbands = bench.Profile.Link.Subbands;
        var frames = ChannelFile.Read(path, selection with { Subbands = subbands });
        say(frames.Describe(path));
        foreach (var doubt in frames.Doubts)
        {
            say($"warning: {path}: {doubt}");
        }

        var first = bench.ProblemOf(frames.InSubbands(0), subbands);

        // A shape or a limit that is wrong for one frame is wrong for all, and is said once.
        Checked(first, $"{path}: ", settings);
        var amplitude = bench.AmplitudeFor(Enumerable.Range(0, frames.Count).Select(frames.InSubbands), first, path, say);
        return Enumerable.Range(0, frames.Count).Select(index =>
        {
            var id = ProblemId.Of(frames.NumberOf(index));
            return new ProblemEntry($"{path}, frame {id.Text}", Read, () => id);

            SolveRequest Read() =>
                new(new NamedProblem(
                    id, Checked(first with { Channel = frames.InSubbands(index) * amplitude }, "", settings)), settings);
        });
    }

    private static ProblemEntry EntryOf(JsonObjectText found, string name, SolveSettings settings)
    {
        var (line, defaultId) = (found.Line, ProblemId.Of(found.PlaceInList ?? found.Line.Number));
        var place = $"{name}, {(found.PlaceInList is { } number ? $"problem {number} on " : "")}line {line.Number}";
        return new ProblemEntry(place, Read, FindId);

        SolveRequest? Read()
        {
            using var document = ProblemReader.Parse(line);
            return ProblemReader.Read(document.RootElement, defaultId) switch
            {
                { } problem => new(problem, settings.IsServing ? settings.For(document.RootElement) : settings),
                null => settings.IsServing ? throw new InputException($"this cycle has no {ProblemKeys.Channel}.") : null,
            };
        }

        ProblemId FindId()
        {
            try
            {
                using var document = ProblemReader.Parse(line);
                return ProblemId.Read(document.RootElement) ?? defaultId;
            }
            catch (InputException)
            {
                return defaultId;
            }
        }
    }

    private static IEnumerable<JsonObjectText> RefusingOtherFormats(IEnumerable<JsonObjectText> objects, string name)
    {
        var leading = new List<JsonObjectText>();
        var isJson = false;
        foreach (var found in objects)
        {
            leading.Add(found);
            isJson |= found.Line.Text.AsSpan().TrimStart().StartsWith('{');
            if (isJson)
            {
                foreach (var held in leading)
                {
                    yield return held;
                }

                leading.Clear();
            }
            else if (leading.Count == MostLeadingJunk || found.Line.IsTooLong)
            {
                break;
            }
        }

        if (leading is [var first, ..])
        {
            throw new InputException($"{name} does not hold problems: it starts with {Spelling.Quote(first.Line.Text)}, which "
                + "is not a JSON object. Write one whole {…} on each line.");
        }
    }

    private static Problem Checked(Problem problem, string prefix, SolveSettings settings)
    {
        var faults = settings.Designs.Select(name => DesignCatalog.Named(name) is { } entry
            ? Beamformer.FaultOf(problem, settings.Options with { Design = entry.Design })
            : ProblemRules.FaultOf(problem));
        return faults.FirstOrDefault(fault => fault is not null) is { } first
            ? throw new InputException($"{prefix}{ProblemKeys.KeyOf(first.Member)} {first.Complaint}")
            : problem;
    }
}
