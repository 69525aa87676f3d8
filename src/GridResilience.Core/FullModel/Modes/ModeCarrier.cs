using System.Numerics;
using System.Runtime.CompilerServices;
using GridResilience.FullModel.Plant;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Modes;

/// <summary>A mode after an outage, as some buses see it.</summary>
/// <param name="Value">Its eigenvalue.</param>
/// <param name="Seen">How it shows in each output bus's angle.</param>
/// <param name="Driven">How strongly 1 MW at each input bus drives it.</param>
internal sealed record FollowedMode(Complex Value, Complex[] Seen, Complex[] Driven)
{
    /// <summary>The geometric mean of its two residuals, in 1/s.</summary>
    public double Residual { get; init; }

    /// <summary>Its vectors, if it was solved for. Otherwise its states swing as they do on the intact grid.</summary>
    public Mode? Solved { get; init; }

    /// <summary>Of a mode that was not solved for, its place among the intact grid's.</summary>
    public int Origin { get; init; } = -1;

    public static FollowedMode Of(Mode mode, Sweep sweep) => new(mode.Value,
        Array.ConvertAll(sweep.Outputs, bus => mode.Observability(sweep.Model, bus)),
        Array.ConvertAll(sweep.Inputs, bus => mode.Controllability(sweep.Model, bus)))
    { Solved = mode };
}

/// <summary>
/// Carries the intact grid's modes to an outage. The states keep their shapes, and only the network is solved again, whose real
/// factors serve every mode. The Rayleigh quotient then has the outage in full and an error of second order, which is far under
/// any limit for most modes after most outages. Safe for any number of threads.
/// </summary>
internal sealed class ModeCarrier
{
    private readonly int[] _states;
    private readonly (ComplexLanes[] Right, ComplexLanes[] Left)[] _batches;
    private readonly Pool<Workspace> _workspaces;

    public ModeCarrier(LinearModel intact, Mode[] modes)
    {
        (_states, Modes, _workspaces) = (intact.States, modes, new(() => new Workspace(intact.Equations)));
        ComplexLanes[] Packed(Complex[][] vectors)
        {
            var entries = new Complex[vectors.Length];
            return Array.ConvertAll(_states, row =>
            {
                for (var lane = 0; lane < vectors.Length; lane++) entries[lane] = vectors[lane][row];
                return ComplexLanes.Of(entries);
            });
        }
        _batches = [.. modes.Chunk(ComplexLanes.Count)
            .Select(batch => (Packed([.. batch.Select(mode => mode.Right)]), Packed([.. batch.Select(mode => mode.Left)])))];
    }

    /// <summary>The intact grid's.</summary>
    public Mode[] Modes { get; }

    /// <summary>Each mode on a sweep's model; null if its network cannot be solved accurately.</summary>
    public FollowedMode[]? To(Sweep sweep)
    {
        using var lease = _workspaces.Borrow();
        var (work, model, carried) = (lease.Item, sweep.Model, new List<FollowedMode>());
        if (!work.TryFactor(model)) return null;
        foreach (var batch in _batches)
        {
            Solve(model, work, batch.Right, batch.Left);
            var (values, norms, residuals) = Quotients(model, work, batch.Right, batch.Left);
            ComplexLanes At(ComplexLanes[] vector, int bus, Complex weights) =>
                bus < 0 ? default : vector[2 * bus] * weights.Real + vector[2 * bus + 1] * weights.Imaginary;
            ComplexLanes[] seen = Array.ConvertAll(sweep.Outputs, bus => At(work.Right, bus, model.Output(bus))),
                driven = Array.ConvertAll(sweep.Inputs, bus => At(work.Left, bus, model.Input(bus)) / norms);
            for (var lane = 0; lane < ComplexLanes.Count && carried.Count < Modes.Length; lane++)
            {
                carried.Add(new FollowedMode(Modes[carried.Count].Value.Imaginary == 0 ? values[lane].Real : values[lane],
                    Array.ConvertAll(seen, each => each[lane]), Array.ConvertAll(driven, each => each[lane]))
                { Residual = Math.Sqrt(residuals[lane] / norms[lane].Magnitude), Origin = carried.Count });
            }
        }
        return [.. carried];
    }

    /// <summary>The whole vectors of some modes on the model that they were carried to.</summary>
    public Mode[] WithVectors(LinearModel model, FollowedMode[] modes)
    {
        var whole = Array.ConvertAll(modes, mode => mode.Solved!);
        if (!whole.Contains(null)) return whole;
        using var lease = _workspaces.Borrow();
        var work = lease.Item;
        work.TryFactor(model);
        foreach (var batch in modes.Index().Where(each => each.Item.Solved is null)
            .GroupBy(each => each.Item.Origin / ComplexLanes.Count))
        {
            var (right, left) = _batches[batch.Key];
            Solve(model, work, right, left);
            for (var i = 0; i < _states.Length; i++) work.Left[_states[i]] = model.IsState[_states[i]] ? left[i] : default;
            var lanes = InverseIteration.Modes(model, new Complex[ComplexLanes.Count], work.Right, work.Left);
            foreach (var (k, mode) in batch) whole[k] = lanes[mode.Origin % ComplexLanes.Count] with { Value = mode.Value };
        }
        return whole;
    }

    /// <summary>
    /// Leaves the whole right vectors in the workspace, and the left ones' algebraic part with yᵀA in the place of their states.
    /// </summary>
    [MethodImpl(Vectors.Hot)]
    private unsafe void Solve(LinearModel model, Workspace work, ComplexLanes[] right, ComplexLanes[] left)
    {
        var (pattern, isState) = (model.Equations.Pattern, model.IsState);
        Array.Clear(work.Right);
        Array.Clear(work.Left);
        fixed (ComplexLanes* sums = work.Left)
        fixed (int* starts = pattern.Starts, columns = pattern.Columns)
        fixed (double* jacobian = model.Jacobian)
        {
            for (var i = 0; i < _states.Length; i++)
            {
                var (row, y) = (_states[i], left[i]);
                if (!isState[row]) continue;
                work.Right[row] = right[i];
                for (int slot = starts[row], end = starts[row + 1]; slot < end; slot++)
                    sums[columns[slot]] = sums[columns[slot]].Plus(jacobian[slot], y);
            }
        }
        work.Network.SolveLanes(work.Right, work.Spare);
        work.Network.SolveTransposedLanes(work.Left, work.Spare);
    }

    /// <summary>λ = yᵀA·x/yᵀx, with yᵀx and the sum of the two residuals' products, in which the states' units cancel.</summary>
    [MethodImpl(Vectors.Hot)]
    private unsafe (ComplexLanes Values, ComplexLanes Norms, Vector<double> Residuals) Quotients(
        LinearModel model, Workspace work, ComplexLanes[] right, ComplexLanes[] left)
    {
        var (pattern, isState) = (model.Equations.Pattern, model.IsState);
        var (product, norm, residuals) = (default(ComplexLanes), default(ComplexLanes), Vector<double>.Zero);
        for (var i = 0; i < _states.Length; i++)
        {
            if (isState[_states[i]]) (product, norm) = (product + work.Left[_states[i]] * right[i], norm + left[i] * right[i]);
        }
        var value = product / norm;
        fixed (ComplexLanes* x = work.Right)
        fixed (int* starts = pattern.Starts, columns = pattern.Columns)
        fixed (double* jacobian = model.Jacobian)
        {
            for (var i = 0; i < _states.Length; i++)
            {
                var (row, rate) = (_states[i], default(ComplexLanes));
                if (!isState[row]) continue;
                for (int slot = starts[row], end = starts[row + 1]; slot < end; slot++)
                    rate = rate.Plus(jacobian[slot], x[columns[slot]]);
                residuals += ((rate - value * x[row]) * (work.Left[row] - value * left[i])).Sizes;
            }
        }
        return (value, norm, residuals);
    }

    private sealed class Workspace(Equations equations)
    {
        private readonly double[] _algebraic = new double[equations.Pattern.Columns.Length], _errors = new double[equations.Size];

        public PatternLu<double> Network { get; } = new(equations.Plan);

        public ComplexLanes[] Right { get; } = new ComplexLanes[equations.Size];

        public ComplexLanes[] Left { get; } = new ComplexLanes[equations.Size];

        public ComplexLanes[] Spare { get; } = new ComplexLanes[equations.Plan.Rows.Length];

        public bool TryFactor(LinearModel model) => model.TryFactorNetwork(Network, _algebraic, _errors);
    }
}
