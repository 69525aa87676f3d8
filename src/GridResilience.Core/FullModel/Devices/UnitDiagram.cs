namespace GridResilience.FullModel.Devices;

/// <summary>Joins the models of one unit into one diagram.</summary>
internal sealed class UnitDiagram(Site site, Part[] parts)
{
    /// <summary>
    /// The largest slope of a state's rate, in 1/s. Rounding moves an eigenvalue by about 1e-16 of it, and real units stay
    /// under 1e8.
    /// </summary>
    private const double MostSlope = 1e10;

    private readonly Diagram _d = new(site.Generator.Bus);
    private Part? _drawing;

    /// <exception cref="InputException">A model's values cannot be used.</exception>
    public static Unit Draw(Site site, string id, Part[] parts)
    {
        var diagram = new UnitDiagram(site, parts);
        try
        {
            var unit = diagram.ToUnit(id);
            return Initialiser.LargestSlope(unit.Tape) <= MostSlope ? unit : throw diagram.StiffnessFault();
        }
        catch (ModelDataException fault) when (diagram._drawing?.Record is { } record)
        {
            throw new InputException(
                $"{record.Place}: {record.Model} of {Unit.NameOf(site.Generator.Bus, id)}: {fault.Message}", fault);
        }
    }

    /// <summary>Finds the model that has a role, and makes it the one that messages name.</summary>
    private T? Next<T>() where T : class, IModel
    {
        if (Array.Find(parts, part => part.Model is T) is not { } found) return null;
        (_drawing, _d.Model) = (found, found.Record.Model);
        return (T)found.Model;
    }

    private Unit ToUnit(string id)
    {
        var (d, step, stepUp) = (_d, _d.Input(), parts.Length == 0 ? null : site.Generator.StepUp);
        var drop = new Phasor(stepUp is null ? 0 : d.Feedback(0), stepUp is null ? 0 : d.Feedback(0));
        if (stepUp is not null) d.Terminal = 1 / stepUp.Ratio * d.Terminal + drop;
        var formed = Next<IGridForming>()?.Draw(d, site, step);
        var (machine, ofMachine) = Next<IMachine>() is { } model ? Machine(model, step) : (null, [formed?.Angle ?? 0, 0, 0, 0]);
        // As in PSS/E, a netted unit is a negative load, and so becomes an impedance as the loads do.
        var current = machine?.Current ?? formed?.Current ?? Next<IControlledSource>()?.Current(d, site, step)
            ?? (parts.Length == 0 ? Injections.Load(d, 1, 1) : Inverter(step));
        if (stepUp is not null) Close(drop, current * stepUp.ImpedancePu);
        var power = d.Terminal * current.Conjugate;
        var tape = TapeCompiler.Compile(d, 1 / (stepUp?.Ratio ?? 1) * current,
            [power.Real, power.Imaginary, step, .. ofMachine, .. d.Derived.Select(each => each.Value)]);
        return new Unit(site, id, parts, tape, machine?.QAxisImpedancePu)
        { Caveats = [.. d.Caveats.Distinct()], Derived = [.. d.Derived.Select(each => (each.Model, each.Name))] };
    }

    private (MachineSignals?, Signal[] Probes) Machine(IMachine model, Signal step)
    {
        var d = _d;
        Signal field = d.Feedback(), power = d.Feedback();
        var machine = model.Draw(d, new MachineInputs(field, power, site));
        var measured = new Measurements(machine, d.Terminal.Magnitude(), Phasor.Dot(d.Terminal, machine.Current), power,
            site.Generator.BaseMva, site.FrequencyHz);
        Signal voltageReference = d.Setpoint() + step, powerReference = d.Setpoint();
        var inputs =
            new ExciterInputs(measured, voltageReference, Next<ICompensator>()?.Voltage(d, measured) ?? measured.Terminal,
            Next<IStabiliser>()?.Output(d, measured) ?? 0);
        d.Close(field, Next<IExciter>()?.FieldVoltage(d, inputs) ?? voltageReference);
        d.Close(power, Next<IGovernor>()?.MechanicalPower(d, measured, powerReference) ?? powerReference);
        return (machine, [machine.Angle, machine.Speed, field, power]);
    }

    /// <summary>
    /// The plant controller commands the electrical control, and that the converter. What is absent holds its output.
    /// </summary>
    private Phasor Inverter(Signal step)
    {
        var d = _d;
        var commands = new CurrentCommands(d.Feedback(), d.Feedback(), d.Feedback(), d.Feedback());
        var current = Next<IConverter>()!.Current(d, commands.Active, commands.Reactive);
        var measured = InverterSignals.Of(d, site, current);
        var references = Next<IPlantControl>()?.References(d, measured, step) ?? new(d.Setpoint(), d.Setpoint(0) + step);
        var (active, speed) =
            Turbine(new TurbineSignals(measured, references.Active, commands, d.Feedback(), d.Feedback(), d.Feedback()));
        var given = Next<IElectricalControl>()?.Commands(d, measured, references with { Active = active, Step = step }, speed)
            ?? new(d.Setpoint(), d.Setpoint(0), 0, 0);
        Close(new(commands.Active, commands.Reactive), new(given.Active, given.Reactive));
        Close(new(commands.PowerOrder, commands.IsInDip), new(given.PowerOrder, given.IsInDip));
        return current;
    }

    /// <summary>The power reference and the generator's speed. With no drive train the speeds stay as they start.</summary>
    private (Signal Reference, Signal Speed) Turbine(TurbineSignals u)
    {
        var d = _d;
        var (reference, speedReference) = Next<ITorqueControl>()?.References(d, u) ?? (u.Reference, 1);
        d.Close(u.SpeedReference, speedReference);
        var blades = Next<IAerodynamics>();
        var pitch = blades is null ? 0
            : Next<IPitchControl>()?.Pitch(d, u, blades.InitialPitchDegrees) ?? blades.InitialPitchDegrees;
        var wind = d.SetpointThatZeroes(u.GeneratorSpeed - speedReference, guess: 1);
        var heldSpeed = speedReference.IsConstant ? speedReference : d.InitialValue(speedReference);
        var (turbine, generator) =
            Next<IDriveTrain>()?.Speeds(d, wind - (blades?.PowerSpilled(pitch) ?? 0), u.Inverter.Power.Real)
            ?? (heldSpeed, heldSpeed);
        Close(new(u.TurbineSpeed, u.GeneratorSpeed), new(turbine, generator));
        return (reference, generator);
    }

    private void Close(Phasor feedback, Phasor source)
    {
        _d.Close(feedback.Real, source.Real);
        _d.Close(feedback.Imaginary, source.Imaginary);
    }

    /// <summary>Blames the value that lies farthest from 1. A huge limit is only a way of giving none.</summary>
    private ModelDataException StiffnessFault()
    {
        var (part, name, value) = parts
            .SelectMany(part =>
                ModelCatalogue.NamesOfValues(part.Record.Model).Zip(part.Record.Values, (name, value) => (part, name, value)))
            .Where(each => each.value != 0 && double.IsFinite(each.value) && !each.name.EndsWith("Bus", StringComparison.Ordinal)
                && !each.name.EndsWith("max", StringComparison.Ordinal) && !each.name.EndsWith("min", StringComparison.Ordinal))
            .MaxBy(each => Math.Abs(Math.Log(Math.Abs(each.value))));
        _drawing = part;
        return new ModelDataException(Invariant($"{name} is {value}, which makes the unit respond too fast for its modes to be ")
            + "computed. Give a realistic value, or 0 for a time constant that is to be bypassed.");
    }
}
