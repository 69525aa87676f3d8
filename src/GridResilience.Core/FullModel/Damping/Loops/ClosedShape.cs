using System.Numerics;
using GridResilience.FullModel.Modes;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// The vectors of a mode under a held gain, on the plant's own unknowns. With u and w the right and left null vectors of
/// I + K·G(λ), they are x = (λE − J)⁻¹·B·u and y = (λE − J)⁻ᵀ·Cᵀ·Kᵀ·w, up to a factor each.
/// </summary>
internal static class ClosedShape
{
    /// <summary>Null if no actuator is in service, or the sparse model cannot be solved at that eigenvalue.</summary>
    public static Mode? Of(LinearModel model, Controller controller, Feed[] gain, Complex value)
    {
        var (plant, pencil) = (model.Equilibrium.Plant, new Pencil(model.Equations));
        long[] actuators = [.. gain.Select(feed => feed.Actuator).Distinct().Where(bus => plant.LivePosition(bus) >= 0)];
        var shifts = Enumerable.Repeat(value, ComplexLanes.Count).ToArray();
        pencil.Factor(model, shifts);
        if (actuators.Length == 0 || !pencil.IsAccurate(model, shifts)) return null;
        Complex[] Solution(long bus, Func<int, Complex> weights, Action solve)
        {
            pencil.Load(plant.LivePosition(bus), weights(plant.LivePosition(bus)));
            solve();
            return Array.ConvertAll(pencil.Vector, entry => entry[0]);
        }
        Complex[] Sum(IEnumerable<(Complex Weight, Complex[] Vector)> terms) => terms.Aggregate(new Complex[pencil.Vector.Length],
            (sum, term) => [.. sum.Zip(term.Vector, (total, entry) => total + term.Weight * entry)]);

        var driven = Array.ConvertAll(actuators, bus => Solution(bus, model.Input, pencil.Solve));
        var loop = MathNet.Numerics.LinearAlgebra.Matrix<Complex>.Build.Dense(actuators.Length, actuators.Length, (a, b) =>
            (a == b ? 1 : 0) + gain.Where(feed => feed.Actuator == actuators[a]).Aggregate(Complex.Zero, (sum, feed) => sum
                + feed.At(value) * controller.Filters(value)
                * new Mode(value, driven[b], []).Observability(model, plant.LivePosition(feed.Sensor))));
        var (singular, last) = (loop.Svd(), actuators.Length - 1);
        return new Mode(value, Sum(driven.Select((vector, b) => (Complex.Conjugate(singular.VT[last, b]), vector))),
            Sum(from feed in gain
                where actuators.Contains(feed.Actuator)
                select (Complex.Conjugate(singular.U[Array.IndexOf(actuators, feed.Actuator), last]) * feed.At(value),
                    Solution(feed.Sensor, model.Output, pencil.SolveTransposed))));
    }
}
