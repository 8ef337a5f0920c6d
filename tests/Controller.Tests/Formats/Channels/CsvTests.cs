using System.Numerics;
using NomaTestbed.Controller.Formats.Channels;
using NomaTestbed.Controller.Formats.Imports;
using NomaTestbed.Controller.Formats.Imports.Csv;

namespace NomaTestbed.Controller.Tests.Formats.Channels;

public sealed class CsvTests : IDisposable
{
    private static readonly Complex[] Expected = [new(1.5, 2), new(3, -4), new(-5, 6), new(7, 0)];

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("1+2i", 1, 2)]
    [InlineData("(1-2J)", 1, -2)]
    [InlineData("-1.5e-3-2E+2j", -1.5e-3, -200)]
    [InlineData("1e+2j", 0, 100)]
    [InlineData("(1.0+-2.0j)", 1, -2)]
    [InlineData("1,5 − 2,5i", 1.5, -2.5)]
    [InlineData("1.0 + 2.0im", 1, 2)]
    [InlineData("3-i", 3, -1)]
    [InlineData("3+j*4", 3, 4)]
    [InlineData("+.5", 0.5, 0)]
    public void Numbers_are_read_as_programs_print_them(string cell, double real, double imaginary)
    {
        Assert.True(ComplexText.TryParse(cell, out var value));
        Assert.Equal(new Complex(real, imaginary), value);
    }

    [Theory]
    [InlineData("1+2")]
    [InlineData("1 2i")]
    [InlineData("1i+2i")]
    [InlineData("1--2i")]
    [InlineData("1,234.5")]
    [InlineData("(1,2)")]
    [InlineData("(4.5)")]
    [InlineData("im")]
    [InlineData("-")]
    public void Other_text_is_not_a_number(string cell) => Assert.False(ComplexText.IsNumber(cell));

    [Theory]
    [InlineData("1.5+2i,3-4i\n-5+6i,7\n", null)]
    [InlineData("\uFEFFsep=;\r\nBench A, 5 May\r\n\r\n1,5+2i;3-4i;\r\n;;\r\n-5+6i;7;\r\n", null)]
    [InlineData("\"1,5+2i\",\"3-4i\"\n-5+6i,7", null)]
    [InlineData("  1.5 + 2.0i   3.0 - 4.0i\n -5.0 + 6.0i   7.0 + 0.0i\n", null)]
    [InlineData("0,1\n(1.5+2j),(3-4j)\n(-5+6j),(7+0j)\n", null)]
    [InlineData(",0,1\n0,(1.5+2j),(3-4j)\n1,(-5+6j),(7+0j)\n", null)]
    [InlineData("left,right\n1.5+2i,3-4i\n-5+6i,7\n", null)]
    [InlineData("a,b,c,d\nre0,im0,re1,im1\nV,V,V,V\n1.5,2,3,-4\n-5,6,7,0\n", null)]
    [InlineData("User,Ant 1,Ant 2,note\nnear,1.5+2i,3-4i,\"two\nlines\"\nfar,-5+6i,7,\n", null)]
    [InlineData("user1,user2\n1.5+2i,-5+6i\n3-4i,7\n", null)]
    [InlineData("# re im re im\n1.5 2 3 -4\n-5 6 7 0\n", null)]
    [InlineData("Re(h1),Re(h2),Im(h1),Im(h2),rssi\n1.5,3,2,-4,-60\n-5,7,6,0,-70\n", null)]
    [InlineData("antenna\tuser\tIm\tRe\n10\t2\t0\t7\n9\t1\t2\t1.5\n9\t2\t6\t-5\n10\t1\t-4\t3\n", null)]
    [InlineData("frame,user,antenna,h\n0,0,0,1.5+2i\n0,0,1,3-4i\n0,1,0,-5+6i\n0,1,1,7\n", null)]
    [InlineData("time,h_0_0,h_0_1,h_1_0,h_1_1\n0.1,1.5+2i,3-4i,-5+6i,7\n", null)]
    [InlineData("1.5+2i,-5+6i\n3-4i,7\n", "antenna,user")]
    [InlineData("1.5,2,3,-4\n-5,6,7,0\n", "user,antenna,part")]
    [InlineData("1.5,3,2,-4\n-5,7,6,0\n", "user,part,antenna")]
    public void Every_layout_gives_the_same_channel(string text, string? axes) =>
        Assert.Equal(Expected, Assert.Single(Read(text, new() { Axes = axes })).ToRowMajorArray());

    [Theory]
    [InlineData("", "empty")]
    [InlineData("re,im\n", "no numbers")]
    [InlineData("1,2,3,4\n5,6,7,8\n", "'user,antenna,part' for re,im,re,im")]
    [InlineData("1i,2\n3,4\n\n5,6\n7,8\n", "2 equal blocks")]
    [InlineData("1+2x,3+4x\n1+2i,3+4i\n", "line 1, column 1: '1+2x' is not a number")]
    [InlineData("1+2i,3\n4,5\0\0\n", "line 2 holds NUL bytes")]
    [InlineData("1+2i,3\n4\n", "line 2 has 1 cells")]
    [InlineData("1+2i,,3\n4,5,6\n", "line 1, column 2: the cell is empty")]
    [InlineData("1+2i,nan\n4,5\n", "user 0, antenna 1")]
    [InlineData("1.5+2i;1,234\n", "one decimal mark")]
    [InlineData("re,im\n1,2\n3,4\n", "does not say what the axes")]
    [InlineData("user,antenna,re\n0,0,1\n", "needs both re and im")]
    [InlineData("user,antenna,mag,phase\n0,0,1,2\n", "'mag' (1 column), 'phase' (1 column)")]
    [InlineData("user,antenna,re,im\n0,0,1,2\n1,1,3,4\n", "2 users, 2 antennas, which needs 4 rows")]
    [InlineData("user,antenna,re,im\n0,0,1,2\n0,0,3,4\n", "line 3 has the same user and antenna as line 2")]
    [InlineData("Var1,Var2\n1,2\n3,4\n", "does not say what the axes")]
    [InlineData("user,h0\nnear,1i\nTotal,1i\n", "line 3 looks like a summary")]
    [InlineData("h11,h12,h21,h22\n1i,2,3,4\n", "without gaps")]
    [InlineData("h0,h1,w0,w1\n1i,2,3i,4\n", "'h' (2 columns), 'w' (2 columns)")]
    [InlineData("user,subcarrier,h0\n0,-1,1i\n0,1,2i\n", "from -1 to 1 with --subcarrier")]
    [InlineData("user,h0\n\"0,1i\n", "line 2 opens a quotation mark")]
    public void What_is_unclear_is_refused_with_its_cause(string text, string phrase) =>
        KnownChannel.AssertRefused(folder.Write("h.csv", text), null, phrase);

    [Theory]
    [InlineData("", 257)]
    [InlineData("h0,h1\n", 258)]
    [InlineData("user,h0\n", 258)]
    public void Too_many_users_are_refused_without_reading_on(string header, int line)
    {
        var rows = string.Concat(Enumerable.Range(0, 1000).Select(user => $"{user},2i\n"));
        KnownChannel.AssertRefused(folder.Write("h.csv", header + rows), null, $"by line {line}", "16 users");
    }

    [Fact]
    public void Blocks_are_frames_when_the_axes_say_so()
    {
        var frames = Read("1,2i\n3,4\n\n5,6\n7,8\n\n", new() { Axes = "frame,user,antenna" });
        Assert.Equal([1, 5], frames.Select(frame => frame[0, 0].Real));
    }

    [Fact]
    public void A_subcarrier_is_chosen_by_its_number_and_columns_by_their_name()
    {
        var selection = new ChannelSelection { Subcarrier = 12, Variable = "H", Conjugate = true };
        var frames = Read("user,subcarrier,h0,w0\n0,11,1i,5i\n0,12,2i,6i\n", selection);
        Assert.Equal([new Complex(0, -2)], Assert.Single(frames).ToRowMajorArray());
    }

    private ChannelFrames Read(string text, ChannelSelection selection) =>
        ChannelFile.Read(folder.Write("h.csv", text), selection);
}
