using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Modes;
using GridResilience.Grids;

namespace GridResilience.Studies;

/// <summary>The jobs of <c>gridres damp</c>, and of <c>gridres verify</c> for its designs.</summary>
public static class DampingStudy
{
    /// <summary>The design that a withstanding one is compared with gets this share of the time limit: all of it again.</summary>
    private const double CostSearchShare = 1;

    /// <summary>Designs the gains and the schedule on the full machine model, and verifies them.</summary>
    /// <param name="grid">The grid.</param>
    /// <param name="dynamics">Its units' models.</param>
    /// <param name="options">Null for the defaults.</param>
    /// <param name="start">An earlier design, whose gains are tried as a start.</param>
    /// <param name="progress">Told of each phase.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <returns>The best design that was found, whether or not it is secure and meets its target.</returns>
    /// <exception cref="InputException">
    /// The dynamics or the options do not fit the grid, or a scenario has no operating point.
    /// </exception>
    /// <exception cref="NoSolutionException">The intact grid's power flow has no solution.</exception>
    public static DampingResult Design(
        Grid grid, GridDynamics dynamics, DampingOptions? options = null, DampingDesign? start = null,
        IProgress<StudyProgress>? progress = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(grid);
        ArgumentNullException.ThrowIfNull(dynamics);
        return DesignOn(null, grid, dynamics, options ?? new DampingOptions(), start, new Job(progress, cancellation));
    }

    /// <summary>The same, with each verdict on a cluster if there is one. The search stays on this machine.</summary>
    internal static DampingResult DesignOn(
        ICluster? cluster, Grid grid, GridDynamics dynamics, DampingOptions options, DampingDesign? start, Job job)
    {
        options.Validate();
        var time = new TimeLimit(options.TimeLimitSeconds);
        RequireBuses(grid, options);
        var assessment = DampingAssessment.Of(grid, dynamics, options, job, cluster: cluster);
        if (options.Actuators?.All(actuator => assessment.Models[0].Plant.LivePosition(actuator.Bus) < 0) == true)
            throw new InputException("`Actuators` names no bus that is in service. Give at least one that is.");
        var result = new DampingSearch(assessment, options, time, job)
            .Run(StudiedOutages.Of(assessment.Models, options.Band, time, job), start);
        result.Cost = AttackCost.Of(assessment, result, time.AtLeast(CostSearchShare), job);
        (result.IsNew, result.TimedOut) = (true, time.WasReached);
        if (result.TimedOut)
        {
            result.Warnings = result.Warnings.Add(
                "The search ended at `TimeLimitSeconds`, so its result depends on this machine's speed. "
                + "A longer one may do better.");
        }
        return result;
    }

    /// <summary>Works out a design's figures and verdict anew, on its own grid or a later snapshot.</summary>
    /// <param name="grid">The grid.</param>
    /// <param name="dynamics">Its units' models.</param>
    /// <param name="design">
    /// The design, which is judged by its own options: see <see cref="DampingDesign.WithOptions"/>. An actuator or a sensor at a
    /// bus that is out of service does nothing.
    /// </param>
    /// <param name="contingencies">Null for the design's own.</param>
    /// <param name="faults">On how many branches a fault is simulated; null for the design's own number.</param>
    /// <param name="progress">Told of each phase.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InputException">The dynamics or the design do not fit the grid.</exception>
    /// <exception cref="NoSolutionException">The intact grid's power flow has no solution.</exception>
    public static DampingResult Verify(
        Grid grid, GridDynamics dynamics, DampingDesign design, OutageList? contingencies = null, int? faults = null,
        IProgress<StudyProgress>? progress = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(grid);
        ArgumentNullException.ThrowIfNull(dynamics);
        ArgumentNullException.ThrowIfNull(design);
        return VerifyOn(null, grid, dynamics, design, contingencies, faults, new Job(progress, cancellation));
    }

    /// <summary>The same, on a cluster if there is one, and from the last snapshot's modes if they are known.</summary>
    internal static DampingResult VerifyOn(ICluster? cluster, Grid grid, GridDynamics dynamics, DampingDesign design,
        OutageList? contingencies, int? faults, Job job, KnownModes? lastSnapshot = null)
    {
        var options = design.Options with
        {
            Contingencies = contingencies ?? design.Options.Contingencies,
            Faults = faults ?? design.Options.Faults,
        };
        options.Validate();
        RequireBuses(grid, design);
        return DampingAssessment.Of(grid, dynamics, options, job, cluster: cluster, lastSnapshot: lastSnapshot)
            .Of(design with { Options = options });
    }

    /// <exception cref="InputException">The design uses a bus that the grid does not have.</exception>
    internal static void RequireBuses(Grid grid, DampingDesign design)
    {
        if (Array.FindAll(design.Sensors, bus => !grid.BusRows.ContainsKey(bus)) is [_, ..] unknown)
            throw new InputException(
                $"The design uses {BusList.Of(unknown)}, which the case does not have. Give the case that it was made for.");
    }

    private static void RequireBuses(Grid grid, DampingOptions options)
    {
        bool IsUnknown(long bus) => !grid.BusRows.ContainsKey(bus) || grid.BusNumbered(bus).IsStarPoint;
        if (options.Actuators?.FirstOrDefault(actuator => IsUnknown(actuator.Bus)) is { } lost)
        {
            throw new InputException(
                Invariant($"{lost.Place ?? "`Actuators`"}: there is no bus {lost.Bus} in the case. Give the actuator the number ")
                    + "of a bus that is.");
        }
        foreach (var (actuator, sensor) in options.Links ?? [])
        {
            var cause = IsUnknown(actuator) || IsUnknown(sensor) ? "names a bus that is not in the case"
                : options.Actuators?.All(each => each.Bus != actuator) == true ? "does not start with an actuator's bus"
                : grid.Generators.All(unit => unit.Bus != sensor) && options.Actuators?.All(each => each.Bus != sensor) == true
                    ? "has its sensor at neither a generator nor an actuator"
                    : null;
            if (cause is not null)
                throw new InputException(
                    Invariant($"`Links`: the link {actuator},{sensor} {cause}. Give the actuator's bus, then the sensor's."));
        }
    }
}
