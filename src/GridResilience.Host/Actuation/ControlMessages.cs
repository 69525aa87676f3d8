using GridResilience.Host.Tracking;

namespace GridResilience.Host.Actuation;

/// <summary>The message on <c>gridres/GRID/setpoint/BUS</c>.</summary>
internal sealed record SetPointMessage(DateTimeOffset? Time, double? Mw, string? Gain);

/// <summary>The message on <c>gridres/GRID/status/BUS</c>.</summary>
/// <param name="Time">When it was sent.</param>
/// <param name="DesignId">The design that the controller follows.</param>
/// <param name="Scheduled">What the schedule says: <c>switching</c>, <c>local</c> or <c>off</c>.</param>
/// <param name="Leased">Whether the lease holds.</param>
/// <param name="Guard">What the guard does.</param>
/// <param name="LocalAgeSeconds">How old the last frame of the actuator's own PMU was when it came.</param>
/// <param name="Streams">Each stream's faults so far.</param>
internal sealed record StatusMessage(DateTimeOffset Time, long? DesignId, string Scheduled, bool Leased, GuardReport Guard,
    double? LocalAgeSeconds, StreamStatus[] Streams);

/// <summary>How often a stream has had each fault.</summary>
internal sealed record StreamStatus(string Address, Dictionary<string, long> Faults)
{
    public static StreamStatus Of(PmuSource source) =>
        new(source.Address.ToString(), source.Client.Faults.All.ToDictionary(each => ServiceJson.NameOf(each.Fault), each =>
            each.Count));
}
