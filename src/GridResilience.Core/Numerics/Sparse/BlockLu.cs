using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static GridResilience.Numerics.RealBlocks;

namespace GridResilience.Numerics;

/// <summary>
/// The sparse LU of a matrix of 2×2 blocks, each stored by rows in one vector: a bus of the power-flow Jacobian, or the complex
/// number a + jb as [a −b; b a]. It pivots on the diagonal in the plan's order. Where that is unstable, CSparse takes over.
/// Right-hand sides are in the plan's order. An instance serves one thread.
/// </summary>
internal sealed unsafe class BlockLu(EliminationPlan plan)
{
    /// <summary>A panel has this many right-hand sides. Each step holds their first components, then their second.</summary>
    public const int PanelWidth = 2 * Vectors.Lanes;

    private const double LargestMultiplier = 1e5;
    private readonly Vector256<double>[] _lower = new Vector256<double>[plan.LowerColumns.Length];
    private readonly Vector256<double>[] _upper = new Vector256<double>[plan.LowerColumns.Length];
    private readonly Vector256<double>[] _inversePivots = new Vector256<double>[plan.Order.Length];
    private readonly Vector256<double>[] _row = new Vector256<double>[plan.Order.Length];
    private PivotedLu? _pivoted;

    /// <summary>The matrix: one block for each slot of the pattern.</summary>
    public Vector256<double>[] Blocks { get; } = new Vector256<double>[plan.Pattern.Columns.Length];

    /// <summary>False if the matrix is singular.</summary>
    public bool TryFactor()
    {
        _pivoted = null;
        return TryEliminate() || (_pivoted = PivotedLu.Of(plan, Blocks)) is not null;
    }

    /// <summary>Overwrites b, two components a step, with the solution.</summary>
    [MethodImpl(Vectors.Hot)]
    public void Solve(double[] b)
    {
        if (_pivoted is not null)
        {
            _pivoted.Solve(b, 0, 1);
            return;
        }
        fixed (double* x = b)
        {
            for (var i = 0; i < _row.Length; i++)
                Remainder(x, i, _lower, plan.LowerColumns, plan.LowerStarts).Store(x + 2 * i);
            for (var i = _row.Length - 1; i >= 0; i--)
            {
                var rest = Remainder(x, i, _upper, plan.UpperColumns, plan.UpperStarts);
                RowSums(_inversePivots[i] * Vector256.Create(rest, rest)).Store(x + 2 * i);
            }
        }
    }

    /// <summary>Solves a panel in place.</summary>
    /// <param name="panel">The right-hand sides.</param>
    /// <param name="reached">The steps where the panel is not zero, with their ancestors.</param>
    /// <param name="wanted">The steps whose solution will be read, with their ancestors.</param>
    [MethodImpl(Vectors.Hot)]
    public void SolvePanel(Span<double> panel, bool[] reached, bool[] wanted)
    {
        if (_pivoted is not null)
        {
            for (var column = 0; column < PanelWidth; column++) _pivoted.Solve(panel, column, PanelWidth);
            return;
        }
        var identity = Vector256.Create(1.0, 0, 0, 1);
        fixed (double* x = panel)
        fixed (Vector256<double>* lower = _lower, upper = _upper, pivots = _inversePivots)
        fixed (int* before = plan.LowerColumns, after = plan.UpperColumns)
        {
            for (var i = 0; i < _row.Length; i++)
            {
                if (reached[i])
                    Substitute(x, i, (double*)lower, before, plan.LowerStarts[i], plan.LowerStarts[i + 1], (double*)&identity);
            }
            for (var i = _row.Length - 1; i >= 0; i--)
            {
                if (wanted[i])
                    Substitute(x, i, (double*)upper, after, plan.UpperStarts[i], plan.UpperStarts[i + 1], (double*)(pivots + i));
            }
        }
    }

    /// <summary>Row by row: lᵢₖ = rowₖ·uₖₖ⁻¹, then row −= lᵢₖ·uₖ.</summary>
    [MethodImpl(Vectors.Hot)]
    private bool TryEliminate()
    {
        var (pattern, largest) = (plan.Pattern, Vector256<double>.Zero);
        fixed (Vector256<double>* row = _row, upper = _upper)
        fixed (int* upperColumns = plan.UpperColumns, upperStarts = plan.UpperStarts)
        {
            for (var i = 0; i < _row.Length; i++)
            {
                for (var slot = pattern.Starts[plan.Order[i]]; slot < pattern.Starts[plan.Order[i] + 1]; slot++)
                    row[plan.Position[pattern.Columns[slot]]] = Blocks[slot];
                for (var at = plan.LowerStarts[i]; at < plan.LowerStarts[i + 1]; at++)
                {
                    var k = plan.LowerColumns[at];
                    var multiplier = _lower[at] = Diagonals(row[k]) * _inversePivots[k]
                        + Corners(row[k]) * SwapRows(_inversePivots[k]);
                    row[k] = default;
                    largest = Vector256.Max(largest, Vector256.Abs(multiplier));
                    Vector256<double> straight = -Diagonals(multiplier), crossed = -Corners(multiplier);
                    for (int u = upperStarts[k], end = upperStarts[k + 1]; u < end; u++)
                    {
                        var target = row + upperColumns[u];
                        *target = Vector256.MultiplyAddEstimate(
                            straight, upper[u], Vector256.MultiplyAddEstimate(crossed, SwapRows(upper[u]), *target));
                    }
                }
                for (var u = upperStarts[i]; u < upperStarts[i + 1]; u++)
                    (upper[u], row[upperColumns[u]]) = (row[upperColumns[u]], default);
                var pivot = row[i];
                _inversePivots[i] =
                    Vector256.Create(pivot[3], -pivot[1], -pivot[2], pivot[0]) / (pivot[0] * pivot[3] - pivot[1] * pivot[2]);
                row[i] = default;
                // Zero times a finite inverse is zero; anything else makes the maximum NaN.
                largest += _inversePivots[i] * 0;
            }
        }
        return Vector256.LessThanAll(largest, Vector256.Create(LargestMultiplier));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<double> Remainder(double* x, int i, Vector256<double>[] blocks, int[] columns, int[] starts)
    {
        Vector256<double> sum = default;
        for (var at = starts[i]; at < starts[i + 1]; at++)
        {
            var pair = Vector128.Load(x + 2 * columns[at]);
            sum = Vector256.MultiplyAddEstimate(blocks[at], Vector256.Create(pair, pair), sum);
        }
        return Vector128.Load(x + 2 * i) - RowSums(sum);
    }

    /// <summary>xᵢ ← scale·(xᵢ − Σ block·xₖ), for a whole panel.</summary>
    [MethodImpl(Vectors.Hot)]
    private static void Substitute(double* panel, int i, double* blocks, int* columns, int start, int end, double* scale)
    {
        const int lanes = Vectors.Lanes;
        Vector512<double> p0 = default, p1 = default, r0 = default, r1 = default;
        for (var at = start; at < end; at++)
        {
            double* x = panel + (nint)columns[at] * 2 * PanelWidth, block = blocks + 4 * at;
            for (var part = 0; part < 2; part++, x += PanelWidth)
            {
                Vector512<double> above = Vector512.Create(block[part]), below = Vector512.Create(block[2 + part]);
                var each = Vector512.Load(x);
                p0 = Vector512.MultiplyAddEstimate(above, each, p0);
                r0 = Vector512.MultiplyAddEstimate(below, each, r0);
                each = Vector512.Load(x + lanes);
                p1 = Vector512.MultiplyAddEstimate(above, each, p1);
                r1 = Vector512.MultiplyAddEstimate(below, each, r1);
            }
        }
        var own = panel + (nint)i * 2 * PanelWidth;
        (p0, p1) = (Vector512.Load(own) - p0, Vector512.Load(own + lanes) - p1);
        (r0, r1) = (Vector512.Load(own + 2 * lanes) - r0, Vector512.Load(own + 3 * lanes) - r1);
        (p0 * scale[0] + r0 * scale[1]).Store(own);
        (p1 * scale[0] + r1 * scale[1]).Store(own + lanes);
        (p0 * scale[2] + r0 * scale[3]).Store(own + 2 * lanes);
        (p1 * scale[2] + r1 * scale[3]).Store(own + 3 * lanes);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<double> RowSums(Vector256<double> x) => Vector128.Create(x[0] + x[1], x[2] + x[3]);
}
