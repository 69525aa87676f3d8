using System.Numerics;
using System.Runtime.CompilerServices;
using GridResilience.FullModel.Plant;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Modes;

/// <summary>s·E − J, factored at several values of s at once. An instance serves one thread.</summary>
internal sealed class Pencil(Equations equations)
{
    private readonly PatternLu<ComplexLanes> _lu = new(equations.Plan);

    /// <summary>The right-hand side, and after a solve the solution.</summary>
    public ComplexLanes[] Vector { get; } = new ComplexLanes[equations.Size];

    /// <summary>Room to keep one solution during the next solve.</summary>
    public ComplexLanes[] Spare { get; } = new ComplexLanes[equations.Size];

    /// <summary>Factors at the first shifts, one to a lane.</summary>
    public void Factor(LinearModel model, ReadOnlySpan<Complex> shifts) =>
        _lu.Factor(ComplexLanes.Of(shifts), equations.IsDifferential, model.Jacobian);

    /// <summary>Makes the right-hand side 0, but for the two rows of a bus.</summary>
    public void Load(int bus, Complex weights)
    {
        Array.Clear(Vector);
        (Vector[2 * bus], Vector[2 * bus + 1]) = (ComplexLanes.All(weights.Real), ComplexLanes.All(weights.Imaginary));
    }

    public void Solve() => _lu.Solve(Vector);

    public void Solve(int[] steps) => _lu.Solve(Vector, steps);

    public void SolveTransposed() => _lu.SolveTransposed(Vector);

    /// <summary>A positive multiple of det(s·E − J) in each lane.</summary>
    [MethodImpl(Vectors.Hot)]
    public ComplexLanes DeterminantDirection()
    {
        var (product, pivots) = (ComplexLanes.MultiplicativeIdentity, _lu.InverseDeterminants);
        for (var i = 0; i < pivots.Length; i++)
        {
            product *= pivots[i];
            if (i % 4 != 3) continue;
            var size = System.Numerics.Vector.Abs(product.Real) + System.Numerics.Vector.Abs(product.Imaginary);
            product = new ComplexLanes(product.Real / size, product.Imaginary / size);
        }
        return new ComplexLanes(product.Real, -product.Imaginary);
    }
}
