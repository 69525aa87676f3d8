namespace GridResilience.Host;

/// <summary>A loop that lasts as long as the service. One that throws stops the host, rather than leave it half alive.</summary>
internal interface IServiceLoop
{
    /// <summary>How long a loop waits before it tries again what failed.</summary>
    static readonly TimeSpan RetryDelay = TimeSpan.FromSeconds(5);

    Task RunAsync(CancellationToken stopping);
}
