using System.Numerics;
using GridResilience.FullModel.Devices;
using GridResilience.Grids;
using GridResilience.PowerFlow;

namespace GridResilience.FullModel.Plant;

/// <summary>A plant at rest, with every limit lifted. Its arrays are read-only.</summary>
/// <param name="Plant">The plant.</param>
/// <param name="Point">Its power flow.</param>
/// <param name="Powers">What each unit gives, on the grid's base.</param>
/// <param name="Loads">Each bus's load as an admittance, without the loads that have models.</param>
/// <param name="Configuration">The network and each device's values.</param>
internal sealed record Equilibrium(PlantModel Plant, OperatingPoint Point, Complex[] Powers, Complex[] Loads,
    Configuration Configuration)
{
    /// <summary>For each device that runs, what finds its equilibrium near this one.</summary>
    private ChordInitialiser?[] Chords => field ??= [.. Plant.Devices.Zip(Configuration.Values,
        (device, values) => values is null ? null : new ChordInitialiser(device.Tape, values))];

    /// <summary>Starts each device at its power. Null, with the device's position, if one has no rest there.</summary>
    /// <param name="plant">The plant.</param>
    /// <param name="point">A solved flow.</param>
    /// <param name="powers">What each unit gives in it.</param>
    /// <param name="nearby">A rest to search from, if one is known.</param>
    /// <param name="notInitialised">The device that could not start.</param>
    public static Equilibrium? Find(PlantModel plant, OperatingPoint point, Complex[] powers, Equilibrium? nearby,
        out int notInitialised)
    {
        var (devices, pattern, topology) = (plant.Devices, plant.Network.Pattern, point.Topology);
        var (values, gradients) = (new double[devices.Length][], new double[plant.Equations.GradientSize]);
        var loads = new Complex[pattern.Size];
        foreach (var (k, device) in devices.Index())
        {
            var (bus, unit) = (device.Bus, plant.Units.ElementAtOrDefault(k));
            if (unit is null ? !topology.IsEnergised(bus) : !topology.Generates[bus]) continue;
            var power = unit is null ? -Drawn(plant.ModelledLoads[k - plant.Units.Length].Load, point, bus) : powers[k];
            double[]? From(double[] start, ChordInitialiser? chord) =>
                Started(device, unit, start, point, power, gradients, chord);
            if (((nearby?.Configuration.Values[k] is { } before ? From(before, nearby.Chords[k]) : null)
                ?? From(device.Tape.Guesses, null)) is not { } rest)
            {
                notInitialised = k;
                return null;
            }
            values[k] = rest;
            loads[bus] += Complex.Conjugate(power / point.Voltages[bus]);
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
        notInitialised = -1;
        return new Equilibrium(plant, point, powers, loads, new Configuration(admittances, isLive, values));
    }

    /// <summary>Brings a device to rest at the buses' voltages, giving a current on its own base.</summary>
    public static bool TryStart(Device device, double[] values, Complex[] voltages, Complex current, double[] gradients,
        ChordInitialiser? chord = null)
    {
        foreach (var (k, bus) in device.Buses.Index())
            (values[2 * k], values[2 * k + 1]) = (voltages[bus].Real, voltages[bus].Imaginary);
        return chord?.TrySolve(values, current) == true || Initialiser.TrySolve(device.Tape, values, current, gradients);
    }

    /// <summary>
    /// A device's values at rest where it gives a power on the grid's base, found from some others. Null if it has none.
    /// </summary>
    public static double[]? Started(Device device, Unit? unit, double[] start, OperatingPoint point, Complex power,
        double[] gradients, ChordInitialiser? chord = null)
    {
        var bus = device.Bus;
        var current = Complex.Conjugate(power / point.Voltages[bus]) / device.BaseRatio;
        var values = unit?.WithInitialAngles(start, point.Magnitudes[bus], point.Angles[bus], current) ?? [.. start];
        device.SeeBranches(point.Topology, values);
        return TryStart(device, values, point.Voltages, current, gradients, chord) ? values : null;
    }

    private static Complex Drawn(Load load, OperatingPoint point, int bus)
    {
        var network = point.Topology.Network;
        var change = network.Buses[bus].Zip is null ? 0 : load.Zip?.ChangeMva(point.Magnitudes[bus]) ?? 0;
        return (load.PowerMva + change) / network.Grid.BaseMva;
    }
}
