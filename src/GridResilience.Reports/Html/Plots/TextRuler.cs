using OxyPlot;

namespace GridResilience.Reports.Html;

/// <summary>Tells OxyPlot how much room a label needs. The reader's fonts are unknown, so this allows for a wide one.</summary>
internal sealed class TextRuler() : PdfRenderContext(1, 1, OxyColors.White)
{
    public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight) =>
        new(0.64 * fontSize * text.Length, 1.25 * fontSize);
}
