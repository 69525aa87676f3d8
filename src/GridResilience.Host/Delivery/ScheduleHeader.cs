namespace GridResilience.Host.Delivery;

/// <summary>
/// What a controller needs of a schedule message to decide whether it may take another's place. The sample controller compiles
/// this file too, so it uses nothing else of the project.
/// </summary>
/// <param name="ServiceId">
/// The publisher's id. An earlier version of the service names none, and its history stands for one.
/// </param>
/// <param name="Instance">The publisher's instance; null from such a version, which has no sequence either.</param>
/// <param name="Sequence">Rises with each message of one instance.</param>
/// <param name="IssuedAt">The start of the lease.</param>
/// <param name="ValidUntil">Its end.</param>
/// <param name="HasSegments">False if the message withdraws the schedule.</param>
/// <param name="UsesLinks">Whether any segment is not a fallback.</param>
internal sealed record ScheduleHeader(
    string ServiceId, string? Instance, long Sequence, DateTimeOffset IssuedAt, DateTimeOffset ValidUntil, bool HasSegments,
    bool UsesLinks)
{
    /// <summary>Why a message must not take this one's place, or null if it may.</summary>
    /// <param name="next">The message.</param>
    /// <param name="retained">Whether the broker had it in store. A broker that was restored may have an old one.</param>
    /// <param name="now">The controller's time.</param>
    public string? Objection(ScheduleHeader next, bool retained, DateTimeOffset now)
    {
        const string older = "it is older than the one in force";
        var isSameInstance = (next.ServiceId, next.Instance) == (ServiceId, Instance);
        if (isSameInstance && Instance is not null) return next.Sequence < Sequence ? older : null;
        if (retained && next.IssuedAt < IssuedAt) return older;
        // A service that has restarted begins with the links off.
        var isRestart = next.ServiceId == ServiceId && !next.UsesLinks;
        return isSameInstance || isRestart || now >= ValidUntil || !HasSegments
            ? null
            : "it is from a second service, and the lease of the first has not ended";
    }
}
