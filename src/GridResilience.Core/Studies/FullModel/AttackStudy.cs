using GridResilience.FullModel;
using GridResilience.FullModel.Attacks;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.FullModel.Scenarios;
using GridResilience.Grids;

namespace GridResilience.Studies;

/// <summary>The job of <c>gridres attack</c>: a planning calculation on the grid's model.</summary>
public static class AttackStudy
{
    /// <summary>Finds the worst choice of a few links against a design's schedule, and against static gains.</summary>
    /// <param name="grid">The grid.</param>
    /// <param name="dynamics">Its units' models.</param>
    /// <param name="design">The design. A static gain with all its installed links is optimised here, for the same
    /// contingencies.</param>
    /// <param name="options">Null for each kind of attack on one link.</param>
    /// <param name="progress">Told of each phase.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InputException">The dynamics, the design or the options do not fit the grid.</exception>
    /// <exception cref="NoSolutionException">The intact grid's power flow has no solution.</exception>
    public static AttackResult Run(
        Grid grid, GridDynamics dynamics, DampingDesign design, AttackOptions? options = null,
        IProgress<StudyProgress>? progress = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(grid);
        ArgumentNullException.ThrowIfNull(dynamics);
        ArgumentNullException.ThrowIfNull(design);
        (options ??= new AttackOptions()).Validate();
        DampingStudy.RequireBuses(grid, design);
        var job = new Job(progress, cancellation);
        // The design's list of outages is read only if it is used.
        var outages = options.Outages > 0 || NeedsWiderGain(design) ? design.Options.Contingencies : null;
        var model = ScenarioModel.Of(ScenarioPlant.AllOf(grid, dynamics, ScenarioSet.Base, outages, job)[0],
            design.Options.Target, design.Options.Band, job);
        var (plant, finder, warnings) = (model.Plant, model.Finder, model.Source.Warnings.ToList());
        if (design.Static.IsEmpty && design.Links.Length > 0)
            warnings.Add("The design has no static gain, so the static figures are those of no control.");
        var installed = Installed(model, design, options, warnings, job);
        DampingDesign[] defences = [design.Holding(design.Static), design.Holding(installed), design];
        var wired = design with { Static = [.. design.Static, .. installed] };
        var kinds = options.Kind is { } only ? [only] : Enum.GetValues<AttackKind>();
        var points = Points(model, design, options.Outages, warnings, job)
            .Select(point => Attack(finder, point, wired, defences, kinds, options, job)).ToArray();
        return new AttackResult(plant, options)
        {
            Attacks = [.. from kind in kinds
                          from budget in Enumerable.Range(1, options.Budget)
                          select new AttackComparison(kind, budget,
                              [.. points[0].Campaigns[kind].Select((_, k) =>
                                  AttackOutcome.Worst([.. points.Select(point => point.Campaigns[kind][k].Worst(budget))]))])],
            Defences = [.. defences.Select((defence, k) =>
                (defence, points.Select(point => point.Untouched[k]).MinBy(each => each.Damping)!))],
            WithoutLinks = (points.Min(point => point.Open), points.Min(point => point.Local)),
            Contingencies = [.. points.Select(point => point.Name)],
            IsReduced = finder.Methods.Reduces,
            SingleLinks =
                [.. kinds.SelectMany(kind => points.SelectMany(point => point.Campaigns[kind][(int)Defence.Switched].Tried)
                .Where(each => each.Links.Length == 1).OrderBy(each => each.Score).DistinctBy(each => each.Links[0])
                    .Select(each => (kind, each)))],
            Warnings = [.. warnings],
        };
    }

    /// <summary>
    /// The best static gain with as many links as K1 and K2 have together, for the design's own contingencies and threat.
    /// </summary>
    private static ImmutableArray<GainEntry> Installed(
        ScenarioModel model, DampingDesign design, AttackOptions options, List<string> warnings, Job job)
    {
        if (design.Actuators.All(actuator => model.Plant.LivePosition(actuator.Bus) < 0) || !NeedsWiderGain(design))
            return design.Static;
        var limit = new TimeLimit(options.TimeLimitSeconds);
        var wider = design.Options with { Actuators = design.Actuators, MaxLinks = design.Links.Length };
        var gain = new DampingDesigner([model], wider, limit, job)
            .Static(StudiedOutages.Of([model], wider.Band, limit, job), design);
        if (limit.WasReached)
        {
            warnings.Add(
                "The search for the static gain with all the links ended at `TimeLimitSeconds`; a longer one may do better.");
        }
        return gain;
    }

    private static bool NeedsWiderGain(DampingDesign design) =>
        design.Links.Length > (design.Static.IsEmpty ? 0 : design.Options.MaxLinks ?? design.Actuators.Length);

    /// <summary>The intact grid, and the outages that leave the schedule or the static gain least damping.</summary>
    private static IEnumerable<(string Name, Equilibrium Equilibrium)> Points(
        ScenarioModel model, DampingDesign design, int count, List<string> warnings, Job job)
    {
        if (count == 0) return [(Loss.None.Name, model.Plant.Intact)];
        var check = SmallSignalCheck.OfDamping(new LocalWorkers(new([model], job.Cancellation)), design, job);
        if (check.Diverged.Any())
        {
            warnings.Add(
                Invariant($"{check.Diverged.Count()} of the outages leave no operating point, and were not attacked."));
        }
        var worst = from judgement in check.Judgements
                    join each in model.Source.Outages on judgement.Loss equals Loss.Of(each.Contingency.Written)
                    where !each.Outage.IsNone && judgement.Figures.ContainsKey(Control.Switched)
                    let least = Math.Min(judgement.Figures[Control.Switched].Damping, judgement.Figures[Control.Static].Damping)
                    orderby Math.Round(least, 9)
                    select (judgement.Loss.Name, each.Outage);
        return worst.Take(count).Prepend((Loss.None.Name, Outage: Outage.None))
            .Select(each => (each.Name, model.Plant.After(each.Outage)!));
    }

    private static AttackedPoint Attack(
        ModeFinder finder, (string Name, Equilibrium Equilibrium) point, DampingDesign wired, DampingDesign[] defences,
        AttackKind[] kinds, AttackOptions options, Job job)
    {
        var channel = LoopPlant.Of(Terminals.Of(finder, wired.Scheme), point.Equilibrium, ErrorFactors.One,
            job.Cancellation).Channel;
        var response = new Lazy<WaveResponse>(() => new WaveResponse(point.Equilibrium, wired, job.Cancellation));
        // Designs with the same gains are attacked once.
        var first = Array.ConvertAll(defences, one =>
            Array.FindIndex(defences, other => other.K1.SequenceEqual(one.K1) && other.K2.SequenceEqual(one.K2)));
        var loops = first.Distinct().ToDictionary(k => k, k => new TamperedLoop(channel, defences[k]));
        Campaign[] Campaigns(AttackKind kind)
        {
            var found = loops.ToDictionary(each => each.Key, each =>
            {
                job.Report(kind switch
                {
                    AttackKind.Cut => "Cutting links",
                    AttackKind.Invert => "Inverting links",
                    AttackKind.Delay => "Delaying links",
                    _ => "Forging waves",
                }, each.Key + 1, defences.Length);
                Forger Waves() => new(response.Value, defences[each.Key]);
                return new Attacker(point.Name, each.Value, Waves, options, job.Cancellation)
                    .Run(kind, finder.Plant.Equations.Size);
            });
            if (!options.Guard) return Array.ConvertAll(first, k => found[k]);
            var guarded = found.ToDictionary(each => each.Key, each =>
            {
                job.Report("Running the guard", each.Key + 1, defences.Length);
                return new GuardedAttacker(point.Equilibrium, channel, defences[each.Key], job.Cancellation)
                    .Run(kind, each.Value, () => response.Value.Lines);
            });
            return [.. first.Select(k => found[k]), .. first.Select(k => guarded[k])];
        }
        double WithoutLinks(ImmutableArray<GainEntry> gain) => new TamperedLoop(channel, wired.Holding(gain)).Untouched.Damping;
        return new AttackedPoint(point.Name, WithoutLinks([]), WithoutLinks(wired.Local),
            Array.ConvertAll(first, k => loops[k].Untouched),
            kinds.ToDictionary(kind => kind, Campaigns));
    }

    private sealed record AttackedPoint(string Name, double Open, double Local, Remains[] Untouched,
        Dictionary<AttackKind, Campaign[]> Campaigns);
}
