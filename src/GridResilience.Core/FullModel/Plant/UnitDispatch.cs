using System.Numerics;
using GridResilience.PowerFlow;

namespace GridResilience.FullModel.Plant;

/// <summary>Divides what a power flow asks of each bus among its units.</summary>
internal static class UnitDispatch
{
    /// <summary>
    /// Each unit's power on the grid's base. What the flow adds to the schedule goes to a bus's machines by their bases. If the
    /// flow has reactive limits, Q first goes to all the units that have room for it.
    /// </summary>
    public static Complex[] Powers(PlantModel plant, OperatingPoint point, Complex[] scheduled)
    {
        var (powers, units) = (new Complex[scheduled.Length], plant.Units);
        foreach (var bus in Enumerable.Range(0, units.Length).GroupBy(k => plant.Network.PositionOf(units[k].Generator.Bus)))
        {
            if (!point.Topology.Generates[bus.Key]) continue;
            foreach (var k in bus) powers[k] = scheduled[k];
            if (point.ReactiveStates is not null) ShareWithinLimits(plant, [.. bus], point.Generation(bus.Key).Imaginary, powers);
            var remaining = bus.Aggregate(point.Generation(bus.Key), (left, k) => left - powers[k]);
            int[] takers = [.. bus.Any(k => units[k].IsMachine) ? bus.Where(k => units[k].IsMachine) : bus];
            var total = takers.Sum(k => units[k].Generator.BaseMva);
            foreach (var k in takers) powers[k] += remaining * (units[k].Generator.BaseMva / total);
        }
        return powers;
    }

    /// <summary>Each round fills at least one unit to its limit, or places all that is left.</summary>
    private static void ShareWithinLimits(PlantModel plant, int[] bus, double reactivePu, Complex[] powers)
    {
        var (units, baseMva) = (plant.Units, plant.Grid.BaseMva);
        double Within(int k, double pu) =>
            Math.Max(Math.Min(pu, plant.Dispatched(k).MaxMvar / baseMva), plant.Dispatched(k).MinMvar / baseMva);
        foreach (var k in bus) powers[k] = new(powers[k].Real, Within(k, powers[k].Imaginary));
        for (var round = 0; round < bus.Length; round++)
        {
            var left = reactivePu - bus.Sum(k => powers[k].Imaginary);
            var roomy = Array.FindAll(bus, k => Within(k, powers[k].Imaginary + left) != powers[k].Imaginary);
            var total = roomy.Sum(k => units[k].Generator.BaseMva);
            foreach (var k in roomy)
                powers[k] = new(powers[k].Real, Within(k, powers[k].Imaginary + left * units[k].Generator.BaseMva / total));
        }
    }
}
