using System.Numerics;
using GridResilience.Numerics;
using GridResilience.Switching;

namespace GridResilience.Networks;

/// <summary>A perturbation, and the abscissa α(A + Δ) in 1/s that it reaches.</summary>
internal sealed record Perturbation(ComplexDense Delta, Complex Eigenvalue)
{
    public double Abscissa => Eigenvalue.Real;
}

/// <summary>
/// Maximises α(A + Δ) over the Δ of Frobenius norm at most ε that are zero outside the given entries. The problem is not
/// concave, so this is an ascent from several starts, and its value is a lower bound that its Δ attains.
/// </summary>
internal sealed class WorstPerturbation(Dense a, Entry[] entries, double epsilon, bool isComplex)
{
    private const int MostSteps = 200;

    /// <summary>Starts towards the unstructured worst point, towards the slowest eigenvalues, and at random.</summary>
    public Perturbation Find(Complex unstructured, Job job)
    {
        var (random, each) = (new Random(1), a.Rows <= 30 ? 8 : 2);
        var targets =
            JointSpectrum.Eigenvalues(a).Where(value => value.Imaginary >= 0).Distinct().Take(each).Prepend(unstructured);
        Complex[][] starts =
        [
            .. targets.Select(z => Gradient(ComplexDense.Of(a), z)),
            .. Enumerable.Range(0, each)
                .Select(_ => Array.ConvertAll(entries, _ => Allowed(new(random.NextDouble() - 0.5, random.NextDouble() - 0.5)))),
        ];
        return Cores.Map(starts.Length, i => Climb(OnSphere(starts[i]), job), job.Cancellation)
            .Append(At(new Complex[entries.Length])).MaxBy(found => found.Abscissa)!;
    }

    /// <summary>At a maximum Δ is parallel to the gradient. Each step goes that way, as far as the abscissa rises.</summary>
    private Perturbation Climb(Complex[] values, Job job)
    {
        var best = At(values);
        for (var (step, gain) = (0, double.PositiveInfinity); step < MostSteps
            && gain > 1e-10 * (Math.Abs(best.Abscissa) + epsilon); step++)
        {
            var (from, target) = (values, OnSphere(Gradient(Perturbed(best.Delta), best.Eigenvalue)));
            gain = 0;
            for (var length = 1.0; length > 1e-3 && gain <= 0; length /= 3)
            {
                job.Report("Searching for the worst perturbation");
                var tried = OnSphere([.. from.Zip(target, (p, q) => p + length * (q - p))]);
                var next = At(tried);
                if ((gain = next.Abscissa - best.Abscissa) > 0) (values, best) = (tried, next);
            }
        }
        return best;
    }

    /// <summary>
    /// Just right of an eigenvalue the singular vectors are its eigenvectors, and u·v* is the gradient of its real part.
    /// </summary>
    private Complex[] Gradient(ComplexDense m, Complex z) =>
        Resolvent.Smallest(m, z + 1e-9 * (z.Magnitude + epsilon)) is var (_, left, right)
            ? Array.ConvertAll(entries, entry => Allowed(left[entry.Row] * Complex.Conjugate(right[entry.Column])))
            : new Complex[entries.Length];

    private Complex Allowed(Complex value) => isComplex ? value : value.Real;

    private Complex[] OnSphere(Complex[] values)
    {
        var norm = Math.Sqrt(values.Sum(value => value.Magnitude * value.Magnitude));
        return Array.ConvertAll(values, value => norm > 0 ? value / norm * epsilon : 0);
    }

    private Perturbation At(Complex[] values)
    {
        var delta = ComplexDense.Of(a.Rows, (_, _) => 0);
        foreach (var (i, entry) in entries.Index()) delta[entry.Row, entry.Column] = values[i];
        var perturbed = Perturbed(delta);
        // Part by part, so that a chain of equal nodes keeps its exact eigenvalues.
        var eigenvalues = Structure.IrreducibleParts(Dense.Of(a.Rows, a.Rows, (i, j) => perturbed[i, j].Magnitude))
            .SelectMany(part => ComplexSchur.ValuesOf(ComplexDense.Of(part.Length, (i, j) => perturbed[part[i], part[j]])));
        return new Perturbation(delta, eigenvalues.MaxBy(value => value.Real));
    }

    private ComplexDense Perturbed(ComplexDense delta) => ComplexDense.Of(a.Rows, (i, j) => a[i, j] + delta[i, j]);
}
