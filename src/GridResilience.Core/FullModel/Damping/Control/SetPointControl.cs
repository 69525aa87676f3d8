using System.Numerics;
using GridResilience.FullModel.Devices;
using GridResilience.FullModel.Plant;

namespace GridResilience.FullModel.Damping;

/// <summary>A control in a simulation whose actuators can be read.</summary>
internal interface IActuatorControl : IControl
{
    /// <summary>What an actuator gives, and what it is asked for, as of the last solution.</summary>
    (double Mw, double DemandMw) Output(Transient run, long bus);
}

/// <summary>Actuators in a simulation that hold each set-point until the next, and PMUs that sample its buses.</summary>
/// <param name="simulator">It has the devices of <see cref="DevicesOf"/>.</param>
internal abstract class SetPointControl(Simulator simulator) : IActuatorControl
{
    private const int Power = 0, Demand = 1;

    /// <summary>One frame in each cycle.</summary>
    public double FrameSeconds { get; } = 1 / simulator.Equilibrium.Plant.FrequencyHz;

    protected PlantModel Plant => simulator.Equilibrium.Plant;

    /// <summary>The devices to give a simulator. One at a dead bus is left out.</summary>
    public static Device[] DevicesOf(PlantModel plant, Controller controller, IEnumerable<Actuator> actuators) =>
    [
        .. actuators.Where(actuator => plant.LivePosition(actuator.Bus) >= 0).Select(actuator =>
        {
            var d = new Diagram(actuator.Bus) { Model = "the actuator" };
            var demand = d.Input();
            var power = controller.Power(d, demand, actuator);
            return new Device(TapeCompiler.Compile(d, Controller.Current(d, power), power, demand),
                [plant.LivePosition(actuator.Bus)], 1 / plant.Grid.BaseMva);
        }),
    ];

    public (double Mw, double DemandMw) Output(Transient run, long bus) =>
        At(run, bus) is var (tape, values) ? (tape.Probes[Power].In(values), tape.Probes[Demand].In(values)) : default;

    public abstract double SwitchAt(double seconds, Transient run);

    public void Drive(double seconds, double[] z, Transient run) { }

    public void Record(double seconds, double[] z, Transient run) { }

    protected void Set(Transient run, long bus, double mw)
    {
        if (At(run, bus) is var (tape, values)) values[tape.Probes[Demand].Slot] = mw;
    }

    /// <summary>In per unit, and 0 at a dead bus.</summary>
    protected Complex Voltage(Transient run, long bus) =>
        Plant.LivePosition(bus) is >= 0 and var at && run.Configuration.IsLive[at] ? Equations.VoltageOf(run.Z, at) : 0;

    private (Tape Tape, double[] Values)? At(Transient run, long bus)
    {
        var position = Plant.LivePosition(bus);
        return Array.FindIndex(simulator.Extras, device => device.Bus == position) is >= 0 and var k
            && run.Configuration.Values[Plant.Devices.Length + k] is { } values ? (simulator.Extras[k].Tape, values) : null;
    }
}
