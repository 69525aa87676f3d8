using System.Numerics;
using GridResilience.FullModel.Modes;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// An outage's closed loops from the intact grid's, with no eigenproblem. Each weak mode moves with the plant's poles by its
/// participation factors. Every other effect of first order is added to its error by size: the change in each pole's residue, and
/// in the rest of the response. So it settles the outages that change little, which on a large grid are nearly all.
/// </summary>
internal sealed class PerturbedSolver(IntactLoops intact, PlantChange change) : ILoopSolver
{
    /// <summary>A bound of first order leaves out what is of higher order.</summary>
    private const double SafetyFactor = 2;

    /// <summary>Under a schedule, modes that are this near in 1/s to resonating through the switching act as one.</summary>
    private const double ResonanceWidth = 0.1;

    public Method Method => Method.Perturbed;

    public LoopModes? Solve(Feedback feedback, double under)
    {
        if (intact.Of(feedback, under) is not { } loop) return null;
        var (isMoved, mostShift) = (new bool[change.Poles.Length], 0.0);
        foreach (var (pole, _) in change.Changes.Zip(loop.Moves).Where(each => each.Second))
        {
            // The closed loop's mode of a unit that has tripped cannot be told from the others.
            if (pole is null) return null;
            (isMoved[pole.Place], mostShift) = (true, Math.Max(mostShift, pole.Shift.Magnitude));
        }
        // A change in the loop's gain moves a damping ratio by no more than its own size, so those left out stay clear.
        var loopChange =
            change.Totals.Aggregate(0.0, (most, total) => Math.Max(most, Vectors.MaxAbs(loop.PeakGains.Times(total))));
        if (!(loopChange <= IntactLoops.SpareDamping)) return null;
        // The same bounds how far a long delay's root moves from where it was. Its sensitivities are far too large for that,
        // since the delay's gain grows without bound to the left of the weak region.
        ModeEstimate Bounded(SensitiveMode mode, ModeEstimate moved) => !mode.IsOfDelay ? moved : moved with
        {
            Error = Math.Min(moved.Error, (moved.Value - mode.Mode.Value).Magnitude + mode.Mode.Mode.Unresolved
                + FitError.Reach(loopChange + loop.Error) * mode.Mode.Value.Magnitude),
        };
        return new LoopModes(Method,
        [
            .. loop.Weak.Select(mode => Bounded(mode, Moved(mode, 2 * loopChange + mostShift / ResonanceWidth))), .. loop.Others,
            .. change.Poles.Where((_, k) => !isMoved[k]).Select(pole => new ModeEstimate(new ClosedMode(pole.Value, pole.Value),
                SafetyFactor * Reach(loop.PeakGains, pole))),
        ], null);
    }

    /// <summary>To first order, the furthest that gains with these peaks move a pole, in 1/s.</summary>
    private static double Reach(Dense peaks, Pole pole) =>
        Vectors.Dot(peaks.Times(pole.SeenSizes), pole.DrivenSizes);

    /// <param name="mode">The intact grid's mode.</param>
    /// <param name="switchingChange">By what part the effect of switching may have changed.</param>
    private ModeEstimate Moved(SensitiveMode mode, double switchingChange)
    {
        var (before, changes, shift) = (mode.Mode.Mode, change.Changes, Complex.Zero);
        for (var k = 0; k < changes.Length; k++) shift += mode.ByPole[k].Participation * (changes[k]?.Shift ?? 0);
        var (error, weight) =
            (switchingChange * before.SwitchingShift.Magnitude, Vectors.Norm(mode.Heard) * Vectors.Norm(mode.Demands));
        for (var k = 0; k < changes.Length; k++)
        {
            if (changes[k] is not { } pole) continue;
            var by = mode.ByPole[k];
            // The participation factors hold while the poles keep their places beside the mode.
            error += by.Participation.Magnitude * (pole.Shift - shift).Magnitude + by.ByConjugate * pole.Shift.Magnitude
                + by.BySeen * pole.Seen + by.ByDriven * pole.Driven + weight * by.Nearness * pole.Seen * pole.Driven;
        }
        foreach (var pole in change.Unpaired)
        {
            error += 2 * Vectors.Dot(mode.Heard, pole.SeenSizes) * Vectors.Dot(mode.Demands, pole.DrivenSizes)
                / (before.Value - pole.Value).Magnitude;
        }
        var above = Array.FindIndex(change.Samples, sample => sample.RadiansPerSecond >= before.Value.Magnitude);
        double InMode(int sample) => Vectors.Dot(change.Samples[sample].Sizes.Times(mode.Heard), mode.Demands);
        error += PlantChange.PeakFactor
            * (above < 0 ? InMode(change.Samples.Length - 1) : Math.Max(InMode(above), InMode(Math.Max(0, above - 1))));
        if (before.Value.Imaginary == 0) shift = shift.Real;
        return double.IsFinite(error)
            ? new ModeEstimate(before with { Value = before.Value + shift, Exponent = before.Exponent + shift },
                mode.Mode.Error + SafetyFactor * error)
            : mode.Mode with { Error = ModeEstimate.Unknown };
    }
}
