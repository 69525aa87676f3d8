using GridResilience.FullModel;
using GridResilience.Host.Storage;
using GridResilience.Reports;

namespace GridResilience.Host.Tracking;

/// <summary>A PMU that a guard does not use, and why.</summary>
internal sealed record DistrustedPmu(long Sensor, string Cause);

/// <summary>What a guard does, as its controller reports it.</summary>
/// <param name="Since">When that last changed.</param>
/// <param name="Held">The gain that it holds; null while it follows the schedule.</param>
/// <param name="Distrusted">The PMUs that it does not use.</param>
/// <param name="LocalLimitMwPerHz">Its limit on the local entries, if it has set one.</param>
internal sealed record GuardReport(DateTimeOffset Since, string? Held, ImmutableArray<DistrustedPmu> Distrusted,
    double? LocalLimitMwPerHz)
{
    private const int MostPmus = 200;

    internal bool IsIdle => Held is null && Distrusted.IsEmpty && LocalLimitMwPerHz is null;

    /// <summary>Whether it does something that only a reset undoes.</summary>
    internal bool AwaitsReset => LocalLimitMwPerHz is not null || Latched.Any();

    internal IEnumerable<long> Latched =>
        Distrusted.Where(each => GuardWords.Causes.Parse(each.Cause) == Distrust.Latched).Select(each => each.Sensor);

    /// <summary>Whether it says only what a guard can say. It comes from the network.</summary>
    internal bool IsSound =>
        (Held is null || GuardWords.Gains.Parse(Held) is not null) && Distrusted is { IsDefault: false, Length: <= MostPmus }
        && Distrusted.All(each => each?.Cause is { } cause && GuardWords.Causes.Parse(cause) is not null);

    public static GuardReport Of(GuardStatus status) => new(
        DateTimeOffset.UnixEpoch.AddMilliseconds(Math.Round(1000 * status.Seconds)), status.Held is { } gain
            ? GuardWords.Gains.Of(gain) : null,
        [.. status.Distrusted.Select(each => new DistrustedPmu(each.Sensor, GuardWords.Causes.Of(each.Cause)))],
            status.LocalLimitMwPerHz);

    public bool IsSameAs(GuardReport other) =>
        (Held, LocalLimitMwPerHz) == (other.Held, other.LocalLimitMwPerHz) && Distrusted.SequenceEqual(other.Distrusted);

    public string Describe(long bus) => GuardWords.Of(new GuardStatus(0, bus, Held is null ? null : GuardWords.Gains.Parse(Held),
        [.. Distrusted.Select(each => (each.Sensor, GuardWords.Causes.Parse(each.Cause)!.Value))])
    { LocalLimitMwPerHz = LocalLimitMwPerHz });
}

/// <summary>A link that a guard has latched out, with the design that used it.</summary>
internal sealed record LatchedLink(long Actuator, long Sensor, long? DesignId);

/// <summary>What a grid's guards have done.</summary>
internal sealed record GuardRecord
{
    /// <summary>By the actuator's bus, the last report of each guard that is not idle.</summary>
    public ImmutableDictionary<long, GuardReport> Reports { get; init; } = ImmutableDictionary<long, GuardReport>.Empty;

    /// <summary>These stay until an operator resets the guard, even if its controller restarts and forgets them.</summary>
    public ImmutableArray<LatchedLink> Latched { get; init; } = [];

    /// <summary>The links that a new design must not use. One that is only suspected is not yet among them.</summary>
    public (long Actuator, long Sensor)[] ExcludedLinks() =>
    [
        .. Latched.Select(link => (link.Actuator, link.Sensor)).Union(
            from report in Reports
            from pmu in report.Value.Distrusted
            where pmu.Sensor != report.Key && GuardWords.Causes.Parse(pmu.Cause) != Distrust.Suspected
            select (report.Key, pmu.Sensor)),
    ];

    /// <summary>The actuators whose guards have acted, ascending.</summary>
    public IEnumerable<long> Buses() => Reports.Keys.Union(Latched.Select(link => link.Actuator)).Order();

    /// <summary>Itself, if the report has no news.</summary>
    public GuardRecord With(long bus, GuardReport report, long? designId)
    {
        LatchedLink[] added =
        [
            // A guard that holds no gain follows a design that does without its latched links.
            .. report.Latched.Where(_ => report.Held is not null).Select(sensor => new LatchedLink(bus, sensor, designId))
                .Except(Latched),
        ];
        var isSame = Reports.TryGetValue(bus, out var known) ? known.IsSameAs(report) : report.IsIdle;
        return isSame && added is [] ? this : new()
        {
            Reports = report.IsIdle ? Reports.Remove(bus) : Reports.SetItem(bus, report),
            Latched = [.. Latched, .. added],
        };
    }

    public GuardRecord Without(long bus) =>
        new() { Reports = Reports.Remove(bus), Latched = Latched.RemoveAll(link => link.Actuator == bus) };

    /// <summary>What the guard at a bus does, in a sentence; null if it is idle and has latched no link.</summary>
    public string? Describe(long bus)
    {
        var report = Reports.GetValueOrDefault(bus);
        string[] forgotten =
            [.. Latched.Where(link => link.Actuator == bus).Select(link => link.Sensor).Except(report?.Latched ?? [])
                .Select(sensor => Invariant($"{sensor}"))];
        var sentence = report is null ? "" : $"The actuator at {report.Describe(bus)}.";
        return forgotten is [] ? report is null ? null : sentence
            : (sentence + Invariant($" The guard at bus {bus} has latched out the link from bus ")
                + $"{string.Join(", ", forgotten)}, and its controller has since forgotten that.").Trim();
    }

    public AlarmCondition? Alarm()
    {
        long[] buses = [.. Buses()];
        if (buses is []) return null;
        var isUrgent = !Latched.IsEmpty || Reports.Values.Any(report => report.Held is "off");
        var remedy = !Latched.IsEmpty
            ? "A latched link may be forged: have it examined, and then reset the guard. Until then new designs leave it out."
            : Reports.Values.Any(report => report.LocalLimitMwPerHz is not null)
                ? "The limited gain has not been verified. Design with a larger FullScaleHz, and then reset the guard."
            : "The guard returns to the schedule by itself when the data is good and the grid is quiet. "
                + "Check the PMUs and their links.";
        return new(AlarmKind.Guard, isUrgent ? AlarmPriority.High : AlarmPriority.Medium,
            string.Join(' ', buses.Take(4).Select(Describe)) + (buses.Length > 4 ? " Other guards have acted too. " : " ")
                + remedy,
            string.Join(", ", buses.Select(bus => Invariant($"bus {bus}"))));
    }
}
