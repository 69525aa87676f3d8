using GridResilience.Host.Storage;
using GridResilience.Host.Tracking;
using Prometheus;

namespace GridResilience.Host.Http;

/// <summary>The metrics that describe the present, worked out at each scrape.</summary>
internal sealed class Gauges
{
    public Gauges(Telemetry telemetry, GridRegistry registry, Store store, EventStream events, ServiceAlarms live)
    {
        Registry = telemetry.Registry;
        DotNetStats.Register(Registry);
        IEnumerable<GridView> Grids() => registry.Grids.Select(GridView.Of);
        Add("gridres_grid_state", "1 for the state that the grid is in.", ["grid", "state"], () =>
            from grid in Grids()
            from state in Enum.GetValues<GridState>()
            select (new[] { grid.Name, ServiceJson.NameOf(state) }, (double?)(grid.State == state ? 1 : 0)));
        Add("gridres_alarms_active", "Alarms that have not cleared.", ["grid", "kind"], () =>
            from unstored in new[] { live.Unstored().ToLookup(alarm => alarm.Grid) }
            from grid in registry.Grids.Select(status => status.Grid.Name).Append(GridName.Service)
            let alarms = store.Alarms.Active(grid).Concat(unstored[grid])
            from kind in Enum.GetValues<AlarmKind>()
            select (new[] { grid, ServiceJson.NameOf(kind) }, (double?)alarms.Count(alarm => alarm.Kind == kind)));
        void ByGrid(string name, string help, Func<GridView, double?> value) =>
            Add(name, help, ["grid"], () => Grids().Select(grid => (new[] { grid.Name }, value(grid))));
        ByGrid("gridres_snapshot_age_seconds", "The age of the snapshot behind the verdict.", grid => grid.AgeSeconds);
        ByGrid("gridres_switched_abscissa", "Of the design in force, in 1/s.", grid => grid.Verdict?.Switched);
        ByGrid("gridres_worst_abscissa", "Over all contingencies, in 1/s.",
            grid => grid.Verdict?.Worst.FirstOrDefault()?.Abscissa);
        ByGrid("gridres_least_damping_ratio", "Of a damping grid under its schedule.",
            grid => grid.Verdict?.Damping?.Switched.Ratio);
        ByGrid("gridres_measured_damping_ratio", "Of the least damped mode in the latest estimate, while the streams give data.",
            grid => grid.Meter is { Receiving: true, Latest.Modes: [var weakest, ..] } ? weakest.Damping : null);
        ByGrid("gridres_pmu_receiving", "1 while all of a grid's PMU streams give usable data.",
            grid => grid.Meter is { } meter ? meter.Receiving ? 1 : 0 : null);
        void Single(string name, string help, Func<double> value) => Add(name, help, [], () => [([], value())]);
        Single("gridres_runs_unfinished", "Runs that are queued or running.", () => store.Runs.Unfinished().Count);
        Single("gridres_store_bytes", "The part of the database that holds data.", () => store.Database.UsedBytes);
        Single("gridres_store_writable", "0 while the store refuses writes.", () => registry.Fault is null ? 1 : 0);
        Single("gridres_event_clients", "Clients that follow the events.", () => events.Clients);
    }

    public CollectorRegistry Registry { get; }

    /// <summary>A series with no value, or whose grid is gone, is left out.</summary>
    private void Add(string name, string help, string[] labels, Func<IEnumerable<(string[] Labels, double? Value)>> read)
    {
        var gauge = Metrics.WithCustomRegistry(Registry).CreateGauge(name, help, labels);
        Registry.AddBeforeCollectCallback(() =>
        {
            var series = read().Where(one => one.Value is not null).ToList();
            foreach (var old in gauge.GetAllLabelValues().ToList())
                if (!series.Exists(one => one.Labels.SequenceEqual(old))) gauge.RemoveLabelled(old);
            foreach (var (values, value) in series)
                (values.Length == 0 ? gauge : (IGauge)gauge.WithLabels(values)).Set(value!.Value);
        });
    }
}
