using System.Numerics;
using System.Runtime.CompilerServices;

namespace GridResilience.Numerics;

/// <summary>U·M·U* = T with U unitary and T upper triangular, by plane rotations and the shifted QR iteration.</summary>
internal sealed class ComplexSchur
{
    private const double Rounding = 2.3e-16;
    private const int MostSweeps = 500;
    private readonly ComplexDense? _unitary;

    private ComplexSchur(ComplexDense triangle, ComplexDense? unitary) => (Triangle, _unitary) = (triangle, unitary);

    /// <summary>T, whose diagonal holds the eigenvalues.</summary>
    public ComplexDense Triangle { get; }

    /// <summary>U. Its first m rows, conjugated, span the right invariant subspace of the first m eigenvalues.</summary>
    public ComplexDense Unitary => _unitary!;

    public static ComplexSchur Of(ComplexDense m) => new ComplexSchur(m.Copy(), ComplexDense.Of(Dense.Identity(m.Size))).Reduce();

    /// <summary>The eigenvalues alone, in no order.</summary>
    public static Complex[] ValuesOf(ComplexDense m) => new ComplexSchur(m.Copy(), null).Reduce().Triangle.Diagonal();

    /// <summary>The form whose place i holds the eigenvalue that is now at <c>order[i]</c>.</summary>
    public ComplexSchur Reordered(IEnumerable<int> order)
    {
        var (result, places) = (new ComplexSchur(Triangle.Copy(), Unitary.Copy()), Ranking.Positions(Triangle.Size));
        foreach (var (target, wanted) in order.Index())
        {
            for (var k = Array.IndexOf(places, wanted); k > target; k--)
            {
                result.SwapWithNext(k - 1);
                (places[k - 1], places[k]) = (places[k], places[k - 1]);
            }
        }
        return result;
    }

    private void SwapWithNext(int k)
    {
        var (t, first, second) = (Triangle, Triangle[k, k], Triangle[k + 1, k + 1]);
        Rotate(k, t[k, k + 1], second - first, k, t.Size - 1, 0, k + 1);
        (t[k, k], t[k + 1, k + 1], t[k + 1, k]) = (second, first, 0);
    }

    private ComplexSchur Reduce()
    {
        var (t, norm) = (Triangle, Triangle.FrobeniusNorm());
        if (!double.IsFinite(norm)) throw new InvalidOperationException("An eigenproblem has an entry that is not finite.");
        ToHessenberg();
        for (int last = t.Size - 1, sweeps = 0; last > 0;)
        {
            var first = last;
            while (first > 0 && !IsNegligible(first, Rounding * norm * (sweeps > 20 ? 1 : 1e-3))) first--;
            if (first > 0) t[first, first - 1] = 0;
            if (first == last) (last, sweeps) = (last - 1, 0);
            else if (++sweeps > MostSweeps) throw new InvalidOperationException("The QR iteration did not converge.");
            else Sweep(first, last, Shift(last, sweeps));
        }
        return this;
    }

    private void ToHessenberg()
    {
        var (t, last) = (Triangle, Triangle.Size - 1);
        for (var column = 0; column < last - 1; column++)
        {
            for (var row = last; row > column + 1; row--)
            {
                Rotate(row - 1, t[row - 1, column], t[row, column], column, last, 0, last);
                t[row, column] = 0;
            }
        }
    }

    private bool IsNegligible(int row, double floor) =>
        Triangle[row, row - 1].Magnitude
        <= Math.Max(floor, Rounding * (Triangle[row, row].Magnitude + Triangle[row - 1, row - 1].Magnitude));

    /// <summary>Wilkinson's shift. Every tenth is knocked aside, because a cyclic matrix would stay as it is.</summary>
    private Complex Shift(int last, int sweeps)
    {
        var t = Triangle;
        if (sweeps % 10 == 0) return t[last, last] + Complex.FromPolarCoordinates(t[last, last - 1].Magnitude, sweeps);
        var (half, product) = ((t[last - 1, last - 1] - t[last, last]) / 2, t[last - 1, last] * t[last, last - 1]);
        var root = Complex.Sqrt(half * half + product);
        var larger = (half + root).Magnitude >= (half - root).Magnitude ? half + root : half - root;
        return larger == 0 ? t[last, last] : t[last, last] - product / larger;
    }

    /// <summary>Chases the bulge down. Without U, only the part that is not yet triangular is kept up to date.</summary>
    private void Sweep(int first, int last, Complex shift)
    {
        var t = Triangle;
        var (top, right) = _unitary is null ? (first, last) : (0, t.Size - 1);
        Rotate(first, t[first, first] - shift, t[first + 1, first], first, right, top, Math.Min(first + 2, last));
        for (var k = first + 1; k < last; k++)
        {
            Rotate(k, t[k, k - 1], t[k + 1, k - 1], k - 1, right, top, Math.Min(k + 2, last));
            t[k + 1, k - 1] = 0;
        }
    }

    /// <summary>
    /// T ← G·T·G* within the given limits, for the G = [c s; −s̄ c] on k and k + 1 that takes (f, g) to (r, 0).
    /// </summary>
    [MethodImpl(Vectors.Hot)]
    private void Rotate(int k, Complex f, Complex g, int left, int right, int top, int bottom)
    {
        if (g == 0) return;
        var (size, t) = (f.Magnitude, Triangle);
        var length = double.Hypot(size, g.Magnitude);
        var (c, s) = (size / length, (size == 0 ? Complex.One : f / size) * (Complex.Conjugate(g) / length));
        Mix(t.Data, k * t.Size + left, t.Size, 1, right - left + 1, c, s);
        Mix(t.Data, top * t.Size + k, 1, t.Size, bottom - top + 1, c, Complex.Conjugate(s));
        if (_unitary is not null) Mix(_unitary.Data, k * t.Size, t.Size, 1, t.Size, c, s);
    }

    [MethodImpl(Vectors.Hot)]
    private static void Mix(Complex[] data, int at, int partner, int step, int count, double c, Complex s)
    {
        var (p, q) = (s.Real, s.Imaginary);
        for (; count > 0; count--, at += step)
        {
            var (x, y) = (data[at], data[at + partner]);
            data[at] = new(c * x.Real + p * y.Real - q * y.Imaginary, c * x.Imaginary + p * y.Imaginary + q * y.Real);
            data[at + partner] = new(c * y.Real - p * x.Real - q * x.Imaginary, c * y.Imaginary - p * x.Imaginary + q * x.Real);
        }
    }
}
