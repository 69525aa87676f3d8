using System.Numerics;
using GridResilience.FullModel.Devices;

namespace GridResilience.FullModel.Plant;

/// <summary>
/// A plant at rest with its limits in force, and with any further devices, from which any number of runs can start.
/// </summary>
internal sealed class Simulator
{
    private readonly double[][] _values;

    /// <param name="equilibrium">Where each run starts.</param>
    /// <param name="extras">Devices that give no current at rest. They follow the plant's own, in this order.</param>
    /// <param name="switchedLoads">Loads that draw nothing until an event connects them.</param>
    public Simulator(Equilibrium equilibrium, Device[] extras, params Device[] switchedLoads)
    {
        var (plant, voltages) = (equilibrium.Plant, equilibrium.Point.Voltages);
        int[] loaded = [.. Enumerable.Range(0, voltages.Length)
            .Where(bus => plant.Loads != LoadModel.Impedance && equilibrium.Loads[bus].Magnitude > 1e-6)];
        (Equilibrium, Extras, Shunts) = (equilibrium, extras, [.. equilibrium.Loads]);
        foreach (var bus in loaded) Shunts[bus] = 0;
        var load = Injections.Load(VoltageDependence.Of(plant.Loads), "", plant.FrequencyHz);
        Device[] added = [.. extras, .. switchedLoads, .. loaded.Select(bus => new Device(load, [bus], 1))];
        Equations = added.Length == 0 ? plant.Equations
            : new Equations(plant.Network, equilibrium.Configuration.Admittances, [.. plant.Equations.Devices, .. added]);

        var gradients = new double[Equations.GradientSize];
        double[]? Started(Device device, int index)
        {
            double[] values = [.. device.Tape.Guesses];
            var current = index < extras.Length + switchedLoads.Length ? Complex.Zero
                : -equilibrium.Loads[device.Bus] * voltages[device.Bus];
            return !equilibrium.Configuration.IsLive[device.Bus] ? null
                : Equilibrium.TryStart(device, values, voltages, current, gradients) ? values
                : throw new InvalidOperationException("A load or a controller did not start at rest.");
        }
        _values = [.. equilibrium.Configuration.Values.Select(values => values?.ToArray()!), .. added.Select(Started)!];
        Start = new double[Equations.Size];
        for (var bus = 0; bus < voltages.Length; bus++)
        {
            if (equilibrium.Configuration.IsLive[bus])
                (Start[2 * bus], Start[2 * bus + 1]) = (voltages[bus].Real, voltages[bus].Imaginary);
        }
        foreach (var (k, (tape, _, _)) in Equations.Devices.Index().Where(device => _values[device.Index] is not null))
        {
            Initialiser.RestoreLimits(tape, _values[k]);
            Array.Copy(_values[k], tape.FirstState, Start, Equations.FirstStates[k], tape.States.Length);
        }
    }

    public Equilibrium Equilibrium { get; }

    /// <summary>The further devices.</summary>
    public Device[] Extras { get; }

    public Equations Equations { get; }

    /// <summary>The loads that stay admittances, by bus.</summary>
    public Complex[] Shunts { get; }

    /// <summary>z at rest.</summary>
    public double[] Start { get; }

    /// <summary>A run's own copy of the devices' values.</summary>
    public double[]?[] NewValues() => Array.ConvertAll(_values, values => values?.ToArray());
}
