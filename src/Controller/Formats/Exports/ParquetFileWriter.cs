using Parquet;
using Parquet.Schema;

namespace NomaTestbed.Controller.Formats.Exports;

/// <summary>Parquet, a row group at a time. What is missing is null.</summary>
internal static class ParquetFileWriter
{
    private const int GroupNumbers = 1 << 19;
    private const int MaxGroupRows = 1 << 15;

    public static async Task WriteAsync<TRow>(ExportTable<TRow> table, Stream output)
    {
        var columns = table.Fields
            .SelectMany(field => Enumerable.Range(0, field.Parts).Select(part => new ParquetColumn<TRow>(field, part)))
            .ToList();
        var schema = new ParquetSchema(columns.Select(column => column.Schema));
        await using var writer = await ParquetWriter.CreateAsync(schema, output);
        writer.CustomMetadata = table.Notes;
        var buffer = table.NewBuffer();
        var groupRows = Math.Clamp(GroupNumbers / table.Fields.Sum(field => field.Numbers), 1, MaxGroupRows);
        var rows = 0;
        foreach (var row in table.Rows)
        {
            columns.ForEach(column => column.Add(row, buffer));
            if (++rows == groupRows)
            {
                await FlushAsync(writer, columns);
                rows = 0;
            }
        }

        if (rows > 0)
        {
            await FlushAsync(writer, columns);
        }
    }

    private static async Task FlushAsync<TRow>(ParquetWriter writer, List<ParquetColumn<TRow>> columns)
    {
        using var group = writer.CreateRowGroup();
        foreach (var column in columns)
        {
            await column.FlushAsync(group);
        }
    }
}
