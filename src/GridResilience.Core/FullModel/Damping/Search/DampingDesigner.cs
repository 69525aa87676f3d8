using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.Grids;
using GridResilience.Numerics;
using GridResilience.Security;
using GridResilience.Switching;

namespace GridResilience.FullModel.Damping;

/// <summary>From a plant to a design: the actuators, then the local gain, the static one, the pair and its period.</summary>
internal sealed class DampingDesigner(ModeFinder finder, DampingOptions options, WorkingSet outages, Deadline deadline, Job job)
{
    private const int MostSensors = 80, LeastPool = 24;
    private readonly (Contingency Contingency, Outage Outage)[] _outages = [(Contingency.Intact, Outage.None), .. outages.Chosen];

    /// <summary>Whether the time limit cut any stage short.</summary>
    public bool TimedOut { get; private set; }

    private PlantModel Plant => finder.Plant;

    /// <param name="start">An earlier design, whose gains are one of the starts.</param>
    public DampingDesign Design(DampingDesign? start)
    {
        var pool = options.Actuators?.Where(actuator => Plant.LivePosition(actuator.Bus) >= 0).ToArray() ?? Pool();
        var nothing =
            new DampingDesign(options, [.. options.Actuators ?? []]) { MadeOn = (Plant.Dynamics.Source, Plant.Dynamics.Name) };
        var schedule =
            new Schedule(Math.Clamp(0.5, options.MinShare, options.MaxShare), options.PeriodSeconds ?? PeriodSearch.Longest, 1);
        if (pool.Length == 0) return nothing with { Schedule = schedule };
        var problem = ProblemOf(pool, start);

        // Each stage may run until a share of the time has gone, so that a slow one leaves some for those after it.
        T Until<T>(double share, Func<T> stage)
        {
            problem.Deadline = deadline.Part(share);
            var result = stage();
            TimedOut |= problem.Deadline.HasPassed;
            return result;
        }
        var chosen = options.Actuators is null ? Until(0.5, new SiteSearch(problem).Choose) : null;
        var actuators = chosen?.Actuators ?? Ranking.Positions(pool.Length);
        if (actuators.Length == 0) return nothing with { Schedule = schedule };
        var (optimiser, links) = (new GainOptimiser(problem, Aim.Weakest), new LinkSearch(problem, Aim.Weakest));
        var local = Until(0.6, () => Local(problem, optimiser, actuators.Aggregate(Candidate.Empty, problem.WithActuator)));
        var (single, pair) = (local, local.Doubled(schedule.Share, _ => null));
        if (problem.LinkBudget(local) > 0)
        {
            single = Until(0.75, () =>
                links.Best([local, .. Earlier(problem, local, 1, start?.Static)], "Designing the static gain").Candidate);
            var order = single.Slots.Where(problem.IsLink).ToList();
            pair = Until(0.95, () => links.Best(
            [
                pair, single.Doubled(options.MaxShare, slot => problem.IsLink(slot) ? 0 : null),
                single.Doubled(schedule.Share, slot => problem.IsLink(slot) ? order.IndexOf(slot) % 2 : null),
                .. chosen is null ? [] : new[] { chosen },
                .. Earlier(problem, pair, start?.Schedule.Share ?? 0, start?.K1, start?.K2),
            ], "Designing K1 and K2").Candidate);
            // Contingencies that only the pair's search turned up may have hidden a better static gain, such as one of the pair.
            single = Until(1, () => links.Best([single, Alone(pair, 0), Alone(pair, 1)], "Designing the static gain").Candidate);
        }
        var design = nothing with
        {
            Actuators = options.Actuators is null ? [.. actuators.Select(k => pool[k]).OrderBy(actuator => actuator.Bus)]
                : nothing.Actuators,
            Local = Written(problem, local, 0),
            Static = Written(problem, single.Slots.Any(problem.IsLink) ? single : local, 0),
            Schedule = schedule,
        };
        if (!pair.Slots.Any(problem.IsLink)) return design.Holding(design.Local);
        design = design with
        {
            K1 = Written(problem, pair, 0),
            K2 = Written(problem, pair, 1),
            Schedule = schedule with { Share = Share(pair) },
        };
        return options.PeriodSeconds is null ? design with { Schedule = PeriodSearch.Choose(problem, pair, design) } : design;
    }

    /// <summary>
    /// Only the static gain, for an earlier design's actuators. Its static gain and its blend are among the starts.
    /// </summary>
    public ImmutableArray<GainEntry> Static(DampingDesign start)
    {
        Actuator[] pool = [.. start.Actuators.Where(actuator => Plant.LivePosition(actuator.Bus) >= 0)];
        var problem = ProblemOf(pool, start);
        var bare = Ranking.Positions(pool.Length).Aggregate(Candidate.Empty, problem.WithActuator);
        Candidate[] starts =
            [.. new[] { start.Local, start.Static, start.Blend }.SelectMany(gain => Earlier(problem, bare, 1, gain))];
        return Written(problem, new LinkSearch(problem, Aim.Weakest).Best(starts, "Designing the static gain").Candidate, 0);
    }

    private DampingProblem ProblemOf(Actuator[] pool, DampingDesign? start)
    {
        var terminals = new Terminals(finder, options.Controller, pool, Sensors(pool, start));
        var points = EachOutage("Reducing the plant after each outage", rest =>
            ReducedPlant.Of(terminals, rest, job.Cancellation));
        return new DampingProblem(terminals, [.. points.Select(point => (Loss.Of(point.Contingency.Written), point.Result))],
            options, deadline, job);
    }

    private static Candidate Alone(Candidate pair, int gain) => new(1,
        [.. pair.Slots.Where(slot => slot.Gain == gain).Select(slot => slot with { Gain = 0 })],
        [.. pair.Values.Where((_, k) => pair.Slots[k].Gain == gain)], 1);

    /// <summary>Six figures are more than the model has, and are rounded toward 0 so that the ratings still hold.</summary>
    private static ImmutableArray<GainEntry> Written(DampingProblem problem, Candidate candidate, int gain) =>
    [
        .. problem.GainOf(candidate, gain).GroupBy(entry => entry.Actuator).SelectMany(row =>
        {
            var limit = problem.Terminals.Controller.RowLimit(Array.Find(problem.Terminals.Actuators, actuator =>
                actuator.Bus == row.Key)!);
            var (scale, digits) = (Math.Min(1, limit / row.Sum(entry => Math.Abs(entry.MwPerHz))),
                Math.Clamp(5 - (int)Math.Log10(limit), 0, 12));
            return row.Select(entry =>
                entry with { MwPerHz = Math.Round(scale * entry.MwPerHz, digits, MidpointRounding.ToZero) });
        }).Where(entry => entry.MwPerHz != 0).OrderBy(entry => (entry.Actuator, entry.Sensor)),
    ];

    private double Share(Candidate pair) => Math.Clamp(Math.Round(pair.Share, 3), options.MinShare, options.MaxShare);

    private Candidate Local(DampingProblem problem, GainOptimiser optimiser, Candidate zero)
    {
        job.Report("Designing the local gain");
        var first = optimiser.Settle(zero, Screening.Solved);
        var other = optimiser.Converge(Evaluation.Solved(problem,
            zero with { Values = Vectors.Of(zero.Values.Length, _ => 0.9) }));
        return (optimiser.Merit(other) > optimiser.Merit(first) + 0.01
            ? new[] { first, optimiser.Settle(other, Screening.Solved) }.MaxBy(optimiser.Merit)! : first).Candidate;
    }

    /// <summary>Earlier gains as a start, with what of them is still allowed.</summary>
    private IEnumerable<Candidate> Earlier(DampingProblem problem, Candidate bare, double share,
        params ImmutableArray<GainEntry>?[] gains)
    {
        if (gains[0] is null) yield break;
        var entries = gains.SelectMany((gain, k) => gain!.Value.Select(entry => (entry.MwPerHz, Slot: new Slot(k,
            Array.FindIndex(problem.Terminals.Actuators, actuator => actuator.Bus == entry.Actuator),
                Array.IndexOf(problem.Terminals.Sensors, entry.Sensor)))))
            .Where(each => bare.Actuators.Contains(each.Slot.Actuator) && each.Slot.Sensor >= 0
            && (!problem.IsLink(each.Slot) || problem.Allows(each.Slot, bare.Actuators)))
            .ToDictionary(each => each.Slot, each => each.MwPerHz / problem.EntryOf(each.Slot, 1).MwPerHz);
        var candidate = bare.With(entries.Keys.Where(problem.IsLink).GroupBy(slot => slot.Gain)
            .SelectMany(links => links.Take(problem.LinkBudget(bare))));
        var fullest = entries.GroupBy(each => (each.Key.Gain, each.Key.Actuator))
            .Select(row => row.Sum(each => Math.Abs(each.Value))).Append(1).Max();
        yield return candidate with
        {
            Values = Array.ConvertAll(candidate.Slots, slot => entries.GetValueOrDefault(slot) / fullest),
            Share = gains.Length == 1 ? 1 : Math.Clamp(share, options.MinShare, options.MaxShare),
        };
    }

    private Actuator[] Pool()
    {
        int[] buses = [.. Plant.Network.Buses.Where(bus => !bus.IsStarPoint).Select(bus => Plant.LivePosition(bus.Number))
            .Where(at => at >= 0)];
        var weak = EachOutage("Finding the weak modes after each outage", rest =>
            WeakMode.Of(finder.At(rest, [], [], job.Cancellation), options, buses))
            .SelectMany(point => point.Result).OrderByDescending(mode => mode.Shortfall).ToArray();
        // Most outages leave a mode much as it was, so of those that one bus serves best, the worst few stand for all.
        WeakMode[] sample = [.. weak.GroupBy(mode => Array.IndexOf(mode.Linked, mode.Linked.Max()))
            .SelectMany(alike => alike.Take(3))];
        return weak.Length == 0 ? []
            : Array.ConvertAll(SitePool.Choose(sample, buses.Length, Math.Max(LeastPool, options.MaxActuators + 4)),
            k => new Actuator(Plant.Network.Buses[buses[k]].Number, options.RatingMw));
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

    /// <summary>Work on the intact grid, and after each outage that leaves a rest and is reached in time.</summary>
    private (Contingency Contingency, T Result)[] EachOutage<T>(string phase, Func<Equilibrium, T> work) where T : class
    {
        var done = 0;
        return [.. Cores.Map(_outages.Length, k =>
        {
            job.Report(phase, Interlocked.Increment(ref done), _outages.Length);
            return (_outages[k].Contingency,
                Result: (k == 0 || !deadline.HasPassed) && Plant.After(_outages[k].Outage) is { } rest ? work(rest) : null!);
        }, job.Cancellation).Where(each => each.Result is not null)];
    }
}
