using GridResilience.FullModel.Devices;
using GridResilience.FullModel.Plant;
using GridResilience.Switching;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// A design's sensors and actuators in a simulation, with their ratings, their schedule and a true delay on every link. Each
/// sensor is a device; one at an actuator's bus holds the actuator too, so that the fast local loop is in the Jacobian. A
/// lead-lag entry asks for high·f + (low − high)·f/(1 + sT). That lag commutes with the delay, so it is in the sensor's device.
/// </summary>
internal sealed class WideAreaControl : IActuatorControl
{
    private const int Frequency = 0, Lagged = 1, Power = 2, Demand = 3, LocalGain = 4, LaggedGain = 5, Remote = 6;
    private readonly ControlScheme _design;
    private readonly PlantModel _plant;
    private readonly int[] _positions;
    private readonly int _firstDevice;
    private readonly double _offsetSeconds;
    private readonly List<double> _times = [];
    private readonly List<Reading[]> _readings = [];
    private (int Actuator, int Sensor, GainEntry Entry)[] _links = [];

    /// <param name="simulator">It has the devices of <see cref="DevicesOf"/>, for this design or one with more sensors.</param>
    /// <param name="design">The design.</param>
    /// <param name="first">The gain whose turn begins at time 0.</param>
    public WideAreaControl(Simulator simulator, ControlScheme design, GainName first = GainName.K1)
    {
        (_design, _plant) = (design, simulator.Equilibrium.Plant);
        (_positions, _firstDevice) = (Array.ConvertAll(simulator.Extras, device => device.Bus), _plant.Devices.Length);
        _offsetSeconds = first == GainName.K1 ? 0 : design.Schedule.DwellOf(GainName.K1);
    }

    /// <summary>
    /// What a link asks of its actuator at a time, in MW. It is given what the link would ask for if its sensor's frequency came
    /// from any earlier time. Null if nobody tampers.
    /// </summary>
    public Func<GainEntry, double, Func<double, double>, double>? Tampered { get; init; }

    /// <summary>The devices to give a simulator. One at a dead bus is left out.</summary>
    public static Device[] DevicesOf(PlantModel plant, ControlScheme design) => Array.ConvertAll(SensorsOf(plant, design), bus =>
        new Device(TapeOf(bus, design), [plant.LivePosition(bus)], 1 / plant.Grid.BaseMva));

    public (double Mw, double DemandMw) Output(Transient run, long bus) =>
        DeviceAt(bus) is >= 0 and var at ? (Read(run, at, Power), Read(run, at, Demand)) : (0, 0);

    public double SwitchAt(double seconds, Transient run)
    {
        var (period, dwell) = (_design.Schedule.PeriodSeconds, _design.Schedule.DwellOf(GainName.K1));
        var into = (seconds + _offsetSeconds) % period;
        var gain = (into < dwell ? _design.K1 : _design.K2)
            .Select(entry => (Actuator: DeviceAt(entry.Actuator), Sensor: DeviceAt(entry.Sensor), Entry: entry))
            .Where(each => each.Actuator >= 0 && each.Sensor >= 0).ToArray();
        _links = Array.FindAll(gain, each => each.Entry.IsLink);
        for (var at = 0; at < _positions.Length; at++)
        {
            var local = Array.Find(gain, each => each.Actuator == at && each.Sensor == at).Entry;
            Set(run, at, LocalGain, local.DirectMwPerHz);
            Set(run, at, LaggedGain, local.MwPerHz - local.DirectMwPerHz);
        }
        return _design.Switches ? seconds - into + (into < dwell ? dwell : period) : double.PositiveInfinity;
    }

    public void Drive(double seconds, double[] z, Transient run)
    {
        Span<double> remote = stackalloc double[_positions.Length];
        foreach (var (actuator, sensor, entry) in _links)
        {
            remote[actuator] -= Tampered is null
                ? Sent(seconds - _design.Controller.LatencySeconds, sensor, seconds, z, run).DemandOf(entry)
                : Intercepted(entry, sensor, seconds, z, run);
        }
        for (var at = 0; at < remote.Length; at++) Set(run, at, Remote, remote[at]);
    }

    public void Record(double seconds, double[] z, Transient run)
    {
        var readings = new Reading[_positions.Length];
        for (var at = 0; at < readings.Length; at++) readings[at] = Measure(run, at, z);
        _times.Add(seconds);
        _readings.Add(readings);
    }

    private static long[] SensorsOf(PlantModel plant, ControlScheme design) =>
        Array.FindAll(design.Sensors, bus => plant.LivePosition(bus) >= 0);

    /// <summary>The device's base is 1 MVA, so that its power is in MW.</summary>
    private static Tape TapeOf(long bus, ControlScheme design)
    {
        var (d, controller) = (new Diagram(bus) { Model = "the controller" }, design.Controller);
        var frequency = controller.Frequency(d);
        var lagged = design.CornerSeconds is > 0 and var corner ? d.Lag(frequency, corner) : frequency;
        Signal localGain = d.Input(), laggedGain = d.Input(), remote = d.Input();
        var demand = -(localGain * frequency) - laggedGain * lagged - remote;
        var power = design.Actuators.FirstOrDefault(each => each.Bus == bus) is { } actuator
            ? controller.Power(d, demand, actuator) : 0;
        return TapeCompiler.Compile(d, Controller.Current(d, power), frequency, lagged, power, demand, localGain, laggedGain,
            remote);
    }

    /// <summary>Which of the controller's devices is at a bus, or −1 if the bus is dead.</summary>
    private int DeviceAt(long bus) => Array.IndexOf(_positions, _plant.LivePosition(bus));

    private double Intercepted(GainEntry entry, int sensor, double seconds, double[] z, Transient run) =>
        Tampered!(entry, seconds, then => Sent(then, sensor, seconds, z, run).DemandOf(entry));

    /// <summary>
    /// A sensor's frequency at an earlier time, on a line between two solutions, of which the last is the trial.
    /// </summary>
    private Reading Sent(double then, int sensor, double now, double[] z, Transient run)
    {
        if (then < 0) return default;
        if (then >= now || _times.Count == 0) return Measure(run, sensor, z);
        var after = _times.BinarySearch(then) is var found && found >= 0 ? found + 1 : ~found;
        while (after < _times.Count && _times[after] <= then) after++;
        if (after == 0) return default;
        var (end, last) = after < _times.Count ? (_times[after], _readings[after][sensor]) : (now, Measure(run, sensor, z));
        var (before, part) = (_readings[after - 1][sensor], (then - _times[after - 1]) / (end - _times[after - 1]));
        return Reading.Between(before, last, part);
    }

    private Reading Measure(Transient run, int at, double[] z)
    {
        if (run.Configuration.Values[_firstDevice + at] is { } values) run.Equations.Run(_firstDevice + at, z, values);
        return new(Read(run, at, Frequency), Read(run, at, Lagged));
    }

    private double Read(Transient run, int at, int probe) =>
        run.Configuration.Values[_firstDevice + at] is { } values ? run.Equations.Devices[_firstDevice + at].Tape.Probes[probe]
            .In(values) : 0;

    private void Set(Transient run, int at, int probe, double value)
    {
        if (run.Configuration.Values[_firstDevice + at] is { } values)
            values[run.Equations.Devices[_firstDevice + at].Tape.Probes[probe].Slot] = value;
    }
}
