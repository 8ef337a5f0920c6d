using System.Text;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Formats.Text;

/// <summary>One line without its ending, counted from 1. The text of a line past the limit is cut there.</summary>
internal readonly record struct TextLine(int Number, string Text, bool IsTooLong);

/// <summary>Reads text as people save it: UTF-8, -16, -32 or Windows-1252, with or without a BOM, any line ending.</summary>
internal static class TextFile
{
    /// <summary>The whole text, with LF line endings.</summary>
    public static string ReadAll(string path, int maxCharacters)
    {
        using var stream = InputFile.Open(path);
        var text = new StringBuilder();
        foreach (var block in TextDecoder.Blocks(stream))
        {
            RefuseBinary(block.Span, path);
            if (text.Append(block).Length > maxCharacters)
            {
                throw new InputException($"{path} is too large: the limit is {maxCharacters:N0} characters.");
            }
        }

        return text.ToString();
    }

    public static IEnumerable<TextLine> ReadLines(string path, int maxLineCharacters)
    {
        using var stream = InputFile.Open(path);
        foreach (var line in ReadLines(stream, path, maxLineCharacters))
        {
            yield return line;
        }
    }

    /// <summary>Streams the lines. One that is too long is returned as it passes the limit, and its rest skipped.</summary>
    public static IEnumerable<TextLine> ReadLines(Stream stream, string name, int maxLineCharacters)
    {
        var line = new StringBuilder();
        var number = 1;
        var skipping = false;
        foreach (var block in TextDecoder.Blocks(stream))
        {
            var rest = block;
            while (!rest.IsEmpty)
            {
                var end = rest.Span.IndexOf('\n');
                var piece = end < 0 ? rest : rest[..end];

                // Further down, NULs are damage, as from a power cut, and spoil only their own line.
                RefuseBinary(number == 1 ? piece.Span : [], name);
                if (!skipping && line.Append(piece).Length > maxLineCharacters)
                {
                    yield return new TextLine(number, line.ToString(0, maxLineCharacters), IsTooLong: true);
                    skipping = true;
                }

                if (end < 0)
                {
                    break;
                }

                if (!skipping)
                {
                    yield return new TextLine(number, line.ToString(), IsTooLong: false);
                }

                line.Clear();
                number++;
                skipping = false;
                rest = rest[(end + 1)..];
            }
        }

        if (!skipping && line.Length > 0)
        {
            yield return new TextLine(number, line.ToString(), IsTooLong: false);
        }
    }

    private static void RefuseBinary(ReadOnlySpan<char> text, string name)
    {
        if (text.Contains('\0'))
        {
            throw new InputException($"{name} is not a text file: it holds NUL bytes. Save it as plain UTF-8 text.");
        }
    }
}
