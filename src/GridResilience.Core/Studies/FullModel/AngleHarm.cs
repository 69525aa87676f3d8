using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.Grids;
using GridResilience.Numerics;
using GridResilience.Switching;

namespace GridResilience.Studies;

/// <summary>
/// An angle design closed round the intact grid's full machine model: bus angles in, and power out at the same buses through the
/// actuators' lag, with no latency and no limit.
/// </summary>
/// <param name="Plant">The full machine model.</param>
/// <param name="Open">The grid's stability with no control.</param>
/// <param name="K1">Its stability with K1 held on.</param>
/// <param name="K2">Its stability with K2 held on.</param>
/// <param name="FloquetExponent">The growth under the schedule, in 1/s.</param>
/// <param name="DoesHarm">Whether it does harm by the rule of a damping design, at its usual target.</param>
internal sealed record AngleHarm(PlantModel Plant, Stability Open, Stability K1, Stability K2, double FloquetExponent,
    bool DoesHarm)
{
    /// <summary>The test has only the dense method, which takes about a minute for this many states.</summary>
    private const int MostStates = 3000;

    /// <exception cref="InputException">
    /// The dynamics do not fit the grid, or have too many states for a dense analysis.
    /// </exception>
    public static AngleHarm Of(Grid grid, GridDynamics dynamics, SwitchingDesign design, Job job)
    {
        job.Report("Closing the design round the full machine model");
        var plant = new PlantModel(grid, dynamics);
        if (plant.StateCount > MostStates)
        {
            throw new InputException(Invariant($"The grid has {plant.StateCount} states, and an angle design is tested on ")
                + Invariant($"up to {MostStates}. Leave out `Dynamics`."));
        }
        int[] nodes = [.. Enumerable.Range(0, design.K1.Buses.Length)
            .Where(node => plant.Units.Any(unit => unit.Generator.Bus == design.K1.Buses[node]))];
        var positions = Array.ConvertAll(nodes, node => plant.LivePosition(design.K1.Buses[node]));
        var (a, b, c, d) = new LinearModel(plant.Intact).StateSpace(positions, positions);
        var (n, rate) = (a.Rows, 1 / Controller.Usual.LagSeconds);
        // T·p′ = −p − K·θ, with p in per unit and θ = C·x + D·p.
        var angles = Dense.Of(nodes.Length, n + nodes.Length, (i, j) => j < n ? c[i, j] : d[i, j - n] * grid.BaseMva);
        Dense Closed(Dense asked) => Dense.Of(angles.Columns, angles.Columns, (i, j) =>
            i >= n ? -rate * (asked[i - n, j] + (i == j ? 1 : 0)) : j < n ? a[i, j] : b[i, j - n] * grid.BaseMva);
        var closed = Array.ConvertAll([design.K1, design.K2], gain => Closed(gain.Matrix.Restricted(nodes) * angles));
        var spectra = Cores.Map(3, k => Hessenberg.ValuesOf(k < 2 ? closed[k] : a), job.Cancellation);
        var exponent =
            Floquet.Exponent([(closed[0], design.Schedule.DwellOf(GainName.K1)),
                (closed[1], design.Schedule.DwellOf(GainName.K2))]);
        var rule = new NoHarm(spectra[2]);
        return new AngleHarm(plant, Stability.Of(spectra[2]), Stability.Of(spectra[0]), Stability.Of(spectra[1]), exponent,
            exponent > rule.MostGrowth || spectra[..2].Any(held =>
                rule.Test(LoopModes.Exact(Method.Dense, ClosedModes.Of(held)), new DampingOptions().Target)
                    .Outcome != Outcome.Pass));
    }
}
