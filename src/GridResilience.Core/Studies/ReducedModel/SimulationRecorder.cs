using GridResilience.Dynamics;
using GridResilience.Numerics;

namespace GridResilience.Studies;

/// <summary>Watches one run, and takes its figures.</summary>
internal sealed class SimulationRecorder(SwingNetwork network, SwingRun run, Cycle cycle, SimulationOptions options, Job job)
{
    /// <summary>An angle has settled within this part of the peak angle, which is the usual band.</summary>
    private const double SettlingShare = 0.02;

    /// <summary>A swing passes through that band on its way, so it must stay inside from this part of the run on.</summary>
    private const double SettledByShare = 0.95;

    /// <summary>The motion repeats if it comes back to within this part of the peak angle, or to within rounding.</summary>
    private const double SteadyShare = 1e-4, NoiseRadians = 1e-12;

    /// <summary>
    /// The run waits this long for the motion to repeat, and looks at least this many times if the rounds are long.
    /// </summary>
    private const double LongestWaitSeconds = 60, LeastLooks = 8;

    /// <summary>Two times that differ by less than this differ only by rounding.</summary>
    private const double SameInstantSeconds = 1e-9;

    private readonly double _duration = options.DurationSeconds!.Value;
    private readonly List<TraceRow> _rows = [];
    private readonly DecayMeter _decay = new(network.Size);
    private double _angle, _spread, _speed, _effort;
    private Moment? _last;

    /// <summary>
    /// The run goes on unrecorded: after an outage until its motion repeats, and otherwise until its decay is plain.
    /// </summary>
    public SimulationResponse Record(bool hasOutage)
    {
        var holds = run.RunTo(_duration, Observe, job.Cancellation);
        while (holds && !hasOutage && _decay.WantsMore(cycle))
            holds = run.RunTo(run.Seconds + Math.Max(cycle.RoundSeconds, 1), _decay.Add, job.Cancellation);
        var rate = holds && !hasOutage ? _decay.Rate(cycle) : null;
        var isSteady = holds && (hasOutage ? RunUntilSteady() : !(rate > SimulationResponse.LeastDecay));
        var settling = isSteady ? Settling(hasOutage) : null;
        return new SimulationResponse(_rows)
        {
            PeakAngle = _angle,
            PeakSpread = _spread,
            PeakSpeed = _speed,
            PeakEffort = _effort,
            OutOfStepSeconds = run.OutOfStepSeconds,
            SettlingSeconds = settling,
            Ripple = !isSteady ? null : hasOutage && cycle.Switches ? Ripple() : 0,
            DecayRate = rate,
        };
    }

    private void Observe(TimeStep step)
    {
        if (!ReferenceEquals(step.From, _last)) AddPeaks(step.From, run.Effort(step.From));
        AddPeaks(_last = step.To, run.Effort(step.To));
        _decay.Add(step);
        // A row at a switch shows the gain that starts there.
        var limit = step.To.Seconds + (step.To.Seconds >= _duration - SameInstantSeconds ? 1 : -1) * SameInstantSeconds;
        for (double seconds; _rows.Count <= options.Samples && (seconds = _rows.Count * _duration / options.Samples) <= limit;)
        {
            var moment = step.At(seconds);
            _rows.Add(new TraceRow(moment, step.Gain, run.Effort(moment)));
            AddPeaks(moment, _rows[^1].Effort);
            if (cycle.Switches) job.Report("Simulating", _rows.Count - 1, options.Samples);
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
        var (before, repeats) = (run.Past.Steps[^1].To.Angles.ToArray(), 0);
        for (var looks = Math.Max(LeastLooks, LongestWaitSeconds / pace); repeats < 2 && looks > 0; looks--)
        {
            if (!run.RunTo(run.Seconds + pace, null, job.Cancellation)) return false;
            var now = run.Past.Steps[^1].To.Angles;
            Vectors.AddScaled(before, -1, now);
            (repeats, before) = (Vectors.MaxAbs(before) <= SteadyShare * _angle + NoiseRadians ? repeats + 1 : 0, [.. now]);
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
        var band = SettlingShare * _angle + (hasOutage ? NoiseRadians : 0);
        var last = distances.FindLastIndex(distance => distance > band);
        if (last >= SettledByShare * options.Samples) return null;
        if (last < 0) return 0;
        var between = Math.Log(distances[last] / band) / Math.Log(distances[last] / distances[last + 1]);
        return (last + between) * _duration / options.Samples;
    }

    private double Ripple()
    {
        var round = run.Past.Steps.Where(step => step.To.Seconds >= run.Seconds - cycle.RoundSeconds - SameInstantSeconds)
            .ToArray();
        return Enumerable.Range(0, network.Size)
            .Max(i => round.Max(each => each.To.Angles[i]) - round.Min(each => each.To.Angles[i]));
    }
}
