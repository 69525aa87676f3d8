using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Plant;
using GridResilience.Grids;
using GridResilience.Numerics;

namespace GridResilience.Studies;

/// <summary>The jobs of <c>gridres damp</c>, and of <c>gridres verify</c> for its designs.</summary>
public static class DampingStudy
{
    private const int MostRounds = 8;

    /// <summary>Designs the gains and the schedule on the full machine model, and verifies them.</summary>
    /// <param name="grid">The grid.</param>
    /// <param name="dynamics">Its units' models.</param>
    /// <param name="options">Null for the defaults.</param>
    /// <param name="start">An earlier design, whose gains are tried as a start.</param>
    /// <param name="progress">Told of each phase.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <returns>The best design that was found, whether or not it is secure and meets its target.</returns>
    /// <exception cref="InputException">The dynamics or the options do not fit the grid.</exception>
    /// <exception cref="NoSolutionException">The intact grid's power flow has no solution.</exception>
    public static DampingResult Design(
        Grid grid, GridDynamics dynamics, DampingOptions? options = null, DampingDesign? start = null,
        IProgress<StudyProgress>? progress = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(grid);
        ArgumentNullException.ThrowIfNull(dynamics);
        (options ??= new DampingOptions()).Validate();
        var (job, deadline) = (new Job(progress, cancellation), Deadline.After(options.TimeLimitSeconds));
        RequireBuses(grid, options);
        var plant = new PlantModel(grid, dynamics);
        if (options.Actuators?.All(actuator => plant.LivePosition(actuator.Bus) < 0) == true)
            throw new InputException("`Actuators` names no bus that is in service. Give at least one that is.");
        var assessment = new DampingAssessment(plant, options, job);
        var outages = WorkingSet.Of(assessment.Finder, options.Contingencies, deadline, job);
        var (result, timedOut) = Search(assessment, outages, options, start, deadline, job);
        var design = result.Design;
        if (!result.Secure && !result.NoOutageChecked)
        {
            var failed = result;
            result = Retreats(failed).Where(each => !assessment.FailsAs(failed, each)).Select(assessment.Of)
                .FirstOrDefault(each => each.Secure) ?? failed;
        }
        if (result.Design != design)
            result.Warnings =
                [.. result.Warnings, "The search's best gains did not pass the verdict, so these are more cautious ones."];
        if (timedOut)
            result.Warnings = [.. result.Warnings, "The search ended at `TimeLimitSeconds`; a longer one may do better."];
        (result.IsNew, result.TimedOut) = (true, timedOut);
        result.Cost = AttackCost.Of(assessment.Finder, result, job);
        return result;
    }

    /// <summary>Works out a design's figures and verdict anew, on its own grid or a later snapshot.</summary>
    /// <param name="grid">The grid.</param>
    /// <param name="dynamics">Its units' models.</param>
    /// <param name="design">The design. An actuator or a sensor at a bus that is out of service does nothing.</param>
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
        var options = design.Options with
        {
            Contingencies = contingencies ?? design.Options.Contingencies,
            Faults = faults ?? design.Options.Faults,
        };
        options.Validate();
        RequireBuses(grid, design);
        return new DampingAssessment(new PlantModel(grid, dynamics), options, new Job(progress, cancellation))
            .Of(design with { Options = options });
    }

    /// <summary>
    /// Designs for some outages, and again while others turn out to matter: first among the suspects, and then among all. A round
    /// that is short of time can do worse than the one before, so the best that was checked in full is kept.
    /// </summary>
    internal static (DampingResult Result, bool TimedOut) Search(DampingAssessment assessment, WorkingSet outages,
        DampingOptions options, DampingDesign? start, Deadline deadline, Job job)
    {
        var designer = new DampingDesigner(assessment.Finder, options, deadline, job);
        var (checks, timedOut) = (new List<(DampingDesign Design, SmallSignalCheck Check)>(), false);
        for (var (round, next) = (1, (WorkingSet?)outages); next is not null; round++)
        {
            (outages, start) = (next, designer.Design(next, start));
            timedOut = designer.TimedOut || deadline.HasPassed;
            var suspects = round < MostRounds && !deadline.HasPassed ? outages.Suspects(assessment.Finder.Plant, start) : [];
            next = suspects.Length == 0 ? null : outages.Widened(
                SmallSignalCheck.Of(assessment.Finder, start, [.. outages.Chosen, .. suspects], job), options.Target);
            if (next is not null && !deadline.HasPassed) continue;
            checks.Add((start, assessment.SmallSignal(start)));
            next = round < MostRounds ? outages.Widened(checks[^1].Check, options.Target) : null;
            if (next is not null && deadline.HasPassed) (next, timedOut) = (null, true);
        }
        var (design, check) = checks.MaxBy(each => (!each.Check.DoesHarm, new DampingFigure(each.Check, Control.Switched).Worst));
        return (assessment.Completed(design, check), timedOut);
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

    /// <summary>Ever more cautious designs: a period that cannot resonate, half the gain, no links, and less of that.</summary>
    private static IEnumerable<DampingDesign> Retreats(DampingResult result)
    {
        var design = result.Design;
        static ImmutableArray<GainEntry> Times(double factor, ImmutableArray<GainEntry> gain) =>
            [.. gain.Select(entry => entry with { MwPerHz = factor * entry.MwPerHz })];
        if (design is { Switches: true, Options.PeriodSeconds: null }
            && design.Schedule.PeriodSeconds > PeriodSearch.Shortest)
            yield return design = design with { Schedule = design.Schedule with { PeriodSeconds = PeriodSearch.Shortest } };
        if (design.Switches) yield return design with { K1 = Times(0.5, design.K1), K2 = Times(0.5, design.K2) };
        if (design.Switches && result.FallbackSecure) yield return design.Holding(design.Local);
        foreach (var factor in (double[])[0.5, 0.1])
            yield return design.Holding(Times(factor, design.Local)) with { Local = Times(factor, design.Local) };
    }
}
