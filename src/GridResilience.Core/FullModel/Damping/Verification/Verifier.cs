using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.FullModel.Scenarios;
using GridResilience.Grids;
using GridResilience.Security;

namespace GridResilience.FullModel.Damping;

/// <summary>A scenario's plant, and the finder of its modes.</summary>
internal sealed record ScenarioModel(ScenarioPlant Source, ModeFinder Finder)
{
    public Scenario Scenario => Source.Scenario;

    public PlantModel Plant => Source.Plant;

    /// <summary>The finder goes deep enough for a target, and for the least damped mode of a band.</summary>
    public static ScenarioModel Of(ScenarioPlant source, double target, FrequencyBand band, Job job, MethodPolicy? policy = null,
        KnownModes? start = null)
    {
        ModeFinder Finder(double damping) =>
            ScenarioPlant.Named(source.Scenario, null, () => new ModeFinder(source.Plant, damping, job, policy, start));
        var finder = Finder(target);
        var (least, usual) = (band.WeakestOf(finder.Intact.Eigenvalues), finder.Intact.Stability.Inside);
        return new(source, finder.Intact.IsWhole && least != Weakest.None && least.Damping > Math.Max(target, usual.Damping)
            ? Finder(Math.Min(least.Damping, ModeFinder.DeepestDamping)) : finder);
    }

    /// <summary>What a contingency takes from the grid.</summary>
    public Outage OutageOf(Loss loss) => OutageList.OutageOf(Plant, new Contingency([.. loss.Elements]), []);

    /// <summary>How many branches lie between an outage and the nearest of some buses.</summary>
    public Func<Outage, int> DistanceFrom(long[] buses)
    {
        var hops = Connectivity.Hops(Plant.Network, buses.Select(Plant.LivePosition).Where(bus => bus >= 0));
        return outage => outage.Lines.Select(line => Math.Min(hops[line.From], hops[line.To]))
            .Concat(outage.Nodes.Select(node => hops[Plant.Network.Nodes[node]])).DefaultIfEmpty().Min();
    }

    /// <summary>The modes with no control after a contingency that is known to leave an operating point.</summary>
    public FoundModes ModesAfter(Loss loss, Job job) => Finder.At(Plant.After(OutageOf(loss))!, job.Cancellation);
}

/// <summary>
/// The verdict. It holds the scenarios' plants, and keeps for the latest design what its questions share. An answer depends on
/// its question alone. Safe for any number of threads.
/// </summary>
internal sealed class Verifier(ScenarioModel[] models, CancellationToken cancellation)
{
    private readonly Dictionary<Scenario, Shared> _shared = [];

    public ScenarioModel[] Models => models;

    public ScenarioModel ModelOf(Scenario scenario) => models.First(model => model.Scenario == scenario);

    /// <summary>Judges one design in one scenario and one contingency.</summary>
    public Judgement Judge(Question question)
    {
        var (model, shared) = (ModelOf(question.Scenario), SharedBy(question));
        var (outage, judgement) = (model.OutageOf(question.Contingency), new Judgement(question.Scenario, question.Contingency));
        try
        {
            if (question.Rules.Any(Rules.SmallSignal.Contains))
            {
                var equilibrium = outage.IsNone ? model.Plant.Intact : model.Plant.After(outage);
                var plant = outage.IsNone ? shared.Intact.Value
                    : equilibrium is null ? null
                        : LoopPlant.Of(shared.Terminals, equilibrium, question.ErrorFactors, cancellation);
                judgement = plant is null ? judgement with { HasEquilibrium = false }
                    : new LoopJudge(question, plant, model.Finder.Depth, cancellation).Judge();
                if (plant is not null && question.Rules.Contains(Rule.Sampling))
                    judgement = SampledLoop.Of(plant.Model, question.Design).AddTo(judgement, question);
            }
        }
        catch (NoSolutionException fault)
        {
            var trial =
                new Trial(Rule.NoHarm, Control.Switched, question.Requirements.LatencySeconds, question.Requirements.Target);
            judgement = judgement with
            {
                Findings = [new Finding(trial, Outcome.Undecided, null, fault.Message)],
                Stability = Outcome.Undecided,
            };
        }
        if (!question.Rules.Contains(Rule.Faults)) return judgement;
        var verdict = FaultVerdict.Of(question.Design, (design, first) =>
            FaultRun.Of(shared.Simulator.Value, outage.Lines.Single(), design, first, cancellation), cancellation);
        return judgement with { Fault = verdict, Findings = [.. judgement.Findings, .. verdict.Findings(question.Requirements)] };
    }

    /// <summary>The intact grid between a design's terminals.</summary>
    public LoopPlant Intact(ControlScheme design, Scenario scenario) => SharedBy(design, scenario, ErrorFactors.One).Intact.Value;

    private Shared SharedBy(Question question) => SharedBy(question.Design, question.Scenario, question.ErrorFactors);

    private Shared SharedBy(ControlScheme design, Scenario scenario, ErrorFactors factors)
    {
        var key = (design.Controller, design.CornerSeconds, factors, string.Join(' ', design.Actuators),
            string.Join(' ', design.Sensors));
        lock (_shared)
        {
            if (_shared.TryGetValue(scenario, out var known) && known.Key.Equals(key)) return known;
            var (plant, terminals) = (ModelOf(scenario).Plant, Terminals.Of(ModelOf(scenario).Finder, design));
            return _shared[scenario] = new Shared(key, terminals,
                new(() => LoopPlant.Of(terminals, plant.Intact, factors, cancellation)),
                new(() => new Simulator(plant.Intact, WideAreaControl.DevicesOf(plant, design))));
        }
    }

    private sealed record Shared(object Key, Terminals Terminals, Lazy<LoopPlant> Intact, Lazy<Simulator> Simulator);
}
