using System.Numerics;
using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.Grids;
using GridResilience.Numerics;

namespace GridResilience.Studies;

/// <summary>The job of <c>gridres modes</c>: a grid's oscillations on the full machine model.</summary>
public static class ModalStudy
{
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
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(grid);
        ArgumentNullException.ThrowIfNull(dynamics);
        var (job, plant) = (new Job(progress, cancellation), new PlantModel(grid, dynamics));
        List<string> warnings = [.. plant.Warnings];
        var listed = outages?.On(plant, warnings) ?? [];
        var (finder, like) = (new ModeFinder(plant, 0, job), new LikeOutages(plant, []));
        var after = job.MapDistinct("Finding the modes after each outage", listed, each => like.KeyOf(each.Outage), each =>
        {
            var found = plant.After(each.Outage) is { } rest ? finder.At(rest, [], [], cancellation) : null;
            return (found?.Stability, IsScreened: found?.IsWhole == false);
        }).Zip(listed, (found, each) => (each.Contingency.Name, found.Stability, found.IsScreened)).ToArray();

        var (model, _, eigenvalues, isWhole, _) = finder.Intact;
        Complex[] inBand = [.. eigenvalues.Where(Band.Holds).OrderBy(value => Math.Round(Band.Damping(value), 9))
            .ThenBy(Band.Hz)];
        var vectors = isWhole ? finder.VectorsOf(Array.FindAll(inBand, value => Band.Damping(value) < 0.9), cancellation)
            : finder.Intact.Modes;
        var abscissa = eigenvalues.Where(value => value.Magnitude > Band.Rigid).Select(value => (double?)value.Real).Max();
        return new ModalResult(plant)
        {
            Modes = [.. inBand.Select(value =>
                new GridMode(Band.Hz(value), Band.Damping(value), ModeShapes.Of(model, vectors, value)))],
            Abscissa = isWhole || abscissa > 0 ? abscissa : null,
            Contingencies = [.. after.Where(each => each.Stability is not null)
                .Select(each => new ContingencyDamping(each.Name, each.Stability!.Inside, each.Stability.Growth))
                .OrderBy(each => each.Damping)],
            Diverged = [.. after.Where(each => each.Stability is null).Select(each => each.Name)],
            Warnings = [.. warnings],
            CompleteUnder = isWhole ? null : finder.Depth.Followed,
            Screened = after.Count(each => each.IsScreened),
        };
    }

    /// <summary>
    /// The same under a design's schedule, at the worse of its latency and none for the outages. A mode's units are those of the
    /// nearest mode with no control.
    /// </summary>
    internal static ModalResult Under(Grid grid, GridDynamics dynamics, DampingDesign design, OutageList? outages, Job job)
    {
        DampingStudy.RequireBuses(grid, design);
        var plant = new PlantModel(grid, dynamics);
        List<string> warnings = [.. plant.Warnings];
        var (listed, finder) = (outages?.On(plant, warnings), new ModeFinder(plant, design.Options.Target, job));
        var check = listed is null ? null : SmallSignalCheck.Of(finder, design, listed, job);
        var (switched, (model, open, _, _, _)) = (ControlledModes.Intact(finder, design, job.Cancellation), finder.Intact);
        ImmutableArray<ModeUnit> Units(Complex mode) =>
            Mode.ValuesOf(open).OrderBy(value => (value - mode).Magnitude).ToArray() is [var near, ..]
            && (near - mode).Magnitude < 0.2 * mode.Magnitude ? ModeShapes.Of(model, open, near) : [];
        var isWhole = plant.StateCount <= ModeFinder.SmallSize;
        return new ModalResult(plant)
        {
            Modes = [.. switched.Modes.Where(mode => isWhole || Band.Damping(mode) < finder.Depth.Followed).OrderBy(Band.Damping)
                .Select(mode => new GridMode(Band.Hz(mode), Band.Damping(mode), Units(mode)))],
            Abscissa = switched.Growth > 0 ? switched.Growth : null,
            Contingencies = [.. (check?.Judgements.Skip(1) ?? []).Where(each => each.Weakest.ContainsKey(Control.Switched))
                .Select(each => new ContingencyDamping(each.Loss.Name, each.Weakest[Control.Switched], each.Growth))
                .OrderBy(each => each.Damping)],
            Diverged = [.. check?.Diverged ?? []],
            Warnings = [.. warnings],
            IsControlled = true,
            CompleteUnder = isWhole ? null : finder.Depth.Guarded,
            Screened = check?.Screened ?? 0,
        };
    }
}
