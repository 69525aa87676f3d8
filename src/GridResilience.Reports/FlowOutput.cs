using GridResilience.Grids;
using GridResilience.PowerFlow;

namespace GridResilience.Reports;

/// <summary>What results say and write of the power flow that they stand on.</summary>
internal static class FlowOutput
{
    public static Names<FlowMethod> Methods { get; } = new("auto", "limits", "free");

    public static string Used(Grid grid) => Methods.Of(grid.EnforcesLimits ? FlowMethod.Limits : FlowMethod.Free);

    /// <summary>"without reactive limits", or "with reactive limits" and how many buses are at one.</summary>
    public static string Words(OperatingPoint point) => point.ReactiveStates is null ? "without reactive limits"
        : "with reactive limits and remote regulation, " + point.LimitedBuses.Length switch
        {
            0 => "no bus at a limit",
            1 => Invariant($"bus {point.LimitedBuses[0]} at a limit"),
            var count => Invariant($"{count} buses at a limit"),
        };

    /// <summary>A row for each bus of the case, in its order. One with no supply has no voltage.</summary>
    public static OutputFile Voltages(OperatingPoint point)
    {
        var network = point.Topology.Network;
        return Csv.File("voltages.csv", ["bus", "pu", "degrees"], network.Grid.Buses.Where(bus => !bus.IsStarPoint).Select(bus =>
            network.PositionOf(bus.Number) is >= 0 and var at && point.Topology.IsEnergised(at)
                ? new object?[] { bus.Number, point.Magnitudes[at], double.RadiansToDegrees(point.Angles[at]) }
                : [bus.Number, null, null]));
    }
}
