using System.Numerics;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Modes;

/// <summary>
/// Follows the intact grid's weak modes to an outage on the sparse model. Those that it hardly moves are carried over, the others
/// are solved for, and then all are counted. Safe for any number of threads.
/// </summary>
/// <param name="intact">The intact grid along the contour.</param>
/// <param name="modes">Its modes under the followed damping ratio.</param>
/// <param name="eigenvalues">Their eigenvalues, and those of any whose vectors were not found.</param>
/// <param name="depth">The damping ratios.</param>
/// <param name="pencils">The workspaces.</param>
internal sealed class ModeFollower(Sweep intact, Mode[] modes, Complex[] eigenvalues, Depth depth, Pool<Pencil> pencils)
{
    /// <summary>Where a mode is missing, the sector is searched within each of these factors of that place in turn.</summary>
    private static readonly double[] SearchFactors = [1.15, 1.5, 3, 10];

    /// <summary>Two modes whose vectors overlap by more than this are one, found twice.</summary>
    private const double MostOverlap = 0.3;

    /// <summary>The bound on its relative error under which a mode is carried over: a thousandth of a point of damping.</summary>
    private const double CarriedError = 1e-5;

    private const int MostRounds = 6;
    private readonly ModeCarrier _carrier = new(intact.Model, modes);

    /// <summary>Every mode in the guarded sector, and most of those up to the followed ratio; null if one is missing.</summary>
    public FollowedMode[]? To(Sweep sweep, CancellationToken cancellation)
    {
        if (!intact.IsAccurate || _carrier.To(sweep) is not { } carried) return null;
        // A weak pivot that an outage makes is one of the network's, whose factors have just passed their test.
        sweep.IsAccurate = true;
        var (followed, search) = (Settled(carried, sweep, cancellation), new SectorSearch(sweep.Model, pencils, cancellation));
        Complex[] Values() => Array.ConvertAll(followed, mode => mode.Value);
        if (ModeCount.Missing(sweep, Values(), intact, eigenvalues) is null) return followed;
        followed = [.. followed, .. new RitzIteration(sweep.Model, pencils, depth, cancellation)
            .Refine(Mode.Guessed(RealModeSearch.Guesses(sweep.Model, pencils, Values()), sweep.Model.Equations.Size), MostRounds)
            .Where(found => !Values().Any(known => (known - found.Value).Magnitude < RitzPair.RoughError * known.Magnitude))
            .Select(mode => FollowedMode.Of(mode, sweep))];
        for (var attempt = 0; ; attempt++)
        {
            if (ModeCount.Missing(sweep, Values(), intact, eigenvalues) is not { } near) return followed;
            if (attempt == SearchFactors.Length) return null;
            var (damping, factor) = (depth.Guarded + depth.Gap / 4, SearchFactors[attempt]);
            (double Least, double Most) sizes = (Math.Max(Contour.Radius, near.Magnitude / factor), near.Magnitude * factor);
            bool IsSearched(Complex value) =>
                Band.Damping(value) < damping && value.Magnitude >= sizes.Least && value.Magnitude < sizes.Most;
            followed = [.. followed.Where(mode => !IsSearched(mode.Value)),
                .. search.Modes(damping, sizes, intact.Model.DeviceModes).Select(mode => FollowedMode.Of(mode, sweep))];
        }
    }

    /// <summary>The whole vectors of modes that were followed to a model.</summary>
    public Mode[] WithVectors(LinearModel model, FollowedMode[] followed) => _carrier.WithVectors(model, followed);

    /// <summary>Solves for the modes that are not exact enough as carried, and again with any that they run into.</summary>
    private FollowedMode[] Settled(FollowedMode[] carried, Sweep sweep, CancellationToken cancellation)
    {
        var moved = Array.FindAll(carried, mode =>
            !(ErrorOf(mode, carried) <= Math.Max(CarriedError, RitzPair.MostError(mode.Value, depth))));
        if (moved.Length == 0) return carried;
        var iteration = new RitzIteration(sweep.Model, pencils, depth, cancellation);
        for (var chosen = moved.ToHashSet(); ;)
        {
            var solved = iteration.Refine([.. carried.Where(chosen.Contains).Select(Start)], MostRounds);
            var kept = Array.FindAll(carried, mode => !chosen.Contains(mode));
            var repeated = Array.FindAll(kept, mode => Array.Exists(solved, other => IsSame(sweep.Model, mode, other)));
            if (repeated.Length == 0) return [.. kept, .. solved.Select(mode => FollowedMode.Of(mode, sweep))];
            chosen.UnionWith(repeated);
        }
    }

    /// <summary>
    /// Of a carried eigenvalue, relative: its residuals' product over the distance of the modes that they hold, of which the
    /// nearest may be one. It is no more than the residual itself, as between two modes that coincide.
    /// </summary>
    private static double ErrorOf(FollowedMode mode, FollowedMode[] all)
    {
        var distance = RitzPair.UsualDistance * mode.Value.Magnitude;
        foreach (var other in all)
        {
            if (other.Origin != mode.Origin) distance = Math.Min(distance, ComplexMath.Size(other.Value - mode.Value));
        }
        return mode.Value.Imaginary < 0 ? double.PositiveInfinity
            : mode.Residual * Math.Min(1, mode.Residual / distance) / mode.Value.Magnitude;
    }

    /// <summary>A Rayleigh quotient with a large residual can be anywhere, so such a mode starts where it was.</summary>
    private Mode Start(FollowedMode mode) => modes[mode.Origin] is var origin
        && mode.Residual < RitzPair.UsualDistance * origin.Value.Magnitude && mode.Value.Imaginary >= 0
            ? origin with { Value = mode.Value } : origin;

    private bool IsSame(LinearModel model, FollowedMode kept, Mode solved) =>
        (kept.Value - solved.Value).Magnitude < 3 * RitzPair.RoughError * solved.Value.Magnitude
        && (modes[kept.Origin].Overlap(model, solved) * solved.Overlap(model, modes[kept.Origin])).Magnitude > MostOverlap;
}
