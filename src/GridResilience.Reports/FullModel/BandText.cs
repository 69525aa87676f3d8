using System.Globalization;
using GridResilience.FullModel;
using GridResilience.Matpower;

namespace GridResilience.Reports;

/// <summary>A band as users type it, on the command line or in the service's settings.</summary>
internal static class BandText
{
    /// <summary>The band of a text such as <c>0.4,0.8</c>; null for no text.</summary>
    /// <exception cref="InputException">It is not two frequencies that make a band.</exception>
    public static FrequencyBand? Read(string? text)
    {
        if (text is null) return null;
        var band = text.Split(',') is [var first, var second]
            && double.TryParse(first, NumberStyles.Float, CultureInfo.InvariantCulture, out var low)
            && double.TryParse(second, NumberStyles.Float, CultureInfo.InvariantCulture, out var high)
                ? new FrequencyBand(low, high)
                : throw new InputException(
                    $"`Band` is '{TextFile.Excerpt(text)}'. Give the lowest and the highest frequency in Hz, "
                    + "with decimal points and a comma between them, such as 0.4,0.8.");
        band.Validate();
        return band;
    }
}
