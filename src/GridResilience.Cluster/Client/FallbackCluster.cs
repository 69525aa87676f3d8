using GridResilience.FullModel.Damping;

namespace GridResilience.Cluster;

/// <summary>
/// A cluster for one study that must be done whatever happens. Once the cluster has failed, this machine answers the round that
/// was under way and all later ones.
/// </summary>
/// <param name="options">The cluster.</param>
/// <param name="onFailure">Told why, once.</param>
internal sealed class FallbackCluster(ClusterOptions options, Action<string> onFailure) : ICluster
{
    private ClusterClient? _client;

    /// <summary>Why the cluster was given up; null if it was not.</summary>
    public string? Failure { get; private set; }

    public IWorkers WorkersFor(ModelInput study, Verifier verifier) => new Workers(this, study, verifier);

    private TAnswer[]? TryAnswer<TAnswer>(Func<ClusterClient, TAnswer[]> ask, CancellationToken cancellation)
    {
        if (Failure is not null) return null;
        try
        {
            return ask(_client ??= Connect(cancellation));
        }
        catch (ClusterException fault)
        {
            onFailure(Failure = fault.Message);
            return null;
        }
    }

    private ClusterClient Connect(CancellationToken cancellation)
    {
        try
        {
            return ClusterClient.Connect(options, cancellation);
        }
        catch (InputException fault)
        {
            // A certificate that has gone since the service started is no fault of the snapshot's.
            throw new ClusterException(fault.Message, fault);
        }
    }

    private sealed class Workers(FallbackCluster cluster, ModelInput study, Verifier verifier) : IWorkers
    {
        public Verifier Verifier => verifier;

        public TAnswer[] Answer<TAnswer>(IQuestion<TAnswer>[] questions, Action<int> progress, CancellationToken cancellation) =>
            cluster.TryAnswer(client => client.WorkersFor(study, verifier).Answer(questions, progress, cancellation),
                cancellation) ?? new LocalWorkers(verifier).Answer(questions, progress, cancellation);
    }
}
