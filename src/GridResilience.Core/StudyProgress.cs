namespace GridResilience;

/// <summary>How far long work has come. Reports may arrive on any thread.</summary>
/// <param name="Phase">What is being done, in words for the user.</param>
/// <param name="Done">The pieces finished in this phase.</param>
/// <param name="Total">All its pieces; 0 where that is not known.</param>
public sealed record StudyProgress(string Phase, int Done, int Total);

/// <summary>The caller's side of long work: where progress goes, and when to stop.</summary>
internal sealed record Job(IProgress<StudyProgress>? Progress, CancellationToken Cancellation)
{
    public void Report(string phase, int done = 0, int total = 0)
    {
        Cancellation.ThrowIfCancellationRequested();
        Progress?.Report(new StudyProgress(phase, done, total));
    }
}
