using GridResilience.FullModel;
using GridResilience.FullModel.Damping;

namespace GridResilience.Studies;

/// <summary>The rounds between the search and the verdict, until a design is secure.</summary>
internal sealed class DampingSearch(DampingAssessment assessment, DampingOptions options, TimeLimit time, Job job)
{
    /// <summary>
    /// Each round ends in a whole verdict, so these bound the time: the designs for more outages, the revisions for the
    /// small-signal rules, and the limits on the gains for faults.
    /// </summary>
    private const int MostRounds = 8, MostRevisions = 4, MostRoundsForFaults = 2;

    /// <summary>The steps of the bisection for such a limit, which find it to a sixteenth of a rating.</summary>
    private const int GainLimitSteps = 4;

    private readonly DampingDesigner _designer = new(assessment.Models, options, time, job);

    /// <summary>The best secure design that is found; or if there is none, the search's best.</summary>
    public DampingResult Run(StudiedOutages outages, DampingDesign? start)
    {
        var found = WithFaults(ReviseForModes(DesignForOutages(outages, start)));
        return options.Control == DampingControl.Best ? BestOfAll(found) : MakeSecure(found);
    }

    /// <summary>
    /// Takes each gain that could beat the best so far through the whole verdict, the most promising first. Until then, a static
    /// gain has been through neither the faults nor the mixtures.
    /// </summary>
    private DampingResult BestOfAll(DampingResult schedule)
    {
        var (design, safety) = (schedule.Design, _designer.SafetyMargins);
        List<(Control Control, DampingResult Result)> judged = [(Control.Switched, MakeSecure(schedule))];
        Control Winner() => DampingResult.Simplest([.. judged.Where(each => each.Result.Secure)
            .OrderBy(each => (each.Control == Control.Switched, each.Control))
            .Select(each => (each.Control, each.Result.Switched.Worst))], options.Target);
        foreach (var control in new[] { Control.Local, Control.Static, Control.StaticAll }.OrderByDescending(each =>
            schedule[each].Worst))
        {
            var gain = design.Scheme.EntriesOf(control);
            var most = judged.Where(each => each.Result.Secure).Select(each => each.Result.Switched.Worst).Append(-1).Max();
            if (gain.Count(entry => entry.IsLink) > options.MaxLinks
                || schedule[control].Worst <= most - LinkSearch.LinkWorth / 100
                || (control != Control.Local && gain.SequenceEqual(design.Local))
                || (control == Control.StaticAll && gain.SequenceEqual(design.Static))) continue;
            _designer.SafetyMargins = safety;
            var held = design.Holding(gain) with { StaticAll = gain, Static = control == Control.Local ? design.Static : gain };
            judged.Add((control, MakeSecure(WithFaults(ReviseForModes((held, assessment.SmallSignal(held)))))));
        }
        var best = judged.Find(each => each.Control == Winner()).Result ?? judged[0].Result;
        best.Rivals = [.. judged.Where(each => each.Result != best)
            .Select(each => (each.Control, each.Result.Switched.Worst, each.Result.Secure))];
        return best;
    }

    /// <summary>
    /// A design if it is secure; otherwise the best secure one that gives something up, with a warning that says what.
    /// </summary>
    private DampingResult MakeSecure(DampingResult best)
    {
        var failed = FaultsFailedThroughControl(best);
        // What is undecided with no control too is no reason to do with less.
        if (best.Secure || best.NoOutageChecked || (best.SmallSignal.Outcome == Outcome.Pass && failed.Length == 0)) return best;
        var cause = failed is [var fault, ..] && best.SmallSignal.Outcome == Outcome.Pass
            ? Invariant($"The best gains have a damping of {100 * best.Switched.Worst:F2}%, but do not pass the fault on ")
                + fault.Loss.Name + (best.Scenarios.Length > 1 ? " in scenario " + fault.Scenario.Name : "") + ". "
                + fault.Findings.First(finding => finding.CountsAgainstDesign).Cause
            : "The search found no better gains that pass every rule.";
        foreach (var (result, words) in SaferDesigns(best).Where(each => each.Result.Secure))
        {
            result.Warnings = result.Warnings.Add($"{cause} {words}");
            return result;
        }
        return best;
    }

    private static Judgement[] FaultsFailedThroughControl(DampingResult result) => Array.FindAll(result.Faults.Judgements,
        each => each.Outcome != Outcome.Pass && each.Fault!.Open!.End != FaultEnd.Unsolved);

    private DampingResult WithFaults((DampingDesign Design, SmallSignalCheck Check) judged) =>
        assessment.WithFaults(judged.Design, judged.Check);

    /// <summary>What to try in place of a design that is not secure, the best first, each with what it gives up.</summary>
    private IEnumerable<(DampingResult Result, string Words)> SaferDesigns(DampingResult best)
    {
        var (design, last, limit) = (best.Design, best, 1.0);
        for (var round = 0; round < MostRoundsForFaults && last.SmallSignal.Outcome == Outcome.Pass
            && FaultsFailedThroughControl(last) is [_, ..] failed; round++)
        {
            if ((limit = HighestGainThatPasses(design, failed, limit)) == 0) break;
            var limited = _designer.LimitGain(design, limit);
            yield return (last = WithFaults(ReviseForModes((limited, assessment.SmallSignal(limited)))),
                Invariant(
                    $"So the gains were designed again, to ask for at most {100 * limit:0}% of each rating at full scale."));
        }
        if (design.Links.Length > 0 && !best.FallbackSecure && best.SmallSignal.Outcome != Outcome.Pass)
            yield return (assessment.Of(design with { Local = [] }), "The fallback is no control at all.");
        if (design.Links.Length > 0 && best.FallbackSecure)
            yield return (assessment.Of(design.Holding(design.Local) with { StaticAll = design.Local }),
                "This is the local gain.");
        yield return (assessment.Of(design.Holding([]) with { Local = [], StaticAll = [] }), "This is no control at all.");
    }

    /// <summary>
    /// A fault has no derivative to give the search, so it becomes a limit on each actuator's gains. That is found by bisection,
    /// with the gains optimised under each limit and only the failed faults simulated. It is 0 if none passes.
    /// </summary>
    private double HighestGainThatPasses(DampingDesign design, Judgement[] faults, double failing)
    {
        var passing = 0.0;
        for (var step = 0; step < GainLimitSteps; step++)
        {
            var middle = (passing + failing) / 2;
            var limited = _designer.LimitGain(design, middle);
            var outcomes = assessment.Workers.Answer(Array.ConvertAll(faults, fault => new Question(limited.Scheme,
                Requirements.Of(limited), fault.Scenario, fault.Loss, [Rule.Faults])), "Simulating faults", job)
                .Select(each => each.Outcome);
            (passing, failing) = outcomes.Max() == Outcome.Pass ? (middle, failing) : (passing, middle);
        }
        return passing;
    }

    /// <summary>
    /// Designs for some outages, and again while others turn out to matter: first among those near the design, and then among
    /// all. A round that is short of time can do worse than the one before, so the best that was checked in full is kept.
    /// </summary>
    private (DampingDesign Design, SmallSignalCheck Check) DesignForOutages(StudiedOutages outages, DampingDesign? start)
    {
        var checks = new List<(DampingDesign Design, SmallSignalCheck Check)>();
        for (var (round, next) = (1, (StudiedOutages?)outages); next is not null; round++)
        {
            (outages, start) = (next, _designer.Design(next, start));
            var nearby = round < MostRounds && outages.NearbyOutages(start) is [_, ..] near && !time.HasPassed ? near : [];
            next = nearby.Length == 0 ? null
                : outages.AddWorstOutages(assessment.SmallSignal(start, [.. outages.Chosen, .. nearby]), options.Target);
            if (next is not null && !time.HasPassed) continue;
            checks.Add((start, assessment.SmallSignal(start)));
            next = round < MostRounds ? outages.AddWorstOutages(checks[^1].Check, options.Target) : null;
            if (next is not null && time.HasPassed) next = null;
        }
        return checks.Where(each => each.Check.Outcome == Outcome.Pass).DefaultIfEmpty(checks[^1])
            .MaxBy(each => SmallSignalCheck.Least(each.Check.Judgements, Control.Switched).Damping);
    }

    /// <summary>
    /// Sends what the verdict finds back to the search as constraints. A static gain that fails is sent back once,
    /// so that the design is compared with a sound one.
    /// </summary>
    private (DampingDesign Design, SmallSignalCheck Check) ReviseForModes((DampingDesign Design, SmallSignalCheck Check) last)
    {
        bool NeedsRevision(int round) => last.Check.Outcome != Outcome.Pass
            || (round == 0 && (last.Check.Judgements.Any(each => !each.Findings.IsEmpty)
                || _designer.Overestimated(last.Design, last.Check.Judgements).Any()) && !time.HasPassed);
        for (var round = 0; round < MostRevisions && NeedsRevision(round); round++)
        {
            var revised = _designer.Revise(last.Design, last.Check.Judgements);
            if (Enum.GetValues<Control>()
                .All(control => revised.Scheme.EntriesOf(control).SequenceEqual(last.Design.Scheme.EntriesOf(control)))
                && revised.Schedule == last.Design.Schedule) continue;
            var check = assessment.SmallSignal(revised);
            if (check.Outcome == Outcome.Pass || last.Check.Outcome != Outcome.Pass) last = (revised, check);
        }
        return last;
    }
}
