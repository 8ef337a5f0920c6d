using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using NomaTestbed.Controller.Formats.Channels;
using NomaTestbed.Controller.Formats.Imports;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Tests.Formats.Channels;

/// <summary>Five frames of three users and four antennas, in which every entry tells its own place.</summary>
internal static class KnownChannel
{
    public const string InPython = """
        import numpy as np
        f, k, n = np.indices((5, 3, 4))
        H = (100 * f + 10 * k + n + 0.5) - 1j * (f + k + n + 0.25)

        """;

    public const string InOctave = "[f, k, n] = ndgrid(0:4, 0:2, 0:3); H = (100*f + 10*k + n + 0.5) - 1i*(f + k + n + 0.25);";

    public static Complex At(int frame, int user, int antenna) =>
        new((100 * frame) + (10 * user) + antenna + 0.5, -(frame + user + antenna + 0.25));

    public static Matrix<Complex> Frame(int frame) => Matrix<Complex>.Build.Dense(3, 4, (k, n) => At(frame, k, n));

    public static void AssertIsIn(string path, ChannelSelection? selection = null, int frames = 5) =>
        AssertIs(ChannelFile.Read(path, selection ?? new()), frames);

    public static void AssertIs(ChannelFrames read, int frames = 5)
    {
        Assert.Equal((frames, 3, 4), (read.Count, read[0].RowCount, read[0].ColumnCount));
        foreach (var (frame, matrix) in read.Index())
        {
            Assert.All(matrix.EnumerateIndexed(), entry => Assert.Equal(At(frame, entry.Item1, entry.Item2), entry.Item3));
        }
    }

    public static void AssertRefused(string path, ChannelSelection? selection, params string[] phrases)
    {
        var message = Assert.Throws<InputException>(() => ChannelFile.Read(path, selection ?? new())).Message;
        Assert.All(phrases.Append(path), phrase => Assert.True(message.Contains(phrase, StringComparison.Ordinal), message));
    }
}
