using System.Numerics;
using GridResilience.Numerics;

namespace GridResilience.Measurement;

/// <summary>The few combinations of the channels that hold their swings. All estimates are made on these.</summary>
/// <param name="Signals">The combinations, the strongest first.</param>
/// <param name="Loadings">Row c gives channel c from them.</param>
internal sealed record PrincipalComponents(Signals Signals, Dense Loadings)
{
    /// <summary>More would add to the work and to the scatter, and little to the modes that can be told apart.</summary>
    private const int Most = 8;

    /// <summary>A component with less than this share of the strongest one's power is rounding, or a repeated channel.</summary>
    private const double LeastShare = 1e-7;

    /// <summary>
    /// Among many channels most components are sensor noise. One that counts has this many times the median's power.
    /// </summary>
    private const double NoiseFactor = 2;

    public static PrincipalComponents Of(Screening screened)
    {
        var (signals, count) = (screened.Signals, screened.Signals.Count);
        var (swings, rows) = (Filters.InBand(signals), new Dense(count, signals.Length));
        var scales = new double[count];
        for (var c = 0; c < count; c++)
        {
            for (var k = 0; k < signals.Length; k++) rows[c, k] = double.IsNaN(swings.Values[c][k]) ? 0 : swings.Values[c][k];
            // Channels in one unit have much the same noise, so they keep their sizes. Others can only be made equal.
            scales[c] = screened.Channels[c].Unit is null && Vectors.Norm(rows.Row(c)) is > 0 and var size ? size : 1;
            Vectors.Scale(rows.Row(c), 1 / scales[c]);
        }
        var (powers, directions) = SymmetricEigen.Of(Product.Of(rows, false, rows, true));
        var floor = Math.Max(LeastShare * powers[^1], count >= 2 * Most ? NoiseFactor * powers[count / 2] : 0);
        var kept = Math.Clamp(powers.Count(power => power > floor), 1, Most);
        var components = new double[kept][];
        for (var j = 0; j < kept; j++)
        {
            components[j] = new double[signals.Length];
            for (var c = 0; c < count; c++)
                Vectors.AddScaled(components[j], directions[count - 1 - j, c] / scales[c], signals.Values[c]);
        }
        return new(signals with { Values = components },
            Dense.Of(count, kept, (c, j) => directions[count - 1 - j, c] * scales[c]));
    }

    /// <summary>An oscillation's amplitude and phase in each channel, from those in the components.</summary>
    public Complex[] InChannels(Complex[] amplitudes) => [.. Enumerable.Range(0, Loadings.Rows)
        .Select(c => amplitudes.Select((amplitude, j) => Loadings[c, j] * amplitude).Aggregate(Complex.Add))];
}
