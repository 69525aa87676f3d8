using GridResilience.Design;
using GridResilience.Grids;
using GridResilience.Numerics;

namespace GridResilience.Studies;

/// <summary>The best design found with at most this many links.</summary>
internal sealed record SweepPoint(int MaxLinks, StudyResult Result);

/// <summary>Decay against the number of links.</summary>
/// <param name="Points">By ascending budget; none decays more slowly than the one before.</param>
/// <param name="Dense">The commuting design with no limits; null if there is none.</param>
/// <param name="Warnings">Each once.</param>
internal sealed record Sweep(SweepPoint[] Points, StudyResult? Dense, string[] Warnings)
{
    /// <summary>The design with the most links. All points have its K1, and so its trace bound.</summary>
    public StudyResult Last => Points[^1].Result;
}

internal static class SweepStudy
{
    /// <summary>A sweep has at most this many points, since each is a whole design.</summary>
    public const int MostPoints = 50;

    /// <summary>Every point passes the same verdict as a single design, and has the time limit to itself.</summary>
    public static Sweep Run(Grid grid, DesignOptions options, IEnumerable<int> budgets, Job job)
    {
        DesignOptions[] each = [.. budgets.Distinct().Order()
            .Select(budget => options with { Limits = (options.Limits ?? new()) with { MaxLinks = budget } })];
        if (each.Length is 0 or > MostPoints)
            throw new InputException(
                Invariant($"`MaxLinks` has {each.Length} budgets. Give from 1 to {MostPoints}, such as 5,10,25,50."));
        foreach (var one in each) one.Validate();
        var (shared, points, warnings) = (DesignProblem.Of(grid, each[0], job), new List<SweepPoint>(), new List<string>());
        using var search = new SparseSearch(shared);
        foreach (var one in each)
        {
            var problem = shared with { Options = one, Deadline = Deadline.After(one.TimeLimitSeconds) };
            var result = DesignStudy.Solved(problem, search.For(problem));
            // Transient stability can cost a larger pattern more, and a design within a lower budget is within this one too.
            if (points is [.., { Result: var last }] && last.Abscissa.Switched < result.Abscissa.Switched)
                result = last with { Design = last.Design with { Options = last.Design.Options with { Limits = one.Limits } } };
            points.Add(new SweepPoint(one.Limits!.MaxLinks!.Value, result));
        }
        return new Sweep([.. points], Commuting(grid, options with { Limits = null }, warnings, job),
            [.. WarningsOf(points), .. warnings]);
    }

    private static StudyResult? Commuting(Grid grid, DesignOptions options, List<string> warnings, Job job)
    {
        try
        {
            return DesignStudy.Run(grid, options, job);
        }
        catch (NoSolutionException fault)
        {
            warnings.Add($"There is no commuting design to compare with. {fault.Message}");
            return null;
        }
    }

    private static IEnumerable<string> WarningsOf(List<SweepPoint> points) => points
        .SelectMany(point => point.Result.Warnings, (point, warning) => (point.MaxLinks, Text: warning))
        .GroupBy(each => each.Text, each => Invariant($"{each.MaxLinks}"))
        .Select(group => group.Count() == points.Count ? group.Key : $"With `MaxLinks` {string.Join(',', group)}: {group.Key}");
}
