using System.Numerics;

namespace GridResilience.FullModel.Modes;

/// <summary>The band of electromechanical modes, 0.1 to 2 Hz, and the damping ratio.</summary>
internal static class Band
{
    public const double LowestHz = 0.1, HighestHz = 2;

    /// <summary>A mode slower than this is a drift, and has no damping ratio worth the name.</summary>
    public const double SlowestHz = 0.02;

    /// <summary>An eigenvalue this small, in 1/s, is the free rotation of all angles.</summary>
    public const double Rigid = 1e-4;

    /// <summary>ζ = −Re λ/|λ|.</summary>
    public static double Damping(Complex mode) => -mode.Real / Math.Max(mode.Magnitude, 1e-12);

    public static double Hz(Complex mode) => mode.Imaginary / (2 * Math.PI);

    /// <summary>Whether a mode is fast enough to have a damping ratio.</summary>
    public static bool Oscillates(Complex mode) => Hz(mode) > SlowestHz;

    /// <summary>How far a mode's frequency is from the band, in rad/s.</summary>
    public static double Distance(Complex mode) => 2 * Math.PI * Math.Abs(Hz(mode) - Math.Clamp(Hz(mode), LowestHz, HighestHz));

    public static bool Holds(Complex mode) => Hz(mode) is >= LowestHz and <= HighestHz;
}

/// <summary>The least damped of some modes. With none, the ratio is 1.</summary>
internal readonly record struct Weakest(double Damping, double Hz)
{
    public static Weakest None => new(1, 0);

    public static Weakest Of(IEnumerable<Complex> modes) =>
        modes.Select(mode => new Weakest(Band.Damping(mode), Band.Hz(mode))).Aggregate(None, Min);

    public static Weakest Min(Weakest a, Weakest b) => b.Damping < a.Damping ? b : a;
}

/// <summary>What a spectrum says of stability.</summary>
/// <param name="Inside">The least damped mode in the band.</param>
/// <param name="Outside">The least damped oscillation outside it.</param>
/// <param name="Growth">The largest real part in 1/s without the free rotation, or 0 if that is negative.</param>
internal sealed record Stability(Weakest Inside, Weakest Outside, double Growth)
{
    public static Stability Of(IReadOnlyList<Complex> modes) => new(
        Weakest.Of(modes.Where(Band.Holds)),
        Weakest.Of(modes.Where(mode => !Band.Holds(mode) && Band.Oscillates(mode))),
        modes.Where(mode => mode.Magnitude > Band.Rigid).Select(mode => mode.Real).Append(0).Max());
}
