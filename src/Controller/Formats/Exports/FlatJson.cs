using System.Buffers;
using System.Text.Json;
using NomaTestbed.Controller.Formats.Problems;

namespace NomaTestbed.Controller.Formats.Exports;

/// <summary>A row of single values as a JSON line.</summary>
internal static class FlatJson
{
    public static ReadOnlyMemory<byte> LineOf<TRow>(TRow row, IEnumerable<Field<TRow>> fields)
    {
        var line = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(line))
        {
            json.WriteStartObject();
            foreach (var field in fields)
            {
                Write(json, field, row);
            }

            json.WriteEndObject();
        }

        line.Write("\n"u8);
        return line.WrittenMemory;
    }

    private static void Write<TRow>(Utf8JsonWriter json, Field<TRow> field, TRow row)
    {
        var number = field.Kind == FieldKind.Text ? 0 : field.Read(row, stackalloc double[1])[0];
        switch (field.Kind)
        {
            case FieldKind.Text:
                json.WriteString(field.Name, field.Text!(row));
                break;
            case FieldKind.Time:
                json.WriteString(field.Name, FieldForm.TimeText(FieldForm.TimeOf(number)));
                break;
            case FieldKind.Flag:
                json.WriteBoolean(field.Name, number != 0);
                break;
            default:
                json.WriteNumberOrNull(field.Name, number);
                break;
        }
    }
}
