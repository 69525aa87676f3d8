namespace GridResilience.Host;

/// <summary>Work that may compute or block for long, kept off the pool that answers requests.</summary>
internal static class OwnThread
{
    /// <summary>The task ends on cancellation even if the work does not, and the work's result is then dropped.</summary>
    public static Task<T> Run<T>(Func<T> work, CancellationToken cancellation) =>
        Task.Factory.StartNew(work, cancellation, TaskCreationOptions.LongRunning, TaskScheduler.Default).WaitAsync(cancellation);
}
