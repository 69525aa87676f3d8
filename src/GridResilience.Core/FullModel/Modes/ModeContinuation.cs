using GridResilience.Numerics;

namespace GridResilience.FullModel.Modes;

/// <summary>
/// Finds the modes of an intact grid from those of a nearby operating point, which spares the search. They are solved for anew
/// and then counted, as the search's are, so a poor start costs only time.
/// </summary>
internal sealed class ModeContinuation(LinearModel model, Pool<Pencil> pencils, CancellationToken cancellation)
{
    /// <summary>Up to this many neighbours in frequency are solved together. The work grows as the square of that.</summary>
    private const int MostTogether = 24;

    /// <summary>Real roots that grow in greater numbers crowd together and turn into pairs, so they cannot be followed.</summary>
    private const int MostRealRoots = 8;

    /// <summary>The relative error that an eigenvalue may keep, which leaves vectors as good as the search's.</summary>
    private const double MostError = 1e-9;

    /// <summary>A mode has been found already if those near it hold more than this part of it.</summary>
    private const double MostOverlap = 0.01;

    /// <summary>
    /// A mode that has entered the sector is looked for at this many points of its edge, and after at most this many counts.
    /// </summary>
    private const int GuessesPerMode = 4, MostCounts = 4;

    private const int MostRounds = 8;

    /// <summary>Every mode under a damping ratio. Null unless the count shows that none is missing.</summary>
    /// <param name="start">The other operating point's modes.</param>
    /// <param name="damping">The ratio.</param>
    /// <param name="keptDamping">Modes are kept up to this slightly higher one, since the next start may need them.</param>
    public Mode[]? From(KnownModes start, double damping, double keptDamping)
    {
        if (start.Modes.Count(mode => mode.Value.Imaginary == 0) > MostRealRoots
            || start.Onto(model.Equilibrium.Plant) is not { } guesses) return null;
        var iteration = new RitzIteration(model, pencils, new(keptDamping, keptDamping), cancellation) { MostError = MostError };
        IEnumerable<Mode> Solved(Mode[] rough)
        {
            Mode[][] groups = [.. Groups([.. rough.OrderBy(mode => mode.Value.Magnitude)])];
            return Cores.Map(groups.Length, k => iteration.Refine(groups[k], MostRounds), cancellation).SelectMany(each => each);
        }
        var modes = Distinct(Solved(guesses));
        for (var counts = 1; ; counts++)
        {
            var (others, near) = ModeCount.Others(model, pencils, Depth.AngleOf(damping), Mode.ValuesOf(modes), cancellation);
            if (others == 0) return [.. modes.OrderBy(mode => mode.Value.Magnitude)];
            if (others is not (> 0 and <= MostTogether) || counts == MostCounts) return null;
            var more = Distinct(
                modes.Concat(Solved(Mode.Guessed([.. near.Take(GuessesPerMode * others.Value)], model.Equations.Size))));
            if (more.Length == modes.Length) return null;
            modes = more;
        }
    }

    /// <summary>Cuts some modes, which are in order of size, at the widest gaps between them.</summary>
    private static IEnumerable<Mode[]> Groups(Mode[] modes)
    {
        if (modes.Length <= MostTogether) return [modes];
        var cut = Enumerable.Range(modes.Length / 3, modes.Length / 3)
            .MaxBy(k => modes[k].Value.Magnitude / modes[k - 1].Value.Magnitude);
        return [.. Groups(modes[..cut]), .. Groups(modes[cut..])];
    }

    /// <summary>
    /// Two guesses can end on one mode, which in the count would stand for another that is missing. Twin units do repeat an
    /// eigenvalue, but with vectors that do not overlap.
    /// </summary>
    private Mode[] Distinct(IEnumerable<Mode> modes)
    {
        var kept = new List<Mode>();
        foreach (var mode in modes)
        {
            if (kept.Where(other => (other.Value - mode.Value).Magnitude < RitzPair.RoughError * mode.Value.Magnitude)
                .Sum(other => (other.Overlap(model, mode) * mode.Overlap(model, other)).Magnitude) < MostOverlap) kept.Add(mode);
        }
        return [.. kept];
    }
}
