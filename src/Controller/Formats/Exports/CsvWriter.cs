using System.Buffers;
using System.Text;

namespace NomaTestbed.Controller.Formats.Exports;

/// <summary>RFC 4180 CSV with flat columns, such as <c>channel_re_0_3</c>. What is missing is an empty cell.</summary>
internal static class CsvWriter
{
    private const int BufferCharacters = 1 << 16;

    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\"\r\n\t");

    public static void Write<TRow>(ExportTable<TRow> table, Stream output)
    {
        using var text = new StreamWriter(output, new UTF8Encoding(false), BufferCharacters, leaveOpen: true) { NewLine = "\n" };
        text.WriteLine(string.Join(',', table.Fields.SelectMany(ColumnsOf)));
        var buffer = table.NewBuffer();
        var line = new StringBuilder();
        foreach (var row in table.Rows)
        {
            foreach (var field in table.Fields)
            {
                if (field.Kind == FieldKind.Text)
                {
                    line.Append(Escape(field.Text!(row) ?? "")).Append(',');
                    continue;
                }

                foreach (var number in field.Read(row, buffer))
                {
                    Append(line, field.Kind, number).Append(',');
                }
            }

            line.Length--;
            text.WriteLine(line);
            line.Clear();
        }
    }

    private static IEnumerable<string> ColumnsOf(FieldForm field)
    {
        IEnumerable<string> suffixes = [""];
        foreach (var length in field.Shape)
        {
            suffixes = suffixes.SelectMany(suffix => Enumerable.Range(0, length).Select(index => $"{suffix}_{index}"));
        }

        return suffixes.SelectMany(suffix => Enumerable.Range(0, field.Parts).Select(part => field.NameOf(part) + suffix));
    }

    private static StringBuilder Append(StringBuilder line, FieldKind kind, double number) => kind switch
    {
        _ when double.IsNaN(number) => line,
        FieldKind.Flag => line.Append(number == 0 ? "false" : "true"),
        FieldKind.Time => line.Append(FieldForm.TimeText(FieldForm.TimeOf(number))),
        _ => line.Append(number),
    };

    /// <summary>Text as one cell.</summary>
    public static string Escape(string text)
    {
        // A spreadsheet would run such a cell as a formula, and a reason can quote what a device replied.
        text = text.AsSpan().TrimStart() is ['=' or '+' or '-' or '@', ..] ? $"'{text}" : text;
        return text.AsSpan().ContainsAny(NeedQuotes) ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
    }
}
