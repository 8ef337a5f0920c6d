using System.Globalization;
using System.Numerics;

namespace NomaTestbed.Controller.Formats.Imports.Csv;

/// <summary>Reads a number as MATLAB, NumPy, Julia and spreadsheets print it: <c>1+2i</c>, <c>(1-2j)</c>, <c>1,5</c>.</summary>
internal static class ComplexText
{
    private const int MaxCharacters = 256;

    public static bool IsNumber(string cell) => TryParse(cell, out _);

    public static bool IsComplex(string cell) => IsNumber(cell) && cell.AsSpan().ContainsAny("ijIJ") && !IsInfinity(cell);

    public static bool TryParse(ReadOnlySpan<char> cell, out Complex value)
    {
        value = default;
        Span<char> buffer = stackalloc char[MaxCharacters];
        var text = cell.Length > MaxCharacters ? [] : Tidy(cell, buffer);

        // A cell such as i or j2 is a column's name far more often than it is a number.
        if (text is [] or (['i' or 'j', ..] and not "inf"))
        {
            return false;
        }

        if (TryReal(text, out var real))
        {
            value = real;
            return true;
        }

        var split = StartOfLastTerm(text);
        if ((split > 0 && !TryReal(text[..split], out real)) || !TryImaginary(text[split..], out var imaginary))
        {
            return false;
        }

        value = new Complex(split > 0 ? real : 0, imaginary);
        return true;
    }

    private static bool IsInfinity(string cell) => cell.EndsWith("inf", StringComparison.OrdinalIgnoreCase);

    // Drops brackets and the spaces around signs, and settles letter case, the decimal mark and typographic minus signs.
    private static ReadOnlySpan<char> Tidy(ReadOnlySpan<char> cell, Span<char> buffer)
    {
        // Around a real number, brackets may be a spreadsheet's minus sign.
        cell = cell is ['(', .. var inner, ')'] && inner.ContainsAny("ijIJ") ? inner.Trim() : cell;
        if (cell is ['(', ..] or [',', ..] or [.., ','])
        {
            return [];
        }

        var length = 0;
        for (var index = 0; index < cell.Length; index++)
        {
            var character = cell[index] switch
            {
                ',' => '.',
                '\u2212' or '\u2013' => '-',
                var other => char.ToLowerInvariant(other),
            };
            var followsSign = length > 0 && buffer[length - 1] is '+' or '-';
            if (character == '-' && followsSign && buffer[length - 1] == '+')
            {
                // Older versions of NumPy write 1+-2j.
                length--;
            }

            if (!char.IsWhiteSpace(character) || !(followsSign || cell[index..].TrimStart() is ['+' or '-' or '\u2212', ..]))
            {
                buffer[length++] = character;
            }
        }

        return buffer[..length];
    }

    private static int StartOfLastTerm(ReadOnlySpan<char> text)
    {
        var index = text.LastIndexOfAny('+', '-');
        return Math.Max(index > 0 && text[index - 1] == 'e' ? text[..index].LastIndexOfAny('+', '-') : index, 0);
    }

    private static bool TryImaginary(ReadOnlySpan<char> term, out double value)
    {
        var sign = term[0] == '-' ? -1 : 1;
        term = term[0] is '+' or '-' ? term[1..] : term;
        var size = term switch
        {
            ['i' or 'j'] => "1",
            [.. var digits, 'i', 'm'] => digits,
            [.. var digits, 'i' or 'j'] => digits.TrimEnd('*'),
            ['i' or 'j', .. var digits] => digits.TrimStart('*'),
            _ => [],
        };
        var isNumber = TryReal(size, out value) && size[0] is not ('+' or '-');
        value *= sign;
        return isNumber;
    }

    private static bool TryReal(ReadOnlySpan<char> text, out double value)
    {
        if (text is "inf" or "+inf" or "-inf")
        {
            value = text[0] == '-' ? double.NegativeInfinity : double.PositiveInfinity;
            return true;
        }

        const NumberStyles Plain = NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;
        return double.TryParse(text, Plain, CultureInfo.InvariantCulture, out value);
    }
}
