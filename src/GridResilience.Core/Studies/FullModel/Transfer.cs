using GridResilience.FullModel;
using GridResilience.FullModel.Plant;
using GridResilience.Grids;

namespace GridResilience.Studies;

/// <summary>
/// A change of dispatch from one group of units to another. Within a group the units share it by their MVA bases, as they share
/// a lost unit's power, and none goes below 0 MW. Loads stay, and the reference bus takes the change in losses.
/// </summary>
internal sealed class Transfer
{
    private readonly Grid _grid;
    private readonly (int Row, double BaseMva)[] _raised, _lowered;

    /// <param name="grid">The case.</param>
    /// <param name="plant">Its plant, which knows which units run and how large they are.</param>
    /// <param name="from">The buses whose units give more.</param>
    /// <param name="to">The buses whose units give less.</param>
    /// <exception cref="InputException">
    /// A group is empty, names a bus with no running unit, or shares a bus with the other.
    /// </exception>
    public Transfer(Grid grid, PlantModel plant, IReadOnlyList<long> from, IReadOnlyList<long> to)
    {
        var (studied, records) = plant.AsStudied();
        // Typical machines are sized from their output, and must keep their sizes when that changes.
        (_grid, Dynamics) = plant.Dynamics.Source != DynamicsSource.Typical ? (grid, plant.Dynamics)
            : (studied, new GridDynamics(DynamicsSource.File, plant.Dynamics.Name, [.. records]));
        (From, To, _raised, _lowered) = (from, to, UnitsAt(from, "`From`"), UnitsAt(to, "`To`"));
        if (from.Intersect(to).ToArray() is [_, ..] both)
            throw new InputException($"`From` and `To` both have {BusList.Of(both)}. Put each bus in one group.");
        if (from.Concat(to).Select(bus => plant.Network.Islands[plant.LivePosition(bus)]).Distinct().Count() > 1)
            throw new InputException("`From` and `To` have buses in different islands. Give units that are connected.");
        // The file's output of the reference unit may be far from what the flow gives it.
        _grid = _grid.WithDispatch([.. _grid.Generators.Zip(studied.Generators, (unit, solved) =>
            grid.BusNumbered(unit.Bus).Type == BusType.Reference ? solved.PowerMw : unit.PowerMw)]);

        (int, double)[] UnitsAt(IReadOnlyList<long> buses, string option)
        {
            if (buses.Count == 0 || buses.Distinct().Count() < buses.Count)
                throw new InputException($"{option} is empty or has a bus twice. Give each generator bus once.");
            if (buses.Except(plant.Units.Select(unit => unit.Generator.Bus)).ToArray() is [_, ..] idle)
                throw new InputException(
                    $"{option} has {BusList.Of(idle)}, where no unit runs. Give the buses of running units.");
            return [.. studied.Generators.Index().Where(each => each.Item.InService && buses.Contains(each.Item.Bus))
                .Select(each => (each.Index, each.Item.BaseMva))];
        }
    }

    public IReadOnlyList<long> From { get; }

    public IReadOnlyList<long> To { get; }

    /// <summary>The units' models, which serve at every transfer.</summary>
    public GridDynamics Dynamics { get; }

    /// <summary>The transfers at which the first group, and the second, has no output left, in MW.</summary>
    public (double Least, double Most) Range => (-OutputOf(_raised), OutputOf(_lowered));

    /// <summary>The case with this many MW more from the first group to the second.</summary>
    public Grid At(double extraMw)
    {
        double[] outputs = [.. _grid.Generators.Select(unit => unit.PowerMw)];
        var (up, down) = extraMw >= 0 ? (_raised, _lowered) : (_lowered, _raised);
        foreach (var (row, mva) in up) outputs[row] += Math.Abs(extraMw) * mva / up.Sum(unit => unit.BaseMva);
        // The units that reach 0 first leave the rest of their shares to the others.
        var (left, bases) = (Math.Abs(extraMw), down.Sum(unit => unit.BaseMva));
        foreach (var (row, mva) in down.OrderBy(unit => outputs[unit.Row] / unit.BaseMva))
        {
            var cut = Math.Clamp(outputs[row], 0, Math.Max(0, left * mva / bases));
            (outputs[row], left, bases) = (outputs[row] - cut, left - cut, bases - mva);
        }
        return _grid.WithDispatch(outputs);
    }

    /// <summary>Each unit of the two groups, with its output at a transfer.</summary>
    public (Generator Unit, string Id)[] Dispatch(double extraMw)
    {
        var (grid, ids) = (At(extraMw), _grid.UnitIds());
        return [.. _raised.Concat(_lowered).Select(unit => (grid.Generators[unit.Row], ids[unit.Row]))];
    }

    private double OutputOf((int Row, double BaseMva)[] units) =>
        units.Sum(unit => Math.Max(0, _grid.Generators[unit.Row].PowerMw));
}
