using System.IO.Compression;
using System.Numerics;
using NomaTestbed.Controller.Formats.Channels;
using NomaTestbed.Controller.Formats.Imports;
using NomaTestbed.Controller.Vocabulary;
using static NomaTestbed.Controller.Tests.Formats.Channels.KnownChannel;

namespace NomaTestbed.Controller.Tests.Formats.Channels;

public sealed class DamagedFileTests : IDisposable
{
    private const int Trials = 1000;

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    // A format without a checksum cannot notice a changed number, but one byte may not spoil more than its own entry.
    [Theory]
    [InlineData("npy", 1)]
    [InlineData("npz", 0)]
    [InlineData("mat", 1)]
    [InlineData("compressed mat", 0)]
    [InlineData("long csv", 1)]
    public void A_mutated_file_is_read_correctly_or_refused(string format, int entriesAtRisk)
    {
        var sample = SampleFiles.Of(format, folder);
        AssertIsIn(Save(sample));
        var refused = 0;
        for (var seed = 0; seed < Trials; seed++)
        {
            var mutated = Mutate(sample, new Random(seed), mayCut: !format.EndsWith("csv", StringComparison.Ordinal));
            if (TryRead(mutated, seed) is not { } frames)
            {
                refused++;
                continue;
            }

            var areRight = frames.SelectMany((frame, index) => frame.EnumerateIndexed()
                .Select(entry => entry.Item3 == At(index, entry.Item1, entry.Item2))).ToList();
            Assert.True(areRight.Count == 60 && areRight.Count(right => !right) <= entriesAtRisk, $"Seed {seed} was misread.");
        }

        Assert.InRange(refused, Trials / 10, Trials - 1);
    }

    // Here a changed byte can make another valid file: a shorter axis, or a column of another name.
    [Theory]
    [InlineData("hdf5")]
    [InlineData("wide csv")]
    public void A_mutated_file_gives_finite_frames_or_is_refused(string format)
    {
        var sample = SampleFiles.Of(format, folder);
        AssertIsIn(Save(sample));
        var outcomes = Enumerable.Range(0, Trials)
            .Select(seed => TryRead(Mutate(sample, new Random(seed), mayCut: true), seed))
            .ToList();
        Assert.Contains(null, outcomes);
        Assert.All(outcomes, frames => Assert.True(frames is null || frames.All(frame => frame.ForAll(Complex.IsFinite))));
    }

    [Theory]
    [InlineData("(1000000000, 3, 4)", "too large")]
    [InlineData("(999999999999999999, 999999999999999999, 4)", "The limits are 16 and 256")]
    [InlineData("(2000000, 4, 4)", "needs 512,000,000 bytes, but 0 follow")]
    [InlineData("(0, 3, 4)", "is empty")]
    [InlineData("(1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1)", "17 axes")]
    public void A_shape_is_refused_before_anything_is_allocated_for_it(string shape, string phrase)
    {
        var path = Save(SampleFiles.NpyHeader(shape));
        var before = GC.GetAllocatedBytesForCurrentThread();
        AssertRefused(path, null, phrase);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 4 << 20);
    }

    [Fact]
    public void Too_many_arrays_are_refused()
    {
        using (var archive = ZipFile.Open(folder.PathOf("many.npz"), ZipArchiveMode.Create))
        {
            Enumerable.Range(0, ChannelLimits.Arrays + 1).ToList().ForEach(index => archive.CreateEntry($"{index}.npy"));
        }

        AssertRefused(folder.PathOf("many.npz"), null, "limit of 4,096 arrays");
    }

    [Fact]
    public void Too_much_text_is_refused()
    {
        var path = folder.Write("long.csv", new string('1', ChannelLimits.LineCharacters + 1));
        AssertRefused(path, null, "line 1 is longer than the limit");
        using (var file = File.OpenWrite(path))
        {
            file.SetLength(ChannelLimits.TextBytes + 1);
        }

        AssertRefused(path, null, "the limit for text");
    }

    private static byte[] Mutate(byte[] sample, Random random, bool mayCut)
    {
        // Half of the changes go to the start, where the headers are.
        var place = random.Next(random.Next(2) == 0 ? sample.Length : Math.Min(sample.Length, 256));
        return random.Next(mayCut ? 6 : 5) switch
        {
            0 => [.. sample[..place], (byte)(sample[place] ^ (1 << random.Next(8))), .. sample[(place + 1)..]],
            1 => [.. sample[..place], (byte)random.Next(256), .. sample[(place + 1)..]],
            2 => [.. sample[..place], byte.MaxValue, .. sample[(place + 1)..]],
            3 => [.. sample[..place], .. sample[(place + 1)..]],
            4 => [.. sample[..place], 0, .. sample[(place + 1)..]],
            _ => sample[..place],
        };
    }

    private ChannelFrames? TryRead(byte[] bytes, int seed)
    {
        try
        {
            return ChannelFile.Read(Save(bytes), new());
        }
        catch (Exception error)
        {
            Assert.True(error is InputException && !error.Message.Any(char.IsControl), $"Seed {seed}: {error}");
            return null;
        }
    }

    private string Save(byte[] bytes)
    {
        File.WriteAllBytes(folder.PathOf("sample"), bytes);
        return folder.PathOf("sample");
    }
}
