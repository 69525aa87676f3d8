using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Modes;

namespace GridResilience.Studies;

/// <summary>The loop behind one of a result's figures.</summary>
/// <param name="Name"><c>intact</c> or <c>worst</c>.</param>
/// <param name="Where">Its scenario and contingency.</param>
/// <param name="LatencySeconds">The design's latency or 0, whichever leaves less damping.</param>
/// <param name="Model">Its matrices.</param>
internal sealed record LoopExport(string Name, Judgement Where, double LatencySeconds, LoopModel Model)
{
    /// <summary>
    /// Gives the loops to export. There are none for a design with no control, or for a grid that is too large for dense
    /// matrices.
    /// </summary>
    public static IEnumerable<LoopExport> Of(DampingResult result, Job job)
    {
        var design = result.Design;
        if (design.K1.Length + design.K2.Length == 0 || double.IsNaN(result.Switched.Worst)) yield break;
        foreach (var (name, where) in new[] { ("intact", result.SmallSignal.Judgements[0]), ("worst", result.Switched.Where) })
        {
            var scenario = result.Models.First(model => model.Scenario == where.Scenario);
            if (!scenario.Finder.Methods.SolvesDense) yield break;
            var equilibrium = scenario.Plant.After(scenario.OutageOf(where.Loss))!;
            var channel = LoopPlant.Of(Terminals.Of(scenario.Finder, design.Scheme), equilibrium, ErrorFactors.One,
                job.Cancellation).Channel;
            Feedback At(double latency) =>
                new Trial(Rule.NoHarm, Control.Switched, latency, 0).FeedbackOf(design.Scheme, where.Loss);
            var latency = new[] { design.Controller.LatencySeconds, 0 }
                .MinBy(each => design.Options.Band.WeakestOf(ClosedLoop.Solve(channel, At(each)).Values).Damping);
            yield return new(name, where, latency, LoopModel.Of(new LinearModel(equilibrium), design.Scheme, At(latency)));
        }
    }
}
