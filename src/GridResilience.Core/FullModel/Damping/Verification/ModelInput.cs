using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Scenarios;
using GridResilience.Grids;

namespace GridResilience.FullModel.Damping;

/// <summary>All that a study's models are built from, as plain data. A worker builds the same models from it.</summary>
/// <param name="Grid">The study's own case.</param>
/// <param name="Dynamics">Its units' models.</param>
/// <param name="Scenarios">Further cases, scales and load models.</param>
/// <param name="Outages">Null for the intact grids alone.</param>
/// <param name="Target">The damping ratio up to which modes must be exact.</param>
/// <param name="Band">The band whose least damped mode must be exact too.</param>
internal sealed record ModelInput(Grid Grid, GridDynamics Dynamics, ScenarioSet Scenarios, OutageList? Outages, double Target,
    FrequencyBand Band)
{
    /// <summary>Null for the usual one.</summary>
    public MethodPolicy? Policy { get; init; }

    public ScenarioPlant[] Plants(Job job) => ScenarioPlant.AllOf(Grid, Dynamics, Scenarios, Outages, job);

    /// <summary>A scenario's model, whose modes may start from those of a nearby operating point.</summary>
    public ScenarioModel ModelOf(ScenarioPlant plant, Job job, KnownModes? start = null) =>
        ScenarioModel.Of(plant, Target, Band, job, Policy, start);

    /// <summary>
    /// Each scenario's model in turn. The first may start from the last snapshot's modes, and the others start from the first.
    /// </summary>
    public IEnumerable<ScenarioModel> Models(Job job, KnownModes? lastSnapshot = null)
    {
        var start = lastSnapshot;
        foreach (var (k, plant) in Plants(job).Index())
        {
            var model = ModelOf(plant, job, start);
            if (k == 0) start = model.Finder.Known;
            yield return model;
        }
    }

    /// <summary>What answers questions about some of its models: a cluster if there is one, or else this machine.</summary>
    public IWorkers WorkersOn(ICluster? cluster, ScenarioModel[] models, Job job)
    {
        var verifier = new Verifier(models, job.Cancellation);
        return cluster?.WorkersFor(this, verifier) ?? new LocalWorkers(verifier);
    }
}
