using GridResilience.FullModel;
using GridResilience.FullModel.Scenarios;
using GridResilience.Grids;

namespace GridResilience.Studies;

/// <summary>The job of <c>gridres limit</c>.</summary>
public static class LimitStudy
{
    /// <summary>
    /// Finds how much more power can move from one group of units to another while <see cref="DampingStudy.Verify"/> still finds
    /// the grid secure and at its target: with no control, and under a design.
    /// </summary>
    /// <param name="grid">The grid.</param>
    /// <param name="dynamics">Its units' models.</param>
    /// <param name="options">
    /// The two groups, and what must hold. It must do so under each load model, in this case at scale 1.
    /// </param>
    /// <param name="design">Null for the limit with no control alone.</param>
    /// <param name="progress">Told of each transfer that is tried.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InputException">The dynamics, the groups or the design do not fit the grid.</exception>
    /// <exception cref="NoSolutionException">The power flow of the case itself has no solution.</exception>
    public static LimitResult Run(
        Grid grid, GridDynamics dynamics, LimitOptions options, DampingDesign? design = null,
        IProgress<StudyProgress>? progress = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(grid);
        ArgumentNullException.ThrowIfNull(dynamics);
        ArgumentNullException.ThrowIfNull(options);
        var (job, given) = (new Job(progress, cancellation), options.Requirements ?? design?.Options ?? new DampingOptions());
        var asked = given with { Scenarios = ScenarioSet.Base with { Loads = given.Scenarios.Loads } };
        asked.Validate();
        if (design is not null) DampingStudy.RequireBuses(grid, design);
        var own = DampingAssessment.Of(grid, dynamics, asked, job);
        var transfer = new Transfer(grid, own.Models[0].Plant, options.From, options.To);
        var open = new TransferSearch(transfer, new DampingDesign(asked, []), job).Run([]);
        var controlled = design is null ? null
            : new TransferSearch(transfer, design.WithOptions(asked) with { Static = [], StaticAll = design.Local }, job)
                .Run(open.Tested.Select(point => point.ExtraMw)
                    .Where(extraMw => extraMw >= open.ExtraMw && extraMw != open.Outside?.ExtraMw));

        List<string> warnings = [.. ScenarioPlant.WarningsOf([.. own.Models.Select(model => model.Source)])];
        if (given.Scenarios.All.Length > asked.Scenarios.All.Length || given.Scenarios.Scales is not [1]
            || design?.StoredCases is [_, ..])
            warnings.Add("The limits are of this case at its own load. The design's other cases and scales were not checked.");
        if (open.Tested.First(point => point.ExtraMw == 0).Result?.SmallSignal.Diverged.Select(each => each.Loss.Name).Distinct()
            .ToArray() is [var first, .. var others])
        {
            warnings.Add(
                $"There is no operating point after {first}{(others.Length > 0 ? Invariant($" and {others.Length} more") : "")} "
                + "in the case itself, so the limits do not allow for that.");
        }
        if (controlled?.Tested.LastOrDefault(point => point.Cause is not null && point.ExtraMw < controlled.ExtraMw) is { } gap)
            warnings.Add(Invariant($"The design does not pass at every smaller transfer: it fails at {gap.ExtraMw:+0;-0} MW."));
        warnings.AddRange(OverMaximum(transfer, open, "with no control")
            .Concat(OverMaximum(transfer, controlled, "with the design")));
        return new LimitResult(own.Models[0].Plant, transfer, asked, open) { Controlled = controlled, Warnings = [.. warnings] };
    }

    private static IEnumerable<string> OverMaximum(Transfer transfer, TransferLimit? limit, string which) =>
        limit?.ExtraMw is { } extraMw && transfer.Dispatch(extraMw).Zip(transfer.Dispatch(0))
            .Where(each => each.First.Unit.PowerMw > Math.Max(each.First.Unit.MaxPowerMw, each.Second.Unit.PowerMw))
            .Select(each => each.First.Unit.Bus).Distinct().ToArray() is [_, ..] buses
            ? [$"At the limit {which}, the units at {BusList.Of(buses)} give more than their Pmax, which does not bind here."]
            : [];
}
