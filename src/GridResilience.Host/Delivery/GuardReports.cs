using System.Collections.Concurrent;
using System.Net;
using GridResilience.Host.Storage;
using GridResilience.Host.Tracking;

namespace GridResilience.Host.Delivery;

/// <summary>
/// The message on <c>gridres/GRID/reset/BUS</c>. It names the state that it ends, so an old one resets nothing.
/// </summary>
internal sealed record GuardReset(DateTimeOffset Since);

/// <summary>Puts on record what the controllers' guards report, and carries an operator's reset to them.</summary>
internal sealed class GuardReports(GridRegistry registry)
{
    /// <summary>A controller that has not obeyed a reset by then raises its alarm again.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    private readonly ConcurrentDictionary<(string Grid, long Bus), DateTimeOffset> _resetAt = [];
    private readonly ConcurrentDictionary<string, GuardReset> _due = [];

    /// <summary>Ignores a bus that holds no gains.</summary>
    /// <param name="grid">As the controller's topics spell it.</param>
    /// <param name="bus">The actuator's bus.</param>
    /// <param name="report">What its guard does.</param>
    /// <param name="designId">The design that it follows.</param>
    public void Take(string grid, long bus, GuardReport report, long? designId)
    {
        if (registry.Find(grid) is not { Settings.Deliver: true, Grid: var record } status || !report.IsSound) return;
        if (!record.Holders.Contains(bus) && !record.Guards.Reports.ContainsKey(bus)) return;
        if (_resetAt.TryGetValue((record.Name, bus), out var at) && report.AwaitsReset && (status.Now - at).Duration() < Patience)
        {
            _due[Invariant($"gridres/{grid}/reset/{bus}")] = new(report.Since);
            return;
        }
        _resetAt.TryRemove((record.Name, bus), out _);
        if (ReferenceEquals(record.Guards.With(bus, report, designId), record.Guards)) return;
        registry.Attempt(() => registry.Apply(grid, change =>
        {
            change.Grid = change.Grid with { Guards = change.Grid.Guards.With(bus, report, designId) };
            change.Audit(new(Invariant($"actuator {bus}")), AuditAction.Guard, $"The actuator at {report.Describe(bus)}.");
        }));
    }

    /// <summary>Forgets what a guard has done, and answers its next reports with a reset.</summary>
    public void Reset(string grid, long bus, Actor actor) => registry.Apply(grid, change =>
    {
        var did = change.Grid.Guards.Describe(bus)
            ?? throw new RefusalException(HttpStatusCode.Conflict, Invariant($"No guard at bus {bus} has acted."));
        change.Grid = change.Grid with { Guards = change.Grid.Guards.Without(bus) };
        change.Audit(actor, AuditAction.Reset, did);
        _resetAt[(change.Grid.Name, bus)] = change.Now;
    });

    public async Task SendDueAsync(Publish publish)
    {
        foreach (var topic in _due.Keys)
        {
            if (_due.TryRemove(topic, out var reset)) await publish(new(topic, ServiceJson.Write(reset), Retained: false));
        }
    }
}
