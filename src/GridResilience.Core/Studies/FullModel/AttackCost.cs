using GridResilience.FullModel.Damping;

namespace GridResilience.Studies;

/// <summary>One control's least damping over the ordinary contingencies, and with any one link inverted.</summary>
/// <param name="Unattacked">The least damping when nobody attacks.</param>
/// <param name="Inverted">The least damping with one link inverted. If there is no link, it is that of the intact grid.</param>
/// <param name="Grows">Whether an inverted link lets a mode grow under the schedule, in the band or outside it.</param>
internal sealed record ThreatFigures(double Unattacked, double Inverted, bool Grows)
{
    public static ThreatFigures Of(SmallSignalCheck check, Control control)
    {
        var inverts = check.Judgements.Where(each => each.Loss.IsTargeted && each.Figures.ContainsKey(control))
            .ToLookup(each => each.Loss.IsInverted);
        double Least(IEnumerable<Judgement> some) => some.DefaultIfEmpty(check.Judgements[0])
            .Min(each => each.Figures[control].Damping);
        return new ThreatFigures(Least(inverts[false]), Least(inverts[true]),
            inverts[true].Any(each => each.Growth > NoHarm.GrowthAllowance));
    }
}

/// <summary>
/// What withstanding an inverted link costs and buys: a design beside one for the same actuators that ignores the threat.
/// </summary>
internal sealed record AttackCost(SmallSignalCheck Withstanding, SmallSignalCheck Plain)
{
    public static AttackCost? Of(DampingAssessment assessment, DampingResult result, TimeLimit time, Job job)
    {
        var (design, options) = (result.Design, result.Design.Options);
        if (!options.WithstandInvert || design.Actuators.IsEmpty) return null;
        var withoutThreat = options with { WithstandInvert = false, Actuators = design.Actuators };
        var plain = new DampingDesigner(assessment.Models, withoutThreat, time, job)
            .Design(StudiedOutages.Of(assessment.Models, options.Band, time, job), design);
        return new AttackCost(result.SmallSignal,
            SmallSignalCheck.OfDamping(assessment.Workers, plain with { Options = options }, job));
    }
}
