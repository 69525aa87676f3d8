using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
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
    private readonly int[] _states, _algebraicRows;

    // Each unknown's position among the states, or if it is algebraic its place in the network's plan.
    private readonly int[] _positions;
    private readonly Batch[] _batches;
    private readonly Pool<Workspace> _workspaces;

    public ModeCarrier(LinearModel intact, Mode[] modes)
    {
        var plan = intact.Equations.NetworkPlan;
        (_states, _algebraicRows, _positions, Modes) = (intact.States, plan.Rows, [.. plan.Places], modes);
        foreach (var (k, row) in _states.Index()) _positions[row] = k;
        _workspaces = new(() => new Workspace(_states.Length, _algebraicRows.Length));
        ComplexLanes[] Packed(Complex[][] vectors)
        {
            var entries = new Complex[vectors.Length];
            return Array.ConvertAll(_states, row =>
            {
                for (var lane = 0; lane < vectors.Length; lane++) entries[lane] = vectors[lane][row];
                return ComplexLanes.Of(entries);
            });
        }
        _batches = [.. modes.Chunk(ComplexLanes.Count).Select(batch =>
            new Batch(Packed([.. batch.Select(mode => mode.Right)]), Packed([.. batch.Select(mode => mode.Left)])))];
    }

    /// <summary>The intact grid's.</summary>
    public Mode[] Modes { get; }

    /// <summary>Each mode on a sweep's model; null if its network cannot be solved accurately.</summary>
    public FollowedMode[]? To(Sweep sweep)
    {
        if (sweep.Model.NetworkFactors is not { } network) return null;
        using var lease = _workspaces.Borrow();
        var (work, model, carried) = (lease.Item, sweep.Model, new List<FollowedMode>());
        Split(model, work);
        foreach (var batch in _batches)
        {
            SolveNetwork(network, work, batch);
            var (values, norms, residuals) = Quotients(model, work, batch);
            ComplexLanes At(ComplexLanes[] vector, int bus, Complex weights) => bus < 0 ? default
                : vector[_positions[2 * bus]] * weights.Real + vector[_positions[2 * bus + 1]] * weights.Imaginary;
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
        using var lease = _workspaces.Borrow();
        var work = lease.Item;
        ComplexLanes[] right = new ComplexLanes[_positions.Length], left = new ComplexLanes[_positions.Length];
        void Join(ComplexLanes[] states, ComplexLanes[] algebraic, ComplexLanes[] target)
        {
            foreach (var row in model.States) target[row] = states[_positions[row]];
            for (var place = 0; place < algebraic.Length; place++)
            {
                if (_algebraicRows[place] >= 0) target[_algebraicRows[place]] = algebraic[place];
            }
        }
        Split(model, work);
        foreach (var batch in modes.Index().Where(each => each.Item.Solved is null)
            .GroupBy(each => each.Item.Origin / ComplexLanes.Count))
        {
            SolveNetwork(model.NetworkFactors!, work, _batches[batch.Key]);
            Join(_batches[batch.Key].Right, work.Right, right);
            Join(_batches[batch.Key].Left, work.Left, left);
            var lanes = InverseIteration.Modes(model, new Complex[ComplexLanes.Count], right, left);
            foreach (var (k, mode) in batch) whole[k] = lanes[mode.Origin % ComplexLanes.Count] with { Value = mode.Value };
        }
        return whole;
    }

    /// <summary>Lists the entries of f_x, f_y and g_x that are not 0. A unit that has tripped has none.</summary>
    [MethodImpl(Vectors.Hot)]
    private void Split(LinearModel model, Workspace work)
    {
        var (pattern, jacobian, isState) = (model.Equations.Pattern, model.Jacobian, model.IsState);
        var (starts, columns, mirrors) = (pattern.Starts, pattern.Columns, pattern.MirrorSlots);
        work.Fx.Clear();
        work.Fy.Clear();
        work.Gx.Clear();
        foreach (var row in model.States)
        {
            for (var slot = starts[row]; slot < starts[row + 1]; slot++)
            {
                var (i, j, amongStates) = (_positions[row], _positions[columns[slot]], isState[columns[slot]]);
                if (jacobian[slot] != 0) (amongStates ? work.Fx : work.Fy).Add(new(i, j, jacobian[slot]));
                if (!amongStates && jacobian[mirrors[slot]] != 0) work.Gx.Add(new(j, i, jacobian[mirrors[slot]]));
            }
        }
    }

    /// <summary>Leaves the algebraic parts of the right vectors and of the left ones in the workspace.</summary>
    private static void SolveNetwork(PatternLu<double> network, Workspace work, Batch batch)
    {
        Array.Clear(work.Right);
        AddProduct(work.Gx, batch.Right, work.Right);
        network.SolveLanes(work.Right);
        Array.Clear(work.Left);
        AddTransposedProduct(work.Fy, batch.Left, work.Left);
        network.SolveTransposedLanes(work.Left);
    }

    /// <summary>λ = yᵀA·x/yᵀx, with yᵀx and the sum of the two residuals' products, in which the states' units cancel.</summary>
    [MethodImpl(Vectors.Hot)]
    private (ComplexLanes Values, ComplexLanes Norms, Vector<double> Residuals) Quotients(
        LinearModel model, Workspace work, Batch batch)
    {
        var ((x, y), rates, leftRates) = (batch, work.Rates, work.LeftRates);
        Array.Clear(rates);
        AddProduct(work.Fx, x, rates);
        AddProduct(work.Fy, work.Right, rates);
        Array.Clear(leftRates);
        AddTransposedProduct(work.Fx, y, leftRates);
        AddTransposedProduct(work.Gx, work.Left, leftRates);
        var (product, norm, residuals) = (default(ComplexLanes), default(ComplexLanes), Vector<double>.Zero);
        foreach (var row in model.States)
        {
            var i = _positions[row];
            product += y[i] * rates[i];
            norm += y[i] * x[i];
        }
        var value = product / norm;
        foreach (var row in model.States)
        {
            var i = _positions[row];
            residuals += ((rates[i] - value * x[i]) * (leftRates[i] - value * y[i])).Sizes;
        }
        return (value, norm, residuals);
    }

    [MethodImpl(Vectors.Hot)]
    private static void AddProduct(List<Entry> matrix, ComplexLanes[] vector, ComplexLanes[] sums)
    {
        foreach (var (row, column, value) in CollectionsMarshal.AsSpan(matrix)) sums[row] = sums[row].Plus(value, vector[column]);
    }

    [MethodImpl(Vectors.Hot)]
    private static void AddTransposedProduct(List<Entry> matrix, ComplexLanes[] vector, ComplexLanes[] sums)
    {
        foreach (var (row, column, value) in CollectionsMarshal.AsSpan(matrix))
            sums[column] = sums[column].Plus(value, vector[row]);
    }

    private readonly record struct Entry(int Row, int Column, double Value);

    /// <summary>The states' parts of a few modes' vectors, one mode to a lane.</summary>
    private sealed record Batch(ComplexLanes[] Right, ComplexLanes[] Left);

    /// <summary>For x′ = f(x, y) and 0 = g(x, y), with the states x and the algebraic unknowns y.</summary>
    private sealed class Workspace(int states, int places)
    {
        public List<Entry> Fx { get; } = [];

        public List<Entry> Fy { get; } = [];

        public List<Entry> Gx { get; } = [];

        public ComplexLanes[] Right { get; } = new ComplexLanes[places];

        public ComplexLanes[] Left { get; } = new ComplexLanes[places];

        public ComplexLanes[] Rates { get; } = new ComplexLanes[states];

        public ComplexLanes[] LeftRates { get; } = new ComplexLanes[states];
    }
}
