using GridResilience.Numerics;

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

    /// <summary>Works on all cores, on the first of the items with each key. The others share its result.</summary>
    public TResult[] MapDistinct<T, TResult>(string phase, T[] items, Func<T, object> keyOf, Func<T, TResult> work)
    {
        var (kinds, results, done) = (items.Index().GroupBy(each => keyOf(each.Item)).ToArray(), new TResult[items.Length], 0);
        Cores.For(kinds.Length, k =>
        {
            Report(phase, Interlocked.Add(ref done, kinds[k].Count()), items.Length);
            var result = work(kinds[k].First().Item);
            foreach (var (index, _) in kinds[k]) results[index] = result;
        }, Cancellation);
        return results;
    }
}
