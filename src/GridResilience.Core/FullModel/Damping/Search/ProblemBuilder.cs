using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.Grids;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// From some outages to what a search works on: the possible sites and sensors, and the plant between them in each scenario and
/// after each outage. A later round with more outages pays only for those, unless they change the sites.
/// </summary>
internal sealed class ProblemBuilder(ScenarioModel[] models, DampingOptions options, TimeLimit time, Job job)
{
    /// <summary>Every sensor adds a row to each reduced plant, and past this many they see nothing new.</summary>
    private const int MostSensors = 80;

    /// <summary>The fewest sites to choose from, and the fewest more than may be chosen, so that the last has a choice.</summary>
    private const int LeastPool = 24, SpareSites = 4;

    /// <summary>
    /// Most outages leave a mode much as it was, so of those that one bus serves best, this many stand for all.
    /// </summary>
    private const int ModesOfOneSite = 3;

    /// <summary>How many sensors each of the weakest modes gets: one at either end of its swing, and one to spare.</summary>
    private const int SensorsOfOneMode = 3;

    /// <summary>The part of the time that is left which a pass over the outages may take. The search needs the rest.</summary>
    private const double TimeShare = 0.5;

    private readonly Dictionary<object, WeakMode[]?> _weakModes = [];
    private readonly Dictionary<object, Reduction?> _plants = [];
    private Terminals[] _terminals = [];

    /// <summary>The sites of the first scenario that are worth trying; none if no mode is under the target.</summary>
    public Actuator[] Pool(StudiedOutages outages)
    {
        var first = models[0].Plant;
        long[] buses = [.. first.Network.Buses.Where(bus => !bus.IsStarPoint && first.LivePosition(bus.Number) >= 0)
            .Select(bus => bus.Number)];
        var weak = EachOutage("Finding the weak modes after each outage", outages, [], _weakModes, (k, equilibrium) =>
            WeakMode.Of(models[k].Finder.At(equilibrium, job.Cancellation), options,
                Array.ConvertAll(buses, models[k].Plant.LivePosition)))
            .SelectMany(point => point.Result).OrderByDescending(mode => mode.Shortfall).ToArray();
        WeakMode[] sample = [.. weak.GroupBy(mode => Array.IndexOf(mode.Linked, mode.Linked.Max()))
            .SelectMany(alike => alike.Take(ModesOfOneSite))];
        return weak.Length == 0 ? []
            : Array.ConvertAll(SitePool.Choose(sample, buses.Length, Math.Max(LeastPool, options.MaxActuators + SpareSites)),
            k => new Actuator(buses[k], options.RatingMw));
    }

    public DampingProblem Problem(StudiedOutages outages, Actuator[] pool, DampingDesign? start)
    {
        if (_terminals.FirstOrDefault()?.Actuators.SequenceEqual(pool) != true)
        {
            var sensors = Sensors(pool, start);
            _terminals = Array.ConvertAll(models, model => new Terminals(model.Finder, options.Controller, pool, sensors));
            _plants.Clear();
        }
        // An outage whose sparse model cannot be trusted is left to the verdict, which has the dense method too.
        var points = EachOutage("Reducing the plant after each outage", outages, _terminals[0].Sensors, _plants,
            (k, equilibrium) =>
            _terminals[k].Follow(equilibrium, job.Cancellation) is var found
            && (_terminals[k].CanFit(found.Sweep) || ReferenceEquals(equilibrium, models[k].Plant.Intact))
                ? new Reduction(ReducedPlant.Of(_terminals[k], found, job.Cancellation),
                    models[k].Finder.Methods.Reduces ? null : found.Sweep.Model,
                    found.Sweep.Model.Feedthrough(_terminals[k].Inputs))
                : null);
        return new DampingProblem(_terminals,
            [.. points.Select(point => new ReducedCase(point.Model.Scenario, point.Loss, point.Result.Plant,
                point.Result.Whole, point.Result.Reactances))], options, job);
    }

    /// <summary>
    /// The actuators' buses and the generators'; of very many, those that see most of the intact grids' weakest modes.
    /// </summary>
    private long[] Sensors(Actuator[] actuators, DampingDesign? start)
    {
        long[] generators = [.. models.SelectMany(model => model.Plant.Units).Select(unit => unit.Generator.Bus).Distinct()
            .Where(bus => options.MaxLinks != 0 && options.Links?.Any(link => link.Sensor == bus) != false
                && models[0].Plant.Grid.BusRows.ContainsKey(bus))];
        var ranked = models.SelectMany(model => model.Finder.Intact.Modes.Select(mode => (model.Finder, Mode: mode)))
            .OrderBy(each => (!options.Band.Holds(each.Mode.Value), each.Mode.Damping))
            .Take(MostSensors / SensorsOfOneMode).SelectMany(each => generators.OrderByDescending(bus =>
                each.Mode.Observability(each.Finder.Intact.Model, each.Finder.Plant.LivePosition(bus)).Magnitude).Index())
            .OrderBy(each => each.Index).Select(each => each.Item);
        return [.. (start?.Sensors.Intersect(generators) ?? []).Union(ranked).Union(generators).Take(MostSensors)
            .Union(actuators.Select(actuator => actuator.Bus)).Order()];
    }

    /// <summary>
    /// Work on each intact grid, and after each kind of outage that leaves an equilibrium and is reached in half of the time that
    /// is left. The work is given the scenario's place.
    /// </summary>
    private (ScenarioModel Model, Loss Loss, T Result)[] EachOutage<T>(string phase, StudiedOutages outages, long[] watched,
        Dictionary<object, T?> known, Func<int, Equilibrium, T?> work) where T : class
    {
        var (alike, until) =
            (Array.ConvertAll(models, model => new LikeOutages(model.Plant, watched)), time.FromNow().Part(TimeShare));
        var cases = models.Select(model => new ScenarioOutage(model, Loss.None, Outage.None)).Concat(outages.Chosen)
            .Select(each => (each.Model, each.Loss, each.Outage, Place: Array.IndexOf(models, each.Model)))
            .Select(each =>
                (each.Model, each.Loss, each.Outage, each.Place, Key: (object)(each.Place, alike[each.Place].KeyOf(each.Outage))))
            .ToArray();
        var fresh = Array.FindAll(cases, each => !known.ContainsKey(each.Key));
        var results = job.MapDistinct(phase, fresh, each => each.Key, each => each.Outage.IsNone || !until.HasPassed
            ? (IsReached: true, Result: each.Model.Plant.After(each.Outage) is { } equilibrium
            ? work(each.Place, equilibrium) : null)
            : default);
        foreach (var (each, (_, result)) in fresh.Zip(results).Where(each => each.Second.IsReached)) known[each.Key] = result;
        // A listed contingency can also take equipment, which sets it apart.
        return [.. cases.DistinctBy(each => (each.Key, each.Loss.Elements.Length > 1 || each.Outage.IsNone ? each.Loss.Name : ""))
            .Select(each => (each.Model, each.Loss, Result: known.GetValueOrDefault(each.Key)!))
            .Where(each => each.Result is not null)];
    }

    private sealed record Reduction(ReducedPlant Plant, LinearModel? Whole, Dense Reactances);
}
