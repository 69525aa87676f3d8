namespace GridResilience.Host;

/// <summary>Receives schedules from the service. Register any number as singletons.</summary>
public interface IScheduleReceiver
{
    /// <summary>
    /// Called for each grid at the start, and whenever its state or schedule changes. Calls to one receiver never overlap, and
    /// one that falls behind gets only the newest schedule. After an exception the service calls again in a few seconds.
    /// </summary>
    /// <param name="schedule">Replaces all earlier schedules of its grid.</param>
    /// <param name="cancellationToken">Cancelled after 30 s, and when the service stops.</param>
    Task ReceiveAsync(GridSchedule schedule, CancellationToken cancellationToken);
}
