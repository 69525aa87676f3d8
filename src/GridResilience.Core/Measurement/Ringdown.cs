using System.Numerics;
using GridResilience.Numerics;

namespace GridResilience.Measurement;

/// <summary>
/// The modes of a free response. It is fitted from several starts: an early one has the most signal, and a late one the least of
/// the fault and of the grid's limits. A mode counts if several starts agree on it, and takes the figures of the surest.
/// </summary>
/// <param name="Modes">With their shapes at the start of <paramref name="Fitted"/>.</param>
/// <param name="Fitted">The curves of the fit that gave the strongest mode.</param>
/// <param name="Explained">The share of the swings' power that those curves explain.</param>
/// <param name="Windows">What each start gave.</param>
internal sealed record Ringdown(
    ImmutableArray<IdentifiedMode> Modes, Signals Fitted, double Explained, ImmutableArray<WindowEstimate> Windows)
{
    /// <summary>The least and the most that is fitted, in seconds.</summary>
    public const double LeastSeconds = 5, MostSeconds = 60;

    /// <summary>
    /// A fit that is shorter, in seconds, has too few cycles of a slow mode even if the swing has sunk into the noise.
    /// </summary>
    private const double UsualSeconds = 15;

    /// <summary>The starts, in seconds after the onset. The first leaves time for a fault to be cleared.</summary>
    private static readonly double[] Delays = [0.5, 0.8, 1.2, 1.8, 2.6, 4, 6, 9, 14];

    /// <summary>Two starts agree on a pole within three errors, kept between these shares of its size.</summary>
    private const double NearestShare = 0.005, FarthestShare = 0.1;

    /// <summary>How many starts must agree, if there are that many.</summary>
    private const int Agreeing = 3;

    /// <summary>
    /// The least of several starts' errors, each estimated from a few stretches of noise, is too small by this factor.
    /// </summary>
    private const double ChoiceFactor = 1.2;

    /// <summary>
    /// An estimate decides nothing if its damping ratio's standard error is over this, plus the second share of it.
    /// </summary>
    private const double MostError = 0.012, MostErrorShare = 0.15;

    /// <summary>Fewer samples do not fix one damped sinusoid and a straight line.</summary>
    private const int LeastSamples = 12;

    /// <summary>So many seconds before the onset show the ambient swings, in ten stretches as long as the longest fit.</summary>
    private const double BackgroundSeconds = 10 * MostSeconds;

    /// <summary>Cross-validation fits this share of the data, and predicts the remainder.</summary>
    private const double TrainingShare = 0.6;

    /// <summary>
    /// The power of the prediction's error may be these shares of the predicted and of the fitted swings, and this many times the
    /// sensors' noise. Swings that noise drives miss that by far.
    /// </summary>
    private const double LateErrorShare = 0.02, EarlyErrorShare = 1e-3, NoiseFactor = 4;

    /// <summary>A nonlinear product of modes is at least this many times smaller than they are.</summary>
    private const double ParentRatio = 3;

    /// <summary>A term that is this many times smaller than a mode beside it may be that mode's product in any shape.</summary>
    private const double FaintRatio = 6;

    /// <summary>A product of modes lies within this share of its frequency from the sum of their poles.</summary>
    private const double SameHzShare = 0.015;

    /// <summary>Two shapes are the same if their modal assurance criterion is at least this.</summary>
    private const double SameShape = 0.7;

    /// <summary>Null if there is too little data after the onset.</summary>
    /// <param name="signals">All the data.</param>
    /// <param name="during">From the onset to where the swing has sunk into the background.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static Ringdown? Of(Signals signals, Period during, CancellationToken cancellation)
    {
        var stretch = signals.During(new(during.From, during.From + Math.Clamp(during.Seconds, UsualSeconds, MostSeconds)));
        if (stretch.Runs() is not [_, ..] runs) return null;
        var (first, last) = runs.MaxBy(run => run.End - run.Start);
        var (from, to) = (stretch.TimeOf(first), stretch.TimeOf(last));
        var background = signals.During(new(during.From - BackgroundSeconds, during.From - Delays[0]));
        var fits = new List<RingdownFit>();
        foreach (var delay in Delays.Where(delay => to - from - delay >= Math.Max(LeastSeconds, (to - from) / 2)))
        {
            cancellation.ThrowIfCancellationRequested();
            var window = signals.During(new(from + delay, to));
            if (window.Length >= LeastSamples) fits.Add(RingdownFit.Of(window, background));
        }
        if (fits is []) return null;
        var chosen = Agreed(fits);
        Complex[] ShapeAt(double seconds, IdentifiedMode mode, RingdownFit fit) =>
            Array.ConvertAll(mode.Shape, part => part * Complex.Exp(mode.Pole * (seconds - fit.Seconds)));
        var main = chosen.OrderByDescending(each => ShapeAt(from, each.Mode, each.From).Sum(part => part.Magnitude))
            .Select(each => each.From).FirstOrDefault(fits[0]);
        IdentifiedMode[] modes =
            [.. chosen.Select(each => each.Mode with { Shape = ShapeAt(main.Seconds, each.Mode, each.From) })];
        return new(
            [.. Distinct(modes.Where(mode => IsDecided(mode) && !IsCombination(mode, modes)))],
            main.Window.With(main.Fit.Curves(main.Window.Length)), 1 - main.Fit.SquaredError / main.Fit.SwingEnergy,
            [.. fits.Select(fit => new WindowEstimate(fit.Window.Period, [.. fit.Modes.Where(IsDecided)]))]);
    }

    /// <summary>
    /// Whether the signals are a free response though no onset shows. Damped sinusoids can be fitted to any short stretch, but
    /// only those of a free response predict the rest of it, down to the sensors' noise.
    /// </summary>
    public bool PassesCrossValidation(Signals signals)
    {
        var whole = signals.During(Fitted.Period);
        var early = whole.During(new(whole.StartSeconds, whole.TimeOf(TrainingShare * whole.Length)));
        if (early.Length < LeastSamples) return false;
        Signals Swings(Signals of) => Filters.InBand(of).During(new(early.Period.To, whole.Period.To));
        static double Power(Signals of) => of.Values.Sum(values => Vectors.Dot(values, values)) / of.Length;
        var fit = ExponentialFit.Of(early, 0);
        var errors = whole.With(whole.ToRows() - fit.Curves(whole.Length));
        var noise = Filters.NoiseInBand(early.With(fit.Residual));
        var allowed = LateErrorShare * Power(Swings(whole)) + EarlyErrorShare * fit.SwingEnergy / early.Length
            + NoiseFactor * noise;
        return Power(Swings(errors)) <= allowed;
    }

    private static bool IsDecided(IdentifiedMode mode) =>
        mode.DampingError <= MostError + MostErrorShare * Math.Abs(mode.Damping);

    private static List<(IdentifiedMode Mode, RingdownFit From)> Agreed(List<RingdownFit> fits)
    {
        static double Distance(IdentifiedMode a, IdentifiedMode b) => (a.Pole - b.Pole).Magnitude / a.Pole.Magnitude;
        static bool AreAlike(IdentifiedMode a, IdentifiedMode b) =>
            Distance(a, b) <= Math.Clamp(3 * double.Hypot(a.DampingError, b.DampingError), NearestShare, FarthestShare);
        var chosen = new List<(IdentifiedMode Mode, RingdownFit From)>();
        var surestFirst = fits.SelectMany(fit => fit.Modes.Where(IsDecided), (fit, mode) => (mode, fit))
            .OrderBy(each => each.mode.DampingError);
        foreach (var (mode, from) in surestFirst)
        {
            // What another start puts within a mode's own bandwidth is that mode, unless a fit has both.
            bool Repeats(IdentifiedMode known) => Distance(mode, known) < Math.Max(FarthestShare, Math.Abs(known.Damping))
                && from.Modes.MinBy(other => Distance(known, other)) == mode;
            if (chosen.Exists(each => Repeats(each.Mode))) continue;
            var others = fits.Where(fit => fit != from).OrderBy(fit => Math.Abs(fit.Seconds - from.Seconds))
                .Select(fit => fit.Modes.Where(other => AreAlike(mode, other)).MinBy(other => Distance(mode, other)))
                .OfType<IdentifiedMode>().Take(Agreeing - 1).ToList();
            if (others.Count + 1 < Math.Min(Agreeing, fits.Count)) continue;
            // What the neighbouring starts differ by is an error that no one fit can see.
            var spread = others.Select(other => Math.Pow(other.Damping - mode.Damping, 2)).DefaultIfEmpty().Average();
            var error = ChoiceFactor * Math.Sqrt(mode.DampingError * mode.DampingError + spread);
            chosen.Add((mode with { DampingError = error }, from));
        }
        return chosen;
    }

    /// <summary>
    /// Poles within each other's bandwidth are no more modes than they have independent shapes. A fit takes a further pole to
    /// follow two close modes as they drift, so one whose shape is a blend of surer neighbours' is left out.
    /// </summary>
    private static List<IdentifiedMode> Distinct(IEnumerable<IdentifiedMode> modes)
    {
        var kept = new List<IdentifiedMode>();
        foreach (var mode in modes.OrderBy(mode => mode.DampingError))
        {
            var near = kept.Where(other => (other.Pole - mode.Pole).Magnitude < -Math.Max(other.Pole.Real, mode.Pole.Real));
            if (IdentifiedMode.ModalAssurance([.. near.Select(other => other.Shape)], mode.Shape) < SameShape) kept.Add(mode);
        }
        return kept;
    }

    /// <summary>
    /// A large swing also holds sums and differences of its modes: twice a mode, with the same damping ratio, or a mode times a
    /// slow swing, which dies sooner and has the mode within its own bandwidth.
    /// </summary>
    public static bool IsCombination(IdentifiedMode mode, IdentifiedMode[] all)
    {
        var larger = Array.FindAll(all, other => other.Size > ParentRatio * mode.Size);
        Complex[] poles = [.. larger.SelectMany(other => new[] { other.Pole, Complex.Conjugate(other.Pole) })];
        var reach = mode.Pole.Magnitude * Math.Max(SameHzShare, 2 * mode.DampingError);
        var sums = from a in poles from b in poles from c in poles.Append(0) select a + b + c;
        bool IsSlowCopyOf(IdentifiedMode other) => other.Damping < mode.Damping
            && Math.Abs(other.Pole.Imaginary - mode.Pole.Imaginary) < Math.Max(reach, -mode.Pole.Real)
            && (other.Size > FaintRatio * mode.Size || IdentifiedMode.ModalAssurance(other.Shape, mode.Shape) >= SameShape);
        return sums.Any(sum => (sum - mode.Pole).Magnitude < reach) || larger.Any(IsSlowCopyOf);
    }
}
