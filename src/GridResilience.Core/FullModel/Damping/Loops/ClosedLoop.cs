using System.Numerics;
using GridResilience.FullModel.Modes;
using GridResilience.Numerics;
using GridResilience.Switching;

namespace GridResilience.FullModel.Damping;

/// <summary>An entry of a gain as it acts: with its delay, and after whatever a contingency does to it.</summary>
internal readonly record struct Feed(long Actuator, long Sensor, double MwPerHz, double DelaySeconds);

/// <summary>
/// A schedule's modes in the band, each the blend's with the real part of its Floquet exponent, and the fastest growth.
/// </summary>
internal sealed record SwitchedModes(Complex[] Modes, double Growth)
{
    public Weakest Weakest => Weakest.Of(Modes);
}

/// <summary>A channel with gains closed round it.</summary>
internal static class ClosedLoop
{
    /// <summary>The poles of the fourth-order Padé approximant of e^{−s}, which has its phase to 0.1° up to s = 3j.</summary>
    private static readonly Complex[] PadePoles =
        [new(-5.792421205640744, 1.734468257869007), new(-4.207578794359256, 5.314836083713505)];

    /// <summary>One approximant serves this much delay up to 3 Hz. A longer one is a chain of them.</summary>
    private const double SectionSeconds = 0.16;

    /// <summary>The lower one of a pair may be left out.</summary>
    public static Complex[] Modes(Channel channel, Feed[] gain)
    {
        channel = channel.Trimmed(gain);
        Complex[] modes = [.. Hessenberg.ValuesOf(Matrices(channel, gain)[0]), .. channel.Unmoved];
        if (channel.Exact is not { } exact) return modes;
        var isWeak = modes.ToLookup(mode => mode.Imaginary > 0 && Band.Damping(mode) < channel.GuardedDamping);
        return [.. isWeak[true].Select(mode => exact.Root(gain, mode) ?? mode),
            .. isWeak[false].Where(mode => mode.Imaginary >= 0)];
    }

    /// <summary>
    /// One state matrix for each gain, all over the same states. The delays come before the gains. An entry whose actuator or
    /// sensor the channel lacks, as at a dead bus, does nothing.
    /// </summary>
    public static Dense[] Matrices(Channel channel, params Feed[][] gains)
    {
        gains = Array.ConvertAll(gains, gain =>
            Array.FindAll(gain, feed => channel.Actuators.Contains(feed.Actuator) && channel.Sensors.Contains(feed.Sensor)));
        var signals = gains.SelectMany(gain => gain).Select(feed => (feed.Sensor, feed.DelaySeconds)).Distinct().ToArray();
        var (n, next, a) = (channel.Size, channel.Size, channel.A);
        var size = n + signals.Sum(signal => 4 * Sections(signal.DelaySeconds));
        Dense open = new(size, size), received = new(signals.Length, size);
        for (var i = 0; i < n; i++) a.Row(i).CopyTo(open.Row(i));
        foreach (var (k, (sensor, delay)) in signals.Index())
        {
            channel.C.Row(Array.IndexOf(channel.Sensors, sensor)).CopyTo(received.Row(k));
            for (var pair = 0; pair < 2 * Sections(delay); pair++, next += 2)
            {
                // The all-pass (s² + 2σs + ω²)/(s² − 2σs + ω²) = 1 + 4σs/(s² − 2σs + ω²), for the pole σ + j√(ω² − σ²).
                var pole = PadePoles[pair % 2] * Sections(delay) / delay;
                Vectors.AddScaled(open.Row(next + 1), pole.Magnitude, received.Row(k));
                (open[next, next + 1], open[next + 1, next], open[next + 1, next + 1]) =
                    (pole.Magnitude, -pole.Magnitude, 2 * pole.Real);
                received[k, next + 1] = 4 * pole.Real / pole.Magnitude;
            }
        }
        return Array.ConvertAll(gains, gain =>
        {
            var closed = open.Copy();
            foreach (var feed in gain)
            {
                var (column, k) = (Array.IndexOf(channel.Actuators, feed.Actuator),
                    Array.IndexOf(signals, (feed.Sensor, feed.DelaySeconds)));
                for (var i = 0; i < n; i++)
                {
                    if (channel.B[i, column] != 0)
                        Vectors.AddScaled(closed.Row(i), -feed.MwPerHz * channel.B[i, column], received.Row(k));
                }
            }
            return closed;
        });
    }

    /// <summary>
    /// A Floquet exponent has no frequency of its own, so each mode of the blend k·K1 + (1 − k)·K2 takes the worst exponent that
    /// has a quarter of it, or failing that its largest part.
    /// </summary>
    public static SwitchedModes Switched(Channel channel, Feed[] first, Feed[] second, Schedule schedule)
    {
        // No pole is left if the outage has killed every actuator's bus.
        channel = channel.Trimmed([.. first, .. second]);
        if (first.SequenceEqual(second) || channel.Size == 0)
        {
            var held = Modes(channel, first);
            return new SwitchedModes(Array.FindAll(held, Band.Holds), Stability.Of(held).Growth);
        }
        var (closed, period) = (Matrices(channel, first, second), schedule.PeriodSeconds);
        Balance(closed);
        var (early, earlyScale) = MatrixExponential.Normalised(schedule.DwellOf(GainName.K1) * closed[0]);
        var (late, lateScale) = MatrixExponential.Normalised(schedule.DwellOf(GainName.K2) * closed[1]);
        Hessenberg monodromy = new(late * early),
            blend = new(Dense.Combine(schedule.Share, closed[0], 1 - schedule.Share, closed[1]));
        var multipliers = monodromy.Values().Where(value => value != 0 && value.Imaginary >= 0)
            .Select(value => (Value: value, Exponent: (Complex.Log(value) + earlyScale + lateScale) / period)).ToArray();
        var growth = multipliers.Where(each => each.Exponent.Magnitude > Band.Rigid).Select(each => each.Exponent.Real)
            .Append(Stability.Of(channel.Unmoved).Growth).Max();
        var partners = Array.FindAll(multipliers, each => each.Exponent.Real > Math.Max(-8, growth - 14 / period));
        var inBand = blend.Values().Where(Band.Holds).ToLookup(mode => Band.Damping(mode) < 0.5);
        var (modes, others) =
            (blend.Eigenvectors([.. inBand[true]]), monodromy.Eigenvectors([.. partners.Select(each => each.Value)]));
        Dense outward = Product.Of(modes.Left, false, others.Right, true),
            back = Product.Of(modes.Right, false, others.Left, true);

        Complex Paired(Complex mode, int i)
        {
            // |(yᵀr)(lᵀx)|, for a multiplier or its conjugate, whichever is larger.
            var parts = Vectors.Of(partners.Length, k => Math.Max(Overlap(outward, i, k, 1) * Overlap(back, i, k, 1),
                Overlap(outward, i, k, -1) * Overlap(back, i, k, -1)));
            // With no partner the mode dies within one period, unless something else grows past it, which the growth shows.
            return parts.DefaultIfEmpty().Max() is >= 0.1 and var most
                ? new Complex(partners.Where((_, k) => parts[k] >= Math.Min(0.25, most)).Max(each => each.Exponent.Real),
                mode.Imaginary)
                : mode;
        }
        return new SwitchedModes([.. inBand[true].Select(Paired), .. inBand[false],
            .. channel.Unmoved.Where(Band.Holds)], growth);
    }

    private static int Sections(double delaySeconds) => (int)Math.Ceiling(delaySeconds / SectionSeconds);

    /// <summary>
    /// The size of the product of two complex vectors, from those of their parts. A sign of −1 conjugates the second.
    /// </summary>
    private static double Overlap(Dense parts, int i, int k, int sign) =>
        double.Hypot(parts[2 * i, 2 * k] - sign * parts[2 * i + 1, 2 * k + 1],
            parts[2 * i + 1, 2 * k] + sign * parts[2 * i, 2 * k + 1]);

    /// <summary>States in MW beside states in radians would cost the exponentials many squarings, and their accuracy.</summary>
    private static void Balance(Dense[] matrices)
    {
        var n = matrices[0].Rows;
        var scales = Hessenberg.Balance(Dense.Of(n, n, (i, j) => Math.Abs(matrices[0][i, j]) + Math.Abs(matrices[1][i, j])));
        for (var k = 0; k < matrices.Length; k++)
            matrices[k] = matrices[k].Scaled(Array.ConvertAll(scales, scale => 1 / scale), scales);
    }
}
