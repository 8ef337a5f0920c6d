using System.Numerics;
using System.Text.Json;
using MathNet.Numerics.LinearAlgebra;

namespace NomaTestbed.Controller.Formats.Problems;

/// <summary>
/// Numbers, lists and complex matrices as problems and results hold them. What is missing or not finite is null.
/// </summary>
internal static class JsonNumbers
{
    public static void WriteNumberOrNull(this Utf8JsonWriter json, string key, double? value)
    {
        json.WritePropertyName(key);
        WriteValue(json, value);
    }

    public static void WriteNumbers(this Utf8JsonWriter json, string key, IEnumerable<double>? values) =>
        json.WriteList(key, values, value => WriteValue(json, value));

    /// <summary>A list of any items, or null.</summary>
    public static void WriteList<T>(this Utf8JsonWriter json, string key, IEnumerable<T>? items, Action<T> writeItem)
    {
        json.WritePropertyName(key);
        WriteItems(json, items, writeItem);
    }

    /// <summary>
    /// <c>{"re": [[…]], "im": [[…]]}</c> as [user][antenna], or as [subband][user][antenna] when there are several subbands
    /// or the axis is to be kept.
    /// </summary>
    public static void WriteMatrix(
        this Utf8JsonWriter json, string key, Matrix<Complex>? matrix, int subbands = 1, bool keepsAxis = false)
    {
        var users = (matrix?.RowCount ?? 0) / subbands;
        WriteParts(json, key, matrix, subbands > 1 || keepsAxis ? [subbands, users] : [users]);
    }

    /// <summary>A [subband, antenna] matrix as [antenna], or as [subband][antenna] on the same terms.</summary>
    public static void WriteOneStream(this Utf8JsonWriter json, string key, Matrix<Complex>? matrix, bool keepsAxis = false) =>
        WriteParts(json, key, matrix, matrix is not null && (matrix.RowCount > 1 || keepsAxis) ? [matrix.RowCount] : []);

    /// <summary>For each user, the users whose streams it cancels.</summary>
    public static void WriteCancels(this Utf8JsonWriter json, string key, IEnumerable<IReadOnlyList<int>>? cancels) =>
        json.WriteList(key, cancels, users => WriteItems(json, users, json.WriteNumberValue));

    private static void WriteItems<T>(Utf8JsonWriter json, IEnumerable<T>? items, Action<T> writeItem)
    {
        if (items is null)
        {
            json.WriteNullValue();
            return;
        }

        json.WriteStartArray();
        foreach (var item in items)
        {
            writeItem(item);
        }

        json.WriteEndArray();
    }

    private static void WriteParts(Utf8JsonWriter json, string key, Matrix<Complex>? matrix, ReadOnlySpan<int> rowAxes)
    {
        if (matrix is null)
        {
            json.WriteNull(key);
            return;
        }

        json.WriteStartObject(key);
        json.WritePropertyName("re");
        WritePart(json, matrix, rowAxes, row: 0, isReal: true);
        json.WritePropertyName("im");
        WritePart(json, matrix, rowAxes, row: 0, isReal: false);
        json.WriteEndObject();
    }

    // Returns the row after the last one written.
    private static int WritePart(Utf8JsonWriter json, Matrix<Complex> matrix, ReadOnlySpan<int> rowAxes, int row, bool isReal)
    {
        json.WriteStartArray();
        for (var index = 0; index < (rowAxes.IsEmpty ? matrix.ColumnCount : rowAxes[0]); index++)
        {
            if (rowAxes.IsEmpty)
            {
                WriteValue(json, isReal ? matrix.At(row, index).Real : matrix.At(row, index).Imaginary);
            }
            else
            {
                row = WritePart(json, matrix, rowAxes[1..], row, isReal);
            }
        }

        json.WriteEndArray();
        return rowAxes.IsEmpty ? row + 1 : row;
    }

    private static void WriteValue(Utf8JsonWriter json, double? value)
    {
        if (value is { } number && double.IsFinite(number))
        {
            json.WriteNumberValue(number);
        }
        else
        {
            json.WriteNullValue();
        }
    }
}
