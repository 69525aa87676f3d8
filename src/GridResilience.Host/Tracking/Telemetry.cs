using GridResilience.Host.Storage;
using Prometheus;

namespace GridResilience.Host.Tracking;

/// <summary>Logs and counts what has been committed. The registry is the service's own, apart from its host's metrics.</summary>
internal sealed class Telemetry
{
    private readonly ILogger _log;
    private readonly Counter _runs;
    private readonly Histogram _runSeconds;

    public Telemetry(ILogger<Telemetry> log)
    {
        _log = log;
        var factory = Metrics.WithCustomRegistry(Registry);
        _runs = factory.CreateCounter("gridres_runs_total", "Runs that have finished.", "grid", "status");
        _runSeconds = factory.CreateHistogram("gridres_run_seconds", "From a run's start to its end.", ["grid"],
            new HistogramConfiguration { Buckets = [0.1, 0.5, 1, 2, 5, 10, 30, 60, 120, 300] });
        ReceiverFailures = factory.CreateCounter("gridres_receiver_failures_total", "Calls to a receiver that threw or hung.");
        DroppedClients = factory.CreateCounter("gridres_event_clients_dropped_total", "Event clients that did not keep up.");
    }

    public CollectorRegistry Registry { get; } = Metrics.NewCustomRegistry();

    public Counter ReceiverFailures { get; }

    public Counter DroppedClients { get; }

    public void StoreFailed(string cause) => _log.StoreFailed(cause);

    public void Record(IEnumerable<Run> runs, IEnumerable<Alarm> alarms)
    {
        foreach (var run in runs.Where(run => run.FinishedAt is not null))
        {
            var status = ServiceJson.NameOf(run.Status);
            _log.RunFinished(run.Id, run.Grid, status, run.Reason);
            _runs.WithLabels(run.Grid, status).Inc();
            if (run.FinishedAt - run.StartedAt is { } time) _runSeconds.WithLabels(run.Grid).Observe(time.TotalSeconds);
        }
        foreach (var alarm in alarms)
        {
            var (kind, status) = (ServiceJson.NameOf(alarm.Kind), ServiceJson.NameOf(alarm.Status));
            if (alarm.Status == AlarmStatus.Raised) _log.AlarmRaised(alarm.Id, kind, alarm.Grid, alarm.Message);
            else _log.AlarmChanged(alarm.Id, kind, alarm.Grid, status);
        }
    }
}
