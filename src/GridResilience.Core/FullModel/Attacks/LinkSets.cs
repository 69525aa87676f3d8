using GridResilience.Numerics;

namespace GridResilience.FullModel.Attacks;

/// <summary>A cheap estimate of an attack.</summary>
/// <param name="Left">What it leaves of the figure. The attacker wants that low.</param>
/// <param name="ByMode">What it leaves of each mode's damping, in the band or not.</param>
internal readonly record struct Guess(double Left, double[] ByMode);

/// <summary>The attacker's choice among sets of links, which are given by their places in a list.</summary>
internal static class LinkSets
{
    /// <summary>
    /// Up to this many sets of one size are all ranked. Past it, only those that add a link to a promising smaller set.
    /// </summary>
    private const int MostRanked = 3000;

    /// <summary>The worst smaller sets that are grown by a link. Few of even these get their turn to be solved.</summary>
    private const int MostGrown = 20;

    /// <summary>
    /// Solves sets of each size up to a budget, the smaller first. Where there are too many of a size, it takes in turn from
    /// the most promising, the worst smaller sets joined by the links that did most alone, and each mode's own worst set. The
    /// last
    /// finds a mode that moves much further than its derivative says.
    /// </summary>
    /// <param name="links">How many links there are.</param>
    /// <param name="budget">The largest size.</param>
    /// <param name="mostSolved">
    /// Of one size, at a time. Single links guide the rest, so three times as many are all solved.
    /// </param>
    /// <param name="exchanges">How often the worst set then has one link exchanged for another.</param>
    /// <param name="guess">The estimate.</param>
    /// <param name="solve">The true effect.</param>
    /// <param name="left">What that leaves.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static List<(int[] Set, T Effect)> Search<T>(
        int links, int budget, int mostSolved, int exchanges, Func<int[], Guess> guess, Func<int[], T> solve,
        Func<T, double> left, CancellationToken cancellation)
    {
        var (solved, sets) = (new List<(int[] Set, T Effect)>(), new int[][] { [] });
        for (var size = 1; size <= Math.Min(budget, links); size++)
        {
            void Solve(int[][] chosen) =>
                solved.AddRange(chosen.Zip(Cores.Map(chosen.Length, k => solve(chosen[k]), cancellation)));
            int[][] WorstFirst() => [.. solved.OrderBy(each => left(each.Effect)).Select(each => each.Set)];
            var parents = Count(links, size) <= MostRanked ? sets : sets.Take(Math.Max(1, MostRanked / links));
            var all = sets = [.. Distinct(parents.SelectMany(set => Joined(set, Enumerable.Range(0, links))))];
            if (all.Length <= (size == 1 ? 3 : 1) * mostSolved)
            {
                Solve(all);
                continue;
            }
            var guessed = all.Zip(Cores.Map(all.Length, k => guess(all[k]), cancellation)).ToArray();
            sets = [.. guessed.OrderBy(each => each.Second.Left).Select(each => each.First)];
            var byMode = Enumerable.Range(0, guessed[0].Second.ByMode.Length)
                .Select(mode => guessed.Select(each => (Set: each.First, Left: each.Second.ByMode[mode]))
                    .MinBy(each => each.Left))
                .OrderBy(each => each.Left).Select(each => each.Set);
            var inTurn = new[] { sets, Grown(WorstFirst(), size), byMode }
                .SelectMany(ranking => Distinct(ranking).Take(mostSolved).Index()).OrderBy(each => each.Index)
                    .Select(each => each.Item);
            Solve([.. Distinct(inTurn).Take(mostSolved)]);
            for (var (round, centres) = (0, new List<int[]>()); round < exchanges && size > 1; round++)
            {
                // The worst set, or if that has had its turn, the worst that is no neighbour of it: another mode's, most likely.
                var known = Array.FindAll(WorstFirst(), set => set.Length == size);
                var centre = !centres.Contains(known[0]) ? known[0]
                    : Array.Find(known, set => centres.TrueForAll(other => set.Except(other).Count() > 1)) ?? known[0];
                centres.Add(centre);
                var unsolved = sets.Where(set => !Array.Exists(known, other => other.SequenceEqual(set)));
                Solve([.. unsolved.Where(set => set.Except(centre).Count() == 1).Take(mostSolved)]);
            }
        }
        return solved;
    }

    /// <summary>Whether so many sets are all that a budget allows.</summary>
    public static bool AreAll(int solved, int links, int budget) => solved == Enumerable.Range(1, budget)
        .Sum(size => Count(links, size));

    /// <summary>Sets that are one link smaller, joined by single links: those that did most first.</summary>
    private static IEnumerable<int[]> Grown(int[][] worstFirst, int size) =>
        worstFirst.Where(set => set.Length == size - 1).Take(MostGrown)
        .SelectMany((set, rank) => Joined(set, worstFirst.Where(one => one.Length == 1).Select(one => one[0]))
            .Select((joined, place) => (Set: joined, Order: (rank + 1) * (place + 1))))
        .OrderBy(each => each.Order).Select(each => each.Set);

    private static long Count(int links, int size) => size == 0 ? 1 : Count(links, size - 1) * (links - size + 1) / size;

    private static IEnumerable<int[]> Joined(int[] set, IEnumerable<int> links) => links.Except(set)
        .Select(link => set.Append(link).Order().ToArray());

    private static IEnumerable<int[]> Distinct(IEnumerable<int[]> sets) => sets.DistinctBy(set => string.Join(' ', set));
}
