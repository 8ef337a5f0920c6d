using System.Numerics;
using System.Runtime.InteropServices;

namespace NomaTestbed.Controller.Formats.Channels;

/// <summary>
/// Takes an array's numbers in stored order and puts each in its place in the frames. Unselected subcarriers are dropped
/// as they pass, so a wideband file needs only the memory of the one subcarrier.
/// </summary>
internal sealed class FrameCollector
{
    private readonly FrameLayout layout;
    private readonly int[] lengths;
    private readonly int[] strides;
    private readonly int[] position;
    private readonly int subcarrierAxis;
    private Complex[]? entries;
    private int offset;
    private int passesDone;

    public FrameCollector(FrameLayout layout)
    {
        this.layout = layout;
        var order = layout.StoredOrder.ToList();
        lengths = [.. order.Select(axis => axis.Length)];
        strides = [.. order.Select(axis => StrideOf(axis.Axis))];
        position = new int[order.Count];
        subcarrierAxis = layout.Subcarrier is null ? -1 : order.FindIndex(axis => axis.Axis == Axis.Subcarrier);
    }

    // Allocated when the first numbers arrive, so a header with nothing behind it costs nothing.
    private Complex[] Entries => entries ??= new Complex[layout.Frames * layout.KeptSubcarriers * layout.Users * layout.Antennas];

    /// <summary>Adds real parts; once every entry has had one, imaginary parts.</summary>
    public void AddParts(ReadOnlySpan<double> numbers)
    {
        var parts = MemoryMarshal.Cast<Complex, double>(Entries.AsSpan());
        foreach (var number in numbers)
        {
            if (IsSelected())
            {
                parts[offset + passesDone] = number;
            }

            Advance();
        }
    }

    /// <summary>Adds entries given as real, imaginary, real, imaginary.</summary>
    public void AddPairs(ReadOnlySpan<double> numbers)
    {
        var target = Entries;
        foreach (var entry in MemoryMarshal.Cast<double, Complex>(numbers))
        {
            if (IsSelected())
            {
                target[offset / 2] = entry;
            }

            Advance();
        }
    }

    public ChannelFrames ToFrames(bool conjugate) =>
        new(Entries, layout.KeptSubcarriers * layout.Users, layout.Antennas, conjugate) { Subcarriers = layout.KeptSubcarriers };

    private bool IsSelected() => subcarrierAxis < 0 || position[subcarrierAxis] == layout.Subcarrier;

    private void Advance()
    {
        for (var axis = 0; axis < lengths.Length; axis++)
        {
            offset += strides[axis];
            if (++position[axis] < lengths[axis])
            {
                return;
            }

            offset -= strides[axis] * lengths[axis];
            position[axis] = 0;
        }

        passesDone++;
    }

    // In doubles, two to an entry.
    private int StrideOf(Axis axis) => axis switch
    {
        Axis.Frame => 2 * layout.KeptSubcarriers * layout.Users * layout.Antennas,
        Axis.Subcarrier when layout.Subcarrier is null => 2 * layout.Users * layout.Antennas,
        Axis.User => 2 * layout.Antennas,
        Axis.Antenna => 2,
        Axis.Part => 1,
        _ => 0,
    };
}
