using GridResilience.Host.Settings;
using GridResilience.Measurement;
using GridResilience.Pmu.Frames;
using GridResilience.Pmu.Recordings;
using GridResilience.Pmu.Streams;

namespace GridResilience.Host.Measurement;

/// <summary>One stream's recent samples, in memory and behind a lock of their own, and whether the stream is sound.</summary>
internal sealed class StreamFeed(PmuAddress address, PmuSettings settings, TimeProvider clock)
{
    /// <summary>A stream is bad if its faults in this many frames are over the second figure as a share of them.</summary>
    private const double JudgedFrames = 600, BadShare = 0.05;

    private readonly Lock _gate = new();
    private readonly List<ColumnRule> _rules = settings.Rules();
    private StreamRecorder? _recorder;
    private Configuration? _refused;
    private string? _refusal, _badness;
    private long _heardAt = clock.GetTimestamp(), _frames, _faultsBefore;
    private bool _hasData;

    public PmuClient Client { get; } = new(address);

    /// <summary>The time of its newest sample, in seconds since 1970; NaN before the first.</summary>
    public double NewestSeconds
    {
        get
        {
            lock (_gate) return _recorder?.LastSeconds ?? double.NaN;
        }
    }

    public void Receive(DataFrame frame)
    {
        lock (_gate)
        {
            if (++_frames >= JudgedFrames) JudgeFaults(frame.Samples.Length);
            if (RecorderFor(frame.Configuration)?.Add(frame) == true) (_heardAt, _hasData) = (clock.GetTimestamp(), true);
        }
    }

    /// <summary>Whether it gives usable samples, and what is wrong with it. At first it is neither sound nor lost.</summary>
    public (bool IsReceiving, string? Trouble) Health()
    {
        lock (_gate)
        {
            if (clock.GetElapsedTime(_heardAt).TotalSeconds < settings.LostSeconds) return (_hasData, _badness);
            var cause = _refusal ?? (_recorder?.IsFrozen == true ? "Its values are frozen." : Client.Faults.LastCause);
            return (false, $"The stream {address} gives no usable data. {cause}".TrimEnd());
        }
    }

    /// <summary>A copy of its samples, with time counted from 1970; null before the first.</summary>
    public Recording? Samples()
    {
        lock (_gate)
        {
            if (_recorder is not { FirstSeconds: >= 0 and var first }) return null;
            var recording = _recorder.ToRecording();
            return recording with { Signals = recording.Signals with { StartSeconds = first + recording.Signals.StartSeconds } };
        }
    }

    /// <summary>Samples from before a jump of the clock, or a change of rate, cannot be joined to those after it.</summary>
    private StreamRecorder? RecorderFor(Configuration configuration)
    {
        if (_recorder is { HasBreak: false } && _recorder.Fits(configuration)) return _recorder;
        if (ReferenceEquals(configuration, _refused)) return null;
        try
        {
            (_recorder, _refusal) = (new(address.ToString(), configuration, _rules, settings.WindowSeconds), null);
        }
        catch (InputException fault)
        {
            (_recorder, _refused) = (null, configuration);
            _refusal = Log.Printable(fault.Message.Replace("`Columns`", "Pmu:Channels", StringComparison.Ordinal));
        }
        return _recorder;
    }

    /// <summary>A PMU that flags its own samples counts for its part of the frame.</summary>
    private void JudgeFaults(int pmus)
    {
        var faults = Client.Faults.All.Sum(each => each.Fault switch
        {
            StreamFault.StrayBytes => 0,
            StreamFault.BadData or StreamFault.Unsynchronised => each.Count / pmus,
            _ => each.Count,
        });
        _badness = faults - _faultsBefore <= BadShare * _frames ? null
            : _badness ?? $"The stream {address} has many faults ({Client.Faults}).";
        (_frames, _faultsBefore) = (0, faults);
    }
}
