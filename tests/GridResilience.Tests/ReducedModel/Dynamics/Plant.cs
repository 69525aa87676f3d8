using System.Text.Json;
using GridResilience.Grids;
using GridResilience.Numerics;
using GridResilience.Reduction;
using MathNet.Numerics.LinearAlgebra;

namespace GridResilience.Tests.ReducedModel.Dynamics;

/// <summary>Small grids with machines, and second opinions on their linear models.</summary>
internal static class Plant
{
    public static CancellationToken Token => TestContext.Current.CancellationToken;

    public static GridModel With(this Grid grid, double inertia, double damping) =>
        GridModel.Of(new Network(grid), LaplacianModel.Lossless,
        [.. grid.Generators.Select(generator => new NodeMachine(generator.Bus, inertia, damping, 0))]);

    /// <summary>Two unloaded machines on one lossless line, across which the power is sin(θ₁ − θ₂)/x.</summary>
    public static Grid Pair(double reactance) => RandomGrids.Uniform(2, [(1, 2)], reactance);

    /// <summary>A gain on <see cref="Pair"/> with equal diagonal entries.</summary>
    public static Dense PairGain(double local, double link) => new(2, 2, [local, link, link, local]);

    public static double[] Numbers(this JsonElement array) => [.. array.EnumerateArray().Select(item => item.GetDouble())];

    /// <summary>
    /// The Floquet exponent of M·θ″ + D·θ′ + N(t)·θ = 0, by the classical Runge–Kutta method on the matrix equation.
    /// </summary>
    public static double Exponent(GridModel model, Dense laplacian, params (Dense Gain, double Seconds)[] cycle)
    {
        var (n, build) = (model.Size, Matrix<double>.Build);
        var monodromy = build.DenseIdentity(2 * n);
        foreach (var (gain, seconds) in cycle)
        {
            var x = seconds / 4096 * build.Dense(2 * n, 2 * n, (i, j) => i < n ? j == n + i ? 1 : 0
                : -(j < n ? laplacian[i - n, j] + gain[i - n, j] : i == j ? model.Damping[i - n] : 0)
                    / model.Machines[i - n].Inertia);
            monodromy = (build.DenseIdentity(2 * n) + x + x.Power(2) / 2 + x.Power(3) / 6 + x.Power(4) / 24)
                .Power(4096) * monodromy;
        }
        return Math.Log(monodromy.Evd().EigenValues.Max(value => value.Magnitude)) / cycle.Sum(dwell => dwell.Seconds);
    }
}
