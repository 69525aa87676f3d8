using GridResilience.Host.Scheduling;
using GridResilience.Host.Settings;
using GridResilience.Host.Storage;
using Microsoft.Data.Sqlite;

namespace GridResilience.Host.Tracking;

/// <summary>
/// The one way in which grids change. A grid's record, runs, alarms and events go to the disk in one transaction, and only then
/// to readers, who take the records from memory without a lock.
/// </summary>
internal sealed class Ledger(Store store, ServiceSettings settings, TimeProvider clock, Telemetry telemetry)
{
    private readonly Lock _gate = new();
    private volatile ImmutableSortedDictionary<string, Entry> _grids = store.GridRecords().Select(ServiceJson.Read<GridRecord>)
        .ToImmutableSortedDictionary(grid => grid.Name, grid => new Entry(grid, Phase: null), GridName.Comparer);

    private volatile TaskCompletionSource _changed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile string? _fault;

    /// <summary>In order of name.</summary>
    public IEnumerable<GridRecord> Grids => _grids.Values.Select(entry => entry.Record);

    /// <summary>Completes at the next change. Take it before reading, and no change is missed.</summary>
    public Task Changed => _changed.Task;

    /// <summary>Why the store last refused a write, until <see cref="Recover"/> finds that it takes them again.</summary>
    public string? Fault => _fault;

    public GridRecord? Find(string grid) => _grids.GetValueOrDefault(grid)?.Record;

    /// <summary>Applies <paramref name="edit"/> to the grid, or to an empty record if there is no such grid.</summary>
    /// <exception cref="SqliteException">The store refused the change.</exception>
    public T Apply<T>(string grid, Func<Change, T> edit)
    {
        lock (_gate)
        {
            var (known, now) = (Find(grid), clock.GetUtcNow());
            var change = new Change(store, known ?? new(grid), settings.For(grid), now) { Exists = known is not null };
            T result = default!;
            try
            {
                store.Database.Transact(() => { result = edit(change); Write(change); }, () => Publish(change, PhaseOf(change)));
            }
            catch (SqliteException fault)
            {
                if (change.Urgent) Publish(change, phase: null);
                Report(fault);
                throw;
            }
            telemetry.Record(change.Runs, change.Alarms);
            return result;
        }
    }

    public void Apply(string grid, Action<Change> edit) => Apply(grid, change => { edit(change); return true; });

    /// <summary>Applies <paramref name="edit"/> to each grid that exists and meets the condition.</summary>
    public void ApplyWhere(Func<GridRecord, bool> condition, Action<Change> edit)
    {
        lock (_gate)
        {
            foreach (var grid in Grids.Where(condition)) Apply(grid.Name, edit);
        }
    }

    /// <summary>Records what time alone has changed: a design that came into force, or data that went stale.</summary>
    public void CatchUp() => ApplyWhere(grid => _grids[grid.Name].Phase != PhaseOf(grid, clock.GetUtcNow()), _ => { });

    public void Report(SqliteException fault)
    {
        if (Interlocked.Exchange(ref _fault, fault.Message) is null) telemetry.StoreFailed(fault.Message);
    }

    /// <exception cref="SqliteException">The store still refuses writes.</exception>
    public void Recover()
    {
        store.ProbeDisk();
        _fault = null;
    }

    private void Write(Change change)
    {
        var before = _grids.GetValueOrDefault(change.Grid.Name);
        if (!change.Exists) change.Grid = new(change.Grid.Name);
        AlarmRules.Apply(change, store.Alarms);
        if (!change.Exists)
        {
            if (before is null) return;
            store.RemoveGrid(change.Grid.Name);
            store.Events.Add("removed", new { change.Grid.Name });
        }
        else if (!ReferenceEquals(before?.Record, change.Grid) || before.Phase != PhaseOf(change))
        {
            store.SaveGrid(change.Grid.Name, ServiceJson.Write(change.Grid));
            store.Events.Add("grid", GridView.Of(change.Grid, change.Now, change.Settings));
        }
    }

    private void Publish(Change change, Phase? phase)
    {
        _grids = change.Exists ? _grids.SetItem(change.Grid.Name, new(change.Grid, phase)) : _grids.Remove(change.Grid.Name);
        Interlocked.Exchange(ref _changed, new(TaskCreationOptions.RunContinuationsAsynchronously)).SetResult();
    }

    private Phase PhaseOf(Change change) => PhaseOf(change.Grid, change.Now);

    private Phase PhaseOf(GridRecord grid, DateTimeOffset now) =>
        new(grid.Timeline.At(now), grid.IsStale(now, settings.For(grid.Name)));

    /// <summary>The part of a grid's state that changes with time alone.</summary>
    private sealed record Phase(Stint? InForce, bool Stale);

    /// <summary>A record, and the phase that its stored alarms and events describe, if that is known.</summary>
    private sealed record Entry(GridRecord Record, Phase? Phase);
}
