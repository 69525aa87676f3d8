using System.Numerics;
using System.Runtime.CompilerServices;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Modes;

/// <summary>The eigenvalues round a shift.</summary>
/// <param name="Centre">The shift.</param>
/// <param name="Radius">Up to this distance in 1/s, every eigenvalue should have converged.</param>
/// <param name="Eigenvalues">Those that have. One that is repeated may stand only once.</param>
internal sealed record Disc(Complex Centre, double Radius, Complex[] Eigenvalues)
{
    public bool Holds(Complex point) => (point - Centre).Magnitude < Radius;
}

/// <summary>
/// Arnoldi's process on (σ·E − J)⁻¹·E, whose largest eigenvalues 1/(σ − λ) belong to the modes nearest to σ. It runs at one
/// shift in each lane, and keeps only the states. An instance serves one thread.
/// </summary>
internal sealed class ShiftedArnoldi(LinearModel model)
{
    /// <summary>A Ritz value has converged if it has moved by less than this part of its size in the last few steps.</summary>
    private const double Tolerance = 3e-8;

    private const int ComparedSteps = 3;

    /// <summary>
    /// A mode shows once it has gained this factor on those that have not converged, and each step multiplies its part by the
    /// ratio of their distances. Each later attempt asks for that factor once more.
    /// </summary>
    private const double LeastGain = 1e3;

    /// <summary>The steps at which the Ritz values are looked at. A longer basis costs more than a further shift.</summary>
    private static readonly int[] Checks = [20, 32, 46, 64];

    private readonly List<ComplexLanes[]> _basis = [];

    /// <summary>Goes on until each shift's disc has the radius that is wanted of it, or the basis is full.</summary>
    public Disc[] Around(Pencil pencil, (Complex Shift, double Radius)[] wanted, int attempt, CancellationToken cancellation)
    {
        var (states, random) = (model.States, new Random(attempt));
        var (columns, discs) = (new List<ComplexLanes[]>(), new Disc[wanted.Length]);
        pencil.Factor(model, Array.ConvertAll(wanted, each => each.Shift));
        foreach (ref var entry in Vector(0).AsSpan()) entry = ComplexLanes.All(random.NextDouble() - 0.5);
        // One step takes the fast modes out of the start, which no shift here needs.
        Invert(pencil, _basis[0], _basis[0]);
        Orthonormalise(0);
        foreach (var steps in Checks.Select(steps => Math.Min(steps, states.Length)).Distinct())
        {
            while (columns.Count < steps)
            {
                cancellation.ThrowIfCancellationRequested();
                Invert(pencil, _basis[columns.Count], Vector(columns.Count + 1));
                columns.Add(Orthonormalise(columns.Count + 1));
            }
            bool IsEnough(int lane) => discs[lane]?.Radius >= wanted[lane].Radius;
            for (var lane = 0; lane < wanted.Length; lane++)
            {
                if (!IsEnough(lane))
                {
                    var disc = DiscOf(wanted[lane].Shift, columns, lane, steps == states.Length);
                    discs[lane] = disc with { Radius = disc.Radius / Math.Pow(LeastGain, (1.0 + attempt) / steps) };
                }
            }
            if (Enumerable.Range(0, wanted.Length).All(IsEnough)) break;
        }
        return discs;
    }

    private static Disc DiscOf(Complex shift, List<ComplexLanes[]> columns, int lane, bool spansAll)
    {
        Complex[] RitzValues(int steps) =>
            ComplexDense.Of(steps, (i, j) => i <= j + 1 ? columns[j][i][lane] : 0) is var h && double.IsFinite(h.FrobeniusNorm())
                ? Array.ConvertAll(ComplexSchur.ValuesOf(h), value => shift - 1 / value) : [shift];
        Complex[] now = RitzValues(columns.Count), before = spansAll ? now : RitzValues(columns.Count - ComparedSteps);
        var converged = now.ToLookup(value => value != shift
            && Array.Exists(before, other => ComplexMath.Size(other - value) < Tolerance * ComplexMath.Size(value)));
        return new Disc(shift, converged[false].Select(value => (value - shift).Magnitude).Where(double.IsFinite)
            .Append(double.MaxValue).Min(), [.. converged[true]]);
    }

    private ComplexLanes[] Vector(int k)
    {
        if (k == _basis.Count) _basis.Add(new ComplexLanes[model.States.Length]);
        return _basis[k];
    }

    [MethodImpl(Vectors.Hot)]
    private void Invert(Pencil pencil, ComplexLanes[] source, ComplexLanes[] target)
    {
        var (states, whole) = (model.States, pencil.Vector);
        Array.Clear(whole);
        for (var i = 0; i < states.Length; i++) whole[states[i]] = source[i];
        pencil.Solve();
        for (var i = 0; i < states.Length; i++) target[i] = whole[states[i]];
    }

    /// <summary>
    /// Modified Gram–Schmidt on vector k, which returns its coordinates. Each pass takes out one vector and measures the next.
    /// </summary>
    [MethodImpl(Vectors.Hot)]
    private ComplexLanes[] Orthonormalise(int k)
    {
        var (w, column) = (_basis[k], new ComplexLanes[k + 1]);
        for (var j = 0; j <= k; j++)
        {
            var (last, next, part, sum) =
                (_basis[Math.Max(0, j - 1)], _basis[j], j == 0 ? default : column[j - 1], default(ComplexLanes));
            for (var i = 0; i < w.Length; i++)
            {
                var rest = w[i] -= part * last[i];
                sum += next[i].Conjugate * rest;
            }
            column[j] = sum;
        }
        column[k] = new ComplexLanes(System.Numerics.Vector.SquareRoot(column[k].Real), default);
        var scale = System.Numerics.Vector<double>.One / column[k].Real;
        foreach (ref var entry in w.AsSpan()) entry = new(entry.Real * scale, entry.Imaginary * scale);
        return column;
    }
}
