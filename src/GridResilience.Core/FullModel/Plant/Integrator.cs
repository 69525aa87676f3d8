using System.Runtime.CompilerServices;
using GridResilience.FullModel.Devices;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Plant;

/// <summary>
/// TR-BDF2 on E·z′ = F(z): a trapezoidal stage and a backward-difference stage, which share one matrix. It is of second order and
/// damps stiff devices at once. Each stage is z = origin + d·F(z), with a limited state projected onto its bounds.
/// </summary>
internal sealed class Integrator
{
    /// <summary>
    /// Newton's matrix is made again if a change is over this part of the one before, or after so many changes. Making it costs
    /// about as much as three changes.
    /// </summary>
    private const double SlowContraction = 0.4, MostOnOneMatrix = 6;

    /// <summary>A contraction that is no longer measured is trusted less at each stage, by this factor and this term.</summary>
    private const double Ageing = 1.3, AgeingTerm = 1e-3;

    /// <summary>A new matrix is not taken to contract better than this until that has been measured.</summary>
    private const double FreshContraction = 0.01;

    /// <summary>
    /// After a stage's first change, at least this part of a change is taken to be left as error. Two changes can be largest in
    /// different unknowns, and their ratio then shows a contraction that neither has.
    /// </summary>
    private const double LeastErrorPart = 0.1;

    /// <summary>Two steps that differ by less than this part share a matrix.</summary>
    private const double SameStep = 1e-6;

    private const int MostIterations = 25, MostHalvings = 6, MostRelaxations = 600;
    private const double InstantSeconds = 1e-10;
    private static readonly double Gamma = 2 - Math.Sqrt(2);

    private readonly Equations _equations;
    private readonly Action<double, double[]> _drive;
    private readonly double _tolerance;
    private readonly PatternLu<double> _lu;
    private readonly NewtonSteps _steps;
    private readonly (int Row, int Device, Term Floor, Term Ceiling)[] _limited;
    private readonly bool[] _isHeld;
    private readonly double[] _rates, _origin, _f, _change, _jacobian, _gradients;

    // The last three solutions, newest first, from which the next is guessed.
    private readonly (double Seconds, double[] Z)[] _past = new (double, double[])[3];
    private double[] _trial;
    private int _known;
    private double _factoredFor = double.NaN, _contraction = 1;

    /// <param name="equations">The model.</param>
    /// <param name="configuration">What is switched in. After a change to it, call <see cref="Restart"/>.</param>
    /// <param name="start">z at time 0.</param>
    /// <param name="tolerance">The error that Newton's method may leave in any unknown.</param>
    /// <param name="drive">Sets the devices' inputs for a time and a trial z.</param>
    public Integrator(Equations equations, Configuration configuration, double[] start, double tolerance,
        Action<double, double[]> drive)
    {
        (_equations, Configuration, _tolerance, _drive, _lu) = (equations, configuration, tolerance, drive, new(equations.Plan));
        _limited = [.. from k in Enumerable.Range(0, equations.Devices.Length)
            from state in equations.Devices[k].Tape.States.Index()
            where state.Item.Limit is not null
            select (equations.FirstStates[k] + state.Index, k, state.Item.Limit!.Floor, state.Item.Limit.Ceiling)];
        var n = equations.Size;
        _steps = new NewtonSteps(n);
        (_isHeld, _rates, _origin, _f, _change, _trial) =
            (new bool[n], new double[n], new double[n], new double[n], new double[n], new double[n]);
        (_jacobian, _gradients) = (new double[equations.Pattern.Columns.Length], new double[equations.GradientSize]);
        for (var i = 0; i < _past.Length; i++) _past[i] = (0, [.. start]);
    }

    public Configuration Configuration { get; }

    public double Seconds => _past[0].Seconds;

    public double[] Z => _past[0].Z;

    /// <summary>When the network's solution first ceased to exist, so that the voltages jumped. Null if it never did.</summary>
    public double? JumpSeconds { get; private set; }

    /// <summary>When Newton's method last went to and fro across a limit.</summary>
    public double ReversalSeconds { get; private set; } = double.NegativeInfinity;

    /// <summary>Called with each solution, at both stages of a step and after a restart.</summary>
    public Action<double, double[]>? Accepted { get; init; }

    /// <summary>After a jump, solves the algebraic unknowns again with the states held. False if they have no solution.</summary>
    public bool Restart()
    {
        _known = 1;
        Z.CopyTo(_origin, 0);
        if (!TryStage(Seconds, InstantSeconds) && !TryRelax(Seconds, InstantSeconds)) return false;
        Keep(Seconds);
        _known = 1;
        RenewRates();
        return true;
    }

    /// <summary>After a jump in the inputs that only changes the states' rates, as a switch between gains does.</summary>
    public void RenewRates()
    {
        Refresh();
        for (var i = 0; i < _f.Length; i++) _rates[i] = _isHeld[i] ? 0 : _f[i];
        Accepted?.Invoke(Seconds, Z);
    }

    /// <summary>Brings every device's values to the present solution, so that they can be read.</summary>
    public void Refresh()
    {
        _drive(Seconds, Z);
        _equations.Evaluate(Configuration, Z, _f);
    }

    /// <summary>One step, halved as often as it needs. False if the equations have no solution that can be found.</summary>
    public bool StepTo(double seconds) => TryStep(seconds, MostHalvings);

    private bool TryStep(double end, int halvings)
    {
        double start = Seconds, step = end - start, d = Gamma * step / 2;
        for (var i = 0; i < _origin.Length; i++) _origin[i] = Z[i] + d * _rates[i];
        bool Solves(double seconds) => TryStage(seconds, d) || (halvings == 0 && TryRelax(seconds, d));
        if (Solves(start + Gamma * step))
        {
            Keep(start + Gamma * step);
            var (weight, before) = (1 / (Gamma * (2 - Gamma)), _past[1].Z);
            for (var i = 0; i < _origin.Length; i++) _origin[i] = before[i] + weight * (Z[i] - before[i]);
            if (Solves(end))
            {
                Accepted?.Invoke(Seconds, Z);
                Keep(end);
                for (var i = 0; i < _origin.Length; i++) _rates[i] = _isHeld[i] ? 0 : (Z[i] - _origin[i]) / d;
                Accepted?.Invoke(Seconds, Z);
                return true;
            }
            (_past[0], _past[1]) = (_past[1], _past[0]);
        }
        _known = 1;
        return halvings > 0 && TryStep(start + step / 2, halvings - 1) && TryStep(end, halvings - 1);
    }

    private void Keep(double seconds)
    {
        var oldest = _past[2].Z;
        (_past[2], _past[1], _past[0], _trial) = (_past[1], _past[0], (seconds, _trial), oldest);
        _known = Math.Min(_known + 1, _past.Length);
    }

    private bool TryStage(double seconds, double d)
    {
        Extrapolate(seconds);
        return TryNewton(seconds, d);
    }

    /// <summary>Newton's method from the trial z. It keeps its matrix for as long as that converges fast.</summary>
    private bool TryNewton(double seconds, double d)
    {
        var (isStale, last) = (!(Math.Abs(d - _factoredFor) <= SameStep * d), double.NaN);
        _contraction = Math.Min(1, Ageing * _contraction + AgeingTerm);
        _steps.Begin();
        for (var iteration = 0; iteration < MostIterations; iteration++)
        {
            _drive(seconds, _trial);
            _equations.Evaluate(Configuration, _trial, _f);
            // Among hundreds of units some limit changes at most steps, and the old matrix still serves if it converges.
            if (FillResidual(d) && !isStale) (_contraction, last) = (1, double.NaN);
            if (isStale) Factor(d);
            _lu.Solve(_change);
            var size = Vectors.MaxAbs(_change);
            if (!double.IsFinite(size)) break;
            if (!double.IsNaN(last)) _contraction = size / last;
            if (size * Math.Clamp(2 * _contraction, iteration == 0 ? 0 : LeastErrorPart, 1) <= _tolerance)
            {
                Vectors.AddScaled(_trial, 1, _change);
                return true;
            }
            _steps.Take(_trial, _change, size);
            if (_steps.HasReversed) ReversalSeconds = seconds;
            (isStale, last) = (iteration > MostOnOneMatrix || (!double.IsNaN(last) && _contraction > SlowContraction), size);
        }
        _factoredFor = double.NaN;
        return false;
    }

    /// <summary>The same stage where Newton's method alone finds no solution near the last one.</summary>
    private bool TryRelax(double seconds, double d)
    {
        var relaxation = new Relaxation(Z, _equations.FirstStates[0] / 2);
        for (var step = 0; step < MostRelaxations; step++)
        {
            _drive(seconds, relaxation.Z);
            _equations.Evaluate(Configuration, relaxation.Z, _f);
            relaxation.Z.CopyTo(_trial, 0);
            FillResidual(d);
            Factor(d, relaxation.Shift);
            _lu.Solve(_change);
            relaxation.Advance(_f, _change);
            if (relaxation.Guess() is not { } guess) continue;
            guess.CopyTo(_trial, 0);
            if (!TryNewton(seconds, d)) continue;
            // The solutions before a jump say nothing of the next.
            (_known, JumpSeconds) = (0, JumpSeconds ?? seconds);
            return true;
        }
        return false;
    }

    /// <summary>Lagrange's polynomial through the solutions since the last jump.</summary>
    private void Extrapolate(double seconds)
    {
        Array.Clear(_trial);
        for (var i = 0; i < _known; i++)
        {
            var weight = 1.0;
            for (var j = 0; j < _known; j++)
                weight *= j == i ? 1 : (seconds - _past[j].Seconds) / (_past[i].Seconds - _past[j].Seconds);
            Vectors.AddScaled(_trial, weight, _past[i].Z);
        }
    }

    /// <summary>F − E·(z − origin)/d, or (bound − z)/d for a state that is held. True if the held states have changed.</summary>
    [MethodImpl(Vectors.Hot)]
    private bool FillResidual(double d)
    {
        var (isDifferential, inverse, changed) = (_equations.IsDifferential, 1 / d, false);
        for (var i = 0; i < _f.Length; i++) _change[i] = isDifferential[i] ? _f[i] - (_trial[i] - _origin[i]) * inverse : _f[i];
        foreach (var (row, device, floor, ceiling) in _limited)
        {
            double free = _origin[row] + d * _f[row], bounded = free;
            if (Configuration.Values[device] is { } values)
                bounded = Math.Max(Math.Min(free, ceiling.In(values)), floor.In(values));
            var isHeld = bounded != free;
            if (isHeld) _change[row] = (bounded - _trial[row]) * inverse;
            (changed, _isHeld[row]) = (changed || isHeld != _isHeld[row], isHeld);
        }
        return changed;
    }

    /// <summary>Newton's matrix, or with a shift on the buses' diagonal that of a <see cref="Relaxation"/>.</summary>
    [MethodImpl(Vectors.Hot)]
    private void Factor(double d, double busShift = 0)
    {
        var starts = _equations.Pattern.Starts;
        _equations.Differentiate(Configuration, _jacobian, _gradients);
        for (var row = 0; row < _equations.Size; row++)
        {
            if (_isHeld[row]) _jacobian.AsSpan(starts[row]..starts[row + 1]).Clear();
        }
        for (var row = 0; busShift > 0 && row < _equations.FirstStates[0]; row++)
            _jacobian[_equations.Pattern.Diagonal[row]] -= busShift;
        _lu.Factor(1 / d, _equations.IsDifferential, _jacobian);
        (_factoredFor, _contraction) = (busShift == 0 ? d : double.NaN, Math.Max(_contraction, FreshContraction));
    }
}
