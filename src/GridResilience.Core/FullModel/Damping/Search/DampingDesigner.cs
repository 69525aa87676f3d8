using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.Numerics;
using GridResilience.Switching;

namespace GridResilience.FullModel.Damping;

/// <summary>From a plant to a design: the actuators, then the local gain, the static one, the pair and its period.</summary>
internal sealed class DampingDesigner(ModeFinder finder, DampingOptions options, Deadline deadline, Job job)
{
    private readonly ProblemBuilder _builder = new(finder, options, deadline, job);

    /// <summary>Whether the time limit cut any stage short.</summary>
    public bool TimedOut { get => field || _builder.TimedOut; private set; }

    private PlantModel Plant => finder.Plant;

    /// <param name="outages">What it is made for.</param>
    /// <param name="start">An earlier design, whose gains are one of the starts.</param>
    public DampingDesign Design(WorkingSet outages, DampingDesign? start)
    {
        var pool = options.Actuators?.Where(actuator => Plant.LivePosition(actuator.Bus) >= 0).ToArray()
            ?? _builder.Pool(outages);
        var nothing =
            new DampingDesign(options, [.. options.Actuators ?? []]) { MadeOn = (Plant.Dynamics.Source, Plant.Dynamics.Name) };
        var schedule =
            new Schedule(Math.Clamp(0.5, options.MinShare, options.MaxShare), options.PeriodSeconds ?? PeriodSearch.Longest, 1);
        if (pool.Length == 0) return nothing with { Schedule = schedule };
        var (problem, left) = (_builder.Problem(outages, pool, start), deadline.FromNow());

        // Each stage may run until a share of that time has gone, so that a slow one leaves some for those after it.
        T Until<T>(double share, Func<T> stage)
        {
            problem.Deadline = left.Part(share);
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
    public ImmutableArray<GainEntry> Static(WorkingSet outages, DampingDesign start)
    {
        Actuator[] pool = [.. start.Actuators.Where(actuator => Plant.LivePosition(actuator.Bus) >= 0)];
        var problem = _builder.Problem(outages, pool, start);
        problem.Deadline = deadline;
        var bare = Ranking.Positions(pool.Length).Aggregate(Candidate.Empty, problem.WithActuator);
        Candidate[] starts =
            [.. new[] { start.Local, start.Static, start.Blend }.SelectMany(gain => Earlier(problem, bare, 1, gain))];
        return Written(problem, new LinkSearch(problem, Aim.Weakest).Best(starts, "Designing the static gain").Candidate, 0);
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
}
