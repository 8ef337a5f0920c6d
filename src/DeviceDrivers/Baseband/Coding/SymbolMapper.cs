using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MathNet.Numerics;

namespace NomaTestbed.DeviceDrivers.Baseband.Coding;

/// <summary>Spreads a packet's coded bits over its cells and collects them again: planes, QAM and interleaving.</summary>
internal sealed class SymbolMapper
{
    private const int MostPlanes = 4;

    private int cells;
    private int planeCount;
    private int sentCount;
    private bool isMixed;

    // All in the order of the symbols, before they are interleaved.
    private byte[] symbolBits = [];
    private float[] levels = [];
    private float[] amplitudes = [];
    private float[] sinrs = [];
    private float[] planes = [];
    private float[] packed = [];

    /// <summary>
    /// The bits that the cells carry: ±1 for <see cref="Map"/>, or soft values from <see cref="Demap"/>. The surest come first,
    /// for the message and the core's parity: those of the coarsest boundaries, and last every symbol's finest.
    /// </summary>
    public Span<float> Sent => (isMixed ? packed : planes).AsSpan(0, sentCount);

    /// <param name="bits">For each cell, 0, 2, 4, 6 or 8; empty if all have <paramref name="usualBits"/>.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Prepare(int cellCount, int usualBits, ReadOnlySpan<byte> bits)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(bits.IsEmpty ? cellCount : bits.Length, cellCount);
        usualBits = bits.IsEmpty ? usualBits : bits[0];
        (cells, isMixed) = (cellCount, usualBits == 0 || bits.ContainsAnyExcept((byte)usualBits));
        (planeCount, sentCount) = isMixed ? (MostPlanes, 0) : (usualBits / 2, usualBits * cells);
        Reserve();
        if (!isMixed)
        {
            levels.AsSpan(0, 2 * cells).Fill(1 << (planeCount - 1));
            return;
        }

        var (cell, stride) = (0, Stride());
        for (var i = 0; i < cells; i++, cell = Next(cell, stride))
        {
            sentCount += symbolBits[i] = bits[cell];
            levels[2 * i] = levels[(2 * i) + 1] = ((1 << (bits[cell] / 2)) + 1) / 2;
        }
    }

    /// <param name="seed">Of the QPSK that fills the cells without bits.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Map(uint seed, Span<Complex32> symbols)
    {
        if (isMixed)
        {
            OpenGaps(seed);
        }

        Qam.Map(planeCount, 2 * cells, levels, planes, amplitudes);
        var (cell, stride) = (0, Stride());
        foreach (var symbol in Pairs(amplitudes))
        {
            symbols[cell] = symbol;
            cell = Next(cell, stride);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Demap(ReadOnlySpan<Complex32> symbols, ReadOnlySpan<float> cellSinrs)
    {
        var inOrder = Pairs(amplitudes);
        var (cell, stride) = (0, Stride());
        for (var i = 0; i < inOrder.Length; i++, cell = Next(cell, stride))
        {
            inOrder[i] = symbols[cell];
            sinrs[2 * i] = sinrs[(2 * i) + 1] = cellSinrs[cell];
        }

        Qam.Demap(planeCount, 2 * cells, levels, amplitudes, sinrs, planes);
        if (isMixed)
        {
            CloseGaps();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void OpenGaps(uint seed)
    {
        var next = 0;
        var toPlanes = MemoryMarshal.Cast<float, Complex32>(planes.AsSpan());
        var sent = MemoryMarshal.Cast<float, Complex32>(packed.AsSpan());
        for (var coarseness = MostPlanes; coarseness > 0; coarseness--)
        {
            for (var i = 0; i < cells; i++)
            {
                if ((symbolBits[i] / 2) - coarseness is >= 0 and var plane)
                {
                    toPlanes[(plane * cells) + i] = sent[next++];
                }
            }
        }

        for (var i = 0; i < cells; i++)
        {
            if (symbolBits[i] == 0)
            {
                toPlanes[i] = new Complex32(Scrambler.SignAt(seed, 2 * i), Scrambler.SignAt(seed, (2 * i) + 1));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CloseGaps()
    {
        var next = 0;
        var fromPlanes = MemoryMarshal.Cast<float, Complex32>(planes.AsSpan());
        var sent = MemoryMarshal.Cast<float, Complex32>(packed.AsSpan());
        for (var coarseness = MostPlanes; coarseness > 0; coarseness--)
        {
            for (var i = 0; i < cells; i++)
            {
                if ((symbolBits[i] / 2) - coarseness is >= 0 and var plane)
                {
                    sent[next++] = fromPlanes[(plane * cells) + i];
                }
            }
        }
    }

    private Span<Complex32> Pairs(float[] values) => MemoryMarshal.Cast<float, Complex32>(values.AsSpan(0, 2 * cells));

    /// <summary>Steps near the golden section spread any run of cells most evenly over the codeword.</summary>
    private int Stride()
    {
        var stride = (int)(cells * 382L / 1000);
        while (Euclid.GreatestCommonDivisor(stride, cells) != 1)
        {
            stride++;
        }

        return stride;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Next(int cell, int stride)
    {
        var wrapped = cell + stride - cells;
        return wrapped + ((wrapped >> 31) & cells);
    }

    private void Reserve()
    {
        if (symbolBits.Length < cells + Vector<float>.Count)
        {
            var room = (int)BitOperations.RoundUpToPowerOf2((uint)(cells + Vector<float>.Count));
            (symbolBits, planes, packed) = (new byte[room], new float[2 * room * MostPlanes], new float[2 * room * MostPlanes]);
            (levels, amplitudes, sinrs) = (new float[2 * room], new float[2 * room], new float[2 * room]);
        }
    }
}
