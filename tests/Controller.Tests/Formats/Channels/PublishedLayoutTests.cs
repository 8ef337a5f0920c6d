using System.Numerics;
using System.Runtime.InteropServices;
using NomaTestbed.Controller.Formats.Channels;
using NomaTestbed.Controller.Formats.Imports;
using NomaTestbed.Controller.Vocabulary;
using static NomaTestbed.Controller.Tests.Formats.Channels.KnownChannel;

namespace NomaTestbed.Controller.Tests.Formats.Channels;

/// <summary>The layouts that people publish, and what is said of each.</summary>
public sealed class PublishedLayoutTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [SkippableFact]
    public async Task Cells_struct_arrays_and_a_variable_for_each_user_are_stacked()
    {
        await Scripts.PythonAsync(folder, InPython + """
            import h5py
            from scipy.io import savemat
            def cell(items, shape=None):
                packed = np.empty(len(items), object)
                for place, item in enumerate(items):
                    packed[place] = item
                return packed.reshape(shape or (1, len(items)))
            structs = np.array([(frame, "note") for frame in H], [("csi", object), ("note", object)])
            for z in (False, True):
                savemat(f"same-cell-{z}.mat", {"positions": np.ones((3, 2)), "H": cell(H)}, do_compression=z)
                savemat(f"same-structs-{z}.mat", {"s": structs}, do_compression=z)
            savemat("same-beside.mat", {"H": H, "others": cell(2 * H)})
            savemat("grid.mat", {"H": cell([H[f, k] for f in range(5) for k in range(3)], (5, 3))})
            savemat("vectors.mat", {"h": cell([row[:, None] for row in H[0]])})
            savemat("ragged.mat", {"H": cell([H[0], H[1, :2]]), "positions": np.ones((3, 2))})
            savemat("users.mat", {f"h{n}": H[:, k].T for k, n in [(2, 10), (0, 1), (1, 2)]})
            savemat("parts.mat", {"re": cell(H.real), "im": cell(H.imag)})
            users = [{"channel": np.stack([0 * H[0, k], H[0, k]], -1)[None], "loc": np.ones(3)} for k in (0, 0, 1, 2)]
            savemat("deepmimo.mat", {"site": cell([{"user": cell(users)}])}, do_compression=True)
            with h5py.File("same-73.mat", "w", userblock_size=512) as file:
                for f in range(5):
                    file[f"#refs#/{f}"] = np.rec.fromarrays([H[f].T.real, H[f].T.imag], names="real,imag")
                    file[f"#refs#/{f}"].attrs["MATLAB_class"] = np.bytes_("double")
                file["H"] = np.array([[file[f"#refs#/{f}"].ref] for f in range(5)], h5py.ref_dtype)
                file["H"].attrs["MATLAB_class"] = np.bytes_("cell")
            """);

        Assert.Equal(6, Directory.GetFiles(folder.Root, "same-*").Length);
        Assert.All(Directory.GetFiles(folder.Root, "same-*"), path => AssertIsIn(path));
        Assert.Empty(Read("same-cell-True.mat").Doubts);
        Assert.Contains("'others{:}' (5x3x4 complex double) was passed over", Assert.Single(Read("same-beside.mat").Doubts));
        Assert.Contains(Read("ragged.mat").Doubts, doubt => doubt.Contains("'H{:}' (2 arrays that differ) was passed over"));
        AssertRefused(folder.PathOf("ragged.mat"), new() { Variable = "H" }, "'H{1}' (3x4 complex double) and 'H{2}' (2x4");
        AssertIs(Read("ragged.mat", new() { Variable = "H{1}" }), frames: 1);
        AssertIs(Read("same-structs-True.mat", new() { Variable = "s(:).csi" }));
        AssertIs(Read("grid.mat", new() { Variable = "H", Axes = "frame,user,_,antenna" }));
        AssertIs(Read("grid.mat", new() { Variable = "H{1,:}" }), frames: 1);
        AssertIs(Read("vectors.mat"), frames: 1);
        AssertIs(Read("parts.mat", new() { Variable = "re{:},im{:}" }));
        AssertRefused(folder.PathOf("users.mat"), null, "'h*' stacks them all");
        AssertRefused(folder.PathOf("users.mat"), new() { Variable = "h*" }, "'user,antenna,frame'");
        AssertIs(Read("users.mat", new() { Variable = "h*", Axes = "user,antenna,frame" }));
        AssertRefused(folder.PathOf("deepmimo.mat"), null, "'site{:}.user{:}.channel' (4x1x4x2", "DeepMIMO");
        AssertIs(Read("deepmimo.mat", new() { Axes = "user=1:,_,antenna,subcarrier=1" }), frames: 1);
    }

    [SkippableFact]
    public async Task Any_axis_is_indexed_sliced_or_merged_as_NumPy_would()
    {
        await Scripts.PythonAsync(folder, """
            import numpy as np
            rng = np.random.default_rng(1)
            A = rng.normal(size=(4, 5, 2, 3, 6, 4)) + 1j * rng.normal(size=(4, 5, 2, 3, 6, 4))
            np.save("C.npy", A)
            np.save("F.npy", np.asfortranarray(A))
            B = A[1:, :, :, :, 3, ::2][:, [4, 0, 2]].transpose(0, 4, 1, 2, 3)
            np.save("expected.npy", B.reshape(6, 3, 6))
            """);

        Assert.All(["C.npy", "F.npy"], name => Assert.Equal(
            Read("expected.npy"), Read(name, new() { Axes = "frame=-3:,user=4+0+2,antenna,antenna,3,frame=::2" })));
    }

    [Theory]
    [InlineData("frame=5,user,antenna", "places are 0 to 4")]
    [InlineData("frame=3:3,user,antenna", "keeps nothing")]
    [InlineData("frame=1+1,user,antenna", "one place twice")]
    [InlineData("frame=::0,user,antenna", "is not a choice")]
    [InlineData("frame=a,user,antenna", "is not a choice")]
    [InlineData("_=0:2,user,antenna", "as in _=0")]
    public void A_choice_that_makes_no_sense_is_refused(string axes, string message) =>
        AssertRefused(Npy(5, 3, 4), new() { Axes = axes }, message);

    [Theory]
    [InlineData("antenna,user,frame", 4, 3, 100)]
    [InlineData("user,antenna,frame", 3, 4, 200)]
    [InlineData("frame,antenna,user", 100, 8, 3)]
    [InlineData("antenna,user", 8, 3)]
    [InlineData(null, 100, 3, 4)]
    [InlineData(null, 10, 16, 64)]
    [InlineData(null, 3, 8)]
    public void A_shape_that_suggests_another_order_gets_a_warning_until_the_axes_are_given(string? likely, params int[] shape)
    {
        var path = Npy(shape);

        var doubts = ChannelFile.Read(path, new()).Doubts;

        Assert.Equal(likely is null ? 0 : 1, doubts.Count);
        Assert.All(doubts, doubt => Assert.Contains($"--axes (or simulator.trace_axes) as {likely};", doubt));
        Assert.Empty(ChannelFile.Read(path, new() { Axes = shape.Length == 2 ? "user,antenna" : "frame,user,antenna" }).Doubts);
    }

    [Fact]
    public void What_was_read_is_said_and_a_delay_does_not_cancel_within_a_subband()
    {
        Complex[] delayed = [2, new(0, 4), new(0, -2), 4, -2, new(0, -4), new(0, 2), -4];
        File.WriteAllBytes(
            folder.PathOf("a.npy"), [.. SampleFiles.NpyHeader("(1, 4, 1, 2)"), .. MemoryMarshal.AsBytes<Complex>(delayed)]);

        var frames = Read("a.npy", new() { Subbands = 2 });

        Assert.EndsWith(
            "as frame,subcarrier,user,antenna: 1 frame, 4 subcarriers in 2 subbands, 1 user, 2 antennas.", frames.Describe("a"));
        Assert.All(frames.InSubbands(0).EnumerateIndexed(), entry =>
            Assert.Equal(0, (entry.Item3 - delayed[entry.Item2]).Magnitude, 1e-12));
    }

    [Theory]
    [InlineData("0,1,2\n0.5,1.5,2\n3,4,5\n", null, 2, 3, 0.5)]
    [InlineData(",0,1,2\n0,7,8,9\n1,3,4,5\n", null, 2, 3, 7)]
    [InlineData(",0,1,2,3\nann,0.5,8,9,1\nbob,3,4,5,1\n", "user,part,antenna", 2, 2, 0.5)]
    [InlineData("0,(7+1j),(8+1j)\n1,(3+1j),(4+1j)\n", null, 2, 2, 7)]
    [InlineData("0.0,(7+1j),(8+1j)\n1.0,(3+1j),(4+1j)\n", null, 2, 2, 7)]
    [InlineData("1,(7+1j),(8+1j)\n1,(3+1j),(4+1j)\n", null, 2, 3, 1)]
    [InlineData("0,1,2\n1,4,5\n", null, 2, 3, 0)]
    [InlineData("trial,user,h0,h1\n0,0,7+1j,1j\n0,1,1j,1j\n1,0,1j,1j\n1,1,1j,1j\n", null, 2, 2, 7)]
    [InlineData("sample,user,h0,h1\n0,0,7+1j,1j\n1,1,1j,1j\n", null, 2, 2, 7)]
    [InlineData("user,antenna,re,im\ncaf\u00e9,0,7,2\nCAFE\u0301,1,3,4\nhall,0,5,6\nhall,1,7,8\n", null, 2, 2, 7)]
    public void Headers_indexes_and_labels_are_not_taken_for_data(
        string text, string? axes, int users, int antennas, double first)
    {
        var frame = ChannelFile.Read(folder.Write("table.csv", text), new() { Axes = axes })[0];

        Assert.Equal((users, antennas, first), (frame.RowCount, frame.ColumnCount, frame[0, 0].Real));
    }

    [Fact]
    public void A_row_that_starts_with_a_spreadsheets_error_is_no_comment() =>
        AssertRefused(folder.Write("table.csv", "1+1j,2+1j\n#DIV/0!,2+1j\n"), null, "line 2, column 1");

    [Fact]
    public void A_column_that_was_passed_over_is_named_when_rows_repeat() =>
        AssertRefused(
            folder.Write("table.csv", "walk,user,antenna,re,im\n0,0,0,1,2\n1,0,0,1,2\n"), null, "passed over does (walk)");

    // Each S(i,j) is 10·i + j. Version 1 lists a two-port by columns, and every other by rows.
    [Theory]
    [InlineData("a.s2p", "! note\n# MHz S RI R 50\n1 11 0 21 0 12 0 22 0\n1 2 .5 30 .4\n", "", 21)]
    [InlineData("a.S2P", "#\r\n1 11 0 21 180 12 0 22 0 ! magnitude and angle\r\n", "", -21)]
    [InlineData("a.s2p", "# hz s db r 50\n1 0 0 40 0 0 0 0 0\n", "", 100)]
    [InlineData("a.s3p", "# GHz S RI\n1 11 0 12 0 13 0\n21 0 22 0 23 0\n31 0 32 0 33 0\n", "2", 21, 23)]
    [InlineData("a.ts", "[Version] 2.0\n# S RI\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n[Reference]\n50 50\n"
        + "[Network Data]\n1 11 0 12 0 21 0 22 0\n[Noise Data]\n1 2 3 4 5\n[End]", "", 21)]
    [InlineData("a.ts", "[Version] 2.0\n# S RI\n[Number of Ports] 3\n[Matrix Format] Lower\n[Network Data]\n"
        + "1 11 0\n21 0 22 0\n31 0 32 0 33 0\n", "2", 21, 32)]
    [InlineData("a.ts", "[Version] 2.0\n# S RI\n[Number of Ports] 3\n[Matrix Format] Upper\n[Network Data]\n"
        + "1 11 0 12 0 13 0\n22 0 23 0\n33 0\n", "2", 12, 23)]
    public void Touchstone_gives_the_paths_from_the_antennas_ports_to_the_users(
        string name, string text, string port, params int[] row)
    {
        var frame = Assert.Single(ChannelFile.Read(folder.Write(name, text), new() { UserPorts = port == "" ? null : [2] }));

        Assert.Equal(row.Select(value => (double)value), frame.Row(0).Select(entry => Math.Round(entry.Real, 9)));
    }

    [Theory]
    [InlineData("a.s2p", "# Z RI\n1 1 0 1 0 1 0 1 0\n", "line 1: it holds Z-parameters")]
    [InlineData("a.s2p", "# S RI\n1 1 0 1 0 1 0 1 0\n2 1 0 1 0 1 0 1 0\n", "2 frequencies")]
    [InlineData("a.s2p", "# S RI\n1 1 0 1 0 1 0 1 0\n2 1 0 1\n", "ends too soon")]
    [InlineData("a.s2p", "# S RI\n1 1 0 1 0 1 0\n1 0 1 0 1 0\n", "line 3: its numbers do not fit 2 ports")]
    [InlineData("a.s3p", "# S RI\n1 1 0 1 0 1 0\n1 0 1 0 1 0\n1 0 1 0 1 0\n", "--user-ports")]
    public void A_Touchstone_file_that_leaves_a_doubt_is_refused(string name, string text, string message) =>
        AssertRefused(folder.Write(name, text), null, message);

    [Theory]
    [InlineData("a.dat", "\0\u00D7\u00BB\u0001\0", "Intel 5300")]
    [InlineData("a.pcap", "\u00D4\u00C3\u00B2\u00A1\u0002\0", "Nexmon")]
    [InlineData("a.csv", "type,rssi,data\nCSI_DATA,-60,\"[1,-2,3,4,5,6,7,8]\"\n", "ESP32")]
    [InlineData("a.p", "\u0080\u0004\u0095", "pickle")]
    [InlineData("a.xlsx", "PK\u0003\u0004", "spreadsheet")]
    [InlineData("a.bin", "\u0009\0\u0003\u0004", "binary file")]
    public void A_format_that_is_not_read_is_named(string name, string bytes, string message)
    {
        File.WriteAllBytes(folder.PathOf(name), System.Text.Encoding.Latin1.GetBytes(bytes));

        var error = Assert.Throws<InputException>(() => ChannelFile.IsChannelSource(folder.PathOf(name)) ? Read(name) : null);

        Assert.Contains(message, error.Message);
    }

    [Theory]
    [InlineData("(1+2j) (3+4j)\n", true)]
    [InlineData("my problems\n{\"id\": 1}\n", false)]
    public void Text_is_channels_unless_it_holds_JSON(string text, bool isChannels) =>
        Assert.Equal(isChannels, ChannelFile.IsChannelSource(folder.Write("a.txt", text)));

    private ChannelFrames Read(string name, ChannelSelection? selection = null) =>
        ChannelFile.Read(folder.PathOf(name), selection ?? new());

    private string Npy(params int[] shape)
    {
        var entries =
            Enumerable.Range(0, shape.Aggregate(1, (all, length) => all * length)).Select(place => new Complex(place, 1));
        byte[] bytes =
            [.. SampleFiles.NpyHeader($"({string.Join(", ", shape)})"), .. MemoryMarshal.AsBytes<Complex>([.. entries])];
        File.WriteAllBytes(folder.PathOf("a.npy"), bytes);
        return folder.PathOf("a.npy");
    }
}
