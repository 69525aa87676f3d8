using System.Collections.Concurrent;
using GridResilience.Host.Tracking;

namespace GridResilience.Host.Delivery;

/// <summary>Someone who gets bulletins, with the last one of each grid that was sent to them.</summary>
/// <param name="takes">Whether a grid, by its name, is for them at present.</param>
internal sealed class Recipient(Func<string, bool> takes)
{
    private readonly ConcurrentDictionary<string, Sent> _sent = new(GridName.Comparer);
    private readonly ConcurrentDictionary<string, bool> _repeats = new(GridName.Comparer);

    /// <summary>The grids that they take, including those that have gone. One that has failed comes last.</summary>
    public List<string> Grids(IEnumerable<string> present) =>
        [.. present.Union(_sent.Keys, GridName.Comparer).Where(takes)
            .OrderBy(grid => _sent.GetValueOrDefault(grid)?.Failures ?? 0)];

    /// <summary>Has a grid's bulletin sent again, although they have had it.</summary>
    public void Repeat(string grid)
    {
        if (_sent.ContainsKey(grid)) _repeats[grid] = true;
    }

    /// <summary>The same for all, except a bulletin that keeps failing: it may be what breaks the connection.</summary>
    public void RepeatAll()
    {
        foreach (var (grid, _) in _sent.Where(last => last.Value.Failures <= 1)) Repeat(grid);
    }

    /// <summary>A lease is renewed after a third of it, so one renewal can be lost.</summary>
    public bool Lacks(Edition edition, GridStatus status)
    {
        if (!_sent.TryGetValue(status.Grid.Name, out var last)) return edition != Edition.Nothing;
        var age = status.Now - last.At;
        return edition != last.Edition || _repeats.ContainsKey(status.Grid.Name) || age < TimeSpan.Zero || (last.Failures == 0
            ? age >= (last.ValidUntil - last.At) / 3 && status.ValidUntil > last.ValidUntil
            : age >= IServiceLoop.RetryDelay);
    }

    /// <summary>A bulletin has failed if <paramref name="send"/> gives false or throws.</summary>
    public async Task SendAsync(Bulletin bulletin, Func<Bulletin, Task<bool>> send)
    {
        var grid = bulletin.Grid;
        var sent = new Sent(bulletin.Edition, bulletin.IssuedAt, bulletin.ValidUntil, Failures: 0);
        _sent[grid] = sent with { Failures = (_sent.GetValueOrDefault(grid)?.Failures ?? 0) + 1 };
        _repeats.TryRemove(grid, out _);
        if (!await send(bulletin)) return;
        if (bulletin.Edition == Edition.Nothing) _sent.TryRemove(grid, out _);
        else _sent[grid] = sent;
    }

    /// <summary>A bulletin, with the number of times in a row that one of its grid has failed.</summary>
    private sealed record Sent(Edition Edition, DateTimeOffset At, DateTimeOffset ValidUntil, int Failures);
}
