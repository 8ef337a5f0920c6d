using MathNet.Numerics;

namespace NomaTestbed.DeviceDrivers.Baseband.Packets;

/// <summary>
/// Where a data frame has its pilots and its data. In each slot of 16 symbols every carrier has one pilot, which belongs to
/// one stream while the others are silent. The streams take turns, so a round of one slot each gives them all every carrier.
/// </summary>
internal sealed class FramePattern
{
    public const int SlotSymbols = 16;

    /// <summary>So many neighbouring carriers give their pilots of a slot to one stream.</summary>
    public const int PilotsInARow = 4;

    // Puts the pilots of neighbouring carriers close in time, and those of one symbol evenly across the band.
    private const int SymbolsPerCarrier = 3;

    public FramePattern(Numerology grid)
    {
        Grid = grid;

        // Steps near the golden section make any run of cells, and so every packet, sample the whole band.
        var stride = grid.Carriers * 382 / 1000;
        while (Euclid.GreatestCommonDivisor(stride, grid.Carriers) != 1)
        {
            stride++;
        }

        Cells =
        [
            .. from symbol in Enumerable.Range(0, SlotSymbols)
               from step in Enumerable.Range(0, grid.Carriers)
               let carrier = step * stride % grid.Carriers
               where PilotSymbolOf(carrier) != symbol
               select (symbol, carrier),
        ];
        CellSubbands = [.. Cells.Select(cell => grid.SubbandOf(cell.Carrier))];
    }

    public Numerology Grid { get; }

    /// <summary>A slot's data cells, in the order in which packets fill them.</summary>
    public (int Symbol, int Carrier)[] Cells { get; }

    public int[] CellSubbands { get; }

    /// <summary>The share of the bandwidth and time that the prefix, the pilots and the empty bins leave for packets.</summary>
    public double PayloadShare => Cells.Length * Grid.SampleRateHz / (SlotSymbols * Grid.SymbolSamples * Grid.BandwidthHz);

    /// <summary>Within a slot.</summary>
    public static int PilotSymbolOf(int carrier) => SymbolsPerCarrier * carrier % SlotSymbols;

    /// <summary>It changes every few carriers, so that a stream on a narrow part of the band has pilots in every slot.</summary>
    public static int PilotStreamOf(int slot, int carrier, int streams) =>
        (slot + (carrier / PilotsInARow) + (carrier / SlotSymbols)) % streams;

    /// <summary>It is sent √streams times as large, which makes up for the pilots in which its stream is silent.</summary>
    public Complex32 Pilot(int slot, int carrier) => Numerology.Pilot((slot * Grid.Carriers) + carrier);
}
