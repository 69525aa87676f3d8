using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Plant;
using GridResilience.Grids;
using GridResilience.Numerics;

namespace GridResilience.Studies;

/// <summary>
/// The least damping against a transfer, in the one contingency of the study's own case that leaves the design least. It shows a
/// trend; <see cref="LimitStudy"/> gives the limit.
/// </summary>
/// <param name="Transfer">The two groups.</param>
/// <param name="Where">The contingency.</param>
/// <param name="Points">The damping with no control and under the design, at each transfer that has an operating point.</param>
internal sealed record TransferSweep(Transfer Transfer, Judgement Where,
    (double ExtraMw, double Open, double Controlled)[] Points)
{
    /// <summary>The sweep takes this many steps on each side of the case. Each costs a dense eigenproblem.</summary>
    private const int Steps = 5;

    /// <summary>A step is this part of the smaller group's output, so the sweep moves a quarter of it each way.</summary>
    private const double StepShare = 0.05;

    /// <summary>A unit belongs to a side of a mode if it has this share of the largest unit's participation.</summary>
    private const double LeastParticipation = 0.05;

    /// <summary>
    /// Makes the sweep. It is null for a grid that is too large for a dense eigenproblem, or whose weakest mode has no two sides.
    /// </summary>
    /// <exception cref="InputException">The groups do not fit the grid.</exception>
    public static TransferSweep? Of(DampingResult result, Grid grid, (long[] From, long[] To)? groups, Job job)
    {
        var (design, model) = (result.Design, result.Models[0]);
        if ((groups ?? Sides(result.WeakestMode, model.Plant)) is not var (from, to)) return null;
        var (transfer, where) = (new Transfer(grid, model.Plant, from, to), result.Scenarios[0].Switched.Where);
        if (!model.Finder.Methods.SolvesDense || model.Scenario.Scale != 1) return null;
        var step = Math.Max(1, Math.Round(StepShare * Math.Min(-transfer.Range.Least, transfer.Range.Most)));
        (double, double, double)? At(double extraMw)
        {
            try
            {
                var quiet = new Job(null, job.Cancellation);
                var moved = DampingAssessment.Of(transfer.At(extraMw), transfer.Dynamics,
                    design.Options with { Scenarios = ScenarioSet.Base with { Loads = [model.Scenario.Loads] } }, quiet);
                var question = new Question(design.Scheme with { Static = [], StaticAll = [] }, Requirements.Of(design),
                    model.Scenario, where.Loss, [Rule.NoHarm]);
                return moved.Verifier.Judge(question).Figures is { IsEmpty: false } figures
                    ? (extraMw, figures[Control.Open].Damping, figures[Control.Switched].Damping) : null;
            }
            catch (Exception fault) when (fault is NoSolutionException or InputException)
            {
                return null;
            }
        }
        return new(transfer, where,
            [.. Cores.Map(2 * Steps + 1, k => At((k - Steps) * step), job.Cancellation).OfType<(double, double, double)>()]);
    }

    /// <summary>The buses of the units that swing against each other. The side whose angles lead is the one that sends.</summary>
    private static (long[], long[])? Sides(GridMode? mode, PlantModel plant)
    {
        var sides = (mode?.Units ?? []).Where(unit => unit.Participation >= LeastParticipation).DistinctBy(unit => unit.Bus)
            .Where(unit => plant.Units.Any(own => own.Generator.Bus == unit.Bus))
            .GroupBy(unit => Math.Abs(unit.PhaseDegrees) > 90, unit => unit.Bus).Select(side => side.Order().ToArray())
            .OrderByDescending(side => side.Average(bus => plant.Intact.Point.Angles[plant.LivePosition(bus)])).ToArray();
        return sides is [var from, var to] ? (from, to) : null;
    }
}
