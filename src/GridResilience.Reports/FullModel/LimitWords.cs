using GridResilience.FullModel;
using GridResilience.Grids;
using GridResilience.Reports.Html;
using GridResilience.Studies;
using static GridResilience.Reports.DampingWords;

namespace GridResilience.Reports;

/// <summary>What a transfer limit comes to, in words.</summary>
internal static class LimitWords
{
    public static string Headline(LimitResult result)
    {
        var between = $"from {BusList.Of([.. result.Transfer.From])} to {BusList.Of([.. result.Transfer.To])}";
        var open = $"{Size(result.Open)} with no control";
        if (result.Controlled is not { } controlled) return $"the transfer limit {between} is {open}";
        var both = $"{open}, and {Size(controlled)} with the design";
        return (controlled.ExtraMw - result.Open.ExtraMw) switch
        {
            > 0 and var gained => Invariant($"the design lets {gained} MW more move {between}: the limit is {both}"),
            < 0 and var lost => Invariant($"the design LOWERS the transfer limit {between} by {-lost} MW: it is {both}"),
            _ => $"the transfer limit {between} is {both}",
        };
    }

    /// <summary>Says how large a limit is, such as "120 MW above the case".</summary>
    public static string Size(TransferLimit limit) => limit.ExtraMw switch
    {
        null => "not found",
        0 => "the case's own transfer",
        var mw => Invariant($"{Math.Abs(mw.Value)} MW {(mw > 0 ? "above" : "below")} the case"),
    };

    /// <summary>What binds, in one sentence or two.</summary>
    public static string Cause(TransferLimit limit)
    {
        if (limit.Outside is not { } outside) return "The units that give less have reached 0 MW, and everything still holds.";
        return limit.Inside is null ? $"No smaller transfer that was tested passes either. {Failure(outside)}"
            : limit.Cause switch
            {
                LimitCause.Mode => "A mode binds.",
                LimitCause.Margin => "A margin binds.",
                LimitCause.PowerFlow => "The power flow binds.",
                LimitCause.Fault => "A fault binds.",
                _ => "Past this the verdict is undecided.",
            } + " " + Failure(outside);
    }

    public static IEnumerable<string> NotChecked(LimitResult result)
    {
        yield return "the ratings of branches and units, and the limits of voltage";
        if (result.Requirements.Contingencies == OutageList.Branches)
            yield return "generator trips and outages that split the grid";
        if (!result.Requirements.Contingencies.Listed.IsEmpty) yield return "outages that are not listed";
        yield return result.Requirements.Faults == 0 ? "faults" : "faults at transfers under the limit";
        yield return "transfers between those that were tested";
        if (result.Controlled is not null) yield return "gains that are designed for the higher transfer";
    }

    private static string Failure(TransferPoint point)
    {
        var at = point.ExtraMw == 0 ? "In the case itself" : Invariant($"At {point.ExtraMw:+0;-0} MW");
        if (point.Result is not { } result) return $"{at} the intact grid has no operating point.";
        var (figure, target) = (result.Switched, result.Design.Options.Target);
        var digits = Enumerable.Range(2, 4).FirstOrDefault(count => Percent(figure.Worst, count) != Percent(target, count), 6);
        return $"{at}, " + point.Cause switch
        {
            LimitCause.PowerFlow => point.Unsolved is [var first, ..]
                ? $"there is no operating point {FindingWords.Condition(first, result)}" : "no outage leaves an operating point",
            _ when result.Growing is var (where, mode) => $"{FindingWords.Growth(mode)} {FindingWords.Condition(where, result)}",
            _ when figure.Worst < target => Invariant($"the {figure.Hz:F2} Hz mode has {Percent(figure.Worst, digits)} ")
                + $"{FindingWords.Condition(figure.Where, result)}, under the target of {Words.Number(100 * target)}%",
            _ when result.Violations.Concat(result.Undecided).FirstOrDefault() is { } finding =>
                FindingWords.Clause(FindingWords.Describe(finding, result)),
            LimitCause.Fault =>
                FindingWords.Clause(DampingVerdict.FaultAgainstTarget(result.Faults.AgainstTarget.First(), result)),
            _ => "no method can tell whether the grid is stable and at its target",
        } + ".";
    }
}
