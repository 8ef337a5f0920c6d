using System.Text;
using NomaTestbed.Controller.Formats.Text;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Tests.Formats.Text;

public sealed class TextFileTests
{
    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-8", false)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-32", true)]
    [InlineData("latin1", false)]
    public void Every_encoding_and_line_ending_reads_alike_across_blocks(string name, bool hasMark)
    {
        var random = new Random(1);
        var lines = Enumerable.Range(0, 20_000).Select(index => $"a {index} µW").ToList();
        var text = string.Concat(lines.Select(line => line + random.GetItems(["\n", "\r\n", "\r"], 1)[0]));
        var bytes = Encoding.GetEncoding(name).GetBytes(hasMark ? $"\uFEFF{text}" : text);
        Assert.Equal(lines.Select((line, index) => new TextLine(index + 1, line, false)), Read(bytes, 100));
    }

    [Fact]
    public void A_long_line_is_cut_and_the_next_keeps_its_number() =>
        Assert.Equal([new(1, "aaa", true), new(2, "b", false)], Read([.. Enumerable.Repeat((byte)'a', 99_999), .. "\nb"u8], 3));

    [Fact]
    public void Damage_further_down_spoils_only_its_own_line() =>
        Assert.Equal(["one", "t\0\0", "three"], Read([.. "one\nt\0\0\nthree"u8], 100).Select(line => line.Text));

    [Fact]
    public void Binary_data_is_refused() =>
        Assert.Contains("not a text file", Assert.Throws<InputException>(() => Read([1, 2, 3, 4, 0, 5], 100)).Message);

    private static List<TextLine> Read(byte[] bytes, int maxCharacters) =>
        [.. TextFile.ReadLines(new MemoryStream(bytes), "it", maxCharacters)];
}
