using System.Numerics;
using System.Runtime.CompilerServices;
using GridResilience.FullModel.Devices;
using GridResilience.Grids;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Plant;

/// <summary>A tape on the network.</summary>
/// <param name="Tape">Its equations.</param>
/// <param name="Buses">The positions of the tape's buses.</param>
/// <param name="BaseRatio">Its base over the grid's.</param>
internal sealed record Device(Tape Tape, int[] Buses, double BaseRatio)
{
    public int Bus => Buses[0];

    /// <summary>Tells its values which of the branches that it measures are open.</summary>
    public void SeeBranches(Topology topology, double[] values)
    {
        foreach (var (row, isOpen) in Tape.Branches)
            values[isOpen] = topology.Network.LinesByRow.TryGetValue(row, out var line) && topology.IsClosed(line) ? 0 : 1;
    }
}

/// <summary>What is switched in at one moment.</summary>
/// <param name="Admittances">Ybus with the loads, on the network's pattern.</param>
/// <param name="IsLive">Whether each bus is energised.</param>
/// <param name="Values">Each device's values; null if it is off.</param>
internal sealed record Configuration(Complex[] Admittances, bool[] IsLive, double[]?[] Values);

/// <summary>
/// The differential-algebraic model E·z′ = F(z). z holds the real and imaginary voltage of each bus, then each device's states.
/// A bus's rows are its current balance, turned so that the diagonal is strong. What is off obeys F = −z, so that one pattern and
/// one ordering serve every outage. Safe for any number of threads, each with its own configuration.
/// </summary>
internal sealed class Equations
{
    private readonly SparsePattern _network;
    private readonly Complex[] _turns;

    // Four to an entry of Ybus, by rows.
    private readonly int[] _networkSlots;
    private readonly Slope[][] _slopes;
    private readonly Lazy<PairedPlan> _networkPlan;

    public Equations(Network network, Complex[] admittances, Device[] devices)
    {
        (_network, Devices, FirstStates) = (network.Pattern, devices, new int[devices.Length + 1]);
        _turns = Array.ConvertAll(_network.Diagonal, slot =>
            admittances[slot] == 0 ? Complex.ImaginaryOne : Complex.Conjugate(admittances[slot]) / admittances[slot].Magnitude);
        FirstStates[0] = 2 * _network.Size;
        for (var k = 0; k < devices.Length; k++) FirstStates[k + 1] = FirstStates[k] + devices[k].Tape.States.Length;
        IsDifferential =
            [.. new bool[FirstStates[0]], .. devices.SelectMany(device => device.Tape.States)
                .Select(state => !state.IsAlgebraic)];
        GradientSize = devices.Max(device => device.Tape.GradientSize);

        (int Row, int Column)[] entries = [.. from bus in Enumerable.Range(0, _network.Size)
            from slot in Enumerable.Range(_network.Starts[bus], _network.Starts[bus + 1] - _network.Starts[bus])
            from corner in Enumerable.Range(0, 4)
            select (2 * bus + corner / 2, 2 * _network.Columns[slot] + corner % 2)];
        var slopes = devices.Select((_, k) => SlopesOf(k).ToArray()).ToArray();
        (int Row, int Column)[] all = [.. entries, .. slopes.SelectMany(own => own).Select(slope => (slope.Row, slope.Column))];
        Pattern = new SparsePattern(Size, Array.ConvertAll(all, entry => entry.Row),
            Array.ConvertAll(all, entry => entry.Column));
        Plan = new PairedPlan(Pattern, RowsByDevice);
        _networkPlan = new(() => new(Pattern, RowsByDevice.Select(rows => rows.Where(row => !IsDifferential[row]))));
        _networkSlots = Array.ConvertAll(entries, entry => Pattern.Slot(entry.Row, entry.Column));
        _slopes = Array.ConvertAll(slopes, own => Array.ConvertAll(own,
            slope => new Slope(slope.Term, slope.Variable, Pattern.Slot(slope.Row, slope.Column))));
    }

    public Device[] Devices { get; }

    /// <summary>Where each device's states begin in z, and last the size of z.</summary>
    public int[] FirstStates { get; }

    public int Size => FirstStates[^1];

    /// <summary>The diagonal of E.</summary>
    public bool[] IsDifferential { get; }

    public SparsePattern Pattern { get; }

    public PairedPlan Plan { get; }

    /// <summary>For the algebraic equations alone, which give the voltages from the states.</summary>
    public PairedPlan NetworkPlan => _networkPlan.Value;

    /// <summary>The room that <see cref="Differentiate"/> needs.</summary>
    public int GradientSize { get; }

    /// <summary>The buses' rows, and then each device's.</summary>
    private IEnumerable<IEnumerable<int>> RowsByDevice =>
        FirstStates.Prepend(0).Zip(FirstStates, (first, end) => Enumerable.Range(first, end - first));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex VoltageOf(double[] z, int bus) => new(z[2 * bus], z[2 * bus + 1]);

    /// <summary>What a current into a bus adds to its two rows of F.</summary>
    public Complex Balance(int bus, Complex current) => _turns[bus] * current;

    /// <summary>Puts a device's part of z into its values, and runs its tape.</summary>
    public void Run(int device, double[] z, double[] values)
    {
        var (tape, buses, _) = Devices[device];
        for (var k = 0; k < buses.Length; k++) (values[2 * k], values[2 * k + 1]) = (z[2 * buses[k]], z[2 * buses[k] + 1]);
        z.AsSpan(FirstStates[device], tape.States.Length).CopyTo(values.AsSpan(tape.FirstState));
        tape.Run(values);
    }

    /// <summary>F(z). It leaves each device's values at z.</summary>
    [MethodImpl(Vectors.Hot)]
    public void Evaluate(Configuration configuration, double[] z, double[] f)
    {
        var (y, starts, columns) = (configuration.Admittances, _network.Starts, _network.Columns);
        for (var bus = 0; bus < _turns.Length; bus++)
        {
            var drawn = Complex.Zero;
            for (var slot = starts[bus]; slot < starts[bus + 1]; slot++) drawn += y[slot] * VoltageOf(z, columns[slot]);
            drawn = configuration.IsLive[bus] ? Balance(bus, drawn) : VoltageOf(z, bus);
            (f[2 * bus], f[2 * bus + 1]) = (-drawn.Real, -drawn.Imaginary);
        }
        for (var k = 0; k < Devices.Length; k++)
        {
            var (device, first) = (Devices[k], FirstStates[k]);
            var (rates, current) = (device.Tape.Rates, device.Tape.Current);
            if (configuration.Values[k] is not { } values)
            {
                for (var i = first; i < first + rates.Length; i++) f[i] = -z[i];
                continue;
            }
            Run(k, z, values);
            for (var i = 0; i < rates.Length; i++) f[first + i] = rates[i].In(values);
            var given = device.BaseRatio * Balance(device.Bus, new Complex(current[0].In(values), current[1].In(values)));
            f[2 * device.Bus] += given.Real;
            f[2 * device.Bus + 1] += given.Imaginary;
        }
    }

    /// <summary>∂F/∂z on the pattern, at the values that the devices hold.</summary>
    [MethodImpl(Vectors.Hot)]
    public void Differentiate(Configuration configuration, double[] jacobian, double[] gradients)
    {
        Array.Clear(jacobian);
        for (var bus = 0; bus < _turns.Length; bus++)
        {
            for (var slot = _network.Starts[bus]; slot < _network.Starts[bus + 1]; slot++)
            {
                var y = configuration.IsLive[bus] ? Balance(bus, configuration.Admittances[slot])
                    : _network.Columns[slot] == bus ? 1 : 0;
                jacobian[_networkSlots[4 * slot]] = jacobian[_networkSlots[4 * slot + 3]] = -y.Real;
                (jacobian[_networkSlots[4 * slot + 1]], jacobian[_networkSlots[4 * slot + 2]]) = (y.Imaginary, -y.Imaginary);
            }
        }
        for (var k = 0; k < Devices.Length; k++)
        {
            if (configuration.Values[k] is not { } values)
            {
                for (var i = FirstStates[k]; i < FirstStates[k + 1]; i++) jacobian[Pattern.Diagonal[i]] = -1;
                continue;
            }
            var tape = Devices[k].Tape;
            tape.Differentiate(values, gradients);
            foreach (ref readonly var slope in _slopes[k].AsSpan())
                jacobian[slope.Slot] += tape.Slope(slope.Term, slope.Variable, gradients);
        }
    }

    /// <summary>Each place where a device adds to the Jacobian.</summary>
    private IEnumerable<(Term Term, int Variable, int Row, int Column)> SlopesOf(int k)
    {
        var (tape, buses, ratio) = Devices[k];
        var rows = tape.States.Select((state, i) => (Term: state.Rate, Row: FirstStates[k] + i)).ToList();
        foreach (var (term, unit) in tape.Current.Zip([Complex.One, Complex.ImaginaryOne]))
        {
            var weight = ratio * Balance(buses[0], unit);
            rows.Add((term with { Scale = term.Scale * weight.Real }, 2 * buses[0]));
            rows.Add((term with { Scale = term.Scale * weight.Imaginary }, 2 * buses[0] + 1));
        }
        return from row in rows
               from variable in tape.Dependencies(row.Term)
               select (row.Term, variable, row.Row,
                   variable < tape.FirstState ? 2 * buses[variable / 2] + variable % 2
                       : FirstStates[k] + variable - tape.FirstState);
    }

    private readonly record struct Slope(Term Term, int Variable, int Slot);
}
