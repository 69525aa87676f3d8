using GridResilience.Host.Settings;
using GridResilience.Host.Storage;

namespace GridResilience.Host.Tracking;

/// <summary>One transaction on one grid.</summary>
internal sealed class Change(Store store, GridRecord grid, GridSettings settings, DateTimeOffset now)
{
    public DateTimeOffset Now => now;

    public GridSettings Settings => settings;

    public GridRecord Grid { get; set; } = grid;

    /// <summary>Whether the service keeps the grid. Setting it adds or removes the grid.</summary>
    public bool Exists { get; set; }

    /// <summary>Whether the new record must be served even if the disk refuses it.</summary>
    public bool Urgent { get; set; }

    public List<Run> Runs { get; } = [];

    public List<Alarm> Alarms { get; } = [];

    /// <summary>Stores a run whose status is new, with its event.</summary>
    public Run Save(Run run)
    {
        store.Runs.Update(run);
        store.Events.Add("run", run);
        Runs.Add(run);
        return run;
    }

    /// <summary>Stores an alarm whose status is new, with its event.</summary>
    public Alarm Save(Alarm alarm)
    {
        store.Alarms.Update(alarm);
        store.Events.Add("alarm", alarm);
        Alarms.Add(alarm);
        return alarm;
    }
}
