using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.Grids;
using GridResilience.Numerics;
using GridResilience.Security;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// From some outages to what a search works on: the possible sites and sensors, and the plant between them after each outage. A
/// later round with more outages pays only for those, unless they change the sites.
/// </summary>
internal sealed class ProblemBuilder(ModeFinder finder, DampingOptions options, Deadline deadline, Job job)
{
    private const int MostSensors = 80, LeastPool = 24;
    private readonly Dictionary<object, WeakMode[]?> _weakModes = [];
    private readonly Dictionary<object, ReducedPlant?> _plants = [];
    private Terminals? _terminals;

    /// <summary>Whether an outage was left out for want of time.</summary>
    public bool TimedOut { get; private set; }

    private PlantModel Plant => finder.Plant;

    /// <summary>The sites that are worth trying; none if no mode is under the target.</summary>
    public Actuator[] Pool(WorkingSet outages)
    {
        int[] buses = [.. Plant.Network.Buses.Where(bus => !bus.IsStarPoint).Select(bus => Plant.LivePosition(bus.Number))
            .Where(at => at >= 0)];
        var weak = EachOutage("Finding the weak modes after each outage", outages, [], _weakModes, rest =>
            WeakMode.Of(finder.At(rest, [], [], job.Cancellation), options, buses))
            .SelectMany(point => point.Result).OrderByDescending(mode => mode.Shortfall).ToArray();
        // Most outages leave a mode much as it was, so of those that one bus serves best, the worst few stand for all.
        WeakMode[] sample = [.. weak.GroupBy(mode => Array.IndexOf(mode.Linked, mode.Linked.Max()))
            .SelectMany(alike => alike.Take(3))];
        return weak.Length == 0 ? []
            : Array.ConvertAll(SitePool.Choose(sample, buses.Length, Math.Max(LeastPool, options.MaxActuators + 4)),
            k => new Actuator(Plant.Network.Buses[buses[k]].Number, options.RatingMw));
    }

    public DampingProblem Problem(WorkingSet outages, Actuator[] pool, DampingDesign? start)
    {
        if (_terminals?.Actuators.SequenceEqual(pool) != true)
        {
            _terminals = new Terminals(finder, options.Controller, pool, Sensors(pool, start));
            _plants.Clear();
        }
        var points = EachOutage("Reducing the plant after each outage", outages, _terminals.Sensors, _plants, rest =>
            ReducedPlant.Of(_terminals, _terminals.ModesAt(rest, job.Cancellation), job.Cancellation));
        return new DampingProblem(_terminals, [.. points.Select(point => (Loss.Of(point.Contingency.Written), point.Result))],
            options, job);
    }

    /// <summary>
    /// The actuators' buses and the generators'; of very many, those that see most of the intact grid's weakest modes.
    /// </summary>
    private long[] Sensors(Actuator[] actuators, DampingDesign? start)
    {
        var model = finder.Intact.Model;
        long[] generators = [.. Plant.Units.Select(unit => unit.Generator.Bus).Distinct()
            .Where(bus => options.MaxLinks != 0 && options.Links?.Any(link => link.Sensor == bus) != false)];
        var ranked = finder.Intact.Modes.OrderBy(mode => mode.Damping).Take(MostSensors / 3).SelectMany(mode =>
            generators.OrderByDescending(bus => mode.Observability(model, Plant.LivePosition(bus)).Magnitude).Index())
            .OrderBy(each => each.Index).Select(each => each.Item);
        return [.. (start?.Sensors.Intersect(generators) ?? []).Union(ranked).Union(generators).Take(MostSensors)
            .Union(actuators.Select(actuator => actuator.Bus)).Order()];
    }

    /// <summary>
    /// Work on the intact grid, and after each kind of outage that leaves a rest and is reached in half of the time that is left.
    /// </summary>
    private (Contingency Contingency, T Result)[] EachOutage<T>(string phase, WorkingSet outages, long[] watched,
        Dictionary<object, T?> known, Func<Equilibrium, T> work) where T : class
    {
        var (like, until) = (new LikeOutages(Plant, watched), deadline.FromNow().Part(0.5));
        var cases = outages.Chosen.Prepend((Contingency: Contingency.Intact, Outage: Outage.None))
            .Select(each => (each.Contingency, each.Outage, Key: like.KeyOf(each.Outage))).ToArray();
        var fresh = Array.FindAll(cases, each => !known.ContainsKey(each.Key));
        var results = job.MapDistinct(phase, fresh, each => each.Key, each => each.Outage.IsNone || !until.HasPassed
            ? (IsReached: true, Result: Plant.After(each.Outage) is { } rest ? work(rest) : null) : default);
        foreach (var (each, (isReached, result)) in fresh.Zip(results))
        {
            if (isReached) known[each.Key] = result;
            else TimedOut = true;
        }
        // A listed contingency can also take equipment, which sets it apart.
        return [.. cases.DistinctBy(each => (each.Key, each.Contingency.Elements.Length > 1 || each.Outage.IsNone
                ? each.Contingency.Name : ""))
            .Select(each => (each.Contingency, Result: known.GetValueOrDefault(each.Key)!))
            .Where(each => each.Result is not null)];
    }
}
