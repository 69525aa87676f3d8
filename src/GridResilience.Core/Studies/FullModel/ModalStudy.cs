using System.Numerics;
using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.Grids;

namespace GridResilience.Studies;

/// <summary>The job of <c>gridres modes</c>: a grid's oscillations on the full machine model.</summary>
public static class ModalStudy
{
    /// <summary>Growth under this, in 1/s, is the rounding of an undamped mode.</summary>
    private const double StillGrowth = 1e-5;

    /// <summary>Under control, a mode takes the shape of one without that lies within this part of its size.</summary>
    private const double LikeMode = 0.2;

    /// <summary>The modes of the intact grid with no control, and the weakest after each outage.</summary>
    /// <param name="grid">The grid.</param>
    /// <param name="dynamics">Its units' models.</param>
    /// <param name="outages">Null for the intact grid alone.</param>
    /// <param name="progress">Told of each phase.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InputException">The dynamics or the list do not fit the grid.</exception>
    /// <exception cref="NoSolutionException">The intact grid's power flow has no solution.</exception>
    public static ModalResult Run(
        Grid grid, GridDynamics dynamics, OutageList? outages = null, IProgress<StudyProgress>? progress = null,
        CancellationToken cancellation = default) =>
        RunScenarios(grid, dynamics, ScenarioSet.Base, outages, progress, cancellation)[0];

    /// <summary>The same in each of some scenarios, with the grid's own case first.</summary>
    /// <param name="grid">The grid.</param>
    /// <param name="dynamics">Its units' models.</param>
    /// <param name="scenarios">Further cases, scales and load models.</param>
    /// <param name="outages">Null for the intact grids alone.</param>
    /// <param name="progress">Told of each phase.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InputException">The input does not fit the grid, or a scenario has no operating point.</exception>
    /// <exception cref="NoSolutionException">The power flow of the grid as it is has no solution.</exception>
    public static ImmutableArray<ModalResult> RunScenarios(
        Grid grid, GridDynamics dynamics, ScenarioSet scenarios, OutageList? outages = null,
        IProgress<StudyProgress>? progress = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(grid);
        ArgumentNullException.ThrowIfNull(dynamics);
        ArgumentNullException.ThrowIfNull(scenarios);
        return InBand(grid, dynamics, scenarios, outages, FrequencyBand.Usual, new Job(progress, cancellation));
    }

    /// <summary>The same for the modes of any band.</summary>
    internal static ImmutableArray<ModalResult> InBand(Grid grid, GridDynamics dynamics, ScenarioSet scenarios,
        OutageList? outages, FrequencyBand band, Job job, ICluster? cluster = null) =>
        [.. EachScenario(new ModelInput(grid, dynamics, scenarios, outages, 0, band), cluster, job)
            .Select(workers => Open(workers, band, job))];

    /// <summary>
    /// The same under a design's schedule, at the worse of its latency and none for the outages. A mode's units are those of the
    /// nearest mode with no control.
    /// </summary>
    internal static ImmutableArray<ModalResult> Under(Grid grid, GridDynamics dynamics, DampingDesign design,
        ScenarioSet scenarios, OutageList? outages, Job job, ICluster? cluster = null)
    {
        DampingStudy.RequireBuses(grid, design);
        var study = new ModelInput(grid, dynamics, scenarios, outages, design.Options.Target, design.Options.Band);
        return [.. EachScenario(study, cluster, job).Select(workers => Controlled(workers, design, outages is not null, job))];
    }

    /// <summary>The workers for each scenario in turn, so that only its modes and the first one's are held.</summary>
    private static IEnumerable<IWorkers> EachScenario(ModelInput study, ICluster? cluster, Job job) =>
        study.Models(job).Select(model => study.WorkersOn(cluster, [model], job));

    private static ModalResult Open(IWorkers workers, FrequencyBand band, Job job)
    {
        var scenario = workers.Verifier.Models.Single();
        var (finder, listed, like) = (scenario.Finder, scenario.Source.Outages, new LikeOutages(scenario.Plant, []));
        var kinds = Enumerable.Range(0, listed.Length).GroupBy(index => like.KeyOf(listed[index].Outage)).ToArray();
        var answers = workers.Answer(Array.ConvertAll(kinds, kind => new OutageQuestion(scenario.Scenario, kind.First(), band)),
            "Finding the modes after each outage", job);
        var after = kinds.Zip(answers, (kind, found) => kind.Select(index => (Index: index, Found: found)))
            .SelectMany(kind => kind).OrderBy(each => each.Index)
            .Select(each => (listed[each.Index].Contingency.Name, each.Found.Stability, each.Found.IsScreened,
                each.Found.Growing, each.Found.Undecided)).ToArray();

        var (model, _, eigenvalues, isWhole, _) = finder.Intact;
        Complex[] inBand = [.. eigenvalues.Where(band.Holds).OrderBy(value => Math.Round(Band.Damping(value), 9))
            .ThenBy(Band.Hz)];
        var vectors = isWhole
            ? finder.VectorsOf(Array.FindAll(inBand, value => Band.Damping(value) < ModeFinder.DeepestVectors), job.Cancellation)
            : finder.Intact.Modes;
        var abscissa = eigenvalues.Where(value => value.Magnitude > Band.Rigid).Select(value => (double?)value.Real).Max();
        return new ModalResult(scenario.Source)
        {
            Band = band,
            Modes = [.. inBand.Select(value => ModeShapes.Describe(model, vectors, value))],
            Growing = [.. Growing(finder.Intact, eigenvalues)],
            Abscissa = isWhole || abscissa > 0 ? abscissa : null,
            Contingencies = [.. after.Where(each => each.Stability is not null)
                .Select(each => new ContingencyDamping(each.Name, each.Stability!.Inside,
                    each.Stability.Growth) { Growing = each.Growing })
                .OrderBy(each => each.Damping)],
            Diverged = [.. after.Where(each => each is { Stability: null, Undecided: null }).Select(each => each.Name)],
            Warnings = [.. scenario.Source.Warnings, .. after.Where(each => each.Undecided is not null)
                .Select(each => $"Whether the grid is stable after {each.Name} is undecided. {each.Undecided}")],
            CompleteUnder = isWhole ? null : finder.Depth.Followed,
            Screened = after.Count(each => each.IsScreened),
        };
    }

    private static ModalResult Controlled(IWorkers workers, DampingDesign design, bool withOutages, Job job)
    {
        var (verifier, scenario) = (workers.Verifier, workers.Verifier.Models.Single());
        var finder = scenario.Finder;
        var check = withOutages ? SmallSignalCheck.OfDamping(workers, design, job) : null;
        var (switched, (model, open, _, _, _)) = (ControlledModes.Of(verifier, design, scenario.Scenario), finder.Intact);
        ImmutableArray<ModeUnit> Units(Complex mode) =>
            Mode.ValuesOf(open).OrderBy(value => (value - mode).Magnitude).ToArray() is [var near, ..]
            && (near - mode).Magnitude < LikeMode * mode.Magnitude ? ModeShapes.Of(model, open, near) : [];
        GrowingMode? GrowingIn(Judgement each) => each.Growth <= StillGrowth ? null : ModeShapes.Growing(
            scenario.ModesAfter(each.Loss, job), each.Growth, each.GrowthHz, (design.Scheme, each.Loss));
        var judged = (check?.Judgements.Skip(1) ?? []).Where(each => each.Figures.ContainsKey(Control.Switched)).ToArray();
        return new ModalResult(scenario.Source)
        {
            Band = design.Options.Band,
            Modes = [.. switched.Values.Where(design.Options.Band.Holds)
                .Where(mode => !finder.Methods.Reduces || Band.Damping(mode) < finder.Depth.Followed)
                .OrderBy(Band.Damping).Select(mode => new GridMode(Band.Hz(mode), Band.Damping(mode), Units(mode)))],
            Growing =
            [
                .. switched.Unpaired is { Real: > StillGrowth } exponent
                    ? [ModeShapes.Growing(finder.Intact, exponent.Real, null, null)] : Array.Empty<GrowingMode>(),
                .. Growing(finder.Intact, switched.Modes.Select(mode => mode.Value), (design.Scheme, Loss.None)),
            ],
            Abscissa = switched.Growth > 0 ? switched.Growth : null,
            Contingencies = [.. judged.Select(each => new ContingencyDamping(each.Loss.Name,
                    new Weakest(each.Figures[Control.Switched].Damping, each.Figures[Control.Switched].Hz), each.Growth)
                { Growing = GrowingIn(each) }).OrderBy(each => each.Damping)],
            Diverged = [.. check?.Diverged.Select(each => each.Loss.Name) ?? []],
            Warnings =
                [.. scenario.Source.Warnings, .. (check?.Judgements ?? []).Where(each => each.Stability == Outcome.Undecided)
                .Select(each => $"Whether the grid is stable under the schedule is undecided for {each.Loss.Name}.")],
            IsControlled = true,
            CompleteUnder = finder.Methods.Reduces ? finder.Depth.Guarded : null,
            Screened = judged.Count(each => each.Figures[Control.Switched].Method <= Method.Reduced),
        };
    }

    internal static IEnumerable<GrowingMode> Growing(
        FoundModes found, IEnumerable<Complex> values, (ControlScheme, Loss)? control = null) =>
        values.Where(value => ClosedLoop.IsListed(value) && value.Real > StillGrowth).OrderByDescending(value => value.Real)
            .Select(value => ModeShapes.Growing(found, value.Real, Band.Hz(value), control));
}
