using GridResilience.FullModel;
using GridResilience.FullModel.Devices;
using GridResilience.Grids;
using GridResilience.Reports;

namespace GridResilience.Host.Tracking;

/// <summary>A unit that runs in a snapshot, with the number of supported models that the dynamics give it.</summary>
/// <param name="Bus">Its bus.</param>
/// <param name="Id">Its id at that bus.</param>
/// <param name="CapacityMva">Its base, or its output if that is larger.</param>
/// <param name="Models">Machine, exciter, governor and so on. With none, a study nets it as negative load.</param>
/// <param name="Skipped">Whether it has a model that is not supported, which only <c>SkipUnknown</c> lets pass.</param>
internal sealed record RunningUnit(long Bus, string Id, double CapacityMva, int Models, bool Skipped)
{
    /// <summary>Whether the dynamics have a unit at its bus that the snapshot lacks, which may be this one.</summary>
    public bool MayBeRenamed { get; init; }

    public string Key => Invariant($"{Bus} {Id}");

    /// <summary>Empty for the typical dynamics, which every unit has.</summary>
    public static List<RunningUnit> Of(Grid grid, GridDynamics dynamics)
    {
        if (dynamics.Source == DynamicsSource.Typical) return [];
        var (records, ids) = (dynamics.Records.Where(record => !ModelCatalogue.IsForLoads(record.Model))
            .ToLookup(record => (record.Bus, record.Id)), grid.UnitIds());
        var orphanBuses = records.Select(unit => unit.Key).Except(grid.Generators.Select(unit => unit.Bus).Zip(ids))
            .Select(unit => unit.Item1).ToHashSet();
        RunningUnit Joined(Generator unit, string id)
        {
            var own = records[(unit.Bus, id)].ToList();
            var supported = own.FindAll(record => ModelCatalogue.Supports(record.Model));
            // Controllers with no machine or inverter to act on are dropped with it.
            var hasSource = supported.Exists(record => ModelCatalogue.Create(record) is IMachine or IStaticSource);
            var capacity = Math.Max(unit.BaseMva > 0 ? unit.BaseMva : grid.BaseMva, Math.Abs(unit.PowerMw));
            return new(unit.Bus, id, capacity, hasSource ? supported.Count : 0, Skipped: supported.Count < own.Count)
            {
                MayBeRenamed = orphanBuses.Contains(unit.Bus),
            };
        }
        return [.. grid.Generators.Zip(ids)
            .Where(each => each.First.InService && grid.BusNumbered(each.First.Bus).Type != BusType.Isolated)
            .Select(each => Joined(each.First, each.Second))];
    }
}

/// <summary>
/// How many models each unit had when it last ran, by bus and id. One with none is listed if it began so, or was accepted.
/// A study leaves out the swing of a unit with no model, and would call a design secure on a grid that does not exist.
/// </summary>
internal sealed record KnownModels(ImmutableSortedDictionary<string, int> ByUnit)
{
    /// <summary>The part of the running capacity that may have no model at first. Wind farms often have none.</summary>
    private const double FirstShare = 0.2;

    /// <summary>The part that units which come later with no model may add to that.</summary>
    private const double LaterShare = 0.05;

    public static KnownModels None { get; } = new(ImmutableSortedDictionary<string, int>.Empty);

    /// <summary>Why the units cannot be studied as they are, or null if they can.</summary>
    public string? Loss(List<RunningUnit> units)
    {
        var unmodelled = units.FindAll(unit => unit is { Models: 0, Skipped: false } && !ByUnit.ContainsKey(unit.Key));
        var lost = units.Where(unit => unit.Models < ByUnit.GetValueOrDefault(unit.Key))
            .Concat(unmodelled.Where(unit => unit.MayBeRenamed)).ToList();
        var total = units.Sum(unit => unit.CapacityMva);
        string Describe(List<RunningUnit> some) =>
            Caveats.Some([.. some.Select(unit => Unit.NameOf(unit.Bus, unit.Id))], 4)
            + Invariant($" ({100 * some.Sum(unit => unit.CapacityMva) / total:0.#}% of the running capacity)");
        if (lost.Count > 0) return $"Dynamic models have been lost for {Describe(lost)}.";
        return unmodelled.Sum(unit => unit.CapacityMva) > (ByUnit.IsEmpty ? FirstShare : LaterShare) * total
            ? $"There is no dynamic model for {Describe(unmodelled)}."
            : null;
    }

    /// <summary>After a snapshot with no loss.</summary>
    public KnownModels Seeing(List<RunningUnit> units) => Accepting(units.FindAll(unit => unit.Models > 0 || ByUnit.IsEmpty));

    public KnownModels Accepting(List<RunningUnit> units) =>
        new(ByUnit.SetItems(units.Select(unit => KeyValuePair.Create(unit.Key, unit.Models))));
}
