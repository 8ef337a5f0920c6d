using System.Numerics;
using System.Text.Json;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Controller.Vocabulary;
using NomaTestbed.Optimizer.Problems;

namespace NomaTestbed.Controller.Formats.Problems;

/// <summary>A value such as <c>{"re": [[…]], "im": [[…]]}</c>, whose last axis is the antennas.</summary>
/// <param name="Shape">The length of each axis, as it was written.</param>
/// <param name="Rows">A column for each antenna, and the other axes in turn down the rows.</param>
internal sealed record ComplexArray(IReadOnlyList<int> Shape, Matrix<Complex> Rows)
{
    /// <summary>[user][antenna] or [subband][user][antenna]; null when the key is absent.</summary>
    public static ComplexArray? ReadByUser(JsonElement parent, string key) => Read(parent, key, isByUser: true);

    /// <summary>[antenna] or [subband][antenna]; null when the key is absent.</summary>
    public static ComplexArray? ReadOneStream(JsonElement parent, string key) => Read(parent, key, isByUser: false);

    public static string TextOf(IEnumerable<int> shape) => string.Join(" × ", shape);

    private static ComplexArray? Read(JsonElement parent, string key, bool isByUser)
    {
        if (parent.Find(key) is not { } value)
        {
            return null;
        }

        if (value.ValueKind != JsonValueKind.Object || value.Find("re") is not { } re || value.Find("im") is not { } im)
        {
            throw new InputException(isByUser
                ? $$"""{{key}} must be {"re": [[…]], "im": [[…]]}, each with a list for each user."""
                : $$"""{{key}} must be {"re": […], "im": […]}, each with a number for each antenna.""");
        }

        var (shape, imaginaryShape) = (ShapeOf(re, $"{key}.re", isByUser), ShapeOf(im, $"{key}.im", isByUser));
        if (!shape.SequenceEqual(imaginaryShape))
        {
            throw new InputException(
                $"{key}.re is {TextOf(shape)}, but {key}.im is {TextOf(imaginaryShape)}. Give them the same shape.");
        }

        var (real, imaginary) = (Entries(re, $"{key}.re", shape), Entries(im, $"{key}.im", shape));
        RefuseOversize(key, shape, isByUser);
        var antennas = shape[^1];
        return new ComplexArray(shape, Matrix<Complex>.Build.Dense(
            real.Count / antennas,
            antennas,
            (row, antenna) => new Complex(real[(row * antennas) + antenna], imaginary[(row * antennas) + antenna])));
    }

    // From the first list at each depth. Reading the entries holds the others to it.
    private static List<int> ShapeOf(JsonElement part, string key, bool isByUser)
    {
        var shape = new List<int>();
        for (; part.ValueKind == JsonValueKind.Array && part.GetArrayLength() > 0; part = part[0])
        {
            shape.Add(part.GetArrayLength());
        }

        var subbandAxes = shape.Count - (isByUser ? 2 : 1);
        return subbandAxes is 0 or 1 && part.ValueKind != JsonValueKind.Array
            ? shape
            : throw new InputException(isByUser
                ? $"{key} must hold one list of numbers for each user, such as [[1, 0.5], [0.2, 1]], "
                    + "or such lists for each subband."
                : $"{key} must be a list with a number for each antenna, or hold such a list for each subband.");
    }

    private static List<double> Entries(JsonElement part, string key, List<int> shape)
    {
        var entries = new List<double>();
        Collect(part, axis: 0);
        return entries;

        void Collect(JsonElement list, int axis)
        {
            if (list.ValueKind != JsonValueKind.Array || list.GetArrayLength() != shape[axis])
            {
                throw new InputException(axis == shape.Count - 1
                    ? $"{key} has rows of different lengths. Give each user one number for each antenna."
                    : $"{key} has subbands with different numbers of users. Give each subband one row for each user.");
            }

            foreach (var item in list.EnumerateArray())
            {
                if (axis == shape.Count - 1)
                {
                    entries.Add(JsonFields.NumberOf(item, key));
                }
                else
                {
                    Collect(item, axis + 1);
                }
            }
        }
    }

    private static void RefuseOversize(string key, List<int> shape, bool isByUser)
    {
        var (users, antennas) = (isByUser ? shape[^2] : 1, shape[^1]);
        if (users > Problem.MaxUsers || antennas > Problem.MaxAntennas)
        {
            throw new InputException($"{key} has {users} users (rows) and {antennas} antennas (columns). The limits are "
                + $"{Problem.MaxUsers} users and {Problem.MaxAntennas} antennas.");
        }

        if (shape[0] > Problem.MaxSubbands)
        {
            throw new InputException($"{key} has {shape[0]} subbands on its first axis. The limit is {Problem.MaxSubbands}.");
        }
    }
}
