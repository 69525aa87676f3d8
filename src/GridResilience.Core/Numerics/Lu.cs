using System.Runtime.CompilerServices;

namespace GridResilience.Numerics;

/// <summary>The dense factorisation PA = LU, with row pivoting.</summary>
internal sealed unsafe class Lu
{
    private const int Width = 16;
    private readonly Dense _factors;
    private readonly int[] _swaps;

    private Lu(Dense factors) => (_factors, _swaps) = (factors, new int[factors.Rows]);

    /// <summary>Null where A is singular or not finite.</summary>
    public static Lu? Of(Dense a) => InPlace(a.Copy());

    /// <summary>As <see cref="Of"/>, but takes A's storage for the factors.</summary>
    public static Lu? InPlace(Dense a)
    {
        var lu = new Lu(a);
        fixed (double* data = a.Data) return lu.Factor(new Block(data, a.Rows), 0, a.Rows) ? lu : null;
    }

    /// <summary>Overwrites b with A⁻¹b.</summary>
    [MethodImpl(Vectors.Hot)]
    public void Solve(Span<double> b)
    {
        var n = _factors.Rows;
        for (var i = 0; i < n; i++) (b[i], b[_swaps[i]]) = (b[_swaps[i]], b[i]);
        for (var i = 1; i < n; i++) b[i] -= Vectors.Dot(_factors.Row(i)[..i], b);
        for (var i = n - 1; i >= 0; i--) b[i] = (b[i] - Vectors.Dot(_factors.Row(i)[(i + 1)..], b[(i + 1)..])) / _factors[i, i];
    }

    /// <summary>A⁻¹B.</summary>
    public Dense Solve(Dense b)
    {
        var (x, n) = (b.Copy(), _factors.Rows);
        for (var i = 0; i < n; i++) SwapRows(x, i, _swaps[i]);
        fixed (double* data = _factors.Data, solution = x.Data)
        {
            Block factors = new(data, n), result = new(solution, x.Columns);
            SolveLower(factors, result, n, x.Columns);
            for (var bottom = n; bottom > 0; bottom -= Width)
            {
                var top = Math.Max(0, bottom - Width);
                Product.Add(result.From(top, 0), -1, factors.From(top, bottom), result.From(bottom, 0), bottom - top, x.Columns,
                    n - bottom);
                for (var i = bottom - 1; i >= top; i--)
                {
                    for (var k = i + 1; k < bottom; k++) Vectors.AddScaled(x.Row(i), -_factors[i, k], x.Row(k));
                    Vectors.Scale(x.Row(i), 1 / _factors[i, i]);
                }
            }
        }
        return x;
    }

    public Dense Inverse() => Solve(Dense.Identity(_factors.Rows));

    /// <summary>Factors a range of columns by halves, so that nearly all the work is in products.</summary>
    private bool Factor(Block all, int left, int right)
    {
        if (right - left <= Width) return FactorPanel(left, right);
        var middle = left + ((right - left) / 2 + Width - 1) / Width * Width;
        if (!Factor(all, left, middle)) return false;
        SolveLower(all.From(left, left), all.From(left, middle), middle - left, right - middle);
        Product.Add(all.From(middle, middle), -1, all.From(middle, left), all.From(left, middle),
            _factors.Rows - middle, right - middle, middle - left);
        return Factor(all, middle, right);
    }

    [MethodImpl(Vectors.Hot)]
    private bool FactorPanel(int left, int right)
    {
        var (a, n) = (_factors, _factors.Rows);
        for (var k = left; k < right; k++)
        {
            var pivot = k;
            for (var i = k + 1; i < n; i++)
            {
                if (Math.Abs(a[i, k]) > Math.Abs(a[pivot, k])) pivot = i;
            }
            if (a[pivot, k] == 0 || !double.IsFinite(a[pivot, k])) return false;
            SwapRows(a, k, _swaps[k] = pivot);
            var (inverse, above) = (1 / a[k, k], k * n);
            for (var i = k + 1; i < n; i++)
            {
                var multiple = a[i, k] *= inverse;
                for (var j = k + 1; j < right; j++) a.Data[i * n + j] -= multiple * a.Data[above + j];
            }
        }
        return true;
    }

    /// <summary>X ← L⁻¹X, for L with a unit diagonal.</summary>
    private static void SolveLower(Block lower, Block x, int size, int columns)
    {
        if (size > Width)
        {
            var half = size / 2;
            SolveLower(lower, x, half, columns);
            Product.Add(x.From(half, 0), -1, lower.From(half, 0), x, size - half, columns, half);
            SolveLower(lower.From(half, half), x.From(half, 0), size - half, columns);
            return;
        }
        for (var i = 1; i < size; i++)
        {
            for (var k = 0; k < i; k++)
                Vectors.AddScaled(new(x.From(i, 0).First, columns), -*lower.From(i, k).First, new(x.From(k, 0).First, columns));
        }
    }

    private static void SwapRows(Dense a, int i, int j)
    {
        if (i == j) return;
        Span<double> first = a.Row(i), second = a.Row(j);
        for (var k = 0; k < first.Length; k++) (first[k], second[k]) = (second[k], first[k]);
    }
}
