using System.Numerics;
using GridResilience.FullModel.Modes;
using GridResilience.Numerics;
using GridResilience.Switching;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// The exponents of two state matrices that take turns, by Floquet's theorem: ln μ/T, for the eigenvalues μ of the monodromy
/// matrix e^{A₂·(1 − k)·T}·e^{A₁·k·T}. The lower one of a pair and the free rotation are left out.
/// </summary>
internal sealed class FloquetExponents
{
    /// <summary>An exponent under this, in 1/s, matters to no rule.</summary>
    public const double LeastExponent = -8;

    /// <summary>A multiplier under e⁻¹⁴ of the largest is rounding.</summary>
    private const double LeastLogMultiplier = -14;

    /// <summary>A solution that grows by more than e to this power in a period hides those that decay. It is removed.</summary>
    private const double MostLogGrowth = 6;

    /// <summary>No more solutions than this are taken out. What further ones hide stays unresolved.</summary>
    private const int MostTakenOut = 12;

    public FloquetExponents(Dense first, Dense second, Schedule schedule)
    {
        var (period, growing) = (schedule.PeriodSeconds, new List<double[]>());
        (Dense Rates, double Seconds)[] turns = [(first, schedule.DwellOf(GainName.K1)), (second, schedule.DwellOf(GainName.K2))];
        var (found, right, left) = (new List<Multiplier>(), new List<double>(), new List<double>());
        for (var isLast = false; !isLast;)
        {
            var (product, logScale) = growing.Count == 0 ? Monodromy(turns) : Monodromy(turns, growing, found[0].Exponent.Real);
            // The delay of a link that is off forgets its start before the link comes on. Balancing this product again would
            // scale such a column up by as much as 10³⁰, and leave only rounding in the eigenvectors.
            var monodromy = Hessenberg.OfBalanced(product);
            Multiplier[] all = [.. monodromy.Values().Where(value => value != 0 && value.Imaginary >= 0)
                .Select(value => new Multiplier(value, (Complex.Log(value) + logScale) / period))
                .Where(each => each.Exponent.Magnitude > Band.Rigid)];
            var growth = all.Select(each => each.Exponent.Real).Append(0).Max();
            Resolved = Math.Max(LeastExponent, growth + LeastLogMultiplier / period);
            isLast = growth * period <= MostLogGrowth || growing.Count >= MostTakenOut;
            var kept = isLast
                ? Array.FindAll(all, each => each.Exponent.Real > Resolved)
                : [all.MaxBy(each => each.Exponent.Real)];
            var vectors = monodromy.Eigenvectors([.. kept.Select(each => each.Value)]);
            found.AddRange(kept);
            right.AddRange(vectors.Right.Entries);
            left.AddRange(vectors.Left.Entries);
            for (var part = 0; !isLast && part < (kept[0].Value.Imaginary == 0 ? 1 : 2); part++)
                growing.Add(vectors.Right.Row(part).ToArray());
        }
        (Values, IsReal) = ([.. found.Select(each => each.Exponent)], [.. found.Select(each => each.Value.Imaginary == 0)]);
        (Right, Left) = (new Dense(2 * found.Count, first.Rows, [.. right]), new Dense(2 * found.Count, first.Rows, [.. left]));
    }

    /// <summary>Those that rounding leaves, in 1/s.</summary>
    public Complex[] Values { get; }

    /// <summary>Whether each one's multiplier is real, and so stands for no pair.</summary>
    public bool[] IsReal { get; }

    /// <summary>
    /// The multipliers' vectors, whose real and imaginary parts are rows by turns. Each lacks its part along any solutions that
    /// were taken out before it.
    /// </summary>
    public Dense Right { get; }

    /// <summary>Their left vectors, in the same form.</summary>
    public Dense Left { get; }

    /// <summary>Every exponent with a greater real part than this is among them, in 1/s.</summary>
    public double Resolved { get; }

    /// <summary>The monodromy matrix is e^LogScale times the product.</summary>
    private static (Dense Product, double LogScale) Monodromy((Dense Rates, double Seconds)[] turns) =>
        turns.Select(turn => MatrixExponential.Normalised(turn.Seconds * turn.Rates))
            .Aggregate((early, late) => (late.Unit * early.Unit, late.LogScale + early.LogScale));

    /// <summary>
    /// The same with some solutions projected out after each step, which leaves the other multipliers as they are. The steps are
    /// so short that the fastest growth, in 1/s, costs each only a few digits.
    /// </summary>
    private static (Dense Product, double LogScale) Monodromy((Dense Rates, double Seconds)[] turns, List<double[]> starts,
        double growth)
    {
        // Each row is the solution that starts in one state.
        var (rows, logScale, solutions) = (Dense.Identity(turns[0].Rates.Rows), 0.0, starts);
        foreach (var (rates, seconds) in turns)
        {
            var steps = Math.Ceiling(growth * seconds / MostLogGrowth);
            for (var (step, k) = (MatrixExponential.Of(seconds / Math.Max(steps, 1) * rates), 0); k < steps; k++)
            {
                solutions = Orthonormal(solutions.Select(solution => step.Times(solution)));
                rows = Product.Of(rows, false, step, true);
                for (var i = 0; i < rows.Rows; i++)
                {
                    foreach (var solution in solutions)
                    {
                        Vectors.AddScaled(rows.Row(i), -Vectors.Dot(rows.Row(i), solution), solution);
                    }
                }
                logScale += Math.Log(Vectors.Normalise(rows.Entries));
            }
        }
        return (rows.Transposed(), logScale);
    }

    private static List<double[]> Orthonormal(IEnumerable<double[]> vectors)
    {
        var basis = new List<double[]>();
        foreach (var vector in vectors)
        {
            Krylov.Orthogonalise(vector, basis);
            basis.Add(vector);
        }
        return basis;
    }

    private readonly record struct Multiplier(Complex Value, Complex Exponent);
}
