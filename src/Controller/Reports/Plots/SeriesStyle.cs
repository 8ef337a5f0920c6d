using OxyPlot;

namespace NomaTestbed.Controller.Reports.Plots;

internal sealed record SeriesStyle(OxyColor Colour, double[]? Dashes, MarkerType Marker, bool IsFilled)
{
    public const int Black = 3;

    /// <summary>For points that are not to be relied on: a filled black diamond, which no usual curve has.</summary>
    public const int Doubt = 31;

    // Okabe and Ito's colours, which stay distinct under colour blindness, without their yellow, which fades on white.
    private static readonly string[] Colours = ["#0072b2", "#d55e00", "#009e73", "#000000", "#cc79a7", "#e69f00", "#56b4e9"];
    private static readonly double[]?[] DashPatterns = [null, [5, 2], [1, 1.5], [6, 1.5, 1, 1.5], [9, 3], [2.5, 2.5]];

    private static readonly MarkerType[] Markers =
        [MarkerType.Circle, MarkerType.Square, MarkerType.Triangle, MarkerType.Diamond];

    public OxyColor Fill => IsFilled ? Colour : OxyColors.Transparent;

    /// <summary>Neighbours alternate between filled and hollow markers, so both show where two curves coincide.</summary>
    public static SeriesStyle Number(int index) => new(
        OxyColor.Parse(Colours[index % Colours.Length]),
        DashPatterns[index % DashPatterns.Length],
        Markers[index % Markers.Length],
        IsFilled: (index + (index / Markers.Length)) % 2 == 0);
}
