using System.Numerics;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Devices;

/// <summary>A limit that a start at rest lies on, or violates.</summary>
internal sealed record ReachedLimit(string Model, double Value, double Bound)
{
    /// <summary>A value within this of a bound, in per unit, is on it: files print about five digits.</summary>
    public const double SamePu = 1e-5;

    public bool IsViolated => Math.Abs(Value - Bound) > SamePu;
}

/// <summary>
/// The start at rest of any tape: Newton's method for the states and setpoints at which every rate is 0 and the device gives the
/// current that the power flow asks of it. Limits are lifted meanwhile.
/// </summary>
internal static class RestSolver
{
    private const int MostSteps = 60;
    private const double Tolerance = 1e-12, Lifted = 1e30, LargestStep = 1e6;

    /// <summary>Moves the values, which hold the voltages and a guess, to rest. False if there is no such point nearby.</summary>
    public static bool TrySolve(Tape tape, double[] values, Complex current, double[] gradients)
    {
        foreach (var limit in tape.Limits) values[limit.Below] = values[limit.Beyond] = Lifted;
        Term[] equations =
        [
            .. tape.States.Select(state => state.Rest), .. tape.RestConditions,
            tape.Current[0] with { Offset = tape.Current[0].Offset - current.Real },
            tape.Current[1] with { Offset = tape.Current[1].Offset - current.Imaginary },
        ];
        var (first, unknowns) = (tape.FirstState, tape.Width - tape.FirstState);
        var (jacobian, misses) = (new Dense(equations.Length, unknowns), new double[equations.Length]);
        for (var step = 0; step < MostSteps; step++)
        {
            tape.Run(values);
            tape.Differentiate(values, gradients);
            for (var row = 0; row < equations.Length; row++)
            {
                var slopes = jacobian.Row(row);
                for (var j = 0; j < unknowns; j++) slopes[j] = tape.Slope(equations[row], first + j, gradients);
                var size = Math.Max(Vectors.MaxAbs(slopes), 1e-9);
                Vectors.Scale(slopes, 1 / size);
                misses[row] = equations[row].In(values) / size;
            }
            var miss = Vectors.MaxAbs(misses);
            if (miss <= Tolerance * Math.Max(1, Vectors.MaxAbs(values.AsSpan(first, unknowns)))) return true;
            if (!double.IsFinite(miss) || Correction(jacobian, misses) is not { } correction) return false;
            // Whole steps can jump to and fro across a corner of a curve.
            Vectors.AddScaled(values.AsSpan(first, unknowns), step < 12 || miss < 1e-4 ? -1 : -0.5, correction);
        }
        return false;
    }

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

    /// <summary>Puts the limits back after a start, each moved out just as far as the start needs.</summary>
    public static List<ReachedLimit> RestoreLimits(Tape tape, double[] values)
    {
        double[] rest = [.. values];
        var reached = new List<ReachedLimit>();
        // A bound can depend on a limited signal, so each is worked out with all the others still lifted.
        foreach (var limit in tape.Limits)
        {
            rest[limit.Below] = rest[limit.Beyond] = 0;
            var value = limit.Value.In(values);
            tape.Run(rest);
            double low = limit.Floor.In(rest), high = limit.Ceiling.In(rest);
            rest[limit.Below] = Math.Max(0, low - value);
            rest[limit.Beyond] = Math.Max(0, value - high);
            if (value < low + ReachedLimit.SamePu) reached.Add(new(limit.Model, value, low));
            else if (value > high - ReachedLimit.SamePu) reached.Add(new(limit.Model, value, high));
        }
        tape.Run(rest);
        rest.CopyTo(values, 0);
        return reached;
    }

    /// <summary>Newton's step; or where rest leaves a state free, as with two integrators in a row, the shortest one.</summary>
    private static double[]? Correction(Dense jacobian, double[] misses)
    {
        if (jacobian.Rows == jacobian.Columns && Lu.Of(jacobian) is { } square)
        {
            double[] step = [.. misses];
            square.Solve(step);
            if (Vectors.MaxAbs(step) < LargestStep) return step;
        }
        var shortest = jacobian.TransposedTimes(misses);
        if (Lu.InPlace(Product.Of(jacobian, true, jacobian, false).Shifted(1e-13)) is not { } normal) return null;
        normal.Solve(shortest);
        return shortest;
    }
}
