using System.Numerics;
using GridResilience.FullModel.Devices;
using GridResilience.Grids;
using GridResilience.PowerFlow;

namespace GridResilience.FullModel.Plant;

/// <summary>
/// What sets the inputs of a simulator's further devices during one run. An input acts through a lag, so its jump moves no
/// voltage.
/// </summary>
internal interface IControl
{
    /// <summary>Takes up the setting that holds from this time on, and returns the time of its next jump.</summary>
    double SwitchAt(double seconds, Transient run);

    /// <summary>Sets the inputs for a time and a trial z.</summary>
    void Drive(double seconds, double[] z, Transient run);

    /// <summary>Learns of a solution. Times never go back, and a jump gives two at one time.</summary>
    void Record(double seconds, double[] z, Transient run);
}

/// <summary>The size of a run's steps, and the error that each may leave in an unknown.</summary>
internal sealed record Accuracy(double StepSeconds, double Tolerance)
{
    /// <summary>Follows PSS/E's traces.</summary>
    public static Accuracy Fine { get; } = new(1.0 / 120, 1e-6);

    /// <summary>Enough to tell whether the machines stay in step, and what the actuators are asked for.</summary>
    public static Accuracy Coarse { get; } = new(0.025, 1e-4);
}

/// <summary>How a run stands.</summary>
internal enum Course
{
    Synchronous,

    /// <summary>
    /// Two machines or grid-forming inverters of one island have moved half a turn apart, or stay nearly as far apart.
    /// </summary>
    LostSynchronism,

    /// <summary>
    /// The network's equations have no solution, as when loads that hold their power pull the voltage down; or only one in which
    /// a voltage stays near zero; or nothing is left that forms the grid.
    /// </summary>
    Collapsed,
}

/// <summary>One simulation in time. Steps end exactly on each disturbance and each jump of the control.</summary>
internal sealed class Transient
{
    private const double SameSeconds = 1e-9;

    /// <summary>
    /// After a jump, the time in all for which a bus may be at a voltage too low for an inverter to follow, with no fault on. It
    /// is far longer than inverters are built to ride through.
    /// </summary>
    private const double MostLostVoltageSeconds = 1;

    /// <summary>
    /// A machine whose exciter reverses its field slips one pole, and locks again somewhat short of half a turn. No swing stays
    /// at such an angle for so long.
    /// </summary>
    private const double SlippedRadians = 0.75 * Math.PI, SlippedSeconds = 2;

    /// <summary>
    /// The longest step for some time after Newton's method has gone to and fro across a limit. Longer steps lag enough to keep a
    /// fast loop with a rate limit oscillating, as a wind plant's torque control does.
    /// </summary>
    private const double LimitedStepSeconds = 0.0125, LimitedForSeconds = 0.25;

    /// <summary>A reactance of 1e-5 pu.</summary>
    private static readonly Complex FaultAdmittance = new(0, -1e5);

    private readonly Simulator _simulator;
    private readonly IControl? _control;
    private readonly Integrator _integrator;
    private readonly Queue<PlantEvent> _coming;
    private readonly List<Line> _open = [];
    private readonly List<PlantEvent.FrequencyStep> _turning = [];
    private readonly double _stepSeconds;
    private readonly double[] _least, _most;
    private int _faulted = -1;
    private double _nextSwitch, _lostVoltageSeconds, _slippedSeconds;

    public Transient(Simulator simulator, IEnumerable<PlantEvent> disturbances, Accuracy accuracy, IControl? control = null)
    {
        (_simulator, _control, _stepSeconds) = (simulator, control, accuracy.StepSeconds);
        _coming = new Queue<PlantEvent>(disturbances.OrderBy(disturbance => disturbance.Seconds));
        var (admittances, isLive, _) = simulator.Equilibrium.Configuration;
        (_least, _most) = (new double[isLive.Length], new double[isLive.Length]);
        Configuration = new Configuration(new Complex[admittances.Length], [.. isLive], simulator.NewValues());
        _integrator = new Integrator(simulator.Equations, Configuration, simulator.Start, accuracy.Tolerance,
            Drive)
        { Accepted = (seconds, z) => control?.Record(seconds, z, this) };
        Reconnect();
    }

    public Configuration Configuration { get; }

    public Equations Equations => _simulator.Equations;

    public Course Course { get; private set; }

    /// <summary>Whether the last machine or grid-forming inverter has been lost.</summary>
    public bool IsBlackedOut { get; private set; }

    /// <summary>The numbers of the buses whose islands have lost their last machine or grid-forming inverter.</summary>
    public List<long> DarkBuses { get; } = [];

    /// <summary>Whether the machines are so far apart that they have lost synchronism unless they soon come back.</summary>
    public bool IsSlipping => _slippedSeconds > 0;

    public double Seconds => _integrator.Seconds;

    /// <inheritdoc cref="Integrator.JumpSeconds"/>
    public double? JumpSeconds => _integrator.JumpSeconds;

    /// <summary>The present solution, which the next step overwrites.</summary>
    public double[] Z => _integrator.Z;

    private PlantModel Plant => _simulator.Equilibrium.Plant;

    /// <summary>Runs up to a time, and stops just before whatever happens then. It stops early only if it collapses.</summary>
    public void AdvanceTo(double seconds)
    {
        while (Seconds < seconds - SameSeconds && Course != Course.Collapsed)
        {
            var (start, solved) = (Seconds, TakeUpChanges());
            var end = Math.Min(Math.Min(seconds, _nextSwitch), _coming.TryPeek(out var next) ? next.Seconds : seconds);
            var step = Seconds < _integrator.ReversalSeconds + LimitedForSeconds ? Math.Min(_stepSeconds, LimitedStepSeconds)
                : _stepSeconds;
            var steps = Math.Ceiling((end - Seconds) / step - 1e-6);
            solved = solved && _integrator.StepTo(steps <= 1 ? end : Seconds + (end - Seconds) / steps);
            if (HasLostVoltage()) _lostVoltageSeconds += Seconds - start;
            if (!solved || _lostVoltageSeconds > MostLostVoltageSeconds) Course = Course.Collapsed;
            else FollowSpread(Seconds - start);
        }
    }

    /// <summary>Brings every device's values to the present, for <see cref="Read"/>.</summary>
    public void Refresh() => _integrator.Refresh();

    /// <summary>A unit's signal as of the last <see cref="Refresh"/>; NaN if it has tripped.</summary>
    public double Read(int unit, UnitProbe probe) =>
        Configuration.Values[unit] is { } values ? Plant.Units[unit][probe].In(values) : double.NaN;

    /// <summary>
    /// The power that enters a line at its from end or its to end, on the grid's base. It is 0 once the line is open.
    /// </summary>
    public Complex Flow(Line line, bool atToEnd)
    {
        if (!IsClosed(line)) return 0;
        var (y, from, to) = (Admittance.Stamp(line.Branch), Equations.VoltageOf(Z, line.From), Equations.VoltageOf(Z, line.To));
        return atToEnd ? to * Complex.Conjugate(y[2] * from + y[3] * to) : from * Complex.Conjugate(y[0] * from + y[1] * to);
    }

    public bool IsClosed(Line line) => !_open.Contains(line) && Configuration.IsLive[line.From]
        && _simulator.Equilibrium.Point.Topology.IsClosed(line);

    /// <summary>The most by which two machines or grid-forming inverters of an island have moved apart since the start.</summary>
    public double SpreadRadians()
    {
        var (islands, devices, spread) = (Plant.Network.Islands, Equations.Devices, 0.0);
        for (var k = 0; k < Plant.Units.Length; k++)
            (_least[islands[devices[k].Bus]], _most[islands[devices[k].Bus]]) = (double.MaxValue, double.MinValue);
        for (var k = 0; k < Plant.Units.Length; k++)
        {
            if (!Plant.Units[k].FormsGrid || Configuration.Values[k] is not { } values) continue;
            var (angle, island) = (Plant.Units[k][UnitProbe.Angle], islands[devices[k].Bus]);
            var moved = angle.In(values) - angle.In(_simulator.Equilibrium.Configuration.Values[k]!);
            (_least[island], _most[island]) = (Math.Min(_least[island], moved), Math.Max(_most[island], moved));
            spread = Math.Max(spread, _most[island] - _least[island]);
        }
        return spread;
    }

    private void FollowSpread(double stepSeconds)
    {
        var spread = SpreadRadians();
        _slippedSeconds = spread > SlippedRadians ? _slippedSeconds + stepSeconds : 0;
        if (spread > Math.PI || _slippedSeconds > SlippedSeconds) Course = Course.LostSynchronism;
    }

    private bool HasLostVoltage() => JumpSeconds is not null && _faulted < 0 && Enumerable.Range(0, Configuration.IsLive.Length)
        .Any(bus => Configuration.IsLive[bus] && Equations.VoltageOf(Z, bus).Magnitude < Converter.LeastFollowedVoltagePu);

    private void Drive(double seconds, double[] z)
    {
        foreach (var (start, unit, hz) in _turning)
        {
            var angle = Plant.Units[unit][UnitProbe.Angle].Slot;
            Configuration.Values[unit]?[angle] =
                _simulator.Equilibrium.Configuration.Values[unit]![angle] + 2 * Math.PI * hz * (seconds - start);
        }
        _control?.Drive(seconds, z, this);
    }

    /// <summary>False if the network has no solution after a disturbance.</summary>
    private bool TakeUpChanges()
    {
        var switches = _nextSwitch <= Seconds + SameSeconds;
        if (switches) _nextSwitch = _control?.SwitchAt(Seconds + 2 * SameSeconds, this) ?? double.PositiveInfinity;
        var waiting = _coming.Count;
        while (_coming.TryPeek(out var next) && next.Seconds <= Seconds + SameSeconds) Apply(_coming.Dequeue());
        if (_coming.Count < waiting) Reconnect();
        if (_coming.Count < waiting || Seconds == 0) return !IsBlackedOut && _integrator.Restart();
        if (switches) _integrator.RenewRates();
        return true;
    }

    private void Apply(PlantEvent disturbance)
    {
        switch (disturbance)
        {
            case PlantEvent.Opening opening:
                _open.AddRange(opening.Lines);
                break;
            case PlantEvent.UnitTrip trip:
                foreach (var unit in trip.Units) Configuration.Values[unit] = null;
                break;
            case PlantEvent.Fault fault:
                _faulted = fault.Bus;
                break;
            case PlantEvent.Clearing:
                _faulted = -1;
                break;
            case PlantEvent.ReferenceStep step when Configuration.Values[step.Unit] is { } values:
                values[Plant.Units[step.Unit][UnitProbe.ReferenceStep].Slot] += step.Pu;
                break;
            case PlantEvent.FrequencyStep step:
                _turning.Add(step);
                break;
            case PlantEvent.LoadStep step:
                Connect(step.Load, step.Pu);
                break;
        }
    }

    /// <summary>Gives a load the setpoints at which it would rest at the start, drawing a power.</summary>
    private void Connect(Device load, double pu)
    {
        var (tape, point) = (load.Tape, _simulator.Equilibrium.Point);
        var rest = Equilibrium.Started(load, null, tape.Guesses, point, -pu, new double[tape.GradientSize])
            ?? throw new InvalidOperationException("A load did not start at rest.");
        var setpoints = (tape.FirstState + tape.States.Length)..tape.Width;
        if (Configuration.Values[Array.IndexOf(Equations.Devices, load)] is { } values)
            rest.AsSpan(setpoints).CopyTo(values.AsSpan(setpoints));
    }

    /// <summary>An island is dead once it loses what formed it: an inverter that follows a voltage cannot keep one up.</summary>
    private void DarkenIslands()
    {
        var (islands, devices, isLive) = (Plant.Network.Islands, Equations.Devices, Configuration.IsLive);
        HashSet<int> Formed(Configuration then) => [.. Enumerable.Range(0, Plant.Units.Length)
            .Where(k => Plant.Units[k].FormsGrid && then.Values[k] is not null && then.IsLive[devices[k].Bus])
            .Select(k => islands[devices[k].Bus])];
        var (before, now) = (Formed(_simulator.Equilibrium.Configuration), Formed(Configuration));
        IsBlackedOut = now.Count == 0;
        for (var bus = 0; bus < isLive.Length; bus++)
        {
            if (!isLive[bus] || now.Contains(islands[bus]) || !before.Contains(islands[bus])) continue;
            isLive[bus] = false;
            if (!Plant.Network.Buses[bus].IsStarPoint) DarkBuses.Add(Plant.Network.Buses[bus].Number);
        }
    }

    private void Reconnect()
    {
        var (network, (admittances, isLive, values)) = (Plant.Network, Configuration);
        var before = _simulator.Equilibrium.Point.Topology;
        var topology =
            new Topology(network, new Outage([.. network.Lines.Where(line => !before.IsClosed(line)).Union(_open)], []));
        Plant.Flow.Admittance.Assemble(topology, admittances);
        for (var bus = 0; bus < isLive.Length; bus++)
        {
            isLive[bus] &= topology.IsEnergised(bus);
            admittances[network.Pattern.Diagonal[bus]] += _simulator.Shunts[bus] + (bus == _faulted ? FaultAdmittance : 0);
        }
        DarkenIslands();
        for (var k = 0; k < values.Length; k++)
        {
            if (!isLive[Equations.Devices[k].Bus]) values[k] = null;
            else if (values[k] is { } own) Equations.Devices[k].SeeBranches(topology, own);
        }
    }
}
