using System.Numerics;
using GridResilience.FullModel.Plant;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Modes;

/// <summary>x′ = A·x + B·u and y = C·x + D·u.</summary>
internal sealed record StateSpace(Dense A, Dense B, Dense C, Dense D)
{
    public int Size => A.Rows;
}

/// <summary>
/// A plant's small deviations from an equilibrium, in sparse form: E·z′ = J·z, with power injected at buses and their angles
/// read. A bus is given by its position, which is −1 if it is out of service.
/// </summary>
internal sealed class LinearModel
{
    /// <summary>The relative error that a sparse solution may have. Sound factors leave about a millionth of it.</summary>
    public const double MostSolveError = 1e-6;

    /// <summary>In 1/s, the rate of the lag that stands in for an algebraic loop. No model has a faster mode.</summary>
    private const double AlgebraicRate = 1e4;

    private readonly Lazy<PatternLu<double>?> _networkFactors;

    public LinearModel(Equilibrium equilibrium)
    {
        (Equilibrium, Jacobian) = (equilibrium, new double[equilibrium.Plant.Equations.Pattern.Columns.Length]);
        Equations.Differentiate(equilibrium.Configuration, Jacobian, new double[Equations.GradientSize]);
        AddLoadSlopes();
        IsState = [.. Equations.IsDifferential];
        for (var k = 0; k < Equations.Devices.Length; k++)
        {
            if (equilibrium.Configuration.Values[k] is null)
                IsState.AsSpan(Equations.FirstStates[k]..Equations.FirstStates[k + 1]).Clear();
        }
        States = [.. Enumerable.Range(0, IsState.Length).Where(row => IsState[row])];
        _networkFactors = new(TryFactorNetwork);
    }

    public Equilibrium Equilibrium { get; }

    public Equations Equations => Equilibrium.Plant.Equations;

    /// <summary>J, on the equations' pattern.</summary>
    public double[] Jacobian { get; }

    /// <summary>Whether each unknown is a state of a unit that runs.</summary>
    public bool[] IsState { get; }

    /// <summary>Those unknowns, ascending.</summary>
    public int[] States { get; }

    /// <summary>
    /// The factors of −g_y, the equations that give the algebraic unknowns from the states. Null if they fail on a known answer,
    /// as they do where a series capacitor cancels the other branches at a bus.
    /// </summary>
    public PatternLu<double>? NetworkFactors => _networkFactors.Value;

    /// <summary>The eigenvalues of every device on a stiff bus.</summary>
    public Complex[] DeviceModes => field ??= [.. Enumerable.Range(0, Equations.Devices.Length).SelectMany(UnitModes)];

    /// <summary>What 1 MW at a bus adds to its two rows, from the current p/V̄. It is 0 at a dead bus.</summary>
    public Complex Input(int bus) => bus >= 0 && Equilibrium.Configuration.IsLive[bus]
        ? Equations.Balance(bus, 1 / (Equilibrium.Plant.Grid.BaseMva * Complex.Conjugate(Equilibrium.Point.Voltages[bus])))
        : 0;

    /// <summary>The weights of a bus's two unknowns in its angle, Im(ΔV/V). They are 0 at a dead bus.</summary>
    public Complex Output(int bus) => bus >= 0 && Equilibrium.Configuration.IsLive[bus]
        ? Complex.ImaginaryOne / Complex.Conjugate(Equilibrium.Point.Voltages[bus])
        : 0;

    /// <summary>The eigenvalues of one unit on a stiff bus, one for each of its states.</summary>
    public Complex[] UnitModes(int unit)
    {
        var (first, size) = (Equations.FirstStates[unit], Equations.FirstStates[unit + 1] - Equations.FirstStates[unit]);
        // An algebraic loop stands in as a very short lag, whose root is then dropped.
        var block = Dense.Of(size, size, (i, j) => Equations.Pattern.Slot(first + i, first + j) is >= 0 and var slot
            ? Jacobian[slot] * (IsState[first + i] ? 1 : AlgebraicRate) : 0);
        return [.. Hessenberg.ValuesOf(block).OrderBy(value => value.Magnitude).Take(IsState.AsSpan(first, size).Count(true))];
    }

    /// <summary>A = f_x − f_y·g_y⁻¹·g_x, for states x and algebraic unknowns y.</summary>
    /// <exception cref="NoSolutionException">The network's equations are singular.</exception>
    public Dense StateMatrix() => StateSpace([], []).A;

    /// <summary>The dense model from MW at some buses to the angles of others in radians, with the network eliminated.</summary>
    /// <exception cref="NoSolutionException">The network's equations are singular.</exception>
    public StateSpace StateSpace(int[] inputs, int[] outputs)
    {
        var (pattern, solve, n) = (Equations.Pattern, NetworkSolver(), States.Length);
        var model = new StateSpace(new(n, n), new(n, inputs.Length), new(outputs.Length, n), new(outputs.Length, inputs.Length));
        var z = new double[pattern.Size];
        for (var j = 0; j < n + inputs.Length; j++)
        {
            Array.Clear(z);
            if (j < n) z[States[j]] = 1;
            else if (inputs[j - n] is >= 0 and var at) (z[2 * at], z[2 * at + 1]) = (Input(at).Real, Input(at).Imaginary);
            solve(z);
            var (rates, angles, column) = j < n ? (model.A, model.C, j) : (model.B, model.D, j - n);
            for (var i = 0; i < n; i++)
            {
                for (var slot = pattern.Starts[States[i]]; slot < pattern.Starts[States[i] + 1]; slot++)
                    rates[i, column] += Jacobian[slot] * z[pattern.Columns[slot]];
            }
            foreach (var (i, bus) in outputs.Index().Where(each => each.Item >= 0))
                angles[i, column] = Output(bus).Real * z[2 * bus] + Output(bus).Imaginary * z[2 * bus + 1];
        }
        return model;
    }

    /// <summary>That model's D among some buses: how their angles turn at once with their power, in rad/MW.</summary>
    /// <exception cref="NoSolutionException">The network's equations are singular.</exception>
    public Dense Feedthrough(int[] buses)
    {
        var (solve, z, angles) = (NetworkSolver(), new double[Equations.Pattern.Size], new Dense(buses.Length, buses.Length));
        foreach (var (j, at) in buses.Index().Where(each => each.Item >= 0))
        {
            Array.Clear(z);
            (z[2 * at], z[2 * at + 1]) = (Input(at).Real, Input(at).Imaginary);
            solve(z);
            foreach (var (i, bus) in buses.Index().Where(each => each.Item >= 0))
                angles[i, j] = Output(bus).Real * z[2 * bus] + Output(bus).Imaginary * z[2 * bus + 1];
        }
        return angles;
    }

    private static bool IsSmall(double[] errors) => Array.TrueForAll(errors, error => Math.Abs(error) < MostSolveError);

    private PatternLu<double>? TryFactorNetwork()
    {
        var (factors, errors) = (new PatternLu<double>(Equations.NetworkPlan), new double[Equations.Size]);
        factors.Factor(0, IsState, Jacobian);
        factors.FillProbeErrors(0, IsState, Jacobian, errors);
        return IsSmall(errors) ? factors : null;
    }

    /// <summary>
    /// Solves for the algebraic unknowns, given the states. Where the quick factors fail, factors with row exchanges take their
    /// place.
    /// </summary>
    private Action<double[]> NetworkSolver()
    {
        var (pattern, plan) = (Equations.Pattern, Equations.NetworkPlan);
        if (NetworkFactors is { } quick)
        {
            return z =>
            {
                foreach (var state in States.Where(state => z[state] != 0))
                {
                    for (var slot = pattern.Starts[state]; slot < pattern.Starts[state + 1]; slot++)
                    {
                        if (plan.Places[pattern.Columns[slot]] >= 0)
                            z[pattern.Columns[slot]] += Jacobian[pattern.MirrorSlots[slot]] * z[state];
                    }
                }
                lock (quick) quick.Solve(z);
            };
        }
        var algebraic = Array.ConvertAll(Jacobian, slope => -slope);
        foreach (var row in States)
        {
            algebraic.AsSpan(pattern.Starts[row]..pattern.Starts[row + 1]).Clear();
            algebraic[pattern.Diagonal[row]] = 1;
        }
        var pivoted = PivotedLu.Of(pattern, algebraic);
        var ones = Vectors.Of(pattern.Size, row => algebraic[pattern.Starts[row]..pattern.Starts[row + 1]].Sum());
        pivoted?.Solve(ones, 0, 1);
        return pivoted is not null && IsSmall(Array.ConvertAll(ones, one => one - 1))
            ? z => pivoted.Solve(z, 0, 1)
            : throw new NoSolutionException("The network's equations are singular at this operating point. Look for an island "
                + "with no load and no machine, or for loads of constant power at the point of voltage collapse.");
    }

    /// <summary>The equations have each load as an admittance. Another load model also draws a current as |V| changes.</summary>
    private void AddLoadSlopes()
    {
        var (dependence, voltages) = (VoltageDependence.Of(Equilibrium.Plant.Loads), Equilibrium.Point.Voltages);
        for (var bus = 0; bus < voltages.Length; bus++)
        {
            if (!Equilibrium.Configuration.IsLive[bus]) continue;
            // Δ|V|/|V| = Re(ΔV/V).
            Complex drawn = Equations.Balance(bus, dependence.CurrentSlope(Equilibrium.Loads[bus], voltages[bus])),
                weights = 1 / Complex.Conjugate(voltages[bus]);
            for (var corner = 0; corner < 4 && drawn != 0; corner++)
            {
                Jacobian[Equations.Pattern.Slot(2 * bus + corner / 2, 2 * bus + corner % 2)] -=
                    (corner < 2 ? drawn.Real : drawn.Imaginary) * (corner % 2 == 0 ? weights.Real : weights.Imaginary);
            }
        }
    }
}
