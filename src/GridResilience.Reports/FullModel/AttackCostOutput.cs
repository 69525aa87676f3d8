using System.Text.Json;
using GridResilience.FullModel.Damping;
using GridResilience.Studies;
using static GridResilience.Reports.DampingWords;

namespace GridResilience.Reports;

/// <summary>What <c>damp --withstand invert</c> adds to its document and its summary.</summary>
internal static class AttackCostOutput
{
    /// <summary>A smaller cost, in points of damping, would be printed as 0.00.</summary>
    private const double LeastCostPoints = 0.005;

    public static void Write(Utf8JsonWriter json, AttackCost? cost) => json.Object("withstanding", cost, both =>
    {
        foreach (var (name, control) in new[] { ("static", Control.Static), ("switched", Control.Switched) })
        {
            var (withstanding, plain) = (ThreatFigures.Of(both.Withstanding, control), ThreatFigures.Of(both.Plain, control));
            json.Object(name, () =>
            {
                json.Number("quiet", withstanding.Unattacked);
                json.Number("inverted", withstanding.Inverted);
                json.Number("unguardedQuiet", plain.Unattacked);
                json.Number("unguardedInverted", plain.Inverted);
            });
        }
    });

    public static string Finding(AttackCost cost)
    {
        var (withstanding, plain) =
            (ThreatFigures.Of(cost.Withstanding, Control.Switched), ThreatFigures.Of(cost.Plain, Control.Switched));
        var price = 100 * (plain.Unattacked - withstanding.Unattacked) is >= LeastCostPoints and var points
            ? Invariant($"{points:F2} points") : "nothing";
        return $"Withstanding an inverted link costs {price} when nobody attacks: {Percent(withstanding.Unattacked)} at worst, "
            + $"against {Percent(plain.Unattacked)} for a design that ignores the threat. With a link inverted, this one keeps "
            + $"{Percent(withstanding.Inverted)} and that one {Percent(plain.Inverted)}"
            + (plain.Grows ? ", and can be unstable." : ".");
    }
}
