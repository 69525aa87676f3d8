using System.Net;

namespace GridResilience.Host.Http;

/// <summary>The limits of <c>count</c>, and lists that go from new to old by id.</summary>
internal static class Paging
{
    public const int MostItems = 1000;

    public static int Count(int? count, int usual) => (count ?? usual) is >= 1 and <= MostItems and var value
        ? value
        : throw new RefusalException(HttpStatusCode.BadRequest, Invariant($"count must be from 1 to {MostItems}."));

    /// <summary>A page, and the <c>before</c> that gives the next, if there is one.</summary>
    public static (List<T> Items, long? NextBefore) Page<T>(
        long? before, int? count, Func<long, int, List<T>> query, Func<T, long> id)
    {
        var wanted = Count(count, usual: 100);
        var items = query(before ?? long.MaxValue, wanted + 1);
        return items.Count > wanted ? (items[..wanted], id(items[wanted - 1])) : (items, null);
    }
}
