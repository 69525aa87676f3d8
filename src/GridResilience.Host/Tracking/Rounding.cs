using System.Globalization;

namespace GridResilience.Host.Tracking;

/// <summary>Figures for a sentence that compares them.</summary>
internal static class Rounding
{
    private const int LeastDecimals = 2, MostDecimals = 8;

    /// <summary>A value and its limit, with as many decimals as it takes for them not to read the same.</summary>
    public static (string Value, string Limit) Apart(double value, double limit)
    {
        for (var decimals = LeastDecimals; ; decimals++)
        {
            string Text(double figure) => figure.ToString(Invariant($"F{decimals}"), CultureInfo.InvariantCulture);
            if (decimals == MostDecimals || Text(value) != Text(limit))
                return (Text(value), Text(limit));
        }
    }
}
