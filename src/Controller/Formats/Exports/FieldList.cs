using System.Collections.ObjectModel;
using System.Numerics;
using System.Runtime.InteropServices;
using MathNet.Numerics.LinearAlgebra;

namespace NomaTestbed.Controller.Formats.Exports;

/// <summary>The fields of a table, in order. A null is exported as missing.</summary>
internal sealed class FieldList<TRow> : Collection<Field<TRow>>
{
    public FieldList<TRow> Number(string name, Func<TRow, double?> value, FieldKind kind = FieldKind.Real) =>
        With(new(name, kind, []) { Fill = (row, numbers) => numbers[0] = value(row) ?? double.NaN });

    public FieldList<TRow> Flag(string name, Func<TRow, bool> value) => Number(name, row => value(row) ? 1 : 0, FieldKind.Flag);

    public FieldList<TRow> Time(string name, Func<TRow, DateTimeOffset> value) =>
        Number(name, row => (value(row) - DateTimeOffset.UnixEpoch).Ticks / TimeSpan.TicksPerMicrosecond, FieldKind.Time);

    public FieldList<TRow> Text(string name, Func<TRow, string?> value) => With(new(name, FieldKind.Text, []) { Text = value });

    public FieldList<TRow> Vector(string name, int length, Func<TRow, int, double?> entry, FieldKind kind = FieldKind.Real)
    {
        return With(new(name, kind, [length]) { Fill = Fill });

        void Fill(TRow row, Span<double> numbers)
        {
            for (var index = 0; index < length; index++)
            {
                numbers[index] = entry(row, index) ?? double.NaN;
            }
        }
    }

    /// <summary>Whole numbers in lists of unequal length. A shorter list lacks its last places.</summary>
    public FieldList<TRow> Lists(string name, int count, int longest, Func<TRow, IReadOnlyList<IReadOnlyList<int>>?> value)
    {
        return With(new(name, FieldKind.Index, [count, longest]) { Fill = Fill });

        void Fill(TRow row, Span<double> numbers)
        {
            foreach (var (index, list) in (value(row) ?? []).Index())
            {
                for (var place = 0; place < list.Count; place++)
                {
                    numbers[(index * longest) + place] = list[place];
                }
            }
        }
    }

    /// <summary>All axes but the last run down the matrix's rows. A matrix with fewer columns lacks the last ones.</summary>
    public FieldList<TRow> Matrix(string name, IReadOnlyList<int> shape, Func<TRow, Matrix<Complex>?> value)
    {
        var columns = shape[^1];
        return With(new(name, FieldKind.Complex, shape) { Fill = Fill });

        void Fill(TRow row, Span<double> numbers)
        {
            var matrix = value(row);
            var entries = MemoryMarshal.Cast<double, Complex>(numbers);
            for (var index = 0; matrix is not null && index < entries.Length; index++)
            {
                var (line, column) = Math.DivRem(index, columns);
                entries[index] = column < matrix.ColumnCount ? matrix[line, column] : Complex.NaN;
            }
        }
    }

    private FieldList<TRow> With(Field<TRow> field)
    {
        Add(field);
        return this;
    }
}
