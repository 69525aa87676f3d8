using System.Numerics;
using System.Runtime.CompilerServices;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Modes;

/// <summary>What a sector holds besides the known modes.</summary>
/// <param name="Others">How many modes, with a pair as two; null if that cannot be told.</param>
/// <param name="Near">Points on its edge, with those first that lie closest to an unknown mode on either side.</param>
internal sealed record Count(int? Others, Complex[] Near);

/// <summary>Checks by the argument principle that the modes which are known are all that lie inside a contour.</summary>
internal static class ModeCount
{
    /// <summary>In 1/s. No model's modes are faster.</summary>
    public const double FastestMode = 1e4;

    /// <summary>A step is split if it changes the logarithm by this part of the least that a hidden mode would.</summary>
    private const double SuspectPart = 1.0 / 3;

    /// <summary>In radians: a step that turns by more is split, and one that still turns by more could go either way.</summary>
    private const double WideTurn = 1.5, AmbiguousTurn = 2.2;

    /// <summary>No step is split once it is under this part of the distance of the modes that are not followed.</summary>
    private const double LeastStepInGaps = 0.2;

    /// <summary>A root that is better damped than this is far from any contour.</summary>
    private const double FarDamping = 0.5;

    /// <summary>In ln s: the step of a difference quotient, the least step, and the longest among modes and past them.</summary>
    private const double Nudge = 1e-6, LeastStep = 2e-5, FirstStep = 0.4, FarStep = 1;

    /// <summary>In 1/s, where the determinant has become a power of s.</summary>
    private const double EndOfRay = 1e9;

    /// <summary>The most by which ln det may miss the trapezoidal rule, and its slope times the step may change.</summary>
    private const double MostSurprise = 0.3, MostBend = 2;

    /// <summary>A count that is further than this from a whole number has gone wrong.</summary>
    private const double MostFraction = 0.2;

    /// <summary>
    /// Compares a model with one whose known modes are all that lie inside. Null if the same holds for this one; otherwise the
    /// point near which the ratio of their determinants turns fastest, where a mode is missing. A mode that moves by a part g of
    /// its size changes the ratio's logarithm by at least g·coth(h/4) over a step of h in ln s that passes it. So a few points
    /// are enough where an outage changes little, and steps are split where it does not.
    /// </summary>
    public static Complex? Missing(Sweep sweep, Complex[] modes, Sweep complete, Complex[] completeModes)
    {
        var (contour, model) = (sweep.Contour, sweep.Model);
        // Each state of a tripped unit gives s + 1, and many of those turn the ratio too fast to follow. They are exchanged for
        // roots like the unit's own. All lie outside the sector, so the count is the same.
        Complex[] lost = [.. Enumerable.Range(0, model.Equations.Devices.Length)
            .Where(unit => model.Equilibrium.Configuration.Values[unit] is null).SelectMany(complete.Model.UnitModes)
            .Select(Far)];
        Complex[] zeros = [.. Harmless(modes), .. WithConjugates(completeModes), .. lost],
            poles = [.. WithConjugates(modes), .. Harmless(completeModes), .. lost.Select(_ => -Complex.One)];
        var ratios = new SortedList<double, Complex>();
        for (double[] places = [.. contour.Coarse]; places.Length > 0; places = Splits(contour, ratios))
        {
            var (above, below) = (sweep.LogDeterminants(places), complete.LogDeterminants(places));
            var known = LogRational(Array.ConvertAll(places, contour.At), zeros, poles);
            foreach (var (k, place) in places.Index()) ratios[place] = above[k] - below[k] + known[k];
        }
        var turns = Vectors.Of(ratios.Count - 1, k => Wrapped(ratios.Values[k + 1] - ratios.Values[k]).Imaginary);
        if (Math.Abs(turns.Sum()) < 1 && Vectors.MaxAbs(turns) < AmbiguousTurn) return null;
        var fastest = Enumerable.Range(0, turns.Length)
            .MaxBy(k => Math.Abs(turns[k]) / Width(contour, ratios.Keys[k], ratios.Keys[k + 1]));
        return contour.At((ratios.Keys[fastest] + ratios.Keys[fastest + 1]) / 2);
    }

    /// <summary>
    /// The number of modes in a sector besides the known ones, with no model to compare with; null if it cannot be told. The
    /// determinant's phase is followed in steps over which the slope of its logarithm changes little. Two modes close to the path
    /// turn the phase by a whole turn, which only that slope shows. Dividing by roots like the units' own allows long steps.
    /// </summary>
    public static Count Others(LinearModel model, Pool<Pencil> pencils, double angle, Complex[] modes,
        CancellationToken cancellation)
    {
        Complex[] zeros = [.. Harmless(modes)], poles = [.. WithConjugates(modes), .. model.DeviceModes.Select(Far)];
        Probe[] Probes(IEnumerable<Complex> logPoints)
        {
            var batches = logPoints.Chunk(Math.Max(1, ComplexLanes.Count / 2)).ToArray();
            return [.. Cores.Map(batches.Length, k =>
            {
                Complex[] points = [.. batches[k].SelectMany(at => new[] { Complex.Exp(at), Complex.Exp(at + Nudge) })];
                Complex[] values =
                    [.. Pencil.LogDeterminants(model, pencils, points).Zip(LogRational(points, zeros, poles), Complex.Add)];
                return batches[k].Select((at, i) =>
                    new Probe(at, values[2 * i], Wrapped(values[2 * i + 1] - values[2 * i]) / Nudge));
            }, cancellation).SelectMany(batch => batch)];
        }
        List<Complex> path = [.. Enumerable.Range(0, 4).Select(k => new Complex(Math.Log(Contour.Radius), k * angle / 4))];
        for (var size = Math.Log(Contour.Radius); size < Math.Log(EndOfRay);
            size += size < Math.Log(FastestMode) ? FirstStep : FarStep)
            path.Add(new Complex(size, angle));
        var (first, turn, taken) = (Probes(path), 0.0, new List<(Complex At, double Length)>());
        for (var steps = first.Zip(first.Skip(1)).ToArray(); steps.Length > 0;)
        {
            var turns = steps.ToLookup(step => Turn(step.First, step.Second) is null);
            turn += turns[false].Sum(step => Turn(step.First, step.Second)!.Value);
            if (turns[true].Any(step => (step.Second.At - step.First.At).Magnitude < LeastStep)) return new(null, []);
            taken.AddRange(turns[false].Select(step =>
                ((step.First.At + step.Second.At) / 2, (step.Second.At - step.First.At).Magnitude)));
            steps = [.. turns[true].Zip(Probes(turns[true].Select(step => (step.First.At + step.Second.At) / 2)))
                .SelectMany(each => new[] { (each.First.First, each.Second), (each.Second, each.First.Second) })];
        }
        var count = ((model.Equilibrium.Plant.StateCount - model.DeviceModes.Length) * angle - turn) / Math.PI;
        return new(Math.Abs(count - Math.Round(count)) < MostFraction ? (int)Math.Round(count) : null, Closest(taken));
    }

    /// <summary>Steps are shortest beside a root that is not known, so the middles of those point to such roots.</summary>
    private static Complex[] Closest(List<(Complex At, double Length)> steps)
    {
        var closest = new List<Complex>();
        foreach (var (at, length) in steps.OrderBy(step => step.Length))
        {
            if (closest.TrueForAll(other => (other - at).Magnitude > 2 * length)) closest.Add(at);
        }
        return [.. closest.Select(Complex.Exp)];
    }

    /// <summary>The turn of the phase between two probes; null if they are too far apart to tell.</summary>
    private static double? Turn(Probe from, Probe to)
    {
        var expected = (to.At - from.At) * (from.Slope + to.Slope) / 2;
        var surprise = Wrapped(to.Value - from.Value - expected);
        return surprise.Magnitude < MostSurprise && ((to.Slope - from.Slope) * (to.At - from.At)).Magnitude < MostBend
            ? (expected + surprise).Imaginary : null;
    }

    /// <summary>
    /// The places that split each step that could hide a mode. Such a mode changes the logarithm the other way over the steps on
    /// either side, so a change that those foretell is no sign of one. A factorisation has several lanes, so those are filled.
    /// </summary>
    private static double[] Splits(Contour contour, SortedList<double, Complex> ratios)
    {
        var steps = ratios.Zip(ratios.Skip(1), (from, to) => new Step(from.Key, to.Key,
            Complex.Log(contour.At(to.Key) / contour.At(from.Key)), Wrapped(to.Value - from.Value))).ToArray();
        var suspects = steps.Where((step, k) =>
        {
            var (width, unforeseen) = (step.Span.Magnitude,
                k == 0 || k == steps.Length - 1 ? step.Change : step.Change - step.ChangeBetween(steps[k - 1], steps[k + 1]));
            return width > LeastStepInGaps * contour.Gap && (step.Change.Magnitude > WideTurn
                || Math.Min(step.Change.Magnitude, unforeseen.Magnitude) > SuspectPart * contour.Gap / Math.Tanh(width / 4));
        }).ToArray();
        var parts = 1 + Math.Max(1, ComplexLanes.Count / Math.Max(1, suspects.Length));
        return [.. from step in suspects
                   from part in Enumerable.Range(1, parts - 1)
                   let exact = double.Lerp(step.From, step.To, (double)part / parts)
                   // The contour's own points come first, since the intact grid is known there.
                   let place = step.To - step.From > 1 ? Math.Clamp(Math.Round(exact), step.From + 1, step.To - 1) : exact
                   group place by place into same
                   select same.Key];
    }

    /// <summary>The length of a step in ln s.</summary>
    private static double Width(Contour contour, double from, double to) =>
        Complex.Log(contour.At(to) / contour.At(from)).Magnitude;

    private static Complex Wrapped(Complex logarithm) =>
        new(logarithm.Real, Math.IEEERemainder(logarithm.Imaginary, 2 * Math.PI));

    private static IEnumerable<Complex> WithConjugates(Complex[] modes) =>
        modes.Concat(modes.Where(mode => mode.Imaginary != 0).Select(Complex.Conjugate));

    /// <summary>For each mode λ and its conjugate, a root at −|λ|, which no sector holds.</summary>
    private static IEnumerable<Complex> Harmless(Complex[] modes) =>
        WithConjugates(modes).Select(mode => (Complex)(-mode.Magnitude));

    /// <summary>The root itself if it is far from any contour, and otherwise a real one of its size that is.</summary>
    private static Complex Far(Complex root) => root.Magnitude < Contour.Radius / 10 ? 0 : Band.Damping(root) > FarDamping ? root
        : -root.Magnitude;

    /// <summary>ln Π(s − zero)/Π(s − pole) at each point.</summary>
    [MethodImpl(Vectors.Hot)]
    private static Complex[] LogRational(Complex[] points, Complex[] zeros, Complex[] poles)
    {
        var logarithms = new Complex[points.Length];
        for (var first = 0; first < points.Length; first += ComplexLanes.Count)
        {
            var (s, above, below) = (ComplexLanes.Of(points.AsSpan(first)), new LogProduct(), new LogProduct());
            foreach (var zero in zeros) above.Multiply(s - ComplexLanes.All(zero));
            foreach (var pole in poles) below.Multiply(s - ComplexLanes.All(pole));
            for (var lane = 0; lane < Math.Min(ComplexLanes.Count, points.Length - first); lane++)
                logarithms[first + lane] = above[lane] - below[lane];
        }
        return logarithms;
    }

    /// <summary>From one place on a contour to the next, with its span in ln s and the change in a logarithm.</summary>
    private sealed record Step(double From, double To, Complex Span, Complex Change)
    {
        /// <summary>The change that it would have if the slope were linear from the step before it to the one after.</summary>
        public Complex ChangeBetween(Step before, Step after)
        {
            double toBefore = before.Span.Magnitude + Span.Magnitude, toAfter = after.Span.Magnitude + Span.Magnitude;
            return Span * (toAfter * before.Change / before.Span + toBefore * after.Change / after.Span) / (toBefore + toAfter);
        }
    }

    /// <summary>At ln s, a logarithm and its derivative by ln s.</summary>
    private sealed record Probe(Complex At, Complex Value, Complex Slope);
}
