using System.Numerics;
using NomaTestbed.Controller.Formats.Channels;
using NomaTestbed.Controller.Store;
using NomaTestbed.Controller.Vocabulary;

namespace NomaTestbed.Controller.Formats.Imports;

/// <summary>The channels that a stored run estimated, a frame a cycle.</summary>
internal static class RunChannels
{
    public static ChannelFrames Read(string folder, ChannelSelection selection)
    {
        if (selection with { Conjugate = false, Subbands = 1 } != new ChannelSelection())
        {
            throw new InputException($"{folder} is a run, so leave out the variable, the axes, the ports and the subcarrier.");
        }

        using var run = RunReader.Open(folder);
        var first = run.Cycles().FirstOrDefault(cycle => cycle.Csi is not null)?.Csi!.Channel
            ?? throw new InputException($"{folder}: no cycle of this run has a channel.");
        var subbands = first.RowCount / run.Header.Users;
        if (subbands > 1 && (selection.Subbands == 1 || subbands % selection.Subbands != 0))
        {
            throw new InputException($"{folder} has {subbands} subbands. Set link.subbands to that.");
        }

        var size = first.RowCount * first.ColumnCount;
        if (run.CycleCount * size > ChannelLimits.KeptEntries)
        {
            throw new InputException(
                $"{folder} is too long: the limit is {ChannelLimits.KeptEntries / size:N0} cycles of this size. " +
                "Export a part of it as npz, with --skip and --count, and name that file.");
        }

        var entries = new Complex[run.CycleCount * size];
        Array.Fill(entries, Complex.NaN);
        foreach (var (index, cycle) in run.Cycles().Index())
        {
            if (cycle.Csi is { } csi && csi.Channel.ColumnCount != first.ColumnCount)
            {
                throw new InputException($"{folder}: the number of antennas changes at cycle {index}, which a trace's cannot.");
            }

            cycle.Csi?.Channel.ToRowMajorArray().CopyTo(entries, index * size);
        }

        return new ChannelFrames(entries, subbands, run.Header.Users, first.ColumnCount, selection.Conjugate)
        {
            Subbands = selection.Subbands,
            Source = "the channels that this run estimated",
            Doubts = run.Warning is { } warning ? [warning] : [],
        };
    }
}
