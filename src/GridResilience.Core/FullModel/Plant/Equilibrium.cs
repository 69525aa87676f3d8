using System.Numerics;
using GridResilience.FullModel.Devices;
using GridResilience.PowerFlow;

namespace GridResilience.FullModel.Plant;

/// <summary>A plant at rest, with every limit lifted. Its arrays are read-only.</summary>
/// <param name="Plant">The plant.</param>
/// <param name="Point">Its power flow.</param>
/// <param name="Powers">What each unit gives, on the grid's base.</param>
/// <param name="Loads">Each bus's load as an admittance.</param>
/// <param name="Configuration">The network and each unit's values.</param>
internal sealed record Equilibrium(PlantModel Plant, OperatingPoint Point, Complex[] Powers, Complex[] Loads,
    Configuration Configuration)
{
    /// <summary>Starts each unit at its share of its bus's power. Null, with the unit, if one has no rest there.</summary>
    /// <param name="plant">The plant.</param>
    /// <param name="point">A solved flow.</param>
    /// <param name="scheduled">Each unit's power. What the flow adds at a bus is shared by the bases of its machines.</param>
    /// <param name="nearby">A rest to search from, if one is known.</param>
    /// <param name="notInitialised">The unit that could not start.</param>
    public static Equilibrium? Find(PlantModel plant, OperatingPoint point, Complex[] scheduled, Equilibrium? nearby,
        out Unit? notInitialised)
    {
        var (devices, pattern, topology) = (plant.Equations.Devices, plant.Network.Pattern, point.Topology);
        var (powers, values) = (Shared(plant, point, scheduled), new double[devices.Length][]);
        var (gradients, loads) = (new double[plant.Equations.GradientSize], new Complex[pattern.Size]);
        foreach (var (k, device) in devices.Index().Where(each => topology.Generates[each.Item.Bus]))
        {
            var (unit, bus) = (plant.Units[k], device.Bus);
            var current = Complex.Conjugate(powers[k] / point.Voltages[bus]) / device.BaseRatio;
            bool Rests(double[] start)
            {
                values[k] = unit.Aimed(start, point.Magnitudes[bus], point.Angles[bus], current);
                return TryStart(device, values[k], point.Voltages, current, gradients);
            }
            if (!(nearby?.Configuration.Values[k] is { } before && Rests(before)) && !Rests(unit.Tape.Guesses))
            {
                notInitialised = unit;
                return null;
            }
            loads[bus] += current * device.BaseRatio;
        }

        // A load is whatever current the network does not take, so the balance is exact and all angles turn together freely.
        var (admittances, isLive) = (new Complex[pattern.Columns.Length], new bool[pattern.Size]);
        plant.Flow.Admittance.Assemble(topology, admittances);
        for (var bus = 0; bus < pattern.Size; bus++)
        {
            if (!(isLive[bus] = topology.IsEnergised(bus))) continue;
            for (var slot = pattern.Starts[bus]; slot < pattern.Starts[bus + 1]; slot++)
                loads[bus] -= admittances[slot] * point.Voltages[pattern.Columns[slot]];
            loads[bus] /= point.Voltages[bus];
            admittances[pattern.Diagonal[bus]] += loads[bus];
        }
        notInitialised = null;
        return new Equilibrium(plant, point, powers, loads, new Configuration(admittances, isLive, values));
    }

    /// <summary>Brings a device to rest at the buses' voltages, giving a current on its own base.</summary>
    public static bool TryStart(Device device, double[] values, Complex[] voltages, Complex current, double[] gradients)
    {
        foreach (var (k, bus) in device.Buses.Index())
            (values[2 * k], values[2 * k + 1]) = (voltages[bus].Real, voltages[bus].Imaginary);
        return RestSolver.TrySolve(device.Tape, values, current, gradients);
    }

    private static Complex[] Shared(PlantModel plant, OperatingPoint point, Complex[] scheduled)
    {
        var powers = new Complex[scheduled.Length];
        foreach (var units in plant.Equations.Devices.Index().GroupBy(each => each.Item.Bus))
        {
            if (!point.Topology.Generates[units.Key]) continue;
            var remaining = units.Aggregate(point.Generation(units.Key), (left, unit) => left - scheduled[unit.Index]);
            var hasMachine = units.Any(unit => plant.Units[unit.Index].IsMachine);
            double Weight((int Index, Device Item) unit) =>
                plant.Units[unit.Index].IsMachine || !hasMachine ? unit.Item.BaseRatio : 0;
            var total = units.Sum(Weight);
            foreach (var unit in units) powers[unit.Index] = scheduled[unit.Index] + remaining * (Weight(unit) / total);
        }
        return powers;
    }
}
