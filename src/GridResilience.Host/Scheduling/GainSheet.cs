using System.Text.Json;
using System.Text.Json.Serialization;
using GridResilience.Reports;

namespace GridResilience.Host.Scheduling;

/// <summary>What a controller needs of a design document of either kind.</summary>
/// <param name="Cycle">Its switching.</param>
/// <param name="Unit">Of the gains.</param>
/// <param name="Gains">
/// For <c>k1</c>, <c>k2</c> and any <c>local</c>, the entries [actuator bus, sensor bus, value]. It is empty for a lead-lag
/// design, so that a controller which knows only plain gains can still read the message, and applies none of them.
/// </param>
/// <param name="Actuators">The buses and ratings of a damping design.</param>
/// <param name="Controller">The filters of a damping design.</param>
internal sealed record GainSheet(
    Cycle Cycle, string Unit, ImmutableSortedDictionary<string, double[][]> Gains, JsonElement? Actuators,
    JsonElement? Controller)
{
    private const double NearShare = 0.1;
    private static readonly string[] Names = ["k1", "k2", "local"];

    /// <summary>Of a lead-lag design only, the same gains with the entries [actuator bus, sensor bus, low, high].</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public ImmutableSortedDictionary<string, double[][]>? LeadLagGainsMwPerHz { get; init; }

    /// <summary>Of a damping design only.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public GuardSheet? Guard { get; init; }

    internal ImmutableSortedDictionary<string, double[][]> Either => LeadLagGainsMwPerHz ?? Gains;

    public static GainSheet Of(string document)
    {
        var root = JsonElement.Parse(document);
        static JsonElement? Field(JsonElement owner, string name) => owner.TryGetProperty(name, out var field) ? field : null;
        var leadLag = Field(root, DampingDesignJson.LeadLagGains);
        var damping = leadLag ?? Field(root, DampingDesignJson.PlainGains);
        var gains = Names.Where(name => Field(damping ?? root, name) is not null)
            .ToImmutableSortedDictionary(name => name, name => (damping ?? root).GetProperty(name).Deserialize<double[][]>()!);
        return new(
            root.GetProperty("schedule").Deserialize<Cycle>(ServiceJson.Options)!, damping is null ? "pu/rad" : "MW/Hz",
            leadLag is null ? gains : gains.Clear(), Field(root, "actuators"), Field(root, "controller"))
        { LeadLagGainsMwPerHz = leadLag is null ? null : gains, Guard = damping is null ? null : GuardSheet.Of(root) };
    }

    public bool Uses((long Actuator, long Sensor) link) =>
        Either.Values.SelectMany(gain => gain).Any(row => ((long)row[0], (long)row[1]) == link);

    /// <summary>The buses at which some gain acts.</summary>
    public ImmutableArray<long> Buses() => [.. Either.Values.SelectMany(gain => gain).Select(row => (long)row[0]).Distinct()];

    /// <summary>Whether K1 and K2 are each within a tenth of another design's, in either order, by the Frobenius norm.</summary>
    public bool Resembles(GainSheet other)
    {
        bool IsNear(string name, string othersName)
        {
            var (own, others) = (Entries(name), other.Entries(othersName));
            return own.Keys.Union(others.Keys).Sum(key => own.GetValueOrDefault(key).SquareGap(others.GetValueOrDefault(key)))
                <= NearShare * NearShare * others.Values.Sum(entry => entry.SquareGap(default));
        }
        return (Unit, CornerSeconds()) == (other.Unit, other.CornerSeconds())
            && ((IsNear("k1", "k1") && IsNear("k2", "k2")) || (IsNear("k1", "k2") && IsNear("k2", "k1")));
    }

    /// <summary>How this design differs from an earlier one, in sentences for an operator.</summary>
    public IEnumerable<string> ChangesFrom(GainSheet earlier)
    {
        var changes = Differences("actuators at buses", earlier.BusNames(), BusNames()).ToList();
        if (CornerSeconds() != earlier.CornerSeconds())
        {
            changes.Add(CornerSeconds() is not { } corner ? "The gains are plain, in place of lead-lag."
                : Invariant(
                    $"The gains are lead-lag, with a corner time of {corner} s. Every controller must understand those."));
        }
        foreach (var name in Either.Keys.Intersect(earlier.Either.Keys))
        {
            var (before, after, label) = (earlier.Entries(name), Entries(name), name == "local" ? name : name.ToUpperInvariant());
            changes.AddRange(Differences($"{label} links", Links(before), Links(after)));
            var largest = before.Keys.Union(after.Keys)
                .Select(key => (Key: key, From: before.GetValueOrDefault(key), To: after.GetValueOrDefault(key)))
                .Where(entry => entry.From != entry.To).OrderByDescending(entry => entry.To.SquareGap(entry.From));
            changes.AddRange(largest.Take(1).Select(entry =>
                Invariant($"Largest change in {label}: {entry.From} to {entry.To} {Unit}, at {Place(entry.Key)}.")));
        }
        if (Dwells(earlier.Cycle) != Dwells(Cycle))
            changes.Add($"K1 and K2 are on for {Dwells(Cycle)} s, in place of {Dwells(earlier.Cycle)} s.");
        return changes;
    }

    private static string Dwells(Cycle cycle) => Invariant($"{cycle.DwellSeconds[0]:G3} and {cycle.DwellSeconds[^1]:G3}");

    private static string Place((long Actuator, long Sensor) entry) =>
        entry.Actuator == entry.Sensor ? Invariant($"bus {entry.Actuator}") : Invariant($"{entry.Sensor} → {entry.Actuator}");

    private static List<string> Links(Dictionary<(long Actuator, long Sensor), Entry> gain) =>
        [.. gain.Keys.Where(entry => entry.Actuator != entry.Sensor).Select(Place)];

    private static IEnumerable<string> Differences(string what, List<string> before, List<string> after)
    {
        if (after.Except(before).ToList() is [_, ..] added) yield return $"Adds {what} {Reports.Caveats.Some(added, 6)}.";
        if (before.Except(after).ToList() is [_, ..] dropped) yield return $"Drops {what} {Reports.Caveats.Some(dropped, 6)}.";
    }

    private List<string> BusNames() => [.. Buses().Select(bus => Invariant($"{bus}"))];

    private Dictionary<(long Actuator, long Sensor), Entry> Entries(string name) =>
        Either[name].ToDictionary(row => ((long)row[0], (long)row[1]), row => new Entry(row[2], row[^1]));

    private double? CornerSeconds() =>
        LeadLagGainsMwPerHz is null ? null : Controller!.Value.GetProperty("cornerSeconds").GetDouble();

    /// <summary>An entry's values at low and at high frequencies, which are the same for a plain gain.</summary>
    private readonly record struct Entry(double Low, double High)
    {
        public double SquareGap(Entry other) => Math.Pow(Low - other.Low, 2) + Math.Pow(High - other.High, 2);

        public override string ToString() => Low == High ? Invariant($"{Low:G4}") : Invariant($"{Low:G4}/{High:G4}");
    }
}
