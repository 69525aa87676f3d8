using System.Numerics;

namespace GridResilience.FullModel.Devices;

/// <summary>
/// A model of one part of a unit: a record whose constructor takes the values of its <c>.dyr</c> record, in order. Everything is
/// in per unit on the unit's own base.
/// </summary>
internal interface IModel;

/// <summary>What a machine is joined to.</summary>
/// <param name="FieldVoltage">The field voltage Efd.</param>
/// <param name="MechanicalPower">The mechanical power Pm.</param>
/// <param name="Site">The unit's place in the grid.</param>
internal sealed record MachineInputs(Signal FieldVoltage, Signal MechanicalPower, Site Site);

/// <summary>What a machine gives to the grid and to its controllers.</summary>
/// <param name="Current">The current into the bus, in the network's frame.</param>
/// <param name="Angle">δ of the q axis in radians, in the network's frame. It must be a state or a setpoint.</param>
/// <param name="Speed">ω, the deviation from nominal speed.</param>
/// <param name="FieldCurrent">The field current, as Xad·Ifd.</param>
/// <param name="QAxisImpedancePu">
/// In equilibrium the q axis lies near V + Z·I for this Z, so initialisation starts from that angle.
/// </param>
internal sealed record MachineSignals(Phasor Current, Signal Angle, Signal Speed, Signal FieldCurrent, Complex QAxisImpedancePu)
{
    /// <summary>The Pm that it needs for a torque of 1: 1 + ω if it divides by that, and otherwise 1.</summary>
    public Signal PowerPerTorque { get; init; } = 1;
}

/// <summary>What a controller can measure. The voltage as a phasor is the diagram's terminal.</summary>
/// <param name="Machine">The machine's own signals.</param>
/// <param name="Terminal">The size of the terminal voltage.</param>
/// <param name="ElectricalPower">The active power at the terminal.</param>
/// <param name="MechanicalPower">The mechanical power Pm.</param>
/// <param name="BaseMva">The unit's base, for a model with values in MW.</param>
/// <param name="FrequencyHz">The grid's nominal frequency.</param>
internal sealed record Measurements(
    MachineSignals Machine, Signal Terminal, Signal ElectricalPower, Signal MechanicalPower, double BaseMva, double FrequencyHz)
{
    public Signal Speed => Machine.Speed;
}

/// <summary>
/// An exciter's measurements, its voltage reference, the voltage that it regulates, and the stabiliser's output.
/// </summary>
internal sealed record ExciterInputs(Measurements Unit, Signal Reference, Signal Sensed, Signal Stabiliser)
{
    public Signal Terminal => Unit.Terminal;

    public Signal FieldCurrent => Unit.Machine.FieldCurrent;

    /// <summary>Vref − V/(1 + sTr) + Vs.</summary>
    public Signal Error(Diagram d, double tr) => Reference - d.Lag(Sensed, tr) + Stabiliser;

    /// <summary>The bounds of a regulator that is fed from the terminal.</summary>
    public (Signal Low, Signal High) TimesTerminal(double low, double high)
    {
        Diagram.RequireOrder(low, high);
        return (low * Terminal, high * Terminal);
    }
}

internal interface IMachine : IModel
{
    /// <summary>
    /// X″d, which PSS/E needs as the ZX of the unit's power-flow record. Null if the machine takes that from there.
    /// </summary>
    double? SubtransientReactancePu => null;

    MachineSignals Draw(Diagram d, MachineInputs u);
}

internal interface IExciter : IModel
{
    Signal FieldVoltage(Diagram d, ExciterInputs u);
}

internal interface IGovernor : IModel
{
    /// <summary>Draws the mechanical power Pm. The reference is a setpoint, which initialisation chooses.</summary>
    Signal MechanicalPower(Diagram d, Measurements u, Signal reference);
}

internal interface IStabiliser : IModel
{
    Signal Output(Diagram d, Measurements u);
}

/// <summary>Load compensation: the voltage that the exciter regulates in place of the terminal's.</summary>
internal interface ICompensator : IModel
{
    Signal Voltage(Diagram d, Measurements u);
}

/// <summary>A model for loads, by which their admittances vary. Each factor may have any size in equilibrium.</summary>
internal interface ILoad : IModel
{
    (Signal Conductance, Signal Susceptance) Factors(Diagram d, double frequencyHz);
}
