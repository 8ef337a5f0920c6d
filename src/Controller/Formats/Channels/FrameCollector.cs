using System.Numerics;
using System.Runtime.InteropServices;

namespace NomaTestbed.Controller.Formats.Channels;

/// <summary>
/// Takes an array's numbers in stored order and puts each in its place in the frames. What is not chosen is dropped as it
/// passes, so a large file needs only the memory of what is kept.
/// </summary>
internal sealed class FrameCollector
{
    private readonly FrameLayout layout;
    private readonly PlacedAxis[] axes;
    private readonly int[] position;
    private readonly int[] places;
    private Complex[]? entries;
    private int offset;
    private int axesOutside;
    private int part;
    private int firstPart;

    public FrameCollector(FrameLayout layout)
    {
        this.layout = layout;
        axes = [.. layout.StoredOrder];
        (position, places) = (new int[axes.Length], new int[axes.Length]);
        Restart(0);
    }

    public long KeptEntries => (long)layout.Frames * layout.Subcarriers * layout.Users * layout.Antennas;

    // Allocated when the first numbers arrive, so a header with nothing behind it costs nothing.
    public Complex[] Entries => entries ??= new Complex[KeptEntries];

    /// <summary>Turns to one member of a stack.</summary>
    /// <returns>False when nothing of it is kept, so that it need not be read.</returns>
    public bool TurnTo(IReadOnlyList<int> member)
    {
        int[] kept = [.. layout.Stacked.Zip(member, (axis, index) => axis.Pick.PlaceOf(index))];
        Restart(kept.Zip(layout.Stacked, (place, axis) => place * axis.Stride).Sum());
        return !kept.Contains(-1);
    }

    /// <summary>What follows is a second array, of the imaginary parts.</summary>
    public void TurnToImaginaryParts()
    {
        firstPart = 1;
        Restart(0);
    }

    /// <summary>Adds real parts; once every entry has had one, imaginary parts.</summary>
    public void AddParts(ReadOnlySpan<double> numbers)
    {
        var parts = MemoryMarshal.Cast<Complex, double>(Entries.AsSpan());
        foreach (var number in numbers)
        {
            if (axesOutside == 0)
            {
                parts[offset + part] = number;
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
            if (axesOutside == 0)
            {
                target[offset / 2] = entry;
            }

            Advance();
        }
    }

    private void Restart(int firstOffset)
    {
        (offset, axesOutside, part) = (firstOffset, 0, firstPart);
        Array.Clear(places);
        for (var axis = 0; axis < axes.Length; axis++)
        {
            Move(axis, 0);
        }
    }

    private void Advance()
    {
        for (var axis = 0; axis < axes.Length; axis++)
        {
            var next = position[axis] + 1;
            Move(axis, next < axes[axis].Length ? next : 0);
            if (position[axis] > 0)
            {
                return;
            }
        }

        part++;
    }

    private void Move(int axis, int index)
    {
        var (before, place) = (places[axis], axes[axis].Pick.PlaceOf(index));
        offset += (place - before) * axes[axis].Stride;
        axesOutside += (place < 0 ? 1 : 0) - (before < 0 ? 1 : 0);
        (position[axis], places[axis]) = (index, place);
    }
}
