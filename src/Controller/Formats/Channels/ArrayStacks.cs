using System.Globalization;
using System.Text.RegularExpressions;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Formats.Channels;

/// <summary>
/// Joins arrays whose names differ only in numbers into one, with an axis in front for each number that varies: the members of
/// a cell, <c>H{:}</c>, a field of a struct array, <c>s(:).H</c>, or a variable for each user, <c>h*</c>.
/// </summary>
internal static partial class ArrayStacks
{
    public static bool IsMember(StoredArray array) => Subscripts().IsMatch(array.Name);

    public static bool IsPattern(string name) => name.AsSpan().ContainsAny(':', '*');

    /// <summary>The arrays as a user would list them: the members of each cell and struct array as one, where they fit.</summary>
    public static List<StoredArray> Folded(IReadOnlyList<StoredArray> arrays) =>
    [
        .. arrays.Where(array => !IsMember(array)),
        .. arrays.Where(IsMember).Select(array => PatternOf(array.Name)).Zip(arrays.Where(IsMember))
            .GroupBy(member => member.First, member => member.Second)
            .Select(members => TryStack([.. members], members.Key, out _)),
    ];

    /// <summary>The stack of all that the pattern matches; null if that is nothing.</summary>
    public static StoredArray? Matching(IReadOnlyList<StoredArray> arrays, string pattern)
    {
        var matcher = MatcherOf(pattern);
        StoredArray[] members = [.. arrays.Where(array => matcher.IsMatch(array.Name))];
        string? fault = null;
        var stack = members.Length == 0 ? null : TryStack(members, pattern, out fault);
        return fault is null ? stack : throw new InputException($"'{Excerpt.Of(pattern)}' cannot be stacked: {fault}.");
    }

    /// <summary>The pattern that matches all these names, if they differ only in one number.</summary>
    public static string? CommonPattern(IEnumerable<StoredArray> arrays) =>
        arrays.Select(array => LastNumber().Replace(array.Name, "*", 1)).Distinct().ToList() is [var only] ? only : null;

    private static string PatternOf(string name) => Subscripts().Replace(name, found => Digits().Replace(found.Value, ":"));

    private static Regex MatcherOf(string pattern) => new(
        $"^{Regex.Escape(pattern).Replace(@"\*", ":").Replace(":", "([0-9]{1,9})")}$", RegexOptions.NonBacktracking);

    private static StoredArray TryStack(StoredArray[] members, string pattern, out string? fault)
    {
        var (matcher, first) = (MatcherOf(pattern), members[0]);
        int[][] numbers = [.. members.Select(member => NumbersOf(matcher.Match(member.Name)))];
        List<int>[] labels = [.. numbers[0].Select((_, axis) => numbers.Select(own => own[axis]).Distinct().Order().ToList())];
        int[] varying = [.. Enumerable.Range(0, labels.Length).Where(axis => labels[axis].Count > 1)];
        fault = FaultOf(members, numbers, varying.Aggregate(1.0, (count, axis) => count * labels[axis].Count));
        if (fault is not null)
        {
            return new StoredArray(pattern, [], members.Length == 1 ? first.TypeName : $"{members.Length} arrays that differ");
        }

        var stack = (Array.Find(members, member => member.IsComplex) ?? first) with
        {
            Name = pattern,
            Shape = [.. varying.Select(axis => (long)labels[axis].Count), .. first.Shape],
            StackedAxes = varying.Length,
            NeedsAxes = pattern.Contains('*') && varying.Length > 0,
            CopyTo = Copy,
        };
        ChannelLimits.CheckAxes(stack.Shape.Count);
        return stack with { KnownAxes = varying.Length == 1 ? AxesOfVectors(first.Shape) : null };

        // In the file's order, which a compressed one can be read in with one pass.
        void Copy(FrameCollector collector)
        {
            foreach (var (member, own) in members.Zip(numbers))
            {
                if (collector.TurnTo([.. varying.Select(axis => labels[axis].BinarySearch(own[axis]))]))
                {
                    member.CopyTo!(collector);
                }
            }
        }
    }

    private static int[] NumbersOf(Match name) =>
        [.. name.Groups.Values.Skip(1).Select(number => int.Parse(number.Value, CultureInfo.InvariantCulture))];

    private static string? FaultOf(StoredArray[] members, int[][] numbers, double places)
    {
        var first = members[0];
        var odd = Array.Find(members, member =>
            !member.Shape.SequenceEqual(first.Shape) || member.IsColumnMajor != first.IsColumnMajor);
        return Array.Find(members, member => member.CopyTo is null) is { } other ? $"{other} is not an array of numbers"
            : odd is not null ? $"{first} and {odd} differ in shape or order"
            : places != members.Length || numbers.DistinctBy(own => string.Join(',', own)).Count() != places
                ? "its members are not numbered as a full grid"
            : null;
    }

    // A stack of vectors is one channel, with a vector for each user.
    private static AxisUse[]? AxesOfVectors(IReadOnlyList<long> shape) => shape switch
    {
        [_] => [Axis.User, Axis.Antenna],
        [_, 1] => [Axis.User, Axis.Antenna, Axis.Skipped],
        [1, _] => [Axis.User, Axis.Skipped, Axis.Antenna],
        _ => null,
    };

    [GeneratedRegex(@"[{(][0-9]{1,9}(,[0-9]{1,9})*[})]")]
    private static partial Regex Subscripts();

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();

    [GeneratedRegex("[0-9]+", RegexOptions.RightToLeft)]
    private static partial Regex LastNumber();
}
