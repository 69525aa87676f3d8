using System.Text.Json;
using GridResilience.FullModel;

namespace GridResilience.Host.Scheduling;

/// <summary>What a guard needs of a damping design besides its gains.</summary>
/// <param name="DelayMarginSeconds">How much later than the latency a link may be; null for the usual margin.</param>
/// <param name="PreferLocalTo">Those of <c>k1</c> and <c>k2</c> that do worse alone than the local gain.</param>
internal sealed record GuardSheet(double? DelayMarginSeconds, ImmutableArray<string> PreferLocalTo)
{
    public static GuardSheet Of(JsonElement design)
    {
        double? Number(params string[] path) => path.Aggregate((JsonElement?)design, (owner, name) =>
                owner is { ValueKind: JsonValueKind.Object } parent && parent.TryGetProperty(name, out var field) ? field : null)
            is { ValueKind: JsonValueKind.Number } number ? number.GetDouble() : null;
        (double, double) Damping(string gain) =>
            (Number("damping", gain, "intact") ?? double.NaN, Number("damping", gain, "worst") ?? double.NaN);
        var weak = WeakGains.Of(Damping("k1"), Damping("k2"), Damping("local"));
        return new(Number("options", "delayMarginSeconds"),
            [.. weak.K1 ? ["k1"] : Array.Empty<string>(), .. weak.K2 ? ["k2"] : Array.Empty<string>()]);
    }
}
