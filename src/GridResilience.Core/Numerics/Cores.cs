using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;

namespace GridResilience.Numerics;

/// <summary>
/// Independent pieces of work on all cores. Each result has its own slot, so the number of threads changes nothing.
/// </summary>
internal static class Cores
{
    /// <summary>The threads that are at work here. Work within work takes a helper only if a core is idle.</summary>
    private static int _busy;

    [ThreadStatic]
    private static bool _isInside;

    public static T[] Map<T>(int count, Func<int, T> work, CancellationToken cancellation)
    {
        var results = new T[count];
        For(count, i => results[i] = work(i), cancellation);
        return results;
    }

    /// <summary>A phase of a job, which works on the first of the items with each key. The others share its result.</summary>
    public static TResult[] MapDistinct<T, TResult>(this Job job, string phase, T[] items, Func<T, object> keyOf,
        Func<T, TResult> work)
    {
        var (kinds, results, done) = (items.Index().GroupBy(each => keyOf(each.Item)).ToArray(), new TResult[items.Length], 0);
        For(kinds.Length, k =>
        {
            job.Report(phase, Interlocked.Add(ref done, kinds[k].Count()), items.Length);
            var result = work(kinds[k].First().Item);
            foreach (var (index, _) in kinds[k]) results[index] = result;
        }, job.Cancellation);
        return results;
    }

    /// <summary>Rethrows the fault of the earliest piece as it was, not wrapped.</summary>
    public static void For(int count, Action<int> work, CancellationToken cancellation)
    {
        var (next, faults) = (-1, new Exception?[count]);
        var helpers = new List<Task>();
        // Cores can fall idle during the last long piece of the work outside, so this is tried before each piece until one helps.
        void CallHelpers(int idle)
        {
            var waiting = count - (Volatile.Read(ref next) + 1);
            while (helpers.Count < Math.Min(waiting - 1, idle))
                helpers.Add(Task.Run(() => Drain(callsHelpers: false), CancellationToken.None));
        }
        void Drain(bool callsHelpers)
        {
            var wasInside = _isInside;
            _isInside = true;
            if (!wasInside) Interlocked.Increment(ref _busy);
            while (!cancellation.IsCancellationRequested)
            {
                if (callsHelpers && helpers.Count == 0)
                    CallHelpers(Environment.ProcessorCount - (wasInside ? Volatile.Read(ref _busy) : 1));
                if (Interlocked.Increment(ref next) is var i && i >= count) break;
                try
                {
                    work(i);
                }
                catch (Exception fault)
                {
                    faults[i] = fault;
                    Interlocked.Exchange(ref next, count);
                }
            }
            if (!wasInside) Interlocked.Decrement(ref _busy);
            _isInside = wasInside;
        }
        Drain(callsHelpers: true);
        Task.WaitAll(helpers, CancellationToken.None);
        cancellation.ThrowIfCancellationRequested();
        if (Array.Find(faults, fault => fault is not null) is { } first) ExceptionDispatchInfo.Throw(first);
    }
}

/// <summary>Workspaces that parallel work borrows, so that inner loops allocate nothing.</summary>
internal sealed class Pool<T>(Func<T> create) where T : class
{
    private readonly ConcurrentStack<T> _idle = new();

    public Lease Borrow() => new(this, _idle.TryPop(out var item) ? item : create());

    internal readonly struct Lease(Pool<T> pool, T item) : IDisposable
    {
        public T Item { get; } = item;

        public void Dispose() => pool._idle.Push(Item);
    }
}
