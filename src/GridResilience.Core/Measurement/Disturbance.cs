using MathNet.Numerics.Statistics;

namespace GridResilience.Measurement;

/// <summary>A sudden rise of the swings.</summary>
/// <param name="During">From the onset until the swings are back at their background, a gap, or the end of the data.</param>
/// <param name="Rise">Their size just after the onset, as a multiple of that before it.</param>
/// <param name="IsClear">Whether ambient data would not show such a rise by chance.</param>
internal sealed record Disturbance(Period During, double Rise, bool IsClear)
{
    /// <summary>The swings are compared over this long after an onset and before it, in seconds.</summary>
    private const double AfterSeconds = 4, BeforeSeconds = 60;

    /// <summary>The least time before an onset, in seconds. A simulation rests for 1 s.</summary>
    private const double LeastBeforeSeconds = 0.4;

    /// <summary>The fewest samples that show a quiet, and the rise that shows a simulation's rest.</summary>
    private const double LeastQuietSamples = 4, ClearRiseAfterRest = 3000;

    /// <summary>A mode with little damping can be quiet by chance for less than this, in seconds.</summary>
    private const double SureBeforeSeconds = 30;

    /// <summary>The rise that is worth a fit, that which is clear, and that which is clear after a short quiet.</summary>
    private const double LeastRise = 2.5, ClearRise = 4, ClearRiseAfterShortQuiet = 30;

    /// <summary>
    /// A disturbance is over when the swings have stayed under this multiple of the background for so many seconds.
    /// </summary>
    private const double OverFactor = 1.5, OverSeconds = 8;

    /// <summary>Swings that end at this many times their median have grown, and their last so many seconds are fitted.</summary>
    private const double ClearGrowth = 6, GrowthSeconds = 40;

    /// <summary>In order of time.</summary>
    public static List<Disturbance> AllIn(Signals signals)
    {
        var (search, found) = (new Search(signals), new List<Disturbance>());
        foreach (var (start, end) in signals.Runs())
        {
            for (var k = start + search.Samples(LeastBeforeSeconds); k + search.After <= end; k++)
            {
                if (!(search.Rise(k) >= LeastRise)) continue;
                var onset = search.Onset(k, end);
                var during = new Period(signals.TimeOf(onset), signals.TimeOf(search.End(onset, end)));
                found.Add(new(during, search.Rise(onset), search.IsClear(start, Math.Max(k, onset - 1), onset)));
                k = onset + search.After;
            }
        }
        // A mode that grows out of the noise has no onset. It shows as swings at the end that are far above the usual ones.
        var endsCalm = !found.Exists(each => each.IsClear && each.During.To >= signals.Period.To);
        if (endsCalm && signals.ValidSeconds >= Ambient.LeastSeconds
            && search.AboveMedian(signals.Length - search.After) is >= ClearGrowth and var growth)
            found.Add(new(signals.Period with { From = signals.Period.To - GrowthSeconds }, growth, IsClear: true));
        return found;
    }

    /// <summary>The power of the swings over any stretch of samples, from running sums.</summary>
    private sealed class Search
    {
        /// <summary>Running sums lose what is under this share of them.</summary>
        private const double Rounding = 1e-13;

        private readonly Signals _signals;
        private readonly double[] _sums;
        private readonly int[] _counts;
        private double? _median;

        public Search(Signals signals)
        {
            (_signals, _sums, _counts) = (signals, new double[signals.Length + 1], new int[signals.Length + 1]);
            var swings = Filters.InBand(signals);
            for (var k = 0; k < signals.Length; k++)
            {
                var power = 0.0;
                foreach (var values in swings.Values) power += values[k] * values[k];
                (_sums[k + 1], _counts[k + 1]) = double.IsNaN(power)
                    ? (_sums[k], _counts[k]) : (_sums[k] + power, _counts[k] + 1);
            }
        }

        public int After => Samples(AfterSeconds);

        public int Samples(double seconds) => (int)Math.Ceiling(seconds * _signals.Rate);

        public double Rise(int k) => Math.Sqrt(Power(k, k + After) / Background(k));

        /// <summary>The likeliest place for a step in the power, from the first sample whose rise counts.</summary>
        public int Onset(int first, int end)
        {
            var (from, to) = (Before(first), Math.Min(end, first + 2 * After));
            double Deviance(int k) => (_counts[k] - _counts[from]) * Math.Log(Power(from, k) + Rounding * _sums[to])
                + (to - k) * Math.Log(Power(k, to));
            return Enumerable.Range(first, Math.Min(After, end - After - first) + 1).MinBy(Deviance);
        }

        public int End(int onset, int end)
        {
            var (k, level) = (onset + After, OverFactor * OverFactor * Background(onset));
            while (k < end && Power(Math.Max(onset, k - Samples(OverSeconds)), k) > level) k++;
            return k;
        }

        /// <summary>The filter starts from rest, so a short quiet is judged on the samples themselves.</summary>
        public bool IsClear(int start, int quietEnd, int onset)
        {
            if (_counts[onset] - _counts[Before(onset)] >= Samples(SureBeforeSeconds)) return Rise(onset) >= ClearRise;
            var first = Math.Max(start, Before(onset));
            var quiet = _signals.Values.Sum(values => values[first..quietEnd].PopulationVariance());
            var rise = quietEnd - first < LeastQuietSamples ? 0 : Math.Sqrt(Power(onset, onset + After) / quiet);
            // A few samples can lie together by chance, so in a long recording the swing must also stand out from the rest.
            return rise >= ClearRiseAfterRest || (rise >= ClearRiseAfterShortQuiet
                && (_signals.Period.Seconds < Ambient.LeastSeconds || AboveMedian(onset) >= ClearRise));
        }

        /// <summary>The size of the swings that start at a sample, as a multiple of their median.</summary>
        public double AboveMedian(int k)
        {
            _median ??= Enumerable.Range(0, _signals.Length / After).Select(block => Power(block * After, (block + 1) * After))
                .Where(double.IsFinite).Median();
            return Math.Sqrt(Power(k, k + After) / _median.Value);
        }

        private int Before(int k) => Math.Max(0, k - Samples(BeforeSeconds));

        private double Power(int from, int to) => (_sums[to] - _sums[from]) / (_counts[to] - _counts[from]);

        private double Background(int k) => Power(Before(k), k) + Rounding * _sums[k + After];
    }
}
