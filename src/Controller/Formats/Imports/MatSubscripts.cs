namespace NomaTestbed.Controller.Formats.Imports;

internal static class MatSubscripts
{
    /// <summary>The subscripts of each member of a cell or struct array, from 1, in stored order. A vector's have one.</summary>
    public static IEnumerable<string> Of(IReadOnlyList<long> shape)
    {
        long[] lengths = shape.Count(length => length > 1) > 1
            ? [.. shape]
            : [shape.Aggregate(1L, (all, length) => all * length)];
        for (var (member, count) = (0L, lengths.Aggregate(1L, (all, length) => all * length)); member < count; member++)
        {
            var (rest, subscripts) = (member, new long[lengths.Length]);
            for (var axis = 0; axis < lengths.Length; axis++)
            {
                (rest, subscripts[axis]) = (rest / lengths[axis], (rest % lengths[axis]) + 1);
            }

            yield return string.Join(',', subscripts);
        }
    }
}
