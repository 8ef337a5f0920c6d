using System.Buffers;
using Parquet;
using Parquet.Schema;

namespace NomaTestbed.Controller.Formats.Exports;

/// <summary>
/// One Parquet column of the current row group. A field with axes is lists within lists; a complex field is two columns.
/// </summary>
internal sealed class ParquetColumn<TRow>
{
    private readonly Field<TRow> field;
    private readonly int part;
    private readonly DataField leaf;
    private readonly List<string> texts = [];
    private readonly ArrayBufferWriter<double> numbers = new();
    private readonly ArrayBufferWriter<int> definitions = new();
    private readonly ArrayBufferWriter<int> repetitions = new();

    public ParquetColumn(Field<TRow> field, int part)
    {
        this.field = field;
        this.part = part;
        var name = field.Shape.Count == 0 ? field.NameOf(part) : ListField.ElementName;
        leaf = field.Kind switch
        {
            FieldKind.Text => new DataField<string?>(name),
            FieldKind.Count or FieldKind.Index => new DataField<long?>(name),
            FieldKind.Flag => new DataField<bool?>(name),
            FieldKind.Time => new DateTimeDataField(
                name, DateTimeFormat.Timestamp, isAdjustedToUTC: true, DateTimeTimeUnit.Micros, isNullable: true),
            _ => new DataField<double?>(name),
        };
        Schema = leaf;
        for (var axis = field.Shape.Count - 1; axis >= 0; axis--)
        {
            Schema = new ListField(axis == 0 ? field.NameOf(part) : ListField.ElementName, Schema);
        }
    }

    public Parquet.Schema.Field Schema { get; }

    public void Add(TRow row, Span<double> buffer)
    {
        if (field.Kind == FieldKind.Text)
        {
            texts.Add(field.Text!(row)!);
            return;
        }

        var values = field.Read(row, buffer);
        if (!values.ContainsAnyExcept(double.NaN))
        {
            definitions.Write([0]);
            repetitions.Write([0]);
            return;
        }

        // Dremel's levels: how much of the path to an entry exists, and at which depth it goes on from the entry before.
        for (var entry = 0; entry < field.Entries; entry++)
        {
            var number = values[(entry * field.Parts) + part];
            definitions.Write([leaf.MaxDefinitionLevel - (double.IsNaN(number) ? 1 : 0)]);
            repetitions.Write([RepetitionLevel(entry)]);
            if (!double.IsNaN(number))
            {
                numbers.Write([number]);
            }
        }
    }

    public async Task FlushAsync(ParquetRowGroupWriter group)
    {
        await (field.Kind switch
        {
            FieldKind.Text => group.WriteAsync(leaf, texts),
            FieldKind.Count or FieldKind.Index => WriteAsync(group, Converted(number => (long)number)),
            FieldKind.Flag => WriteAsync(group, Converted(number => number != 0)),
            FieldKind.Time => WriteAsync(group, Converted(FieldForm.TimeOf)),
            _ => WriteAsync(group, numbers.WrittenMemory),
        });
        texts.Clear();
        numbers.ResetWrittenCount();
        definitions.ResetWrittenCount();
        repetitions.ResetWrittenCount();
    }

    private int RepetitionLevel(int entry)
    {
        var level = field.Shape.Count;
        for (; level > 0 && entry % field.Shape[level - 1] == 0; level--)
        {
            entry /= field.Shape[level - 1];
        }

        return level;
    }

    private ReadOnlyMemory<T> Converted<T>(Converter<double, T> convert) =>
        Array.ConvertAll(numbers.WrittenSpan.ToArray(), convert);

    private Task WriteAsync<T>(ParquetRowGroupWriter group, ReadOnlyMemory<T> values)
        where T : struct
    {
        var repeats = field.Shape.Count == 0 ? default(ReadOnlyMemory<int>?) : repetitions.WrittenMemory;
        return group.WriteAllPartsAsync(leaf, values, definitions.WrittenMemory, repeats, CancellationToken.None);
    }
}
