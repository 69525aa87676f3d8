using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Devices;
using GridResilience.FullModel.Plant;
using GridResilience.Grids;

namespace GridResilience.Studies;

/// <summary>A simulation of the full machine model, as columns over time.</summary>
public sealed class TransientResult
{
    internal TransientResult(PlantModel plant, TransientOptions options) => (Plant, Options) = (plant, options);

    /// <summary>
    /// <c>time</c>; for each machine <c>angle_BUS_ID</c> in degrees, and <c>speed_BUS_ID</c> (the deviation) and
    /// <c>efd_BUS_ID</c> in per unit; <c>angle_BUS_ID</c> for each grid-forming inverter; <c>v_BUS</c> in per unit;
    /// <c>mw_BUS</c> for each actuator; and on the grid's base
    /// <c>pe_BUS_ID</c> and <c>qe_BUS_ID</c> for each unit, <c>pm_BUS_ID</c> for each machine with a governor, and
    /// <c>pflow_FROM_TO_CIRCUIT</c> and <c>qflow_FROM_TO_CIRCUIT</c> for each monitored branch.
    /// </summary>
    public ImmutableArray<string> Columns { get; internal init; }

    /// <summary>
    /// One row for each time. A unit that has tripped has NaN. A row at a disturbance shows the moment before it.
    /// </summary>
    public ImmutableArray<ImmutableArray<double>> Rows { get; internal init; }

    /// <summary>
    /// When two machines or grid-forming inverters had moved half a turn apart, or had stayed over 135° apart for 2 s; null if
    /// they stayed in step.
    /// </summary>
    public double? LostSynchronismSeconds { get; internal init; }

    /// <summary>
    /// When the network's equations ceased to have a solution in which the voltages recover, or the last machine or grid-forming
    /// inverter was lost. Either ends the rows. Null if neither happened.
    /// </summary>
    public double? CollapsedSeconds { get; internal init; }

    /// <summary>In a guarded run, each change in what a guard does, in order of time.</summary>
    public ImmutableArray<GuardStatus> GuardActions { get; internal init; } = [];

    /// <summary>What had to be assumed.</summary>
    public ImmutableArray<string> Warnings { get; internal init; }

    internal PlantModel Plant { get; }

    internal TransientOptions Options { get; }

    internal double PeakSpreadDegrees { get; init; }

    /// <summary>Whether the collapse is the loss of the last machine or grid-forming inverter.</summary>
    internal bool IsBlackout { get; init; }

    /// <summary>The positions of the columns whose names start so.</summary>
    internal int[] ColumnsOf(string prefix) =>
        [.. Enumerable.Range(0, Columns.Length).Where(j => Columns[j].StartsWith(prefix, StringComparison.Ordinal))];
}

/// <summary>The job of <c>gridres simulate --dynamics</c>.</summary>
public static class TransientStudy
{
    /// <summary>A result holds at most this many numbers, which take 160 MB. A longer run keeps only every few rows.</summary>
    private const double MostValues = 2e7;

    /// <summary>A duration within this part of a step of a whole number of steps gets no further step.</summary>
    private const double RoundingSteps = 1e-6;

    /// <summary>Follows the nonlinear grid in time, with every limit in force.</summary>
    /// <param name="grid">The grid.</param>
    /// <param name="dynamics">Its units' models.</param>
    /// <param name="options">What happens.</param>
    /// <param name="design">Its schedule runs from time 0, with a true delay on each link; null for no control.</param>
    /// <param name="progress">Told of each simulated second.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InputException">The dynamics or the options do not fit the grid.</exception>
    /// <exception cref="NoSolutionException">The power flow has no solution.</exception>
    public static TransientResult Run(
        Grid grid, GridDynamics dynamics, TransientOptions options, DampingDesign? design = null,
        IProgress<StudyProgress>? progress = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(grid);
        ArgumentNullException.ThrowIfNull(dynamics);
        ArgumentNullException.ThrowIfNull(options);
        options.Validate();
        var (job, plant) = (new Job(progress, cancellation), new PlantModel(grid, dynamics, loads: options.Loads));
        if (design is not null) DampingStudy.RequireBuses(grid, design);
        PlantEvent[] events = [.. options.On(plant)];
        var (actuators, devices, controlOn) = ControlOf(plant, options, design);
        var simulator = new Simulator(plant.Intact, devices, [.. events.OfType<PlantEvent.LoadStep>().Select(step => step.Load)]);
        var control = controlOn(simulator);
        var run = new Transient(simulator, events, Accuracy.Fine with { StepSeconds = options.RowSeconds }, control);
        var outputs =
            actuators.Select(each => (Invariant($"mw_{each.Bus}"), (Func<double>)(() => control!.Output(run, each.Bus).Mw)));
        return Follow(run, control, plant, options, [.. Channels(plant, run, outputs), .. Flows(plant, run, options)], job);
    }

    private static (IEnumerable<Actuator>, Device[], Func<Simulator, IActuatorControl?>) ControlOf(
        PlantModel plant, TransientOptions options, DampingDesign? design)
    {
        if (options.Live is { } live)
        {
            if (live.Actuators.Select(each => each.Bus).Concat(options.Link.Select(fault => fault.Sensor))
                .Where(bus => plant.LivePosition(bus) < 0).ToArray() is [var dead, ..])
                throw new InputException(
                    Invariant($"Bus {dead} is not in service in the case. Give an actuator or a PMU at one that is."));
            return (live.Actuators, SetPointControl.DevicesOf(plant, design?.Controller ?? Controller.Usual, live.Actuators),
                simulator => new LiveControl(simulator, live));
        }
        if (design is null)
            return options.Guard ? throw new InputException("`Guard` needs a design to guard. Give one.") : ([], [], _ => null);
        if (!options.Guard)
            return (design.Actuators, WideAreaControl.DevicesOf(plant, design.Scheme), simulator =>
                new WideAreaControl(simulator, design.Scheme));
        long[] sensors = [.. design.Links.Select(link => link.Sensor).Distinct().Order()];
        if (options.Link.FirstOrDefault(fault => !sensors.Contains(fault.Sensor)) is { } stray)
        {
            throw new InputException(Invariant($"`Link` names bus {stray.Sensor}, from which the design has no link. ")
                + (sensors is [] ? "It has none at all: leave the fault out." : $"Name one of {string.Join(", ", sensors)}."));
        }
        return (design.Actuators, SetPointControl.DevicesOf(plant, design.Controller, design.Actuators),
            simulator => new GuardedControl(simulator, design, options.Link));
    }

    private static TransientResult Follow(
        Transient run, IActuatorControl? control, PlantModel plant, TransientOptions options,
        (string Name, Func<double> Read)[] channels, Job job)
    {
        var steps = (int)Math.Ceiling(options.DurationSeconds / options.RowSeconds - RoundingSteps);
        var (every, rows) = ((int)Math.Ceiling((double)steps * channels.Length / MostValues), new List<ImmutableArray<double>>());
        (double? Lost, double Spread) seen = (null, 0);
        for (var step = 0; step <= steps; step++)
        {
            var seconds = Math.Min(Math.Round(step * options.RowSeconds, 12), options.DurationSeconds);
            job.Report("Simulating", (int)seconds, (int)Math.Ceiling(options.DurationSeconds));
            run.AdvanceTo(seconds);
            if (run.Course == Course.Collapsed) break;
            seen = (seen.Lost ?? (run.Course == Course.LostSynchronism ? seconds : null),
                Math.Max(seen.Spread, run.SpreadRadians()));
            if (step % every != 0 && step != steps) continue;
            run.Refresh();
            rows.Add([seconds, .. channels.Select(channel => channel.Read())]);
        }
        return new TransientResult(plant, options)
        {
            Columns = ["time", .. channels.Select(channel => channel.Name)],
            Rows = [.. rows],
            LostSynchronismSeconds = seen.Lost,
            CollapsedSeconds = run.Course == Course.Collapsed ? run.Seconds : null,
            PeakSpreadDegrees = double.RadiansToDegrees(seen.Spread),
            GuardActions = [.. (control as GuardedControl)?.Actions ?? []],
            IsBlackout = run.IsBlackedOut,
            Warnings = [.. plant.Warnings, .. WarningsOfTrip(plant, run, options), .. WarningsOfJump(run)],
        };
    }

    private static IEnumerable<string> WarningsOfJump(Transient run) => run.JumpSeconds is not { } seconds ? [] :
    [
        Invariant($"At {seconds:0.###} s the network's solution ceases to exist, and the voltages jump to another. ")
            + "The result is uncertain from then on, since there may be other solutions and a real inverter may trip.",
    ];

    private static IEnumerable<string> WarningsOfTrip(PlantModel plant, Transient run, TransientOptions options)
    {
        if (options.Trip is not { } trip || run.IsBlackedOut) yield break;
        if (run.DarkBuses.Count > 0)
            yield return $"The trip blacks out {BusList.Of(run.DarkBuses)}, where no machine or grid-forming inverter remains.";
        foreach (var warning in LostMeasurements.In(plant, run, trip)) yield return warning;
    }

    private static (string, Func<double>)[] Channels(PlantModel plant, Transient run,
        IEnumerable<(string, Func<double>)> actuators)
    {
        int[] machines = [.. Enumerable.Range(0, plant.Units.Length).Where(k => plant.Units[k].IsMachine)];
        int[] units = [.. machines.Union(Enumerable.Range(0, plant.Units.Length))];
        (string, Func<double>) Of(int k, string name, UnitProbe probe, double scale = 1) =>
            (Invariant($"{name}_{plant.Units[k].Generator.Bus}_{plant.Units[k].Id}"), () => scale * run.Read(k, probe));
        return
        [
            .. machines.SelectMany(k => new[]
            {
                Of(k, "angle", UnitProbe.Angle, 180 / Math.PI), Of(k, "speed", UnitProbe.Speed),
                Of(k, "efd", UnitProbe.FieldVoltage),
            }),
            .. units.Except(machines).Where(k => plant.Units[k].FormsGrid)
                .Select(k => Of(k, "angle", UnitProbe.Angle, 180 / Math.PI)),
            .. plant.Network.Buses.Index().Where(bus => !bus.Item.IsStarPoint).Select(bus =>
                (Invariant($"v_{bus.Item.Number}"), (Func<double>)(() => Equations.VoltageOf(run.Z, bus.Index).Magnitude))),
            .. actuators,
            .. units.Select(k => Of(k, "pe", UnitProbe.ElectricalPower, plant.Devices[k].BaseRatio)),
            .. units.Select(k => Of(k, "qe", UnitProbe.ReactivePower, plant.Devices[k].BaseRatio)),
            .. machines.Where(k => plant.Units[k].Parts.Any(part => part.Model is IGovernor))
                .Select(k => Of(k, "pm", UnitProbe.MechanicalPower, plant.Devices[k].BaseRatio)),
        ];
    }

    private static IEnumerable<(string, Func<double>)> Flows(PlantModel plant, Transient run, TransientOptions options)
    {
        var circuits = plant.Grid.CircuitIds();
        foreach (var (line, atToEnd) in options.MonitoredOn(plant))
        {
            var (near, far) = atToEnd ? (line.Branch.To, line.Branch.From) : (line.Branch.From, line.Branch.To);
            var name = Invariant($"flow_{near}_{far}_{circuits[line.Row - 1]}");
            yield return ("p" + name, () => run.Flow(line, atToEnd).Real);
            yield return ("q" + name, () => run.Flow(line, atToEnd).Imaginary);
        }
    }
}
