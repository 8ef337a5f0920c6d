using System.Text;
using NomaTestbed.Controller.Formats.Text;

namespace NomaTestbed.Controller.Formats.Problems;

/// <summary>The text of what should be one JSON object, and the line that it starts on.</summary>
/// <param name="Line">It may hold several lines.</param>
/// <param name="PlaceInList">Counted from 1; null outside a list.</param>
internal readonly record struct JsonObjectText(TextLine Line, int? PlaceInList = null);

/// <summary>
/// Cuts text into objects as it arrives, without parsing them, so that a damaged one spoils only itself. The text is JSON Lines,
/// or objects that spread over lines, in a list or not.
/// </summary>
/// <param name="maxCharacters">The limit on one object.</param>
/// <param name="isJsonLines">
/// Whether each line is one object, so that a damaged line cannot swallow the next. It is taken to be so once an object has
/// stood whole on its line.
/// </param>
internal sealed class JsonObjects(int maxCharacters, bool isJsonLines = false)
{
    private readonly StringBuilder text = new();
    private int firstLine;
    private int lastLine;
    private int depth;
    private char lastMark;
    private int placeInList;

    /// <summary>The line on which a list began that has not been closed.</summary>
    public int? OpenListLine { get; private set; }

    public IEnumerable<JsonObjectText> Cut(IEnumerable<TextLine> lines)
    {
        foreach (var line in lines.Where(line => line.IsTooLong || !string.IsNullOrWhiteSpace(line.Text)))
        {
            // An object that starts in the margin, and is no key's value, shows that the one before it was cut short.
            if (depth > 0 && (line.IsTooLong || (line.Text[0] == '{' && lastMark != ':')))
            {
                yield return Take();
            }

            foreach (var found in isJsonLines || line.IsTooLong ? [new(line)] : Scan(line))
            {
                yield return found;
            }
        }

        if (depth > 0)
        {
            yield return Take();
        }
    }

    private IEnumerable<JsonObjectText> Scan(TextLine line)
    {
        var (start, inString, objects) = (0, false, 0);
        for (var at = 0; at < line.Text.Length; at++)
        {
            var letter = line.Text[at];
            if (inString)
            {
                at += letter == '\\' ? 1 : 0;
                inString = letter != '"';
            }
            else if (char.IsWhiteSpace(letter) || (depth == 0 && IsListMark(letter, line.Number)))
            {
                continue;
            }
            else if (depth == 0 && letter != '{')
            {
                yield return new(line with { Text = line.Text[at..] });
                yield break;
            }
            else
            {
                (start, firstLine) = depth == 0 ? (at, line.Number) : (start, firstLine);
                (lastMark, inString) = (letter, letter == '"');
                depth += letter == '{' ? 1 : letter == '}' ? -1 : 0;
                if (depth == 0)
                {
                    Keep(line.Text.AsSpan(start..(at + 1)), line.Number);
                    objects += firstLine == line.Number && OpenListLine is null ? 1 : 0;
                    yield return Take();
                }
            }
        }

        Keep(depth > 0 ? line.Text.AsSpan(start) : [], line.Number);
        isJsonLines = objects > 0 && depth == 0 && OpenListLine is null;
    }

    private bool IsListMark(char letter, int lineNumber)
    {
        var isMark = OpenListLine is null ? letter == '[' : letter is ',' or ']';
        if (isMark && letter != ',')
        {
            OpenListLine = letter == '[' ? lineNumber : null;
        }

        return isMark;
    }

    private void Keep(ReadOnlySpan<char> piece, int lineNumber)
    {
        if (!piece.IsEmpty && text.Length <= maxCharacters)
        {
            text.Append('\n', text.Length == 0 ? 0 : lineNumber - lastLine).Append(piece);
            lastLine = lineNumber;
        }
    }

    private JsonObjectText Take()
    {
        var isTooLong = text.Length > maxCharacters;
        var line = new TextLine(firstLine, isTooLong ? "" : text.ToString(), isTooLong);
        text.Clear();
        depth = 0;
        return new(line, OpenListLine is null ? null : ++placeInList);
    }
}
