using System.Numerics;
using System.Runtime.CompilerServices;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Devices;

/// <summary>
/// Finds a device's equilibrium near a known one by the chord method, which keeps that one's Jacobian. Most outages hardly move
/// most devices, and then it is several times as quick as <see cref="Initialiser"/>. Safe for any number of threads.
/// </summary>
internal sealed class ChordInitialiser
{
    /// <summary>It gives up unless each step leaves less than this part of the residual.</summary>
    private const double MostContraction = 0.3;

    private readonly Tape _tape;
    private readonly Term[] _equations;
    private readonly double[] _sizes;
    private readonly Dense? _inverse;
    private readonly Complex _voltage;

    /// <param name="tape">The device.</param>
    /// <param name="equilibrium">Its values at the known equilibrium, with the limits lifted.</param>
    public ChordInitialiser(Tape tape, double[] equilibrium)
    {
        (_tape, _equations, _voltage) = (tape, Initialiser.Equations(tape, 0), new Complex(equilibrium[0], equilibrium[1]));
        var jacobian = new Dense(_equations.Length, tape.Width - tape.FirstState);
        _sizes = Initialiser.FillJacobian(tape, _equations, [.. equilibrium], new double[tape.GradientSize], jacobian);
        _inverse = Initialiser.Inverse(jacobian);
    }

    /// <summary>Moves values that hold the new voltages to the equilibrium. If it cannot, it leaves them as they were.</summary>
    [MethodImpl(Vectors.Hot)]
    public bool TrySolve(double[] values, Complex current)
    {
        if (_inverse is null) return false;
        var unknowns = values.AsSpan(_tape.FirstState, _inverse.Rows);
        Span<double> start = stackalloc double[unknowns.Length], step = stackalloc double[unknowns.Length],
            residuals = stackalloc double[_equations.Length];
        unknowns.CopyTo(start);
        // The Jacobian has the current in the frame of the known voltage.
        var turn = Complex.FromPolarCoordinates(1, (_voltage / new Complex(values[0], values[1])).Phase);
        for (var last = double.MaxValue; ;)
        {
            _tape.Run(values);
            for (var row = 0; row < residuals.Length; row++) residuals[row] = _equations[row].In(values);
            var missing = turn * (new Complex(residuals[^2], residuals[^1]) - current);
            (residuals[^2], residuals[^1]) = (missing.Real, missing.Imaginary);
            for (var row = 0; row < residuals.Length; row++) residuals[row] /= _sizes[row];
            var residual = Vectors.MaxAbs(residuals);
            if (Initialiser.IsSolved(residual, unknowns)) return true;
            if (!(residual < MostContraction * last)) break;
            Vectors.RowProducts(_inverse.Entries, residuals, step);
            Vectors.AddScaled(unknowns, -1, step);
            last = residual;
        }
        start.CopyTo(unknowns);
        return false;
    }
}
