using System.Globalization;
using System.Numerics;
using System.Text.RegularExpressions;
using NomaTestbed.Controller.Formats.Channels;
using NomaTestbed.Controller.Formats.Text;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Formats.Imports;

/// <summary>
/// Reads a network analyser's S-parameters (IBIS, Touchstone 1.1 to 2.1). S(i,j) is the wave out of port i for a wave into
/// port j, which is the channel from an antenna on port j to a user on port i.
/// </summary>
internal sealed partial class TouchstoneReader
{
    private const int MostPorts = 512;

    private readonly List<double> numbers = [];
    private int ports;
    private string? pairFormat;
    private string matrixFormat = "full";
    private bool isByColumn = true;
    private bool isInData = true;
    private bool hasVersion;
    private int? statedFrequencies;

    private int NumbersPerFrequency => 1 + (matrixFormat == "full" ? 2 * ports * ports : ports * (ports + 1));

    public static bool IsNamed(string path) => Extension().IsMatch(path);

    public static ChannelFrames Read(FileStream file, ChannelSelection selection)
    {
        ChannelLimits.CheckText(file.Length);
        var reader = new TouchstoneReader();
        _ = int.TryParse(Extension().Match(file.Name).Groups[1].Value, CultureInfo.InvariantCulture, out reader.ports);
        foreach (var line in TextFile.ReadLines(file, "it", ChannelLimits.LineCharacters))
        {
            try
            {
                reader.Take(line.IsTooLong ? throw new InputException("it is too long.") : line.Text.Split('!')[0].Trim());
            }
            catch (InputException error)
            {
                throw new InputException($"line {line.Number}: {error.Message}", error);
            }
        }

        return reader.ToFrames(selection);
    }

    private static string[] WordsOf(string text) =>
        text.ToLowerInvariant().Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries);

    private static double NumberOf(string word) =>
        double.TryParse(word.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            ? number
            : throw new InputException($"'{Excerpt.Of(word)}' is not a number.");

    private void Take(string text)
    {
        if (text.StartsWith('[') && text[1..].Split(']', 2) is [var keyword, var value])
        {
            TakeKeyword(string.Join(' ', WordsOf(keyword)), value.Trim().ToLowerInvariant());
        }
        else if (text.StartsWith('#'))
        {
            pairFormat ??= FormatOf(WordsOf(text[1..]));
        }
        else if (text.Length > 0 && isInData)
        {
            TakeNumbers([.. WordsOf(text).Select(NumberOf)]);
        }
    }

    private static string FormatOf(string[] options) =>
        options.FirstOrDefault(word => word is "y" or "z" or "g" or "h") is { } kind
            ? throw new InputException($"it holds {kind.ToUpperInvariant()}-parameters. Save S-parameters.")
            : options.FirstOrDefault(word => word is "ri" or "db") ?? "ma";

    private void TakeKeyword(string keyword, string value)
    {
        isInData = keyword == "network data";
        switch (keyword)
        {
            case "version":
                hasVersion = true;
                break;
            case "number of ports" when numbers.Count == 0:
                ports = (int)NumberOf(value);
                break;
            case "number of frequencies":
                statedFrequencies = (int)NumberOf(value);
                break;
            case "two-port data order":
                isByColumn = value == "21_12";
                break;
            case "matrix format":
                matrixFormat = value is "full" or "lower" or "upper"
                    ? value
                    : throw new InputException("the matrix format is unknown.");
                break;
            case "mixed-mode order":
                throw new InputException("it holds mixed-mode parameters. Save single-ended ones.");
        }
    }

    private void TakeNumbers(double[] row)
    {
        if (ports is < 2 or > MostPorts)
        {
            throw new InputException(
                $"a channel needs 2 to {MostPorts} ports, given as in the name .s4p or by [Number of Ports].");
        }

        // In version 1, a two-port's noise parameters follow without a heading, five numbers to a line.
        var isBetweenFrequencies = numbers.Count % NumbersPerFrequency == 0;
        isInData = hasVersion || ports != 2 || row.Length != 5 || numbers.Count == 0 || !isBetweenFrequencies;
        if (isInData && (numbers.Count % NumbersPerFrequency) + row.Length > NumbersPerFrequency)
        {
            throw new InputException(
                $"its numbers do not fit {ports} ports, which have {NumbersPerFrequency} for each frequency.");
        }

        numbers.AddRange(isInData ? row : []);
    }

    private ChannelFrames ToFrames(ChannelSelection selection)
    {
        var (frequencies, rest) = Math.DivRem(numbers.Count, NumbersPerFrequency);
        if (frequencies == 0 || rest > 0 || frequencies != (statedFrequencies ?? frequencies))
        {
            throw new EndOfStreamException();
        }

        var (users, antennas) = PortsOf(selection);
        Complex[] entries =
        [
            .. from frequency in Enumerable.Range(0, frequencies)
               from user in users
               from antenna in antennas
               select Parameter(frequency, user - 1, antenna - 1),
        ];
        var array = StoredArray.InMemory([frequencies, users.Count, antennas.Count], entries, isComplex: true) with
        {
            Name = $"S({string.Join('+', users)};{string.Join('+', antennas)})",
            KnownAxes = [Axis.Subcarrier, Axis.User, Axis.Antenna],
        };
        return frequencies > 1 && selection is { Axes: null, Subcarrier: null, Subbands: 1 }
            ? throw new InputException($"it has {frequencies} frequencies. Choose one from 0 to {frequencies - 1} with "
                + $"{ChannelSelection.SubcarrierOption}, use them all with link.subbands, or make each a frame with "
                + $"{ChannelSelection.AxesOption} as frame,user,antenna.")
            : array.ToFrames(selection);
    }

    private (IReadOnlyList<int> Users, IReadOnlyList<int> Antennas) PortsOf(ChannelSelection selection)
    {
        var all = Enumerable.Range(1, ports);
        var (users, antennas) = (selection.UserPorts, selection.AntennaPorts) switch
        {
            (null, null) when ports == 2 => ([2], [1]),
            (null, null) => throw new InputException($"it has {ports} ports. Say which lead to the users and which to the "
                + $"antennas, from 1, with {ChannelSelection.PortsOption}. One is enough if the other is all the rest."),
            var (given, others) => (given ?? [.. all.Except(others!)], others ?? [.. all.Except(given!)]),
        };
        int[] named = [.. users, .. antennas];
        return users.Count > 0 && antennas.Count > 0 && named.Intersect(all).Count() == named.Length
            ? (users, antennas)
            : throw new InputException(
                $"{ChannelSelection.PortsOption} must name different ports from 1 to {ports}, at least one each.");
    }

    private Complex Parameter(int frequency, int row, int column)
    {
        var (low, high) = (Math.Min(row, column), Math.Max(row, column));
        var place = matrixFormat switch
        {
            "lower" => (high * (high + 1) / 2) + low,
            "upper" => (low * ports) - (low * (low + 1) / 2) + high,
            _ => ports == 2 && isByColumn ? (column * 2) + row : (row * ports) + column,
        };
        var first = (frequency * NumbersPerFrequency) + 1 + (2 * place);
        var (size, degrees) = (numbers[first], numbers[first + 1]);
        return pairFormat == "ri"
            ? new Complex(size, degrees)
            : Complex.FromPolarCoordinates(pairFormat == "db" ? Math.Pow(10, size / 20) : size, double.DegreesToRadians(degrees));
    }

    [GeneratedRegex(@"\.(?:s([0-9]{1,4})p|ts)$", RegexOptions.IgnoreCase)]
    private static partial Regex Extension();
}
