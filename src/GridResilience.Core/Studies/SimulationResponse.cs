using GridResilience.Dynamics;
using GridResilience.Numerics;

namespace GridResilience.Studies;

/// <summary>One row of the traces: the angles and speeds, the gain of the cycle that is on, and its power in per unit.</summary>
internal sealed record TraceRow(Moment Moment, int Gain, double[] Effort);

/// <summary>What one run did. Peaks are over every step of the integrator and every generator; angles are θ − θ₀, in radians.</summary>
internal sealed record SimulationResponse(IReadOnlyList<TraceRow> Rows)
{
    public double PeakAngle { get; init; }

    /// <summary>The widest difference of two angles on one island.</summary>
    public double PeakSpread { get; init; }

    /// <summary>In rad/s.</summary>
    public double PeakSpeed { get; init; }

    /// <summary>In per unit.</summary>
    public double PeakEffort { get; init; }

    /// <summary>When synchronism was lost, which may be after the traces end; null if it was not.</summary>
    public double? RunawaySeconds { get; init; }

    /// <summary>From when every angle stays within 2% of the peak angle of its final motion; null if it does not by the end.</summary>
    public double? SettlingSeconds { get; init; }

    /// <summary>The widest swing of an angle in a round, peak to peak, in the final motion; null where there is none.</summary>
    public double? Ripple { get; init; }

    /// <summary>The measured rate of return to θ₀, in 1/s; null after an outage or a runaway.</summary>
    public double? DecayRate { get; init; }

    /// <summary>What the exact linearisation gives for that rate; null after an outage, or with latency.</summary>
    public double? LinearRate { get; init; }
}

/// <summary>Watches one run, and takes its figures.</summary>
internal sealed class SimulationRecorder(SwingNetwork network, SwingRun run, Cycle cycle, SimulationOptions options, Job job)
{
    private const double Band = 0.02, Steady = 1e-4, LongestWaitSeconds = 60;
    private readonly double _duration = options.DurationSeconds!.Value;
    private readonly List<TraceRow> _rows = [];
    private readonly DecayMeter _decay = new();
    private double _angle, _spread, _speed, _effort;
    private Moment? _last;

    /// <summary>After an outage the run goes on unrecorded until its motion repeats, which settling and ripple refer to.</summary>
    public SimulationResponse Record(bool hasOutage)
    {
        var holds = run.RunTo(_duration, Observe, job.Cancellation);
        var rate = holds && !hasOutage ? _decay.Rate(cycle) : null;
        var isSteady = holds && (hasOutage ? RunUntilSteady() : !(rate >= 0));
        var settling = isSteady ? Settling(hasOutage) : null;
        return new SimulationResponse(_rows)
        {
            PeakAngle = _angle,
            PeakSpread = _spread,
            PeakSpeed = _speed,
            PeakEffort = _effort,
            RunawaySeconds = run.RunawaySeconds,
            SettlingSeconds = settling,
            Ripple = !isSteady ? null : hasOutage && cycle.Switches ? Ripple() : 0,
            DecayRate = rate,
        };
    }

    private void Observe(Stretch stretch)
    {
        if (!ReferenceEquals(stretch.From, _last)) AddPeaks(stretch.From, run.Effort(stretch.From));
        AddPeaks(_last = stretch.To, run.Effort(stretch.To));
        _decay.Add(stretch);
        // A row at a switch shows the gain that starts there.
        var limit = stretch.To.Seconds + (stretch.To.Seconds >= _duration - 1e-9 ? 1e-9 : -1e-9);
        for (double seconds; _rows.Count <= options.Samples && (seconds = _rows.Count * _duration / options.Samples) <= limit;)
        {
            var moment = stretch.At(seconds);
            _rows.Add(new TraceRow(moment, stretch.Gain, run.Effort(moment)));
            AddPeaks(moment, _rows[^1].Effort);
            job.Report("Simulating", _rows.Count - 1, options.Samples);
        }
    }

    private void AddPeaks(Moment moment, double[] effort)
    {
        (_angle, _spread) = (Math.Max(_angle, Vectors.MaxAbs(moment.Angles)), Math.Max(_spread, network.Spread(moment.Angles)));
        (_speed, _effort) = (Math.Max(_speed, Vectors.MaxAbs(moment.Speeds)), Math.Max(_effort, Vectors.MaxAbs(effort)));
    }

    /// <summary>Whether the angles come back to the same place twice running, at looks a second or more apart.</summary>
    private bool RunUntilSteady()
    {
        var pace = Math.Ceiling(Math.Max(1, options.LatencySeconds) / cycle.RoundSeconds) * cycle.RoundSeconds;
        var (before, repeats) = (run.Past.Stretches[^1].To.Angles.ToArray(), 0);
        for (var looks = Math.Max(8, LongestWaitSeconds / pace); repeats < 2 && looks > 0; looks--)
        {
            if (!run.RunTo(run.Seconds + pace, null, job.Cancellation)) return false;
            var now = run.Past.Stretches[^1].To.Angles;
            Vectors.AddScaled(before, -1, now);
            (repeats, before) = (Vectors.MaxAbs(before) <= Steady * _angle + 1e-12 ? repeats + 1 : 0, [.. now]);
        }
        return repeats == 2;
    }

    /// <summary>Between two rows the distance is taken to fall exponentially.</summary>
    private double? Settling(bool hasOutage)
    {
        var distances = _rows.ConvertAll(row =>
        {
            var (final, seconds) = (new double[network.Size], row.Moment.Seconds);
            var rounds = Math.Floor((run.Seconds - seconds) / cycle.RoundSeconds);
            if (hasOutage) run.Past.AnglesAt(seconds + rounds * cycle.RoundSeconds, final);
            Vectors.AddScaled(final, -1, row.Moment.Angles);
            return Vectors.MaxAbs(final);
        });
        var (band, last) = (Band * _angle + 1e-12, distances.FindLastIndex(distance => distance > Band * _angle + 1e-12));
        // A swing passes through the band on its way, so the last twentieth of the run must lie inside.
        if (last >= 0.95 * options.Samples) return null;
        return last < 0 ? 0 : (last + Math.Log(distances[last] / band) / Math.Log(distances[last] / distances[last + 1])) * _duration / options.Samples;
    }

    private double Ripple()
    {
        var round = run.Past.Stretches.Where(stretch => stretch.To.Seconds >= run.Seconds - cycle.RoundSeconds - 1e-9).ToArray();
        return Enumerable.Range(0, network.Size).Max(i => round.Max(each => each.To.Angles[i]) - round.Min(each => each.To.Angles[i]));
    }
}
