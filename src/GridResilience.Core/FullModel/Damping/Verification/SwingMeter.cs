using GridResilience.FullModel.Devices;
using GridResilience.FullModel.Plant;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// Tells whether a swing dies away. Its size in a window of time is the largest RMS of any machine's speed about a straight
/// line, so that neither a new steady state nor a drift of the frequency counts as a swing.
/// </summary>
internal sealed class SwingMeter(int machines, double stepSeconds)
{
    /// <summary>A fault is followed for at least the first of these, and for at most the second.</summary>
    public const double ShortestSeconds = 20, LongestSeconds = 60;

    private const double WindowSeconds = 5;

    /// <summary>
    /// A swing has gone at this part of its first size, or at this speed in per unit, which is the solver's noise.
    /// </summary>
    private const double GonePart = 0.01, NoisePu = 2e-6;

    /// <summary>
    /// A swing is surely decaying under this part of its first size, if two windows in a row have fallen to the second.
    /// </summary>
    private const double SmallPart = 0.1, SteadyFall = 0.8;

    /// <summary>A fall that slows by more than this from one window to the next may be ending in a limit cycle.</summary>
    private const double Slowing = 1.15;

    /// <summary>At the end, the last 20 s must have fallen to this part of the 20 s before.</summary>
    private const double LastFall = 0.9;

    private readonly int _samplesInWindow = (int)Math.Round(WindowSeconds / stepSeconds);
    private readonly (double Sum, double Moment, double Square)[] _sums = new (double, double, double)[machines];
    private readonly List<double> _sizes = [];
    private int _samples;

    /// <summary>The size of the swing in the last 20 s, in per unit of speed.</summary>
    public double SizePu => Rms(_sizes.TakeLast(WindowsIn(ShortestSeconds)));

    /// <summary>Null for as long as it is in doubt.</summary>
    public bool? Decays
    {
        get
        {
            if (_sizes.Count < WindowsIn(ShortestSeconds)) return null;
            var (part, fall, fallBefore) = (_sizes[^1] / _sizes[0], _sizes[^1] / _sizes[^2], _sizes[^2] / _sizes[^3]);
            if (_sizes[^1] <= NoisePu || (part <= GonePart && fall <= 1)
                || (part <= SmallPart && Math.Max(fall, fallBefore) <= SteadyFall && fall <= Slowing * fallBefore)) return true;
            return _sizes.Count < WindowsIn(LongestSeconds) ? null
                : SizePu <= LastFall * Rms(_sizes.SkipLast(WindowsIn(ShortestSeconds)).TakeLast(WindowsIn(ShortestSeconds)));
        }
    }

    /// <summary>Each unit's speed in a run; 0 for one that is no machine, or has tripped.</summary>
    public static double[] Speeds(PlantModel plant, Transient run) => Numerics.Vectors.Of(plant.Units.Length, k =>
        plant.Units[k].IsMachine && run.Configuration.Values[k] is not null
            && plant.Units[k][UnitProbe.Speed] is { Scale: not 0 } speed
            ? speed.Scale * run.Z[run.Equations.FirstStates[k] + speed.Slot - plant.Units[k].Tape.FirstState] + speed.Offset
            : 0);

    /// <summary>Takes each machine's speed deviation at the next step.</summary>
    public void Add(double[] speedsPu)
    {
        var (n, time) = ((double)_samplesInWindow, _samples - (_samplesInWindow - 1) / 2.0);
        foreach (var (k, speed) in speedsPu.Index())
            _sums[k] = (_sums[k].Sum + speed, _sums[k].Moment + time * speed, _sums[k].Square + speed * speed);
        if (++_samples < _samplesInWindow) return;
        // With time counted from the window's middle, Σt = 0 and Σt² = n(n² − 1)/12.
        var residual =
            _sums.Max(each => each.Square - each.Sum * each.Sum / n - each.Moment * each.Moment * 12 / (n * (n * n - 1)));
        _sizes.Add(Math.Sqrt(Math.Max(0, residual) / n));
        Array.Clear(_sums);
        _samples = 0;
    }

    private static int WindowsIn(double seconds) => (int)(seconds / WindowSeconds);

    private static double Rms(IEnumerable<double> sizes) =>
        Math.Sqrt(sizes.Select(size => size * size).DefaultIfEmpty().Average());
}
