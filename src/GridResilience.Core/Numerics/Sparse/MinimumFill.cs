namespace GridResilience.Numerics;

/// <summary>
/// An elimination order that always takes the row which adds the fewest entries for each of its own. It takes longer to find than
/// a minimum degree, and on a large grid saves a fifth of each factorisation's products.
/// </summary>
internal sealed class MinimumFill
{
    private readonly HashSet<int>[] _neighbours;

    // For each row, the pairs of its neighbours that are not joined.
    private readonly long[] _fill;
    private readonly HashSet<int> _changed = [];

    private MinimumFill(SparsePattern pattern)
    {
        (_neighbours, _fill) = (new HashSet<int>[pattern.Size], new long[pattern.Size]);
        for (var row = 0; row < pattern.Size; row++) _neighbours[row] = [];
        for (var row = 0; row < pattern.Size; row++)
        {
            for (var slot = pattern.Starts[row]; slot < pattern.Diagonal[row]; slot++) Join(row, pattern.Columns[slot]);
        }
    }

    public static int[] Order(SparsePattern pattern)
    {
        var (graph, order, queue) = (new MinimumFill(pattern), new List<int>(), new PriorityQueue<int, (double, int, int)>());
        var isGone = new bool[pattern.Size];
        for (var row = 0; row < pattern.Size; row++) queue.Enqueue(row, graph.Score(row));
        while (queue.TryDequeue(out var row, out var score))
        {
            if (isGone[row] || score != graph.Score(row)) continue;
            order.Add(row);
            isGone[row] = true;
            graph.Eliminate(row);
            foreach (var other in graph._changed) queue.Enqueue(other, graph.Score(other));
        }
        return [.. order];
    }

    private (double, int, int) Score(int row) => (_fill[row] / (_neighbours[row].Count + 1.0), _neighbours[row].Count, row);

    private void Eliminate(int row)
    {
        _changed.Clear();
        int[] clique = [.. _neighbours[row]];
        for (var i = 0; i < clique.Length && _fill[row] > 0; i++)
        {
            foreach (var other in clique.AsSpan(..i))
            {
                if (!_neighbours[clique[i]].Contains(other)) Join(clique[i], other);
            }
        }
        foreach (var other in clique)
        {
            // Its neighbours outside the clique each made an open pair with the row.
            _fill[other] -= _neighbours[other].Count - clique.Length;
            _neighbours[other].Remove(row);
            _changed.Add(other);
        }
    }

    private void Join(int a, int b)
    {
        var shared = 0;
        foreach (var common in _neighbours[a])
        {
            if (!_neighbours[b].Contains(common)) continue;
            shared++;
            _fill[common]--;
            _changed.Add(common);
        }
        _fill[a] += _neighbours[a].Count - shared;
        _fill[b] += _neighbours[b].Count - shared;
        _neighbours[a].Add(b);
        _neighbours[b].Add(a);
    }
}
