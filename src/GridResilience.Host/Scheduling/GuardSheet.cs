using System.Text.Json;
using GridResilience.Reports;

namespace GridResilience.Host.Scheduling;

/// <summary>What a guard needs of a damping design besides its gains.</summary>
/// <param name="DelayMarginSeconds">How much later than the latency a link may be; null for the usual margin.</param>
/// <param name="PreferLocalTo">Those of <c>k1</c> and <c>k2</c> that do worse alone than the local gain.</param>
internal sealed record GuardSheet(double? DelayMarginSeconds, ImmutableArray<string> PreferLocalTo)
{
    public static GuardSheet Of(JsonElement design)
    {
        var document = new JsonField(design, "The stored design", () => "");
        var weak = DampingDesignJson.WeakGainsOf(document);
        return new(document.Optional("options")?.Optional("delayMarginSeconds")?.Number(),
            [.. weak.K1 ? ["k1"] : Array.Empty<string>(), .. weak.K2 ? ["k2"] : Array.Empty<string>()]);
    }
}
