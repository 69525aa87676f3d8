using GridResilience.Host.Settings;
using GridResilience.Host.Storage;

namespace GridResilience.Host.Tracking;

/// <summary>The alarms that belong to no grid, and those that the store cannot take.</summary>
internal sealed class ServiceAlarms(GridRegistry registry, Store store, ServiceSettings settings, TimeProvider clock)
{
    private ImmutableDictionary<AlarmKind, AlarmCondition> _conditions = ImmutableDictionary<AlarmKind, AlarmCondition>.Empty;
    private ImmutableDictionary<AlarmKind, AlarmCondition>? _stored;
    private DateTimeOffset? _clearsAt;
    private DateTimeOffset? _faultSince;

    /// <summary>States a condition, or with a null message its end.</summary>
    public void Set(AlarmKind kind, AlarmPriority priority, string? message) => ImmutableInterlocked.Update(
        ref _conditions,
        all => message is null ? all.Remove(kind) : all.SetItem(kind, new(kind, priority, Log.Printable(message))));

    /// <summary>Stores what has changed, and finds out whether a store that refused writes takes them again.</summary>
    public void CatchUp()
    {
        SetStoreFault();
        if (registry.Fault is not null) registry.Recover(Store);
        else Store();
    }

    /// <summary>What is due and has no stored alarm, while the store refuses writes. These have ids below zero.</summary>
    public IEnumerable<Alarm> Unstored()
    {
        if (registry.Fault is null) return [];
        SetStoreFault();
        var since = _faultSince ?? clock.GetUtcNow();
        IEnumerable<Alarm> Of(string grid, IEnumerable<AlarmCondition> due) => due
            .ExceptBy(store.Alarms.Active(grid).Select(alarm => alarm.Kind), condition => condition.Kind)
            .Select(one => new Alarm(0, grid, one.Kind, one.Subject, one.Message, since) { Priority = one.Priority });
        return Of(GridName.Service, _conditions.Values)
            .Concat(registry.Grids.SelectMany(status => Of(status.Grid.Name, AlarmRules.Due(status))))
            .Select((alarm, i) => alarm with { Id = -1 - i });
    }

    private void SetStoreFault()
    {
        var fault = registry.Fault;
        _faultSince = fault is null ? null : _faultSince ?? clock.GetUtcNow();
        Set(AlarmKind.Store, AlarmPriority.High, fault is null ? null : $"The store refuses writes. {fault} "
            + "A grid falls back when its next snapshot cannot be stored. Check the disk, and free some room on it.");
    }

    private void Store()
    {
        var conditions = _conditions;
        if (conditions == _stored && !(clock.GetUtcNow() >= _clearsAt)) return;
        _clearsAt = registry.Apply(
            GridName.Service, change => AlarmList.Update(change, store.Alarms, conditions.Values, settings.AlarmClearSeconds));
        _stored = conditions;
    }
}
