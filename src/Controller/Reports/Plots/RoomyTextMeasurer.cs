using OxyPlot;

namespace NomaTestbed.Controller.Reports.Plots;

/// <summary>
/// Sizes text without a font, for the widest one that a viewer is likely to put in Helvetica's place (DejaVu Sans).
/// OxyPlot's own guess is too narrow, and lets labels collide. The base class only fills the rest of the interface.
/// </summary>
internal sealed class RoomyTextMeasurer() : PdfRenderContext(1, 1, OxyColors.Transparent)
{
    private const double LineHeight = 1.05;

    public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight) =>
        new(text.Split('\n').Max(line => Width(line, fontSize)), (1 + text.Count('\n')) * LineHeight * fontSize);

    public static double Width(string text, double fontSize) => text.Sum(WidthInEms) * fontSize;

    private static double WidthInEms(char letter) => letter switch
    {
        'i' or 'j' or 'l' or 'I' or ' ' or '\u00a0' or '.' or ',' or ':' => 0.31,
        'f' or 'r' or 't' or '-' or '(' or ')' or '/' => 0.4,
        'm' or 'w' or 'M' or 'W' or '%' or '=' => 0.92,
        >= '\u2e80' => 1,
        _ => char.IsUpper(letter) ? 0.72 : 0.63,
    };
}
