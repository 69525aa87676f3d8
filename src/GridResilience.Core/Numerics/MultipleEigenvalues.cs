using System.Numerics;

namespace GridResilience.Numerics;

/// <summary>
/// Rounding ε scatters a defective eigenvalue of multiplicity m over a ring of radius ε^(1/m), and leaves the ring's mean
/// accurate. This finds the sets of computed eigenvalues that are one eigenvalue up to such an error.
/// </summary>
internal static class MultipleEigenvalues
{
    /// <summary>The places on the diagonal, in groups. The error is a share of the matrix's norm.</summary>
    public static List<int[]> Groups(ComplexSchur schur, double error)
    {
        var (values, norm) = (schur.Triangle.Diagonal(), schur.Triangle.FrobeniusNorm());
        var (groups, pending) = (new List<int[]>(), new Stack<int[]>([Ranking.Positions(values.Length)]));
        while (pending.TryPop(out var set))
        {
            if (set.Length == 1 || IsOne(schur, set, norm, error * norm))
            {
                groups.Add(set);
                continue;
            }
            var side = SideOfWidestGap(values, set);
            pending.Push(side);
            pending.Push([.. set.Except(side)]);
        }
        return [.. groups.OrderBy(group => group[0])];
    }

    /// <summary>With N the block less its mean, every Tr Nᵏ is zero, and an error E moves it by at most k·‖Nᵏ⁻¹‖·‖E‖.</summary>
    private static bool IsOne(ComplexSchur schur, int[] set, double norm, double error)
    {
        var values = Array.ConvertAll(set, i => schur.Triangle[i, i]);
        var mean = values.Aggregate(Complex.Add) / set.Length;
        if (values.Select(value => (value - mean) * (value - mean)).Aggregate(Complex.Add).Magnitude > 2 * norm * error)
            return false;
        var gathered = schur.Reordered(set).Triangle;
        var block = ComplexDense.Of(set.Length, (i, j) => gathered[i, j] - (i == j ? mean : 0));
        var power = block;
        for (var k = 2; k <= set.Length && power.FrobeniusNorm() is > 0 and var length; k++)
        {
            power = new ComplexDense(set.Length, Array.ConvertAll(power.Data, z => z / length)) * block;
            if (power.Diagonal().Aggregate(Complex.Add).Magnitude > k * error) return false;
        }
        return true;
    }

    /// <summary>Prim's method joins all of one side of the spanning tree's longest edge before it takes that edge.</summary>
    private static int[] SideOfWidestGap(Complex[] values, int[] set)
    {
        var (joined, distance) = (new List<int> { set[0] }, set[1..].ToDictionary(i => i, _ => double.PositiveInfinity));
        var (widest, count) = (-1.0, 1);
        while (distance.Count > 0)
        {
            foreach (var i in distance.Keys.ToArray())
                distance[i] = Math.Min(distance[i], (values[i] - values[joined[^1]]).Magnitude);
            var (nearest, gap) = distance.MinBy(each => each.Value);
            if (gap > widest) (widest, count) = (gap, joined.Count);
            joined.Add(nearest);
            distance.Remove(nearest);
        }
        return [.. joined.Take(count).Order()];
    }
}
