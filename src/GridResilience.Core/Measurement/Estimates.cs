using System.Numerics;

namespace GridResilience.Measurement;

internal enum DataKind { Auto, Ringdown, Ambient }

/// <summary>A mode as the data shows it.</summary>
/// <param name="Pole">Its eigenvalue, in 1/s.</param>
/// <param name="DampingError">The standard error of its damping ratio.</param>
/// <param name="HzError">The standard error of its frequency.</param>
/// <param name="Shape">Its amplitude and phase in each signal: at the start of a ringdown, or on average in ambient data.</param>
internal sealed record IdentifiedMode(Complex Pole, double DampingError, double HzError, Complex[] Shape)
{
    /// <summary>The standard errors on each side of a 95% interval.</summary>
    public const double Errors95 = 1.96;

    /// <summary>A mode that dies faster, within about two cycles, cannot be told from the background.</summary>
    public const double MostDamping = 0.3;

    public double Hz => Pole.Imaginary / (2 * Math.PI);

    public double Damping => -Pole.Real / Pole.Magnitude;

    /// <summary>Whether the error grows as the root of the damping, as it does in ambient data.</summary>
    public bool ErrorGrowsWithDamping { get; init; }

    public double DampingLow => Bound(-Errors95);

    public double DampingHigh => Bound(Errors95);

    public double Size => Math.Sqrt(Shape.Sum(each => each.Magnitude * each.Magnitude));

    /// <summary>
    /// The damping so many standard errors above the estimate. Where the error grows, it is that of √ζ which is fixed.
    /// </summary>
    public double Bound(double errors) => ErrorGrowsWithDamping && Damping > DampingError
        ? Math.Pow(Math.Max(0, Math.Sqrt(Damping) + errors * DampingError / (2 * Math.Sqrt(Damping))), 2)
        : Damping + errors * DampingError;

    /// <summary>Whether their frequencies are nearer than the sum of their half-power half-widths.</summary>
    public bool IsWithinBandwidthOf(IdentifiedMode other) =>
        Math.Abs(Pole.Imaginary - other.Pole.Imaginary) < Math.Abs(Pole.Real) + Math.Abs(other.Pole.Real);

    /// <summary>A shape with 1 in its largest entry.</summary>
    public static ImmutableArray<Complex> Normalised(Complex[] shape) =>
        shape.MaxBy(part => part.Magnitude) is var largest ? [.. shape.Select(part => part == largest ? 1 : part / largest)] : [];

    /// <summary>The modal assurance criterion |aᴴb|²/(|a|²·|b|²): 1 for shapes that differ only by a factor.</summary>
    public static double ModalAssurance(Complex[] a, Complex[] b) =>
        Math.Pow(Baseband.Inner(a, b).Magnitude, 2) / Math.Max((Baseband.Inner(a, a) * Baseband.Inner(b, b)).Real, 1e-300);

    /// <summary>The same for the blend of several shapes that is most like b, by Gram and Schmidt's method.</summary>
    public static double ModalAssurance(Complex[][] shapes, Complex[] b)
    {
        var basis = new List<Complex[]>();
        foreach (var shape in shapes)
        {
            basis.Add(basis.Aggregate(shape, (rest, axis) => Baseband.Inner(axis, rest) / Baseband.Inner(axis, axis) is var part
                ? [.. rest.Zip(axis, (own, along) => own - part * along)] : rest));
        }
        return basis.Sum(axis => ModalAssurance(axis, b));
    }

    /// <summary>Whether a pole is a mode in the band, at a given rate of sampling.</summary>
    public static bool IsInBand(Complex pole, double rate) => pole.Imaginary / (2 * Math.PI) is var hz
        && hz >= Filters.LowestHz && hz <= Math.Min(Filters.HighestHz, Filters.UsableShare * rate)
        && Math.Abs(pole.Real) <= MostDamping * pole.Magnitude;

    /// <summary>From the variances of the pole's real and imaginary parts, and their covariance, by the delta method.</summary>
    public static IdentifiedMode Of(Complex pole, double real, double imaginary, double covariance, Complex[] shape)
    {
        var cube = Math.Pow(pole.Magnitude, 3);
        var (a, b) = (-pole.Imaginary * pole.Imaginary / cube, pole.Real * pole.Imaginary / cube);
        var dampingError = Math.Sqrt(a * a * real + 2 * a * b * covariance + b * b * imaginary);
        return new(pole, dampingError, Math.Sqrt(imaginary) / (2 * Math.PI), shape);
    }
}

/// <summary>An oscillation that lasts, which a mode with any damping would not do unless something drove it.</summary>
/// <param name="Hz">Its frequency.</param>
/// <param name="During">When it is there.</param>
/// <param name="Shape">Its mean amplitude and phase in each signal.</param>
/// <param name="IsSteady">Whether one sinusoid describes it, so that it can be taken out of the data.</param>
internal sealed record ForcedEstimate(double Hz, Period During, Complex[] Shape, bool IsSteady)
{
    /// <summary>
    /// −ln of the chance that a mode which noise drives would look like it. It is infinite if its size alone gives it away.
    /// </summary>
    public double Evidence { get; init; }

    public double Size => Math.Sqrt(Shape.Sum(each => each.Magnitude * each.Magnitude));
}

/// <summary>The modes that one stretch of the data gives.</summary>
internal sealed record WindowEstimate(Period During, ImmutableArray<IdentifiedMode> Modes);
