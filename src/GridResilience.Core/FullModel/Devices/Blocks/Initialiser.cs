using System.Numerics;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Devices;

/// <summary>A limit that the initial equilibrium lies on, or violates.</summary>
internal sealed record ReachedLimit(string Model, double Value, double Bound)
{
    /// <summary>A value within this of a bound, in per unit, is on it: files print about five digits.</summary>
    public const double SamePu = 1e-5;

    public bool IsViolated => Math.Abs(Value - Bound) > SamePu;
}

/// <summary>
/// Finds a device's initial equilibrium. Newton's method solves for the states and setpoints at which every rate is 0 and the
/// device gives the current that the power flow asks of it. Limits are lifted meanwhile.
/// </summary>
internal static class Initialiser
{
    /// <summary>
    /// Newton's method takes at most this many steps. That leaves room for the half steps, which converge slowly.
    /// </summary>
    private const int MostSteps = 60;

    /// <summary>After this many steps they are halved, since whole ones can jump to and fro across a corner of a curve.</summary>
    private const int WholeSteps = 12;

    /// <summary>Under this scaled residual, in per unit, the solution is near enough for whole steps again.</summary>
    private const double NearResidual = 1e-4;

    /// <summary>
    /// The scaled residual at which the equilibrium is found, as a part of the largest unknown. It is near rounding.
    /// </summary>
    private const double Tolerance = 1e-12;

    /// <summary>A limit is lifted by moving each of its bounds out by this much, which no signal reaches.</summary>
    private const double LiftedPu = 1e30;

    /// <summary>A step that is longer than this shows that the Jacobian is singular but for rounding.</summary>
    private const double LargestStepPu = 1e6;

    /// <summary>An equation is divided by its largest slope, but by no less than this, since all its slopes may be 0.</summary>
    private const double LeastRowScale = 1e-9;

    /// <summary>This is added to the diagonal of the scaled normal equations, so that a free state does not move.</summary>
    private const double Regularisation = 1e-13;

    /// <summary>
    /// Moves the values, which hold the voltages and a guess, to the equilibrium. It gives false if there is none nearby.
    /// </summary>
    public static bool TrySolve(Tape tape, double[] values, Complex current, double[] gradients)
    {
        foreach (var limit in tape.Limits) values[limit.Below] = values[limit.Beyond] = LiftedPu;
        var equations = Equations(tape, current);
        var (first, unknowns) = (tape.FirstState, tape.Width - tape.FirstState);
        var (jacobian, residuals) = (new Dense(equations.Length, unknowns), new double[equations.Length]);
        for (var step = 0; step < MostSteps; step++)
        {
            var sizes = FillJacobian(tape, equations, values, gradients, jacobian);
            for (var row = 0; row < equations.Length; row++) residuals[row] = equations[row].In(values) / sizes[row];
            var residual = Vectors.MaxAbs(residuals);
            if (IsSolved(residual, values.AsSpan(first, unknowns))) return true;
            if (!double.IsFinite(residual) || Correction(jacobian, residuals) is not { } correction) return false;
            var isWhole = step < WholeSteps || residual < NearResidual;
            Vectors.AddScaled(values.AsSpan(first, unknowns), isWhole ? -1 : -0.5, correction);
        }
        return false;
    }

    /// <summary>What is 0 at the equilibrium. The last two are the current less the one that is asked for.</summary>
    public static Term[] Equations(Tape tape, Complex current) =>
    [
        .. tape.States.Select(state => state.InitialCondition), .. tape.InitialConditions,
        tape.Current[0] with { Offset = tape.Current[0].Offset - current.Real },
        tape.Current[1] with { Offset = tape.Current[1].Offset - current.Imaginary },
    ];

    /// <summary>
    /// Runs the tape, and fills in the equations' slopes. Each row is divided by its size, and those are returned.
    /// </summary>
    public static double[] FillJacobian(Tape tape, Term[] equations, double[] values, double[] gradients, Dense jacobian)
    {
        var sizes = new double[equations.Length];
        tape.Run(values);
        tape.Differentiate(values, gradients);
        for (var row = 0; row < equations.Length; row++)
        {
            var slopes = jacobian.Row(row);
            for (var j = 0; j < slopes.Length; j++) slopes[j] = tape.Slope(equations[row], tape.FirstState + j, gradients);
            sizes[row] = Math.Max(Vectors.MaxAbs(slopes), LeastRowScale);
            Vectors.Scale(slopes, 1 / sizes[row]);
        }
        return sizes;
    }

    /// <summary>Whether the largest scaled residual is small enough beside the unknowns.</summary>
    public static bool IsSolved(double residual, ReadOnlySpan<double> unknowns) =>
        residual <= Tolerance * Math.Max(1, Vectors.MaxAbs(unknowns));

    /// <summary>The matrix that gives Newton's step from the residuals; null if there is none.</summary>
    public static Dense? Inverse(Dense jacobian) =>
        jacobian.Rows == jacobian.Columns && Lu.Of(jacobian)?.Inverse() is { } inverse
            && inverse.MaxAbs() < LargestStepPu ? inverse
            : NormalEquations(jacobian)?.Solve(jacobian.Transposed());

    /// <summary>
    /// The largest slope of any state's rate, in 1/s, at the guesses with 1 pu at every bus and the limits lifted.
    /// </summary>
    public static double LargestSlope(Tape tape)
    {
        double[] values = [.. tape.Guesses], gradients = new double[tape.GradientSize];
        foreach (var limit in tape.Limits) values[limit.Below] = values[limit.Beyond] = double.MaxValue;
        for (var bus = 0; bus < tape.Buses.Length; bus++) values[2 * bus] = 1;
        tape.Run(values);
        tape.Differentiate(values, gradients);
        return (from state in tape.States
                from variable in Enumerable.Range(0, tape.FirstState + tape.States.Length)
                select Math.Abs(tape.Slope(state.Rate, variable, gradients))).Aggregate(0.0, Math.Max);
    }

    /// <summary>Puts the limits back after initialisation, each moved out just as far as the equilibrium needs.</summary>
    public static List<ReachedLimit> RestoreLimits(Tape tape, double[] values)
    {
        double[] restored = [.. values];
        var reached = new List<ReachedLimit>();
        // A bound can depend on a limited signal, so each is worked out with all the others still lifted.
        foreach (var limit in tape.Limits)
        {
            restored[limit.Below] = restored[limit.Beyond] = 0;
            var value = limit.Value.In(values);
            tape.Run(restored);
            double low = limit.Floor.In(restored), high = limit.Ceiling.In(restored);
            restored[limit.Below] = Math.Max(0, low - value);
            restored[limit.Beyond] = Math.Max(0, value - high);
            if (value < low + ReachedLimit.SamePu) reached.Add(new(limit.Model, value, low));
            else if (value > high - ReachedLimit.SamePu) reached.Add(new(limit.Model, value, high));
        }
        tape.Run(restored);
        restored.CopyTo(values, 0);
        return reached;
    }

    /// <summary>
    /// Gives Newton's step. Where the equilibrium leaves a state free, as with two integrators in a row, it gives the shortest.
    /// </summary>
    private static double[]? Correction(Dense jacobian, double[] residuals)
    {
        if (jacobian.Rows == jacobian.Columns && Lu.Of(jacobian) is { } square)
        {
            double[] step = [.. residuals];
            square.Solve(step);
            if (Vectors.MaxAbs(step) < LargestStepPu) return step;
        }
        var shortest = jacobian.TransposedTimes(residuals);
        if (NormalEquations(jacobian) is not { } normal) return null;
        normal.Solve(shortest);
        return shortest;
    }

    private static Lu? NormalEquations(Dense jacobian) =>
        Lu.InPlace(Product.Of(jacobian, true, jacobian, false).Shifted(Regularisation));
}
