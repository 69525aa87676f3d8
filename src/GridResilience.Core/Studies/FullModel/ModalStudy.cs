using System.Numerics;
using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.FullModel.Scenarios;
using GridResilience.Grids;
using GridResilience.Numerics;

namespace GridResilience.Studies;

/// <summary>The job of <c>gridres modes</c>: a grid's oscillations on the full machine model.</summary>
public static class ModalStudy
{
    /// <summary>Growth under this, in 1/s, is the rounding of an undamped mode.</summary>
    private const double StillGrowth = 1e-5;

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
    internal static ImmutableArray<ModalResult> InBand(
        Grid grid, GridDynamics dynamics, ScenarioSet scenarios, OutageList? outages, FrequencyBand band, Job job) =>
        [.. ScenarioPlant.AllOf(grid, dynamics, scenarios, outages, job)
            .Select(plant => Open(ScenarioModel.Of(plant, 0, band, job), band, job))];

    /// <summary>
    /// The same under a design's schedule, at the worse of its latency and none for the outages. A mode's units are those of the
    /// nearest mode with no control.
    /// </summary>
    internal static ImmutableArray<ModalResult> Under(
        Grid grid, GridDynamics dynamics, DampingDesign design, ScenarioSet scenarios, OutageList? outages, Job job)
    {
        DampingStudy.RequireBuses(grid, design);
        return [.. ScenarioPlant.AllOf(grid, dynamics, scenarios, outages, job)
            .Select(plant => ScenarioModel.Of(plant, design.Options.Target, design.Options.Band, job))
            .Select(model => Controlled(model, design, outages is not null, job))];
    }

    private static ModalResult Open(ScenarioModel scenario, FrequencyBand band, Job job)
    {
        var (plant, finder, listed) = (scenario.Plant, scenario.Finder, scenario.Source.Outages);
        var like = new LikeOutages(plant, []);
        var after = job.MapDistinct("Finding the modes after each outage", listed, each => like.KeyOf(each.Outage), each =>
        {
            var found = plant.After(each.Outage) is { } equilibrium ? finder.At(equilibrium, [], [], job.Cancellation) : null;
            return (Stability: found is null ? null : found.Stability with { Inside = band.WeakestOf(found.Eigenvalues) },
                IsScreened: found?.IsWhole == false,
                Growing: found is null ? null : Growing(found, found.Eigenvalues).FirstOrDefault());
        }).Zip(listed, (found, each) => (each.Contingency.Name, found.Stability, found.IsScreened, found.Growing)).ToArray();

        var (model, _, eigenvalues, isWhole, _) = finder.Intact;
        Complex[] inBand = [.. eigenvalues.Where(band.Holds).OrderBy(value => Math.Round(Band.Damping(value), 9))
            .ThenBy(Band.Hz)];
        var vectors = isWhole ? finder.VectorsOf(Array.FindAll(inBand, value => Band.Damping(value) < 0.9), job.Cancellation)
            : finder.Intact.Modes;
        var abscissa = eigenvalues.Where(value => value.Magnitude > Band.Rigid).Select(value => (double?)value.Real).Max();
        return new ModalResult(scenario.Source)
        {
            Band = band,
            Modes = [.. inBand.Select(value => ModeShapes.Described(model, vectors, value))],
            Growing = [.. Growing(finder.Intact, eigenvalues)],
            Abscissa = isWhole || abscissa > 0 ? abscissa : null,
            Contingencies = [.. after.Where(each => each.Stability is not null)
                .Select(each => new ContingencyDamping(each.Name, each.Stability!.Inside,
                    each.Stability.Growth) { Growing = each.Growing })
                .OrderBy(each => each.Damping)],
            Diverged = [.. after.Where(each => each.Stability is null).Select(each => each.Name)],
            Warnings = [.. scenario.Source.Warnings],
            CompleteUnder = isWhole ? null : finder.Depth.Followed,
            Screened = after.Count(each => each.IsScreened),
        };
    }

    private static ModalResult Controlled(ScenarioModel scenario, DampingDesign design, bool withOutages, Job job)
    {
        var (finder, verifier) = (scenario.Finder, new Verifier([scenario], job.Cancellation));
        var check = withOutages ? SmallSignalCheck.OfDamping(verifier, design, job) : null;
        var (switched, (model, open, _, _, _)) = (ControlledModes.Of(verifier, design, scenario.Scenario), finder.Intact);
        ImmutableArray<ModeUnit> Units(Complex mode) =>
            Mode.ValuesOf(open).OrderBy(value => (value - mode).Magnitude).ToArray() is [var near, ..]
            && (near - mode).Magnitude < 0.2 * mode.Magnitude ? ModeShapes.Of(model, open, near) : [];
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
            Screened = judged.Count(each => each.Figures[Control.Switched].Method == Method.Reduced),
        };
    }

    private static IEnumerable<GrowingMode> Growing(
        FoundModes found, IEnumerable<Complex> values, (ControlScheme, Loss)? control = null) =>
        values.Where(value => ClosedLoop.IsListed(value) && value.Real > StillGrowth).OrderByDescending(value => value.Real)
            .Select(value => ModeShapes.Growing(found, value.Real, Band.Hz(value), control));
}
