using GridResilience.Numerics;
using static GridResilience.Numerics.ComplexMath;

namespace GridResilience.FullModel.Modes;

/// <summary>
/// Turns rough modes into exact ones by two-sided Rayleigh quotient iteration: each takes a step of inverse iteration at its own
/// eigenvalue. The model is then projected onto them together, which keeps close modes apart. The error falls cubically.
/// </summary>
internal sealed class RitzIteration(LinearModel model, Pool<Pencil> pencils, Depth depth, CancellationToken cancellation)
{
    /// <summary>A mode whose residual is under this part of its distance from the next has no more than that of it.</summary>
    private const double Mixing = 0.01;

    /// <summary>A mode with less than this part of its participation in units that still run has gone with a trip.</summary>
    private const double LeastLiveShare = 0.02;

    /// <summary>A mode that has not settled is dropped if it is this much better damped than those that are followed.</summary>
    private const double MostDoubt = 0.15;

    /// <summary>If more than this share of the modes must be projected, it saves nothing to leave the others alone.</summary>
    private const double MostMixed = 0.8;

    private readonly RayleighQuotient _quotient = new(model);

    /// <summary>The relative error that any eigenvalue may keep. Those in the guarded sector are always exact.</summary>
    public double MostError { get; init; } = RitzPair.RoughError;

    /// <summary>The modes that settle and are worth following. Whether they are all is for the caller to check.</summary>
    public Mode[] Refine(Mode[] start, int mostRounds)
    {
        RitzPair[] set =
            [.. start.Where(mode => model.States.Length == model.Equilibrium.Plant.StateCount || LiveShare(mode) > LeastLiveShare)
            .Select(mode => new RitzPair(mode, double.PositiveInfinity))];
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

    private bool IsSettled(RitzPair each) => each.Error <= Math.Min(MostError, RitzPair.MostError(each.Mode.Value, depth));

    private bool IsWanted(RitzPair each) => each.Mode.Value.Magnitude > Contour.Radius && each.Mode.Damping
        < depth.Followed + (IsSettled(each) ? depth.Gap / 4 : Math.Min(MostDoubt, depth.Gap / 4 + Math.Sqrt(each.Error)));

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
    private RitzPair[]? Nearly(Mode[] modes)
    {
        var alone = Cores.Map(modes.Length, k => _quotient.Of(modes[k]), cancellation);
        int Nearest(RitzPair[] all, int k) => Enumerable.Range(0, all.Length).Where(other => other != k).DefaultIfEmpty(k)
            .MinBy(other => Size(all[other].Mode.Value - all[k].Mode.Value));
        bool IsApart(RitzPair[] all, int k) => IsSettled(all[k])
            && all[k].Residual < Mixing * (all[Nearest(all, k)].Mode.Value - all[k].Mode.Value).Magnitude;
        var mixed = Enumerable.Range(0, modes.Length).Where(k => !IsApart(alone, k))
            .SelectMany(k => (int[])[k, Nearest(alone, k)]).ToHashSet();
        if (mixed.Count == 0) return alone;
        if (mixed.Count > MostMixed * modes.Length
            || Projected([.. modes.Where((_, k) => mixed.Contains(k))]) is not { } together)
            return null;
        RitzPair[] set = [.. alone.Where((_, k) => !mixed.Contains(k)), .. together];
        return Enumerable.Range(0, modes.Length - mixed.Count).All(k => IsApart(set, k)) ? set : null;
    }

    private RitzPair[]? Projected(Mode[] modes) => Projection.Of(model, _quotient.Rates, modes, cancellation) is { } projected
        ? Cores.Map(projected.Length, k => _quotient.Of(projected[k]), cancellation)
        : null;

    private Mode[] Inverted(Mode[] batch)
    {
        using var pencil = pencils.Borrow();
        return new InverseIteration(model, pencil.Item, Mode.ValuesOf(batch)).Step(batch);
    }
}
