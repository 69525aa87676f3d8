using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using GridResilience.Numerics;
using static GridResilience.Numerics.ComplexMath;

namespace GridResilience.FullModel.Modes;

/// <summary>The damping ratios that decide what is worked out of a spectrum.</summary>
/// <param name="Guarded">Every mode under this is found, to full accuracy, and their number is checked.</param>
/// <param name="Followed">Modes up to this are followed too, since an outage or a gain can bring them down.</param>
internal readonly record struct Depth(double Guarded, double Followed)
{
    public double Gap => Followed - Guarded;

    /// <summary>Guards modes up to 5 points above a damping ratio, and follows them up to 25 points above it.</summary>
    public static Depth Wide(double damping) => new(Math.Max(damping, 0.05) + 0.05, Math.Max(damping, 0.05) + 0.25);

    /// <summary>Guards up to 1 point above a ratio and follows up to 4, for a plant that has hundreds of modes.</summary>
    public static Depth Narrow(double damping) => new(Math.Max(damping, 0.05) + 0.01, Math.Max(damping, 0.05) + 0.04);
}

/// <summary>
/// Turns rough modes into exact ones by two-sided Rayleigh quotient iteration: each takes a step of inverse iteration at its own
/// eigenvalue. The model is then projected onto them together, which keeps close modes apart. The error falls cubically.
/// </summary>
internal sealed class RitzIteration(LinearModel model, Pool<Pencil> pencils, Depth depth, CancellationToken cancellation)
{
    private const double ExactError = 1e-6, RoughError = 1e-3;

    /// <summary>A mode whose residual is under this part of its distance from the next has no more than that of it.</summary>
    private const double Mixing = 0.01;

    private readonly StateRates _right = new(model, isTransposed: false), _left = new(model, isTransposed: true);

    /// <summary>The modes that settle and are worth following. Whether they are all is for the caller to check.</summary>
    public Mode[] Refine(Mode[] start, int mostRounds)
    {
        // The mode of a unit that has tripped is gone.
        Estimate[] set =
            [.. start.Where(mode => model.States.Length == model.Equilibrium.Plant.StateCount || LiveShare(mode) > 0.02)
            .Select(mode => new Estimate(mode, double.PositiveInfinity))];
        for (var round = 1; round <= mostRounds && !Array.TrueForAll(set, IsSettled); round++)
        {
            var batches = set.Where(each => !IsSettled(each)).Select(each => each.Mode).Chunk(ComplexLanes.Count).ToArray();
            var inverted = Cores.Map(batches.Length, k => Inverted(batches[k]), cancellation).SelectMany(batch => batch);
            var next = (round == 1 ? Nearly([.. inverted]) : null)
                ?? Projected([.. set.Where(IsSettled).Select(each => each.Mode), .. inverted]);
            set = Array.FindAll(next ?? [], IsWanted);
        }
        return [.. set.Where(IsSettled).Select(each => each.Mode)];
    }

    private bool IsSettled(Estimate each) =>
        each.Error <= (each.Mode.Damping < depth.Guarded + depth.Gap / 4 ? ExactError : RoughError);

    private bool IsWanted(Estimate each) => each.Mode.Value.Magnitude > 10 * Band.Rigid && each.Mode.Damping
        < depth.Followed + (IsSettled(each) ? depth.Gap / 4 : Math.Min(0.15, depth.Gap / 4 + Math.Sqrt(each.Error)));

    private double LiveShare(Mode mode)
    {
        var share = 0.0;
        foreach (var row in model.States) share += Size(mode.Left[row] * mode.Right[row]);
        return share;
    }

    /// <summary>
    /// Most outages move most modes so little that each settles alone. Only the others and their nearest neighbours are
    /// projected. Null if they are many, or come out near those left alone.
    /// </summary>
    private Estimate[]? Nearly(Mode[] modes)
    {
        var alone = Cores.Map(modes.Length, k => Measured(modes[k]), cancellation);
        int Nearest(Estimate[] all, int k) => Enumerable.Range(0, all.Length).Where(other => other != k).DefaultIfEmpty(k)
            .MinBy(other => Size(all[other].Mode.Value - all[k].Mode.Value));
        bool IsApart(Estimate[] all, int k) => IsSettled(all[k])
            && all[k].Residual < Mixing * (all[Nearest(all, k)].Mode.Value - all[k].Mode.Value).Magnitude;
        var mixed = Enumerable.Range(0, modes.Length).Where(k => !IsApart(alone, k))
            .SelectMany(k => (int[])[k, Nearest(alone, k)]).ToHashSet();
        if (mixed.Count == 0) return alone;
        if (mixed.Count > 0.8 * modes.Length || Projected([.. modes.Where((_, k) => mixed.Contains(k))]) is not { } together)
            return null;
        Estimate[] set = [.. alone.Where((_, k) => !mixed.Contains(k)), .. together];
        return Enumerable.Range(0, modes.Length - mixed.Count).All(k => IsApart(set, k)) ? set : null;
    }

    private Estimate[]? Projected(Mode[] modes) => Projection.Of(model, _right, modes, cancellation) is { } projected
        ? Cores.Map(projected.Length, k => Measured(projected[k]), cancellation)
        : null;

    /// <summary>x ← (λ·E − J)⁻¹·E·x, and the same on the left, scaled to yᵀE·x = 1.</summary>
    private Mode[] Inverted(Mode[] batch)
    {
        using var lease = pencils.Borrow();
        var pencil = lease.Item;
        pencil.Factor(model, Array.ConvertAll(batch, mode => mode.Value * (1 + 1e-7)));
        Load(Array.ConvertAll(batch, mode => mode.Right), pencil.Vector);
        pencil.Solve();
        ComplexLanes[] x = pencil.Spare, y = pencil.Vector;
        y.CopyTo(x, 0);
        Load(Array.ConvertAll(batch, mode => mode.Left), y);
        pencil.SolveTransposed();
        var (product, largest) = (default(ComplexLanes), new Vector<double>(1e-300));
        foreach (var row in model.States)
        {
            product += y[row] * x[row];
            largest = Vector.MaxNative(largest, Vector.Abs(x[row].Real) + Vector.Abs(x[row].Imaginary));
        }
        var scale = new ComplexLanes(largest, default);
        Complex[][] right = Stored(x, ComplexLanes.MultiplicativeIdentity / scale, batch.Length),
            left = Stored(y, scale / product, batch.Length);
        return [.. batch.Select((mode, lane) => new Mode(mode.Value, right[lane], left[lane]))];
    }

    [MethodImpl(Vectors.Hot)]
    private void Load(Complex[][] vectors, ComplexLanes[] target)
    {
        var lanes = MemoryMarshal.Cast<ComplexLanes, double>(target.AsSpan());
        lanes.Clear();
        foreach (var row in model.States)
        {
            for (var lane = 0; lane < vectors.Length; lane++)
            {
                var entry = vectors[lane][row];
                (lanes[2 * row * ComplexLanes.Count + lane], lanes[(2 * row + 1) * ComplexLanes.Count + lane]) =
                    (entry.Real, entry.Imaginary);
            }
        }
    }

    /// <summary>Scales the source, and takes its first lanes apart.</summary>
    [MethodImpl(Vectors.Hot)]
    private static Complex[][] Stored(ComplexLanes[] source, ComplexLanes scale, int count)
    {
        for (var row = 0; row < source.Length; row++) source[row] *= scale;
        var lanes = MemoryMarshal.Cast<ComplexLanes, double>(source.AsSpan());
        var vectors = new Complex[count][];
        for (var lane = 0; lane < count; lane++)
        {
            var vector = vectors[lane] = GC.AllocateUninitializedArray<Complex>(source.Length);
            for (var row = 0; row < vector.Length; row++)
                vector[row] = new(lanes[2 * row * ComplexLanes.Count + lane], lanes[(2 * row + 1) * ComplexLanes.Count + lane]);
        }
        return vectors;
    }

    /// <summary>With λ = yᵀJ·x. The two residuals are multiplied entry by entry, so the states' units cancel.</summary>
    [MethodImpl(Vectors.Hot)]
    private Estimate Measured(Mode mode)
    {
        var (states, x, y, value, sum) = (model.States, mode.Right, mode.Left, Complex.Zero, 0.0);
        var buffer = ArrayPool<Complex>.Shared.Rent(2 * states.Length);
        Span<Complex> right = buffer.AsSpan(0, states.Length), left = buffer.AsSpan(states.Length, states.Length);
        _right.Multiply(x, right);
        _left.Multiply(y, left);
        for (var i = 0; i < states.Length; i++) value += y[states[i]] * right[i];
        for (var i = 0; i < states.Length; i++) sum += Size((right[i] - value * x[states[i]]) * (left[i] - value * y[states[i]]));
        ArrayPool<Complex>.Shared.Return(buffer);
        // A pair that crosses the real axis is for a projection to sort out.
        return mode.Value.Imaginary == 0 || value.Imaginary > 0
            ? new Estimate(mode with { Value = mode.Value.Imaginary == 0 ? value.Real : value }, Math.Sqrt(sum))
            : new Estimate(mode, double.PositiveInfinity);
    }

    /// <summary>A mode, and the geometric mean of its two residuals in 1/s.</summary>
    private sealed record Estimate(Mode Mode, double Residual)
    {
        /// <summary>
        /// Of the eigenvalue, relative: the residuals' product over its distance from the modes left out, a tenth of its size.
        /// </summary>
        public double Error => Math.Pow(Residual / Mode.Value.Magnitude, 2) / 0.1;
    }
}
