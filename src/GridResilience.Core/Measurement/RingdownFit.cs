using System.Numerics;
using GridResilience.Numerics;

namespace GridResilience.Measurement;

/// <summary>The fit to a free response from one start, and the modes in it with their errors.</summary>
internal sealed record RingdownFit(Signals Window, ExponentialFit Fit, ImmutableArray<IdentifiedMode> Modes)
{
    /// <summary>The most stretches of noise that an error is averaged over.</summary>
    private const int MostShifts = 60;

    /// <summary>
    /// A mode must hold this share of the energy of all modes in the band. Weaker terms are their nonlinearity. The slow recovery
    /// of a voltage may be far larger than all of them, and does not count.
    /// </summary>
    private const double LeastShare = 1e-4;

    /// <summary>Under this share of the whole signal's energy, a term may be the rounding of a file's six digits.</summary>
    private const double RoundingShare = 1e-7;

    /// <summary>One that grows must hold this share of it, since it can fit any oddity in the last few samples.</summary>
    private const double LeastGrowingShare = 1e-2;

    /// <summary>
    /// The highest peak of white noise holds up to about this many times its variance, and one more for each signal.
    /// </summary>
    private const double NoisePeak = 24;

    /// <summary>A term with less than this share of the ambient swings' energy may be no more than those.</summary>
    private const double AmbientFactor = 0.5;

    /// <summary>The cycles of a mode that the fit must span.</summary>
    private const double LeastCycles = 2;

    /// <summary>Poles within each other's bandwidth are one mode if their shapes are this alike.</summary>
    private const double SameShape = 0.95;

    /// <summary>A mode that drifts is read as late as the noise leaves its damping ratio this standard error.</summary>
    private const double LateError = 3e-4;

    /// <summary>The steps of the window in which that time is sought. The pole moves little within one.</summary>
    private const int DriftSteps = 40;

    public double Seconds => Window.StartSeconds;

    /// <param name="window">The data from that start.</param>
    /// <param name="background">That before the onset, which may be none.</param>
    public static RingdownFit Of(Signals window, Signals background)
    {
        var quiet = Stretches(background, window.Length);
        var backgroundError = quiet.Select(each => ExponentialFit.SquaredErrorWith(each, [])).Order().Skip(quiet.Count / 2)
            .FirstOrDefault();
        var fit = ExponentialFit.Of(window, backgroundError);
        if (fit.Poles is [] || fit.Influences() is not { } influences) return new(window, fit, []);
        var (length, energy) = (window.Length, fit.SwingEnergy);
        // Neighbouring samples share their noise, which doubles its power in the band.
        var variance = 2 * fit.SquaredError / (window.Count * length);
        var shifted = Enumerable.Range(1, MostShifts).Select(s => Vectors.Of(window.Count * length,
            i => fit.Residual[i / length, (i + s * length / (MostShifts + 1)) % length])).ToList();
        var before = quiet.ConvertAll(each => each.Values.SelectMany(values => values).ToArray());

        // The error is the largest of three: under white noise of the residual's size, under the residual itself at other times,
        // and under the ambient swings before the onset.
        IdentifiedMode Single(int pole)
        {
            var influence = influences(pole);
            Dense Under(List<double[]> noises) => noises.Select(noise => influence.Times(noise))
                .Aggregate(new Dense(2, 2), (sum, error) => sum + Dense.Of(2, 2, (i, j) => error[i] * error[j] / noises.Count));
            return new[] { variance * Product.Of(influence, false, influence, true), Under(shifted), Under(before) }
                .Select(each => IdentifiedMode.Of(fit.Poles[pole], each[0, 0], each[1, 1], each[0, 1], fit.Shape(pole)))
                .MaxBy(mode => mode.DampingError)!;
        }
        var leastEnergy = Math.Max((NoisePeak + window.Count) * variance, AmbientFactor * length * AmbientPower(background));
        double Energy(IdentifiedMode mode) =>
            mode.Size * mode.Size / 2 * Enumerable.Range(0, length).Sum(k => Math.Exp(2 * mode.Pole.Real * k / window.Rate));
        var modes = Clusters(fit).Select(poles => poles is [var only] ? Single(only) : Drifting(fit, poles, window, variance))
            .Where(mode => IdentifiedMode.IsInBand(mode.Pole, window.Rate) && mode.Hz * window.Period.Seconds >= LeastCycles)
            .ToList();
        var leastDecaying = Math.Max(LeastShare * Math.Min(energy, modes.Sum(Energy)), RoundingShare * energy);
        return new(window, fit, [.. modes.Where(mode =>
            Energy(mode) >= Math.Max(leastEnergy, mode.Damping < 0 ? LeastGrowingShare * energy : leastDecaying))]);
    }

    /// <summary>The power of the swings before the onset, beyond the sensors' noise. They go on under the ringdown.</summary>
    private static double AmbientPower(Signals background)
    {
        if (background.Runs() is not [.., var (start, end)] || end - start < background.Rate) return 0;
        var last = Filters.Detrended(background.Each(values => values[start..end]));
        var power = Filters.InBand(last).Values.Sum(values => Vectors.Dot(values, values)) / last.Length;
        return power - 2 * Filters.NoiseInBand(last);
    }

    /// <summary>The oscillating poles, in groups that each stand for one mode.</summary>
    private static List<List<int>> Clusters(ExponentialFit fit)
    {
        bool AreOne(int a, int b) =>
            Math.Abs(fit.Poles[a].Imaginary - fit.Poles[b].Imaginary) < Math.Max(-fit.Poles[a].Real, -fit.Poles[b].Real)
            && Math.Max(-fit.Poles[a].Real, -fit.Poles[b].Real) < IdentifiedMode.MostDamping * fit.Poles[a].Imaginary
            && IdentifiedMode.ModalAssurance(fit.Shape(a), fit.Shape(b)) >= SameShape;
        var clusters = new List<List<int>>();
        foreach (var pole in Enumerable.Range(0, fit.Poles.Length).Where(p => fit.Poles[p].Imaginary > 0))
        {
            var joined = clusters.FindAll(cluster => cluster.Exists(other => AreOne(pole, other)));
            clusters = [.. clusters.Except(joined), [pole, .. joined.SelectMany(cluster => cluster)]];
        }
        return clusters;
    }

    /// <summary>
    /// While voltages and governors settle, a mode's pole moves, and the fit follows it with several poles that mean nothing
    /// alone. Their sum s has the pole s′/s at each time. That is read late, when the grid is nearest its new equilibrium.
    /// </summary>
    private static IdentifiedMode Drifting(ExponentialFit fit, List<int> poles, Signals window, double variance)
    {
        var (shapes, n) = (poles.ConvertAll(fit.Shape), window.Length);
        Complex[] Sum(int k, bool ofRate) => [.. Enumerable.Range(0, window.Count).Select(c => poles.Select((p, i) =>
            shapes[i][c] * Complex.Exp(fit.Poles[p] * k / window.Rate) * (ofRate ? fit.Poles[p] : 1)).Aggregate(Complex.Add))];
        var sums = Enumerable.Range(0, n).Select(k => Sum(k, false)).ToArray();
        double[] powers = Array.ConvertAll(sums, sum => Baseband.Inner(sum, sum).Real);
        Complex[] rates = [.. sums.Select((sum, k) => Baseband.Inner(sum, Sum(k, true)))];
        Complex PoleFrom(int k) => rates[k..].Aggregate(Complex.Add) / powers[k..].Sum();
        // One pole fitted from sample k has the variance 2·v/Σ|s|²·(t − t̄)² in each of its parts.
        double VarianceFrom(int k)
        {
            var mean = powers[k..].Select((power, i) => power * i).Sum() / powers[k..].Sum();
            var spread = powers[k..].Select((power, i) => power * Math.Pow((i - mean) / window.Rate, 2)).Sum();
            return 2 * variance / spread;
        }
        var step = Math.Max(1, n / DriftSteps);
        var late = Enumerable.Range(1, n / 2 / step).Select(k => k * step)
            .TakeWhile(k => VarianceFrom(k) <= Math.Pow(LateError * PoleFrom(k).Magnitude, 2)).LastOrDefault();
        // The poles share the data, which at least doubles the error. And the drift may go on as far again as it has lately.
        var (pole, drift) = (PoleFrom(late), PoleFrom(late) - PoleFrom(late / 2));
        var noise = 4 * VarianceFrom(late);
        return IdentifiedMode.Of(pole, noise + drift.Real * drift.Real, noise + drift.Imaginary * drift.Imaginary, 0,
            [.. sums[late].Select(part => part * Complex.Exp(-pole * late / window.Rate))]);
    }

    /// <summary>Stretches of so many samples with no gap, which overlap.</summary>
    private static List<Signals> Stretches(Signals signals, int length) =>
    [
        .. from run in signals.Runs()
           let step = Math.Max(length / 8, signals.Length / MostShifts) + 1
           from k in Enumerable.Range(0, run.End - run.Start < length ? 0 : (run.End - run.Start - length) / step + 1)
           select signals.Each(values => values[(run.Start + k * step)..][..length]),
    ];
}
