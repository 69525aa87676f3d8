namespace GridResilience.FullModel.Devices;

/// <summary>What stands in the place of a machine and has no rotor on the grid: an inverter, or an SVC.</summary>
internal interface IStaticSource : IModel;

/// <summary>An inverter or an SVC whose controls are in the same record.</summary>
internal interface IControlledSource : IStaticSource
{
    /// <summary>The current into the terminal. The step is added to its reference of voltage or reactive power.</summary>
    Phasor Current(Diagram d, Site site, Signal referenceStep);
}

/// <summary>An inverter that makes its own voltage, and so can slip a pole as a machine does.</summary>
internal interface IGridForming : IStaticSource
{
    /// <summary>
    /// Draws the inverter's current, and its internal voltage's angle in radians. The step is added to its voltage reference.
    /// </summary>
    (Phasor Current, Signal Angle) Draw(Diagram d, Site site, Signal referenceStep);
}

/// <summary>An inverter that follows the commands of an electrical control.</summary>
internal interface IConverter : IStaticSource
{
    Phasor Current(Diagram d, Signal activeCommand, Signal reactiveCommand);
}

/// <summary>What the controls of an inverter can measure.</summary>
/// <param name="Site">The unit's place in the grid.</param>
/// <param name="Voltage">|V| at its terminal.</param>
/// <param name="Current">The inverter's current into the grid.</param>
/// <param name="Power">P + jQ at its terminal.</param>
internal sealed record InverterSignals(Site Site, Signal Voltage, Phasor Current, Phasor Power)
{
    public static InverterSignals Of(Diagram d, Site site, Phasor current) =>
        new(site, d.Terminal.Magnitude(), current, d.Terminal * current.Conjugate);
}

/// <summary>What an electrical control is asked for.</summary>
/// <param name="Active">The reference of active power, Pref.</param>
/// <param name="Reactive">Qext, which is a voltage if the control's flags make it one.</param>
internal sealed record PowerReferences(Signal Active, Signal Reactive)
{
    /// <summary>The step of the reference, for a control of the power factor, which does not use Qext.</summary>
    public Signal Step { get; init; }
}

/// <summary>What an electrical control gives.</summary>
/// <param name="Active">The command of active current, Ipcmd.</param>
/// <param name="Reactive">Iqcmd, which is positive for Q into the grid.</param>
/// <param name="PowerOrder">The power order, Pord.</param>
/// <param name="IsInDip">1 while the voltage is outside its normal range.</param>
internal sealed record CurrentCommands(Signal Active, Signal Reactive, Signal PowerOrder, Signal IsInDip);

internal interface IElectricalControl : IModel
{
    /// <summary>Draws the commands of current. The speed is that of a wind turbine's generator, and otherwise 1.</summary>
    CurrentCommands Commands(Diagram d, InverterSignals u, PowerReferences references, Signal speed);
}

internal interface IPlantControl : IModel
{
    /// <summary>Draws the references of power. The step is added to the reference of voltage or reactive power.</summary>
    PowerReferences References(Diagram d, InverterSignals u, Signal referenceStep);
}

/// <summary>What the parts of a wind turbine measure. Speeds are 1 at nominal.</summary>
/// <param name="Inverter">The inverter's signals.</param>
/// <param name="Reference">The plant's Pref.</param>
/// <param name="Commands">The commands of the electrical control.</param>
/// <param name="SpeedReference">The reference of speed, ωref.</param>
/// <param name="TurbineSpeed">The turbine's speed, ωt.</param>
/// <param name="GeneratorSpeed">The generator's speed, ωg.</param>
internal sealed record TurbineSignals(InverterSignals Inverter, Signal Reference, CurrentCommands Commands,
    Signal SpeedReference, Signal TurbineSpeed, Signal GeneratorSpeed);

internal interface ITorqueControl : IModel
{
    (Signal PowerReference, Signal SpeedReference) References(Diagram d, TurbineSignals u);
}

internal interface IPitchControl : IModel
{
    /// <summary>The blades' pitch in degrees, which rests at the one given.</summary>
    Signal Pitch(Diagram d, TurbineSignals u, double initialDegrees);
}

internal interface IAerodynamics : IModel
{
    double InitialPitchDegrees { get; }

    /// <summary>How much less power the blades take from the wind than in equilibrium.</summary>
    Signal PowerSpilled(Signal pitchDegrees);
}

internal interface IDriveTrain : IModel
{
    (Signal Turbine, Signal Generator) Speeds(Diagram d, Signal mechanicalPower, Signal electricalPower);
}
