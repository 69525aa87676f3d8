using System.Numerics;
using GridResilience.FullModel.Modes;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>A frequency at which a loop ends a margin.</summary>
/// <param name="Hz">The frequency.</param>
/// <param name="Value">The loop's gain there.</param>
internal sealed record Crossover(double Hz, Complex Value)
{
    /// <summary>At a phase crossover, the factor on the gain that takes the loop through −1.</summary>
    public double GainFactor => 1 / Value.Magnitude;

    /// <summary>At a gain crossover, the lag that does so, from −180° to 180°. A negative one is a lead.</summary>
    public double LagDegrees => double.RadiansToDegrees((-Value).Phase);

    /// <summary>At a gain crossover, the delay that does so.</summary>
    public double DelaySeconds => (LagDegrees + 360) % 360 / 360 / Hz;
}

/// <summary>
/// The loop that is broken at one actuator's demand while the others stay closed: L = 1/[(I + K·G)⁻¹]ᵢᵢ − 1, for a gain that is
/// held. G is the whole sparse model's, and the delays are true. A mode is on the imaginary axis where L = −1.
/// </summary>
/// <param name="Actuator">Its bus.</param>
/// <param name="Samples">L(jω), by ascending frequency.</param>
/// <param name="PhaseCrossovers">Where L is real and negative.</param>
/// <param name="GainCrossovers">Where |L| = 1.</param>
internal sealed record LoopResponse(
    long Actuator, (double Hz, Complex Value)[] Samples, Crossover[] PhaseCrossovers, Crossover[] GainCrossovers)
{
    /// <summary>The washout and the actuator's lag have taken the loop's gain away outside these frequencies.</summary>
    private const double LowestHz = 0.005, HighestHz = 15;

    /// <summary>A step is halved while L changes by more than this part of its size in it, which is about 9°.</summary>
    private const double MostChange = 0.15;

    /// <summary>A loop with less gain than this, −40 dB, ends no margin that matters and is not resolved.</summary>
    private const double LeastGain = 0.01;

    /// <summary>A step that holds a crossover is halved until it is this part of its frequency.</summary>
    private const double Precision = 1e-4;

    private const int FirstSteps = 120, MostHalvings = 12;

    /// <summary>The first crossover that a higher gain meets.</summary>
    public Crossover? GainMargin => PhaseCrossovers.Where(each => each.GainFactor > 1).MinBy(each => each.GainFactor);

    /// <summary>The first that a lower gain meets, as it does on a grid that is unstable without this actuator.</summary>
    public Crossover? DownwardGainMargin => PhaseCrossovers.Where(each => each.GainFactor <= 1).MaxBy(each => each.GainFactor);

    public Crossover? PhaseMargin => GainCrossovers.MinBy(each => Math.Abs(each.LagDegrees));

    public Crossover? DelayMargin => GainCrossovers.MinBy(each => each.DelaySeconds);

    /// <summary>One for each actuator that the gain drives. None if the sparse factors cannot be trusted.</summary>
    /// <param name="terminals">The design's.</param>
    /// <param name="found">The operating point. Its modes are sampled, so that no narrow peak lies between two steps.</param>
    /// <param name="gain">The gain.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static LoopResponse[] Of(Terminals terminals, FoundModes found, Feed[] gain, CancellationToken cancellation)
    {
        long[] buses = [.. terminals.Actuators.Select(actuator => actuator.Bus)];
        var feeds = Array.FindAll(gain, feed => buses.Contains(feed.Actuator) && terminals.Sensors.Contains(feed.Sensor));
        int[] driven = [.. feeds.Select(feed => Array.IndexOf(buses, feed.Actuator)).Distinct().Order()];
        if (driven.Length == 0 || !terminals.CanFit(found.Sweep)) return [];
        Complex[] Loops(double hz, Complex[][] response)
        {
            var matrix = MathNet.Numerics.LinearAlgebra.Matrix<Complex>.Build.DenseIdentity(buses.Length);
            foreach (var feed in feeds)
            {
                var (row, sensor) = (Array.IndexOf(buses, feed.Actuator), Array.IndexOf(terminals.Sensors, feed.Sensor));
                for (var column = 0; column < buses.Length; column++)
                    matrix[row, column] += feed.At(At(hz)) * response[column][sensor];
            }
            var sensitivity = matrix.Inverse();
            return Array.ConvertAll(driven, k => 1 / sensitivity[k, k] - 1);
        }

        var samples = new SortedList<double, Complex[]>();
        double[] next = [.. Vectors.Of(FirstSteps + 1, k => LowestHz * Math.Pow(HighestHz / LowestHz, (double)k / FirstSteps))
            .Union(found.Modes.Select(mode => Band.Hz(mode.Value)).Where(hz => hz is > LowestHz and < HighestHz))];
        for (var round = 0; round <= MostHalvings && next.Length > 0; round++)
        {
            cancellation.ThrowIfCancellationRequested();
            foreach (var (hz, response) in next.Zip(terminals.Responses(found.Model, Array.ConvertAll(next, At))))
                samples[hz] = Loops(hz, response);
            next = [.. samples.Zip(samples.Skip(1))
                .Where(step => step.Second.Key > (1 + Precision) * step.First.Key && step.First.Value.Zip(step.Second.Value)
                    .Any(IsRough))
                .Select(step => Math.Sqrt(step.First.Key * step.Second.Key))];
        }
        return [.. driven.Select((k, place) => Crossed(buses[k], [.. samples.Select(each => (each.Key, each.Value[place]))]))];
    }

    private static Complex At(double hz) => new(0, 2 * Math.PI * hz);

    private static bool IsRough((Complex From, Complex To) step) =>
        Math.Max(step.From.Magnitude, step.To.Magnitude) is > LeastGain and var size
        && ((step.To - step.From).Magnitude > MostChange * size || CrossesPhase(step.From, step.To)
            || CrossesGain(step.From, step.To));

    private static bool CrossesPhase(Complex from, Complex to) =>
        from.Imaginary > 0 != to.Imaginary > 0 && Math.Max(from.Real, to.Real) < -LeastGain;

    private static bool CrossesGain(Complex from, Complex to) => from.Magnitude > 1 != to.Magnitude > 1;

    private static LoopResponse Crossed(long actuator, (double Hz, Complex Value)[] samples)
    {
        Crossover[] Where(Func<Complex, Complex, bool> crosses, Func<Complex, double> distance) =>
        [
            .. from step in samples.Zip(samples.Skip(1))
               where crosses(step.First.Value, step.Second.Value)
               let part = distance(step.First.Value) / (distance(step.First.Value) - distance(step.Second.Value))
               select new Crossover(double.Lerp(step.First.Hz, step.Second.Hz, part),
                   step.First.Value + part * (step.Second.Value - step.First.Value)),
        ];
        return new(actuator, samples, Where(CrossesPhase, value => value.Imaginary),
            Where(CrossesGain, value => value.Magnitude - 1));
    }
}
