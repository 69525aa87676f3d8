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

    /// <summary>ln det(s·E − J) at any number of points.</summary>
    public static Complex[] LogDeterminants(LinearModel model, Pool<Pencil> pencils, Complex[] points) =>
    [
        .. points.Chunk(ComplexLanes.Count).SelectMany(batch =>
        {
            using var pencil = pencils.Borrow();
            pencil.Item.Factor(model, batch, []);
            return pencil.Item.LogDeterminants(batch.Length);
        }),
    ];

    /// <summary>Factors at the first shifts, one to a lane.</summary>
    public void Factor(LinearModel model, ReadOnlySpan<Complex> shifts) =>
        _lu.Factor(ComplexLanes.Of(shifts), equations.IsDifferential, model.Jacobian);

    /// <summary>The same for the determinant and for solves of some steps alone, which is quicker.</summary>
    public void Factor(LinearModel model, ReadOnlySpan<Complex> shifts, int[] steps) =>
        _lu.Factor(ComplexLanes.Of(shifts), equations.IsDifferential, model.Jacobian, steps);

    /// <summary>Whether the factors at these shifts solve a system whose answer is known. It overwrites the vector.</summary>
    [MethodImpl(Vectors.Hot)]
    public bool IsAccurate(LinearModel model, ReadOnlySpan<Complex> shifts)
    {
        _lu.FillProbeErrors(ComplexLanes.Of(shifts), equations.IsDifferential, model.Jacobian, Vector);
        var squares = Vector<double>.Zero;
        foreach (var error in Vector) squares += error.Squares;
        return System.Numerics.Vector.LessThanAll(squares,
            new Vector<double>(Vector.Length * LinearModel.MostSolveError * LinearModel.MostSolveError));
    }

    /// <summary>After a solve, the angle of a bus in each lane. It is 0 for a bus that is out of service.</summary>
    public ComplexLanes AngleAt(LinearModel model, int bus) =>
        bus < 0 ? default : Vector[2 * bus] * model.Output(bus).Real + Vector[2 * bus + 1] * model.Output(bus).Imaginary;

    /// <summary>Makes the right-hand side 0, but for the two rows of a bus, if that is in service.</summary>
    public void Load(int bus, Complex weights)
    {
        Array.Clear(Vector);
        Load(bus, weights, []);
    }

    /// <summary>The same for a solve of some steps alone, whose rows are the only ones that it clears.</summary>
    public void Load(int bus, Complex weights, int[] steps)
    {
        var rows = equations.Plan.Rows;
        foreach (var step in steps)
        {
            Vector[rows[2 * step]] = default;
            if (rows[2 * step + 1] >= 0) Vector[rows[2 * step + 1]] = default;
        }
        if (bus < 0) return;
        (Vector[2 * bus], Vector[2 * bus + 1]) = (ComplexLanes.All(weights.Real), ComplexLanes.All(weights.Imaginary));
    }

    public void Solve() => _lu.Solve(Vector);

    public void Solve(int[] steps) => _lu.Solve(Vector, steps);

    public void SolveTransposed() => _lu.SolveTransposed(Vector);

    /// <summary>ln det(s·E − J) at each of the first shifts.</summary>
    [MethodImpl(Vectors.Hot)]
    public Complex[] LogDeterminants(int count)
    {
        var (product, logarithms) = (new LogProduct(), new Complex[count]);
        foreach (var pivot in _lu.InverseDeterminants) product.Multiply(pivot);
        for (var lane = 0; lane < count; lane++) logarithms[lane] = -product[lane];
        return logarithms;
    }
}
