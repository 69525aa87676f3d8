using System.Collections.Concurrent;
using GridResilience.Cluster;
using GridResilience.FullModel.Modes;
using GridResilience.Host.Settings;
using GridResilience.Host.Tracking;
using GridResilience.Matpower;

namespace GridResilience.Host.Runs;

/// <summary>Gives each grid the studies of its kind.</summary>
internal sealed class CoreStudies(ServiceSettings service, ILogger<CoreStudies> log) : IStudies
{
    private readonly ConcurrentDictionary<string, KnownModes?> _lastModes = new(GridName.Comparer);

    public Judgement Verify(StudyInput input, string document, CancellationToken cancellation) =>
        For(input.Settings).Verify(input, document, cancellation);

    public Draft Design(CaseFile snapshot, string? incumbent, GridSettings settings, CancellationToken cancellation) =>
        For(settings).Design(snapshot, incumbent, settings, cancellation);

    /// <summary>Each study tries the cluster anew.</summary>
    private IStudies For(GridSettings settings) => !settings.IsDamping ? new AngleStudies() : new DampingStudies(
        service.Cluster is null ? null : new FallbackCluster(service.Cluster.Options(), cause => log.ClusterFailed(cause)),
        _lastModes);
}
