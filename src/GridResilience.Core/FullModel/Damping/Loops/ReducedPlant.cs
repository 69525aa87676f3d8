using System.Numerics;
using GridResilience.FullModel.Modes;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// A small model of one operating point between its terminals: the weak modes exactly, and the rest fitted to the whole sparse
/// model's frequency response along the edge of the weak region.
/// </summary>
internal sealed class ReducedPlant
{
    /// <summary>The error in the loop's gain that is good enough: about that share of any mode's move.</summary>
    public const double Tolerance = 0.004;

    /// <summary>With a larger error than this, more modes are looked for.</summary>
    public const double MostError = 5 * Tolerance;

    /// <summary>As parts of its size: a pole this near to an eigenvalue is that one, and a smaller move is not seen.</summary>
    private const double SamePole = 1e-4, LeastMove = 1e-5;

    private const int MostDeepenings = 3;
    private readonly Terminals _terminals;
    private readonly Pole[] _poles;
    private readonly Complex[] _unmoved;
    private readonly Fit[] _fits;

    private ReducedPlant(Terminals terminals, FollowedModes found)
    {
        (_terminals, Open, (_poles, var residuals)) = (terminals, found.Eigenvalues, terminals.Split(found));
        List<Complex> unmoved =
            [.. Open.Where(value => ClosedLoop.IsListed(value) && Band.Damping(value) < terminals.Finder.Depth.Followed)];
        // Twin machines have the same mode twice, so a pole stands for one eigenvalue only.
        foreach (var pole in _poles.Select(each => each.Value))
        {
            if (unmoved.Count > 0 && unmoved.MinBy(value => (value - pole).Magnitude) is var nearest
                && (nearest - pole).Magnitude < SamePole * pole.Magnitude) unmoved.Remove(nearest);
        }
        _unmoved = [.. unmoved];
        _fits = [.. residuals.Select(Fitted)];
    }

    /// <summary>The eigenvalues with no control: all, or at least the weak ones.</summary>
    public Complex[] Open { get; }

    /// <summary>The largest error in the loop's gain that any actuator can have within its rating.</summary>
    public double Error => _fits.Select(ErrorOf).DefaultIfEmpty().Max();

    /// <summary>The best that can be made: the first fit, and if that is rough a deeper one.</summary>
    /// <exception cref="NoSolutionException">The sparse model's response cannot be trusted.</exception>
    public static ReducedPlant Of(Terminals terminals, FollowedModes found, CancellationToken cancellation) =>
        FirstFit(terminals, found).Deepened(found, cancellation);

    /// <summary>With only the modes that were followed taken exactly.</summary>
    /// <exception cref="NoSolutionException">The sparse model's response cannot be trusted.</exception>
    public static ReducedPlant FirstFit(Terminals terminals, FollowedModes found)
    {
        if (!terminals.CanFit(found.Sweep))
        {
            throw new NoSolutionException("The network's equations cannot be solved accurately at this operating point. Look "
                + "for a series capacitor that cancels the other branches at a bus, and merge it with its line.");
        }
        return new ReducedPlant(terminals, found);
    }

    /// <summary>Where this fit of some modes is rough, the modes that it misses most are found and taken exactly.</summary>
    public ReducedPlant Deepened(FollowedModes found, CancellationToken cancellation)
    {
        var (best, terminals) = (this, _terminals);
        for (var (round, last) = (0, best); round < MostDeepenings && last.Error > MostError; round++)
        {
            var (input, worst) = last._fits.Index().MaxBy(each => last.ErrorOf(each.Item, each.Index));
            var deeper = terminals.Finder.Deepened(found, worst.Near, terminals.Inputs[input], terminals.Outputs[worst.Sensor],
                cancellation);
            if (deeper.Modes.Length <= found.Modes.Length) break;
            (found, last) = (deeper, new ReducedPlant(terminals, deeper));
            if (last.Error < best.Error) best = last;
        }
        return best;
    }

    /// <summary>The channel from all the actuators to all the sensors.</summary>
    public Channel ForAll() => For(Ranking.Positions(_terminals.Actuators.Length));

    /// <summary>The channel from some of the actuators, by their places among the terminals, to all the sensors.</summary>
    public Channel For(int[] inputs)
    {
        var moves = _poles.ToLookup(pole => _terminals.Reach(pole, inputs) > LeastMove * pole.Value.Magnitude);
        Complex[] poles =
            [.. moves[true].Select(pole => pole.Value), .. inputs.SelectMany(input => _fits[input].Remainder.Poles)];
        var (rows, sensors, next) = (Mode.ColumnsOf(poles), _terminals.Sensors.Length, 0);
        Dense b = new(rows[^1], inputs.Length), c = new(sensors, rows[^1]);
        foreach (var (value, seen, driven) in moves[true])
        {
            var (at, isPair) = (rows[next++], value.Imaginary != 0);
            foreach (var (k, input) in inputs.Index())
            {
                b[at, k] = driven[input].Real;
                if (isPair) b[at + 1, k] = driven[input].Imaginary;
            }
            for (var j = 0; j < sensors; j++)
            {
                c[j, at] = isPair ? 2 * seen[j].Real : seen[j].Real;
                if (isPair) c[j, at + 1] = -2 * seen[j].Imaginary;
            }
        }
        foreach (var (k, input) in inputs.Index())
        {
            var (remainder, residues, _, _, _) = _fits[input];
            for (var row = 0; row < residues.Rows; row++)
            {
                for (var j = 0; j < sensors; j++) c[j, rows[next] + row] = residues[row, j];
            }
            foreach (var pole in remainder.Poles) b[rows[next++], k] = pole.Magnitude;
        }
        return new Channel(null, b, c, Array.ConvertAll(inputs, input => _terminals.Actuators[input].Bus), _terminals.Sensors,
            [.. _unmoved, .. moves[false].Select(pole => pole.Value)])
        { Poles = poles, GuardedDamping = _terminals.Finder.Depth.Guarded };
    }

    private double ErrorOf(Fit fit, int input) => fit.Miss * _terminals.Controller.RowLimit(_terminals.Actuators[input]);

    /// <summary>The fewest poles that are good enough, or else the best.</summary>
    private Fit Fitted(Dense residual, int input)
    {
        Fit? best = null;
        var ladder = _terminals.Remainders[input];
        foreach (var fit in ladder.Concat(ladder[^2..].Select(rung => rung.MovedTo(residual)))
            .Select(rung => rung.FitTo(residual)))
        {
            if (!(fit.Miss >= best?.Miss)) best = fit;
            if (ErrorOf(best!, input) <= Tolerance) break;
        }
        return best!;
    }
}
