using GridResilience.FullModel;
using GridResilience.FullModel.Attacks;
using GridResilience.FullModel.Damping;
using GridResilience.Reports.Html;
using GridResilience.Studies;
using static GridResilience.Reports.DampingWords;

namespace GridResilience.Reports;

/// <summary>What an attack study comes to, in words.</summary>
internal static class AttackVerdict
{
    /// <summary>A swing counts as smaller only by this part, which is above the error of its search.</summary>
    private const double SmallerSwing = 0.05;

    public static bool HasLinks(AttackResult result) => result.Defences.Any(each => each.Design.Links.Length > 0);

    /// <summary>The simplest design that no other beats by what a link must earn.</summary>
    public static Defence Best(AttackComparison attack, ImmutableArray<Defence> among) =>
        among.First(defence => !among.Any(other => Beats(attack[other], attack[defence])));

    public static string Headline(AttackResult result)
    {
        if (!HasLinks(result)) return "the design has no link, so there is nothing to attack";
        if (!result.Defences[(int)Defence.Switched].Design.Switches)
            return "the design does not switch, so only static gains are compared";
        var (count, wins) = (result.Attacks.Length, result.Attacks.Count(attack => Best(attack) == Defence.Switched));
        var attacks = count == 1 ? "this attack" : wins == count || wins == 0
            ? Invariant($"{(wins == 0 ? "any" : "each")} of the {count} attacks")
            : Invariant($"{wins} of the {count} attacks");
        return (result.Options.Guard ? "with no guard, " : "")
            + (wins == 0 ? $"switching does not pay against {attacks}: a static gain is as good or better"
            : $"switching beats both static gains against {attacks}"
            + (wins < count ? "; otherwise a static gain is as good or better" : ""));
    }

    public static IEnumerable<string> Findings(AttackResult result)
    {
        if (!HasLinks(result)) yield break;
        string Names(Func<AttackComparison, bool> holds) => string.Join(result.Options.Budget == 1 ? ", "
            : "; ", result.Attacks.Where(holds).GroupBy(attack => attack.Kind).Select(kind =>
            AttackDocument.Kinds.Of(kind.Key)
                + (result.Options.Budget == 1 ? "" : $" {string.Join(" or ", kind.Select(each => each.Budget))}")));
        if (result.Defences[(int)Defence.Switched].Untouched.IsUnstable)
            yield return "The schedule is UNSTABLE with no attack at all.";
        else if (Names(attack => attack.Switched.IsUnstable) is [_, ..] lost)
            yield return $"The schedule can be made UNSTABLE by: {lost}.";
        if (result.Defences[(int)Defence.Static].Untouched.IsUnstable)
            yield return "The static gain is UNSTABLE with no attack at all.";
        if (Names(attack => Best(attack) == Defence.Switched) is [_, ..] won)
            yield return $"The schedule is best against: {won}.";
        if (Names(attack => Best(attack) == Defence.Static) is [_, ..] simple)
            yield return $"The static gain is as good or better against: {simple}.";
        if (Names(attack => Best(attack) == Defence.Installed) is [_, ..] wide)
            yield return $"The static gain with all the installed links is as good or better against: {wide}.";
        if (Names(attack => attack.Switched.Damping < result.WithoutLinks.Local - LinkSearch.LinkWorth / 100) is [_, ..] harmed)
            yield return $"The local gain has no link to attack and keeps {Percent(result.WithoutLinks.Local)}, "
                + $"more than the schedule under: {harmed}.";
        if (!result.Options.Guard) yield break;
        yield return Names(attack => attack.Guarded!.IsUnstable) is [_, ..] still
            ? $"With the guard, the schedule can still be made UNSTABLE by: {still}."
            : "With the guard, none of these attacks leaves the schedule unstable.";
        if (result.Attacks.SelectMany(attack => attack.Guarded!.Actions)
            .FirstOrDefault(each => each.LocalLimitMwPerHz is not null) is { } limited)
            yield return Invariant(
                $"On PMU frames a local entry at bus {limited.Actuator} oscillates, until the guard limits it.");
        yield return Names(attack => Best(attack, Defences.Guarded) == Defence.Guarded) is [_, ..] ahead
            ? $"When all have the guard, the schedule beats both static gains against: {ahead}."
            : "When all have the guard, a static gain is as good as the schedule or better.";
    }

    /// <summary>
    /// Writes an attack's figure, such as "6.99%" or "212 MW". A star says that a mode outside the band can be made to grow.
    /// </summary>
    public static string Figure(AttackOutcome outcome) => outcome.Damping is { } ratio
        ? (outcome.IsUnstable && ratio >= 0 ? "*" : "") + Percent(ratio)
        : outcome.IsUnstable ? "out of step"
        : Invariant($"{(outcome.Swing is { IsSteady: false } ? "about " : "")}{Words.Number(outcome.SwingMw, 3)} MW");

    /// <summary>Writes links from each sensor's bus to its actuator's, such as "3 to 7, 1 to 7".</summary>
    public static string Links(IEnumerable<(long Actuator, long Sensor)> links) =>
        string.Join(", ", links.Select(link => Invariant($"{link.Sensor} to {link.Actuator}")).DefaultIfEmpty("none"));

    public static IEnumerable<string> Method(AttackResult result)
    {
        var partial = result.Attacks.Where(attack => Enum.GetValues<Defence>()
                .Any(defence => (result.Options.Guard || Defences.Unguarded.Contains(defence)) && !attack[defence].IsExhaustive))
            .Select(attack => AttackDocument.Kinds.Of(attack.Kind)).Distinct().ToArray();
        yield return partial is [] ? "exhaustive: every set of links was solved"
            : $"NOT exhaustive for {string.Join(", ", partial)}: sets of links were ranked by a linear estimate "
            + "and the most promising solved, so a worse one may exist";
        yield return result.Contingencies is [_, .. var outages and not []]
            ? $"on the intact grid and after {Some(outages)}" : "on the intact grid";
        yield return "each design was optimised for the same outages and the loss of any one link"
            + (result.Defences[0].Design.Options.WithstandInvert ? ", and for any one inverted" : ", and for no other attack");
        if (result.Options.Guard)
        {
            yield return "the guard runs in a simulation, against the worst attacks on the unguarded design; its damping is that "
                + Invariant($"of the gains that it holds, and its swing the largest from {GuardedAttacker.AllowedSeconds} s on");
        }
        if (result.IsReduced) yield return "damping is that of a reduced plant; a swing is simulated on the whole one";
    }

    public static IEnumerable<string> NotChecked(AttackResult result)
    {
        if (result.Contingencies.Length == 1) yield return "an attack after an outage";
        yield return $"more than {Words.Count(result.Options.Budget, "link")} at once";
        yield return "attacks on sensors, actuators or the schedule itself";
        yield return "two kinds at once, and a different delay on each link";
        if (result.Options.Guard) yield return "a forger who pauses, or who adapts to the guard; a delay with false time stamps";
    }

    private static Defence Best(AttackComparison attack) => Best(attack, Defences.Unguarded);

    /// <summary>Against a guard, a forger can still keep up the swing that goes unnoticed.</summary>
    private static double? Swing(AttackOutcome outcome) => new[] { outcome.SwingMw, outcome.UnnoticedMw }.Max();

    private static bool Beats(AttackOutcome one, AttackOutcome other) => one.IsUnstable || other.IsUnstable
        ? !one.IsUnstable
        : one.Damping is { } ratio ? ratio > other.Damping + LinkSearch.LinkWorth / 100
        : Swing(one) < (1 - SmallerSwing) * Swing(other);
}
