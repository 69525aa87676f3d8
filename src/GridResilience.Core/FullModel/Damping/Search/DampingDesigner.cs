using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>From the scenarios to a design: the actuators, the local gain, the static one, the pair and its period.</summary>
internal sealed class DampingDesigner(ScenarioModel[] models, DampingOptions options, Deadline deadline, Job job)
{
    /// <summary>
    /// A revision may take this part of the time limit even when that has passed, since the design is not secure.
    /// </summary>
    private const double RevisionShare = 0.1;

    /// <summary>The most loops of each rule and control that one verdict sends back.</summary>
    private const int MostSentBack = 8;

    private readonly ProblemBuilder _builder = new(models, options, deadline, job);
    private DampingProblem? _problem;

    /// <summary>Whether the time limit cut any stage short.</summary>
    public bool TimedOut { get => field || _builder.TimedOut; private set; }

    /// <param name="outages">What it is made for.</param>
    /// <param name="start">An earlier design, whose gains are one of the starts.</param>
    public DampingDesign Design(WorkingSet outages, DampingDesign? start)
    {
        var pool = options.Actuators?.Where(IsInService).ToArray() ?? _builder.Pool(outages);
        var nothing = new DampingDesign(options, [.. options.Actuators ?? []])
        {
            MadeOn = (models[0].Plant.Dynamics.Source, models[0].Plant.Dynamics.Name),
            Schedule = new(Math.Clamp(0.5, options.MinShare, options.MaxShare), options.PeriodSeconds ?? PeriodSearch.Longest, 1),
        };
        if (pool.Length == 0) return nothing;
        var (problem, left) = (_problem = _builder.Problem(outages, pool, start), deadline.FromNow());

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
        if (actuators.Length == 0) return nothing;
        var design = options.Actuators is not null ? nothing
            : nothing with { Actuators = [.. actuators.Select(k => pool[k]).OrderBy(actuator => actuator.Bus)] };
        var (links, share) = (new LinkSearch(problem, Aim.Weakest), design.Schedule.Share);
        var local = Until(0.6, () => Local(problem, actuators.Aggregate(Candidate.Empty, problem.WithActuator)));
        design = WithFallback(problem, design, local);
        var (single, pair) = (local, local.Doubled(share, _ => null));
        if (problem.LinkBudget(local) > 0)
        {
            single = Until(0.7,
                () => links.Best([local, .. start is null ? [] : new[] { problem.Read(actuators, null, 1, start.Static) }],
                "Designing the static gain").Candidate);
            var order = single.Slots.Where(problem.IsLink).ToList();
            pair = Until(0.9, () => links.Best(
            [
                pair, single.Doubled(options.MaxShare, slot => problem.IsLink(slot) ? 0 : null),
                single.Doubled(share, slot => problem.IsLink(slot) ? order.IndexOf(slot) % 2 : null),
                single.PairedWith(links.Complement(single), share),
                .. chosen is null ? [] : new[] { chosen },
                .. start is null ? [] : new[] { problem.Read(actuators, null, start.Schedule.Share, start.K1, start.K2) },
            ], "Designing K1 and K2").Candidate);
            // Contingencies that only the pair's search turned up may have hidden a better static gain, such as one of the pair.
            single = Until(0.95, () =>
                links.Best([single, pair.Single(Control.K1), pair.Single(Control.K2)], "Designing the static gain").Candidate);
        }
        return Until(1, () =>
            WithPair(problem,
                design with { Static = single.Slots.Any(problem.IsLink) ? problem.Written(single) : design.Local }, pair));
    }

    /// <summary>
    /// The last design, optimised again on its own links, with what a verdict found as further constraints. Where the search had
    /// seen such a loop pass, its reserve was too small, and is raised.
    /// </summary>
    public DampingDesign Revise(DampingDesign design, IEnumerable<Judgement> judgements)
    {
        if (_problem is not { } problem || design.Actuators.IsEmpty) return design;
        var found = judgements.SelectMany(each => each.Findings.Select(finding =>
            (Finding: finding, Loop: problem.LoopOf(each.Scenario, each.Loss, finding.Trial)))).ToArray();
        var unseen = new List<(Finding, Loop)>();
        foreach (var same in found.Where(each => each is { Finding.Breach: not null, Loop: not null })
            .GroupBy(each => (each.Finding.Trial.Rule, each.Finding.Trial.Control)))
        {
            var start = StartOf(problem, design, same.Key.Control);
            foreach (var (finding, loop) in same.OrderByDescending(each => each.Finding.Breach!.Size).Take(MostSentBack))
            {
                problem.Active.Add([loop!]);
                Loop[] own = [.. problem.Adapted(loop!.Trial, start).Select(trial => loop with { Trial = trial })];
                if (Evaluation.Solved(problem, start, own).Harm <= 100 * Reserves.OfAllowance)
                    unseen.AddRange(own.Select(each => (finding, each)));
            }
        }
        problem.Reserves = problem.Reserves.RaisedFor(unseen);
        return Reoptimise(problem, design, [.. found.Select(each => each.Finding.Trial.Control)]);
    }

    /// <summary>The last design, optimised again with each actuator's gains held to a part of what its rating allows.</summary>
    public DampingDesign LimitGain(DampingDesign design, double mostGain)
    {
        if (_problem is not { } problem || design.Actuators.IsEmpty) return design;
        problem.Reserves = problem.Reserves with { MostGain = mostGain };
        return Reoptimise(problem, design, [Control.Local, Control.Static]);
    }

    /// <summary>
    /// Only the static gain, for an earlier design's actuators. Its own static gains are among the starts.
    /// </summary>
    public ImmutableArray<GainEntry> Static(WorkingSet outages, DampingDesign start)
    {
        Actuator[] pool = [.. start.Actuators.Where(IsInService)];
        var problem = _builder.Problem(outages, pool, start);
        problem.Deadline = deadline;
        var starts = Array.ConvertAll([start.Local, start.Static, start.Scheme.StaticAll],
            gain => problem.Read(Ranking.Positions(pool.Length), null, 1, gain));
        return problem.Written(new LinkSearch(problem, Aim.Weakest).Best(starts, "Designing the static gain").Candidate);
    }

    /// <summary>Settles the local gain as the one that the schedule must beat, and that a mixture may hold.</summary>
    private static DampingDesign WithFallback(DampingProblem problem, DampingDesign design, Candidate local)
    {
        problem.Fallback = new Fallback(problem.Written(local), Ranking.Positions(problem.Points.Length)
            .Where(point => problem.Points[point].Loss.IsTargeted).GroupBy(point => problem.Points[point].Scenario)
            .ToDictionary(points => points.Key,
                points => Evaluation.FromOpenLoop(problem, local, [.. points.Select(problem.Nominal)]).Least / 100));
        return design with { Local = problem.Fallback.Gain };
    }

    /// <summary>One of a design's gains as a candidate; for K1, K2 or the schedule, the pair.</summary>
    private static Candidate StartOf(DampingProblem problem, DampingDesign design, Control control)
    {
        int[] actuators = [.. Ranking.Positions(problem.Terminals.Actuators.Length)
            .Where(k => design.Actuators.Any(actuator => actuator.Bus == problem.Terminals.Actuators[k].Bus))];
        return control is Control.K1 or Control.K2 or Control.Switched
            ? problem.Read(actuators, null, design.Schedule.Share, design.K1, design.K2)
            : problem.Read(actuators, int.MaxValue, 1, design.Scheme.EntriesOf(control));
    }

    /// <summary>K1 and K2 are always optimised again, and the local and the static gain if they are named.</summary>
    private DampingDesign Reoptimise(DampingProblem problem, DampingDesign design, Control[] controls)
    {
        job.Report("Revising the gains for what the verdict found");
        problem.Deadline = Deadline.After(deadline.FromNow().Seconds is { } left
            ? Math.Max(left, RevisionShare * deadline.Seconds!.Value) : null);
        var optimiser = new GainOptimiser(problem, Aim.Weakest);
        Candidate Again(Control control) => optimiser.Finish(
            optimiser.Converge(Evaluation.Solved(problem, StartOf(problem, design, control))), Screening.Quick).Candidate;
        var revised = controls.Contains(Control.Local) ? WithFallback(problem, design, Again(Control.Local)) : design;
        revised = revised with
        {
            Static = !design.Static.Any(entry => entry.IsLink) ? revised.Local
                : controls.Contains(Control.Static) ? problem.Written(Again(Control.Static)) : design.Static,
        };
        return WithPair(problem, revised, design.Switches ? Again(Control.Switched) : Candidate.Empty);
    }

    private bool IsInService(Actuator actuator) => models.Any(model => model.Plant.LivePosition(actuator.Bus) >= 0);

    /// <summary>
    /// Adds K1 and K2, their period, and the best single gain on all their links. With no link they are the local gain.
    /// </summary>
    private DampingDesign WithPair(DampingProblem problem, DampingDesign design, Candidate pair)
    {
        var (k1, k2) = (problem.Written(pair, 0), problem.Written(pair, 1));
        if (!k1.Concat(k2).Any(entry => entry.IsLink)) return design.Holding(design.Local) with { StaticAll = design.Local };
        design = design with
        {
            K1 = k1,
            K2 = k2,
            Schedule = design.Schedule with { Share = Math.Clamp(Math.Round(pair.Share, 3), options.MinShare, options.MaxShare) },
        };
        if (options.PeriodSeconds is null) design = design with { Schedule = PeriodSearch.Choose(problem, pair, design.Scheme) };

        job.Report("Designing the static gain on all the links");
        var (optimiser, average) =
            (new GainOptimiser(problem, Aim.Weakest), problem.Read(pair.Actuators, int.MaxValue, 1, design.Blend));
        var best = new[] { design.Blend, design.Static, design.Local }
            .Select(gain => problem.Read(pair.Actuators, int.MaxValue, 1, gain))
            .Select(start => average with { Values = Array.ConvertAll(average.Slots, start.ValueOf) })
            .Select(start => optimiser.Converge(Evaluation.Solved(problem, start))).MaxBy(optimiser.Merit)!;
        return design with { StaticAll = problem.Written(optimiser.Finish(best, Screening.Thorough).Candidate) };
    }

    private Candidate Local(DampingProblem problem, Candidate zero)
    {
        job.Report("Designing the local gain");
        var optimiser = new GainOptimiser(problem, Aim.Weakest);
        var first = optimiser.Finish(optimiser.Converge(Evaluation.Solved(problem, zero)), Screening.Thorough);
        var other =
            optimiser.Converge(Evaluation.Solved(problem, zero with { Values = Vectors.Of(zero.Values.Length, _ => 0.9) }));
        return (optimiser.Merit(other) > optimiser.Merit(first) + 0.01
            ? new[] { first, optimiser.Finish(other, Screening.Thorough) }.MaxBy(optimiser.Merit)! : first).Candidate;
    }
}
