using GridResilience.Numerics;

namespace GridResilience.Measurement;

/// <summary>
/// Takes samples as they arrive, and keeps them at about 10 a second. It turns angles into frequencies, bridges short gaps and
/// single spikes, and filters before it thins. The filter is finite, so it moves no mode's frequency or damping.
/// </summary>
internal sealed class Resampler
{
    /// <summary>The least rate that is kept, a second: four samples to a cycle of the fastest oscillation sought.</summary>
    private const double KeptRate = 10;

    /// <summary>A straight line across a gap this long, in seconds, is still close to a swing of 1 Hz.</summary>
    private const double BridgedSeconds = 0.2;

    /// <summary>A longer step in time, or one backwards, is a new clock. It is kept as a gap of the second length.</summary>
    private const double LongestGapSeconds = 3600, BreakSeconds = 2;

    /// <summary>A sample is a spike if it leaves its neighbours' line by this many times what samples usually do.</summary>
    private const double SpikeFactor = 15;

    /// <summary>The samples over which that usual size is averaged.</summary>
    private const int SpikeMemory = 200;

    private readonly ImmutableArray<MeterChannel> _channels;
    private readonly double _inputRate;
    private readonly int _factor, _bridged, _delay, _capacity;
    private readonly double[] _taps, _roughness, _sum, _missing;
    private readonly double[][] _recent;
    private readonly long[] _lastValid;
    private readonly List<float>[] _kept;
    private double _firstSeconds, _lastSeconds;
    private long _rows, _dropped;

    /// <param name="channels">What each value of a sample is.</param>
    /// <param name="inputRate">Samples a second.</param>
    /// <param name="keptSeconds">How much of the past is kept.</param>
    public Resampler(ImmutableArray<MeterChannel> channels, double inputRate, double keptSeconds = double.PositiveInfinity)
    {
        (_channels, _inputRate, _factor) = (channels, inputRate, Math.Max(1, (int)(inputRate / KeptRate + 0.01)));
        _taps = [1];
        for (var k = 0; k < Signals.Averages; k++) _taps = Averaged(_taps, _factor);
        _bridged = Math.Max(1, (int)(BridgedSeconds * inputRate));
        (_delay, _capacity) = (_bridged + 2, (int)Math.Min(keptSeconds * Rate, int.MaxValue / 2));
        _missing = Vectors.Of(channels.Length, _ => double.NaN);
        _recent = [.. Enumerable.Range(0, _taps.Length + _delay + 1).Select(_ => (double[])[.. _missing])];
        (_roughness, _sum) = (new double[channels.Length], new double[channels.Length]);
        _lastValid = [.. channels.Select(_ => long.MinValue / 2)];
        _kept = [.. channels.Select(_ => new List<float>())];
        Offsets = [.. _missing];
    }

    /// <summary>Samples kept a second.</summary>
    public double Rate => _inputRate / _factor;

    /// <summary>The values held, over all channels.</summary>
    public long Held => (long)_kept[0].Count * _kept.Length;

    public int Spikes { get; private set; }

    /// <summary>How often the time went back, or forward by over an hour.</summary>
    public int Breaks { get; private set; }

    /// <summary>Each channel's first value, which is taken from all so that single precision holds the swings.</summary>
    private double[] Offsets { get; }

    /// <summary>Takes one value for each channel, or NaN. A sample at the time of the last is left out.</summary>
    public void Add(double seconds, ReadOnlySpan<double> values)
    {
        if (_rows == 0) _firstSeconds = seconds;
        var steps = _rows == 0 ? 1 : Math.Round((seconds - _lastSeconds) * _inputRate);
        if (steps == 0) return;
        if (steps < 0 || steps > LongestGapSeconds * _inputRate)
            (steps, Breaks) = (Math.Ceiling(BreakSeconds * _inputRate), Breaks + 1);
        for (; steps > 1; steps--) Push(_missing);
        Push(values);
        _lastSeconds = seconds;
    }

    /// <summary>Brings out the last samples, which were waiting for those after them.</summary>
    public void Finish()
    {
        for (var k = 0; k < _delay; k++) Push(_missing);
    }

    /// <summary>What is kept, each channel from its first value, with time counted as the samples gave it.</summary>
    public Signals ToSignals()
    {
        var skipped = Math.Max(0, _kept[0].Count - _capacity);
        // A kept sample stands at the middle of its filter, and an angle's rate half a step before that.
        var first = (_dropped + skipped) * _factor + 1 + (_taps.Length - 1) / 2.0;
        return new(_firstSeconds + first / _inputRate, Rate, Array.ConvertAll(_kept, kept =>
        {
            var values = new double[kept.Count - skipped];
            for (var k = 0; k < values.Length; k++) values[k] = kept[skipped + k];
            return values;
        }))
        { Decimation = _factor };
    }

    private static double[] Averaged(double[] taps, int count) => Vectors.Of(taps.Length + count - 1,
        k => taps[Math.Max(0, k - count + 1)..Math.Min(taps.Length, k + 1)].Sum() / count);

    private double[] Row(long index) => _recent[(index + _recent.Length) % _recent.Length];

    private void Push(ReadOnlySpan<double> values)
    {
        double[] row = Row(_rows), last = Row(_rows - 1), before = Row(_rows - 2);
        for (var c = 0; c < row.Length; c++)
        {
            var value = values[c];
            row[c] = double.NaN;
            if (!(Math.Abs(value) < 1e30)) continue;
            if (double.IsNaN(Offsets[c])) Offsets[c] = value;
            value -= Offsets[c];
            var since = _rows - _lastValid[c];
            if (since <= _bridged + 1)
            {
                var previous = Row(_lastValid[c])[c];
                // Unwrapped against the sample before the last, so that one wild angle cannot add a turn for good.
                var anchor = since == 1 && !double.IsNaN(before[c]) ? before[c] : previous;
                if (_channels[c].Quantity == Quantity.Angle) value -= 360 * Math.Round((value - anchor) / 360);
                for (var k = 1; k < since; k++) Row(_lastValid[c] + k)[c] = double.Lerp(previous, value, (double)k / since);
                if (since == 1) last[c] = Despiked(c, before[c], last[c], value);
            }
            (row[c], _lastValid[c]) = (value, _rows);
        }
        var newest = _rows++ - _delay;
        if (newest >= _taps.Length && (newest - _taps.Length) % _factor == 0) Keep(newest);
    }

    private double Despiked(int channel, double before, double value, double after)
    {
        var excess = Math.Abs(value - (before + after) / 2);
        if (double.IsNaN(excess)) return value;
        var usual = _roughness[channel];
        var isSpike = usual > 0 && excess > SpikeFactor * usual && Math.Abs(after - before) < excess / 4;
        _roughness[channel] += ((isSpike ? SpikeFactor * usual : excess) - usual) / Math.Min(_rows - 1, SpikeMemory);
        if (!isSpike) return value;
        Spikes++;
        return (before + after) / 2;
    }

    private void Keep(long newest)
    {
        Array.Clear(_sum);
        for (var k = 0; k < _taps.Length; k++)
        {
            double[] row = Row(newest - k), earlier = Row(newest - k - 1);
            for (var c = 0; c < _sum.Length; c++)
            {
                var isAngle = _channels[c].Quantity == Quantity.Angle;
                _sum[c] += _taps[k] * (isAngle ? (row[c] - earlier[c]) * _inputRate / 360 : row[c]);
            }
        }
        // The past is dropped a quarter at a time, which keeps the cost of each sample constant.
        var surplus = _kept[0].Count - _capacity > _capacity / 4 ? _kept[0].Count - _capacity : 0;
        _dropped += surplus;
        for (var c = 0; c < _sum.Length; c++)
        {
            _kept[c].RemoveRange(0, surplus);
            _kept[c].Add((float)_sum[c]);
        }
    }
}
