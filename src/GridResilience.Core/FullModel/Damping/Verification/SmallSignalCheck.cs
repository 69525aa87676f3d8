using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.FullModel.Scenarios;

namespace GridResilience.FullModel.Damping;

/// <summary>A design in every scenario and contingency, for small deviations.</summary>
/// <param name="All">
/// By scenario, with the intact grid first in each. Outages that leave no operating point are among them.
/// </param>
internal sealed record SmallSignalCheck(Judgement[] All)
{
    public Judgement[] Judgements { get; } = Array.FindAll(All, each => each.HasEquilibrium);

    public IEnumerable<Judgement> Diverged => All.Where(each => !each.HasEquilibrium);

    /// <summary>The verdict on the design that is delivered.</summary>
    public Outcome Outcome => Judgements.Max(each => each.Outcome);

    /// <summary>The whole small-signal verdict, with the margins that the design has.</summary>
    public static SmallSignalCheck Of(IWorkers workers, DampingDesign design, Job job) =>
        Of(workers, design, [.. Rules.SmallSignal, Rule.BetterThanFallback], OutagesOf, measuresMargins: true, job);

    /// <summary>Only the least damping under each control, and the rule of no harm.</summary>
    public static SmallSignalCheck OfDamping(IWorkers workers, DampingDesign design, Job job) =>
        Of(workers, design, [Rule.NoHarm], OutagesOf, measuresMargins: false, job);

    /// <summary>Judges the intact grid, some outages, and the loss of each piece of equipment, in every scenario.</summary>
    public static SmallSignalCheck Of(IWorkers workers, DampingDesign design, ImmutableArray<Rule> rules,
        Func<ScenarioModel, IEnumerable<Loss>> outages, bool measuresMargins, Job job)
    {
        var (scheme, asked, verifier) = (design.Scheme, Requirements.Of(design), workers.Verifier);
        Loss[] equipment = [.. new[] { Control.Switched, Control.Static, Control.StaticAll, Control.Local }
            .SelectMany(control => Loss.OfEquipment(scheme.EntriesOf(control), design.Options.WithstandInvert))];
        var cases = verifier.Models.SelectMany(model =>
        {
            var (keyOf, distanceOf) = (Alike(model, scheme), model.DistanceFrom(scheme.Sensors));
            return outages(model).Prepend(Loss.None).Union(equipment)
                .Select(loss => (Question: new Question(scheme, asked, model.Scenario, loss, rules), Key: keyOf(loss),
                    Distance: distanceOf(model.OutageOf(loss))));
        }).ToArray();
        // The least margins are mostly near the design. Once they are known, a quick method clears the far outages.
        var kinds = cases.DistinctBy(each => each.Key).OrderBy(each => each.Distance).ToArray();
        var analysis = new ContingencyAnalysis(workers, scenario => verifier.ModelOf(scenario).Finder.Depth.Guarded, job);
        var answers = kinds.Zip(analysis.Run([.. kinds.Select(each => each.Question)], measuresMargins))
            .ToDictionary(each => each.First.Key, each => each.Second);
        Judgement[] all = [.. cases.Select(each => answers[each.Key] with { Loss = each.Question.Contingency })];
        return new SmallSignalCheck(rules.Contains(Rule.BetterThanFallback) ? WithFallbackRule(all, asked) : all);
    }

    /// <summary>The judgement in which a control has its least damping, of those that the target applies to.</summary>
    public static Judgement? Weakest(IEnumerable<Judgement> judgements, Control control) =>
        Targeted(judgements, control).MinBy(each => Math.Round(each.Figures[control].Damping, 9));

    /// <summary>That least damping, with an error that covers the others.</summary>
    public static Figure Least(IEnumerable<Judgement> judgements, Control control) =>
        LoopJudge.Least(Targeted(judgements, control).Select(each => each.Figures[control])
            .DefaultIfEmpty(new Figure(1, 0, 1, Method.Reduced)));

    private static IEnumerable<Judgement> Targeted(IEnumerable<Judgement> judgements, Control control) =>
        judgements.Where(each => each.Loss.IsTargeted && each.Figures.ContainsKey(control));

    private static IEnumerable<Loss> OutagesOf(ScenarioModel model) =>
        model.Source.Outages.Select(each => Loss.Of(each.Contingency.Written));

    /// <summary>A key that is equal for two contingencies only if they leave the same plant and the same gains.</summary>
    private static Func<Loss, object> Alike(ScenarioModel model, ControlScheme design)
    {
        var like = new LikeOutages(model.Plant, design.Sensors);
        GainEntry[] entries = [.. Enum.GetValues<Control>().SelectMany(control => design.EntriesOf(control))];
        return loss =>
            (model.Scenario, model.OutageOf(loss) is { IsNone: false } outage ? like.KeyOf(outage) : null, loss.IsTargeted,
            string.Join(' ', entries.Select(entry => loss.Factor(entry.Actuator, entry.Sensor))));
    }

    /// <summary>This rule is about all the contingencies of a scenario. Its finding goes to the schedule's weakest.</summary>
    private static Judgement[] WithFallbackRule(Judgement[] all, Requirements asked)
    {
        var findings = new Dictionary<(Scenario, Loss), Finding>();
        foreach (var scenario in all.GroupBy(each => each.Scenario))
        {
            Figure schedule = Least(scenario, Control.Switched), fallback = Least(scenario, Control.Local);
            double Slack(int errors) => schedule.Damping - errors * schedule.Error
                - Rules.LeastBesideFallback(asked.Target, fallback.Damping + errors * fallback.Error);
            if (Slack(1) >= 0 || Weakest(scenario, Control.Switched) is not { } weakest) continue;
            findings[(scenario.Key, weakest.Loss)] = new Finding(
                new Trial(Rule.BetterThanFallback, Control.Switched, asked.LatencySeconds, asked.Target),
                Slack(-1) < 0 ? Outcome.Fail : Outcome.Undecided,
                new Breach(IsGrowth: false, schedule.Damping, schedule.Damping - Slack(0), schedule.Hz),
                Slack(-1) < 0 ? null : "The schedule's and the local gain's least damping are not known well enough to compare.");
        }
        return Array.ConvertAll(all, each =>
            findings.TryGetValue((each.Scenario, each.Loss), out var finding)
                ? each with { Findings = each.Findings.Add(finding) } : each);
    }
}
