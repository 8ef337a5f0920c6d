using NomaTestbed.Controller.Formats.Channels;
using NomaTestbed.Controller.Formats.Exports;
using NomaTestbed.Controller.Formats.Imports;
using NomaTestbed.Controller.Tests.Formats.Channels;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Tests.Formats.Exports;

/// <summary>Every kind of field, in enough rows for several blocks and row groups. Row 1 lacks all that it can.</summary>
public sealed class WriterTests : IDisposable
{
    private const int Rows = 35_001;

    private static readonly FieldList<int> Fields = new FieldList<int>()
        .Number("cycle", row => row, FieldKind.Count)
        .Time("time_utc", row => new DateTimeOffset(2026, 1, 2, 3, 4, 5, TimeSpan.Zero).AddTicks(10 * row))
        .Flag("simulated", row => row % 2 == 0)
        .Text("reason", row => row switch { 0 => "=1+1, \"5 µW\"\nnext", 2 => "ok", _ => null })
        .Number("power_w", row => row == 1 ? null : row / 3.0)
        .Vector("sinr", 3, (row, user) => row == 1 || user == 1 ? null : row + user)
        .Vector("order", 3, (row, place) => row == 1 ? null : 2 - place, FieldKind.Index)
        .Matrix("channel", [3, 4], row => row == 1 ? null : KnownChannel.Frame(row));

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [SkippableFact]
    public async Task NumPy_SciPy_and_pyarrow_read_every_value()
    {
        await WriteAllAsync("run", Rows);
        await WriteAllAsync("none", 0);
        await Scripts.PythonAsync(folder, $$"""
            import numpy as np, pyarrow.csv, pyarrow.parquet, scipy.io
            from numpy.testing import assert_array_equal as same
            f, k, n = np.indices(({{Rows}}, 3, 4))
            H = (100 * f + 10 * k + n + 0.5) - 1j * (f + k + n + 0.25)
            cycle = np.arange({{Rows}})
            power, time = cycle / 3, np.datetime64("2026-01-02T03:04:05", "us") + cycle
            sinr = cycle[:, None] + [0, np.nan, 2]
            H[1] = power[1] = sinr[1] = np.nan
            reason = '=1+1, "5 \u00b5W"\nnext'

            z = np.load("run.npz")
            numbers = dict(cycle=cycle, simulated=cycle % 2 == 0, power_w=power, sinr=sinr, channel=H)
            for name, value in dict(numbers, time_utc=time).items():
                same(z[name], value, strict=True)
            assert list(z["reason"][:3]) == [reason, "", "ok"] and z["note"] == "bench" and list(z["order"][0]) == [2, 1, 0]

            m = scipy.io.loadmat("run.mat", squeeze_me=True)
            for name, value in dict(numbers, time_utc=time.astype(int) / 1e6).items():
                same(m[name], value)
            assert m["reason"][0] == reason and len(m["reason"][1]) == 0 and m["note"] == "bench"

            p = pyarrow.parquet.read_table("run.parquet")
            rows = p.to_pydict()
            assert p.schema.field("time_utc").type == pyarrow.timestamp("us", "UTC") and p.schema.metadata[b"note"] == b"bench"
            assert [rows[name][1] for name in ("reason", "power_w", "sinr", "order", "channel_re")] == [None] * 5
            assert (rows["reason"][0], rows["simulated"][:2]) == (reason, [True, False])
            assert (rows["sinr"][2], rows["order"][2]) == ([2, None, 4], [2, 1, 0])
            same(np.array(rows["channel_re"][2:]) + 1j * np.array(rows["channel_im"][2:]), H[2:])

            c = pyarrow.csv.read_csv("run.csv", parse_options=pyarrow.csv.ParseOptions(newlines_in_values=True))
            same(c["channel_re_2_1"].to_numpy() + 1j * c["channel_im_2_1"].to_numpy(), H[:, 2, 1])
            assert c["reason"][0].as_py() == "'" + reason and c["sinr_1"].null_count == len(c)
            for table in (p, c):
                for name, value in dict(cycle=cycle, time_utc=time, power_w=power).items():
                    same(table[name].to_numpy(), value)

            assert np.load("none.npz")["channel"].shape == scipy.io.loadmat("none.mat")["channel"].shape == (0, 3, 4)
            assert pyarrow.parquet.read_table("none.parquet").schema == p.schema
            """);
    }

    [SkippableFact]
    public async Task Octave_reads_every_value()
    {
        await WriteAllAsync("run", 5);
        await Scripts.OctaveAsync(folder, KnownChannel.InOctave + """
            load('run.mat'); H(2, :, :) = complex(NaN, NaN);
            assert(isequaln(channel, H)); assert(cycle, (0:4)'); assert(simulated, logical([1 0 1 0 1]'));
            assert(sinr(3, :), [2 NaN 4]); assert(power_w(5), 4 / 3); assert(time_utc(2), 1767323045.000001);
            assert(reason{1}, sprintf('=1+1, "5 µW"\nnext')); assert(isempty(reason{2})); assert(note, 'bench');
            """);
    }

    [Theory]
    [InlineData("csv")]
    [InlineData("npz")]
    [InlineData("mat")]
    public async Task An_export_is_read_back_as_channels_without_the_rows_that_have_none(string format)
    {
        await WriteAllAsync("run", 4);
        var frames = ChannelFile.Read(folder.PathOf($"run.{format}"), new());
        Assert.Equal([0, 2, 3], Enumerable.Range(0, frames.Count).Select(frames.NumberOf));
        Assert.Equal(KnownChannel.At(3, 2, 1), frames[2][2, 1]);
        Assert.Equal(4, Directory.GetFiles(folder.Root).Length);
    }

    [Fact]
    public void A_variable_too_large_for_MATLAB_is_refused_from_its_size()
    {
        MatWriter.CheckFits(Fields, 11_000_000);
        var error = Assert.Throws<InputException>(() => MatWriter.CheckFits(Fields, 12_000_000));
        Assert.Contains("'channel' needs 2.1 GiB", error.Message);
    }

    private async Task WriteAllAsync(string name, int rows)
    {
        var notes = new Dictionary<string, string> { [ArrayChoice.ExportMarker] = "1", ["note"] = "bench" };
        var table = new ExportTable<int>(Fields, Enumerable.Range(0, rows), notes);
        await using FileStream csv = Create("csv"), npz = Create("npz"), mat = Create("mat"), parquet = Create("parquet");
        CsvWriter.Write(table, csv);
        NpzWriter.Write(table, npz);
        MatWriter.Write(table, mat);
        await ParquetFileWriter.WriteAsync(table, parquet);

        FileStream Create(string extension) => File.Create(folder.PathOf($"{name}.{extension}"));
    }
}
