using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Plant;
using GridResilience.Grids;
using GridResilience.Numerics;
using GridResilience.Switching;

namespace GridResilience.Studies;

/// <summary>The flow on the branch between the two sides of the weakest mode, through a fault.</summary>
/// <param name="Line">Of the branches that are left, the one that stores most of that mode's energy: (Δθ across it)²/x.</param>
/// <param name="OpenMw">The flow at the branch's from end with no control, at each step of a fault's run.</param>
/// <param name="ControlledMw">The same flow under the design, from the start of K1's turn.</param>
internal sealed record TieFlow(Line Line, double[] OpenMw, double[] ControlledMw)
{
    public static TieFlow? Of(ScenarioModel scenario, DampingDesign design, Judgement fault, Job job)
    {
        var (plant, faulted) = (scenario.Plant, scenario.OutageOf(fault.Loss).Lines[0]);
        var found = plant.After(scenario.OutageOf(fault.Loss)) is { } after ? scenario.Finder.At(after, job.Cancellation)
            : scenario.Finder.Intact;
        if (found.Modes.Where(each => design.Options.Band.Holds(each.Value)).MinBy(each => each.Damping) is not { } mode)
            return null;
        double Energy(Line line) => Math.Pow(
            (mode.Observability(found.Model, line.From) - mode.Observability(found.Model, line.To)).Magnitude, 2)
            / double.Hypot(line.Branch.ResistancePu, line.Branch.ReactancePu);
        if (plant.Network.Lines.Where(line => line != faulted && plant.Flow.Intact.IsClosed(line)).MaxBy(Energy) is not { } tie)
            return null;
        var simulator = new Simulator(plant.Intact, WideAreaControl.DevicesOf(plant, design.Scheme));
        double[] Flows(ControlScheme scheme)
        {
            var run = new Transient(simulator, FaultRun.EventsOf(plant, faulted), Accuracy.Coarse,
                new WideAreaControl(simulator, scheme, GainName.K1));
            List<double> flows = [plant.Grid.BaseMva * FaultRun.Flow(plant, tie)];
            while (run.Course == Course.Synchronous && run.Seconds < SwingMeter.ShortestSeconds - 1e-6)
            {
                job.Cancellation.ThrowIfCancellationRequested();
                run.AdvanceTo(flows.Count * FaultRun.StepSeconds);
                if (run.Course == Course.Collapsed) break;
                flows.Add(plant.Grid.BaseMva
                    * BranchFlow.Of(tie.Branch, Equations.VoltageOf(run.Z, tie.From), Equations.VoltageOf(run.Z, tie.To)));
            }
            return [.. flows];
        }
        var flows = Cores.Map(2, k => Flows(k == 0 ? design.Scheme.Holding([]) : design.Scheme), job.Cancellation);
        return new(tie, flows[0], flows[1]);
    }
}
