using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>From the scenarios to a design: the actuators, the gains and the period; and its revision after a verdict.</summary>
internal sealed class DampingDesigner(ScenarioModel[] models, DampingOptions options, TimeLimit time, Job job)
{
    /// <summary>
    /// A revision may take this part of the time limit even when that has passed, since the design is not secure.
    /// </summary>
    private const double RevisionShare = 0.1;

    /// <summary>The parts of the time by which the sites, and then the gains, must be settled.</summary>
    private const double SitesShare = 0.6, GainsShare = 0.9;

    /// <summary>The most loops of each rule and control that one verdict sends back.</summary>
    private const int MostSentBack = 8;

    /// <summary>As a damping ratio, how far a verdict may find a schedule under the search's figure without a revision.</summary>
    private const double MostOverestimate = 5e-4;

    /// <summary>A share is written to this many digits, which is a ten-thousandth of a period.</summary>
    private const int ShareDigits = 4;

    private readonly ProblemBuilder _builder = new(models, options, time, job);
    private DampingProblem? _problem;
    private (ImmutableArray<GainEntry> K1, double Least) _expected;

    /// <summary>
    /// What verdicts have taught the search; null before there is one. Another design may start from earlier ones.
    /// </summary>
    public SafetyMargins? SafetyMargins
    {
        get => _problem?.SafetyMargins;
        set => _problem?.SafetyMargins = value!;
    }

    private bool DeliversPair => options.Control is DampingControl.Switched or DampingControl.Best;

    /// <param name="outages">What it is made for.</param>
    /// <param name="start">An earlier design, whose gains are one of the starts.</param>
    public DampingDesign Design(StudiedOutages outages, DampingDesign? start)
    {
        var pool = options.Actuators?.Where(IsInService).ToArray() ?? _builder.Pool(outages);
        var design = new DampingDesign(options, [.. options.Actuators ?? []])
        {
            MadeOn = models[0].Plant.Origin,
            Schedule = new(Math.Clamp(0.5, options.MinShare, options.MaxShare), options.PeriodSeconds ?? PeriodSearch.Longest, 1),
        };
        if (pool.Length == 0) return design;
        var (problem, left) = (_problem = _builder.Problem(outages, pool, start), time.FromNow());
        problem.Time = left.Part(SitesShare);
        if (options.Actuators is not null) return WithGains(problem, design, null, start, left).Design;
        var choices =
            new SiteSearch(problem).Choose((DeliversPair ? new Candidate(2, [], [], design.Schedule.Share) : Candidate.Empty)
            .WithCorner(options.LeadLag ? GainSearch.UsualCornerSeconds : 0));
        // The sites are chosen on quick screens, so the fewest may turn out not to be enough.
        var found = WithGains(problem, design, choices[0], start, left);
        return choices is [_, var larger, ..] && found.Least < options.Target && !time.HasPassed
            ? WithGains(problem, design, larger, start, left.FromNow()).Design : found.Design;
    }

    /// <summary>
    /// The contingencies in which the last schedule has less damping than the search expected, the worst first. Switching can
    /// resonate in one for which the search took only the average.
    /// </summary>
    public IEnumerable<Judgement> Overestimated(DampingDesign design, IEnumerable<Judgement> judgements) =>
        design.K1 != _expected.K1 || _problem is not { } problem ? [] : judgements
            .Where(each => each.Loss.IsTargeted && each.Figures.GetValueOrDefault(Control.Switched) is { } figure
                && figure.Damping + figure.Error < _expected.Least - MostOverestimate
                && problem.LoopOf(each.Scenario, each.Loss, problem.Nominal(0).Trial) is { } loop
                && !problem.Active.Contains(loop))
            .OrderBy(each => each.Figures[Control.Switched].Damping).Take(MostSentBack);

    /// <summary>
    /// The last design, optimised again on its own links, with what a verdict found as further constraints. Where the search had
    /// seen such a loop pass, its safety margin was too small, and is raised.
    /// </summary>
    public DampingDesign Revise(DampingDesign design, Judgement[] judgements)
    {
        if (_problem is not { } problem || design.Actuators.IsEmpty) return design;
        var found = judgements.SelectMany(each => each.Findings.Select(finding =>
            (Finding: finding, Loop: problem.LoopOf(each.Scenario, each.Loss, finding.Trial)))).ToArray();
        problem.Active.Add([.. Overestimated(design, judgements)
            .Select(each => problem.LoopOf(each.Scenario, each.Loss, problem.Nominal(0).Trial)!)]);
        var unseen = new List<(Finding, Loop)>();
        foreach (var same in found
            .Where(each => each is { Finding: { Breach: not null, Trial.Rule: not Rule.Sampling }, Loop: not null })
            .GroupBy(each => (each.Finding.Trial.Rule, each.Finding.Trial.Control)))
        {
            var start = StartOf(problem, design, same.Key.Control);
            foreach (var (finding, loop) in same.OrderByDescending(each => each.Finding.Breach!.Size).Take(MostSentBack))
            {
                problem.Active.Add([loop!]);
                Loop[] own = [.. problem.Adapt(loop!.Trial, start).Select(trial => loop with { Trial = trial })];
                if (Evaluation.Of(problem, start, own).Harm <= 100 * SafetyMargins.OfAllowance)
                    unseen.AddRange(own.Select(each => (finding, each)));
            }
        }
        problem.SafetyMargins = problem.SafetyMargins.RaisedFor(unseen);
        return Reoptimise(problem, design, [.. found.Select(each => each.Finding.Trial.Control)]);
    }

    /// <summary>The last design, optimised again with each actuator's gains held to a part of what its rating allows.</summary>
    public DampingDesign LimitGain(DampingDesign design, double mostGain)
    {
        if (_problem is not { } problem || design.Actuators.IsEmpty) return design;
        problem.SafetyMargins = problem.SafetyMargins with { MostGain = mostGain };
        return Reoptimise(problem, design, [Control.Local, Control.Static]);
    }

    /// <summary>
    /// Only the static gain, for an earlier design's actuators. Its own static gains are among the starts.
    /// </summary>
    public ImmutableArray<GainEntry> Static(StudiedOutages outages, DampingDesign start)
    {
        Actuator[] pool = [.. start.Actuators.Where(IsInService)];
        var problem = _builder.Problem(outages, pool, start);
        problem.Time = time;
        var starts = Array.ConvertAll([Control.Local, Control.Static, Control.StaticAll],
            control => problem.Read(start.Scheme, control, Ranking.Positions(pool.Length)));
        return problem.Written(
            new LinkSearch(problem, Criterion.LeastDamping).Best(starts, "Designing the static gain").Candidate);
    }

    /// <summary>One of a design's gains as a candidate; for K1, K2 or the schedule, what it delivers.</summary>
    private static Candidate StartOf(DampingProblem problem, DampingDesign design, Control control)
    {
        int[] actuators = [.. Ranking.Positions(problem.Terminals.Actuators.Length)
            .Where(k => design.Actuators.Any(actuator => actuator.Bus == problem.Terminals.Actuators[k].Bus))];
        var isHeld = control is Control.K1 or Control.K2 or Control.Switched && !design.Switches;
        return problem.Read(design.Scheme, isHeld ? Control.StaticAll : control, actuators, int.MaxValue);
    }

    private static DampingDesign Holding(DampingDesign design, ImmutableArray<GainEntry> gain) =>
        design.Holding(gain) with { StaticAll = gain };

    /// <summary>A design with its gains and their least damping, on some actuators that were chosen, or else on all.</summary>
    private (DampingDesign Design, double Least) WithGains(
        DampingProblem problem, DampingDesign design, Candidate? chosen, DampingDesign? start, TimeLimit left)
    {
        var pool = problem.Terminals.Actuators;
        var actuators = chosen?.Actuators ?? Ranking.Positions(pool.Length);
        if (actuators.Length == 0) return (design, 1);
        if (chosen is not null)
            design = design with { Actuators = [.. actuators.Select(k => pool[k]).OrderBy(each => each.Bus)] };

        Candidate?[] known = start is null ? [chosen]
            : [chosen, problem.Read(start.Scheme, Control.Static, actuators),
                problem.Read(start.Scheme, Control.Switched, actuators)];
        var gains = new GainSearch(problem, actuators, left.Part(GainsShare)).Best([.. known.OfType<Candidate>()]);
        problem.Time = left;
        design = design with { Local = problem.Written(gains.Local) };
        design = design with { Static = gains.Static.Slots.Any(problem.IsLink) ? problem.Written(gains.Static) : design.Local };
        if (DeliversPair)
        {
            var timed = new PeriodSearch(problem).Best(gains.Pair, gains.RunnersUp);
            return (WithPair(problem, design, timed), timed.Least);
        }
        var isStatic = options.Control == DampingControl.Static;
        return (Holding(design, isStatic ? design.Static : design.Local),
            Evaluation.Of(problem, isStatic ? gains.Static : gains.Local).Least / 100);
    }

    /// <summary>What is delivered is always optimised again, and the local and the static gain if they are named.</summary>
    private DampingDesign Reoptimise(DampingProblem problem, DampingDesign design, Control[] controls)
    {
        job.Report("Revising the gains for what the verdict found");
        problem.Time = time.AtLeast(RevisionShare);
        var optimiser = new GainOptimiser(problem, Criterion.LeastDamping);
        Candidate Optimised(Control control) => optimiser.EnforceRules(
            optimiser.Optimise(Evaluation.Of(problem, StartOf(problem, design, control))), Screening.Thorough).Candidate;
        var (isLocal, isStatic) = (design.Links.Length == 0, design.Links.Length > 0 && !design.Switches);
        var revised = design;
        if (isLocal || controls.Contains(Control.Local))
        {
            problem.Fallback = Fallback.Of(problem, Optimised(Control.Local));
            revised = revised with { Local = problem.Written(problem.Fallback.Gain) };
        }
        revised = revised with
        {
            Static = !design.Static.Any(entry => entry.IsLink) ? revised.Local
                : isStatic || controls.Contains(Control.Static) ? problem.Written(Optimised(Control.Static)) : design.Static,
        };
        return design.Switches ? WithPair(problem, revised, new PeriodSearch(problem).Best(Optimised(Control.Switched), []))
            : Holding(revised, isStatic ? revised.Static : revised.Local);
    }

    private bool IsInService(Actuator actuator) => models.Any(model => model.Plant.LivePosition(actuator.Bus) >= 0);

    /// <summary>
    /// Adds K1 and K2, their period, and the best single gain on all their links. With no link they are the local gain.
    /// </summary>
    private DampingDesign WithPair(DampingProblem problem, DampingDesign design, ScheduledPair timed)
    {
        var pair = timed.Pair;
        var (k1, k2) = (problem.Written(pair, 0), problem.Written(pair, 1));
        if (!k1.Concat(k2).Any(entry => entry.IsLink)) return Holding(design, design.Local);
        design = design with
        {
            K1 = k1,
            K2 = k2,
            Schedule = new(Math.Clamp(Math.Round(pair.Share, ShareDigits), options.MinShare, options.MaxShare), timed.Seconds, 1),
        };

        _expected = (k1, timed.Least);
        job.Report("Designing the static gain on all the links");
        var (optimiser, scheme) =
            (new GainOptimiser(problem, Criterion.LeastDamping), design.Scheme with { StaticAll = design.Blend });
        var starts = Array.ConvertAll([Control.StaticAll, Control.Static, Control.Local],
            control => problem.Read(scheme, control, pair.Actuators, int.MaxValue).WithCorner(pair.CornerSeconds));
        var best = starts.Select(start => starts[0] with { Settings = Array.ConvertAll(starts[0].Slots, start.SettingOf) })
            .Select(start => optimiser.Optimise(Evaluation.Of(problem, start))).MaxBy(optimiser.Merit)!;
        return design with { StaticAll = problem.Written(optimiser.EnforceRules(best, Screening.Thorough).Candidate) };
    }
}
