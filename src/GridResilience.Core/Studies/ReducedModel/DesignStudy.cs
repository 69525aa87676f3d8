using GridResilience.Design;
using GridResilience.Grids;

namespace GridResilience.Studies;

/// <summary>From a grid to a design that has passed its verdict.</summary>
internal static class DesignStudy
{
    /// <summary>A headroom under this part of what was asked gets a warning. A smaller shortfall is of no account.</summary>
    private const double NotableHeadroomShare = 0.99;

    public static StudyResult Run(Grid grid, DesignOptions options, Job job)
    {
        var problem = DesignProblem.Of(grid, options, job);
        using var search = GainDesigner.SearchFor(problem);
        return Solved(problem, search);
    }

    public static StudyResult Solved(DesignProblem problem, IGainSearch search)
    {
        var verdict = new VerdictConstraint(problem);
        var (report, warnings) = GainDesigner.Run(problem, search, [.. GainDesigner.ConstraintsOf(problem), verdict]);
        var result = verdict.Result!;
        return result with { Search = report, Warnings = [.. Cautions(result, report), .. warnings, .. result.Warnings] };
    }

    private static IEnumerable<string> Cautions(StudyResult result, SearchReport search)
    {
        var options = result.Design.Options;
        if (!result.Verdict.Violations.IsEmpty)
            yield return "This design is NOT SECURE: it was made with `Security=None`, and fails after single contingencies. "
                + "Do not put it in service.";
        else if (options.Security == SecurityLevel.None)
            yield return "This design was made with `Security=None`. "
                + "It happens to pass the small-signal test; transient stability was NOT checked.";
        if (search.TimedOut)
        {
            yield return "The time limit ended the search" + (search.LowerBound is { } bound
                ? Invariant($": the objective is {search.Objective:G6}, ")
                    + Invariant($"within {Math.Max(0, search.Objective - bound):G3} of the lower bound {bound:G6}")
                    + (options is { Sparsity: > 0, Method: ShareSearch.Alternating } ? " at this share." : ".")
                : ".");
        }
        if (options.Sparsity > 0 && result.Design.K2.Links == 0)
            yield return Invariant(
                $"At `Sparsity` {options.Sparsity} no link is worth its weight. Lower it, or use `MaxLinks`.");
        if (search.Headroom < NotableHeadroomShare * options.Headroom)
            yield return Invariant(
                $"K2 is designed to a headroom of {search.Headroom:G3} 1/s, not the {options.Headroom} that was asked.");
        if (result.Design.Schedule.Share == 0)
            yield return "The share is 0, so K1 is never on and nothing switches. Raise `MinShare` to switch.";
    }
}
