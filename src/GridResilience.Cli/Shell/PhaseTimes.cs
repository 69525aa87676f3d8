using System.Diagnostics;

namespace GridResilience.Cli;

/// <summary>The wall time spent in each phase, for <c>--timings</c>.</summary>
internal sealed class PhaseTimes
{
    private readonly OrderedDictionary<string, double> _seconds = [];
    private long _since = Stopwatch.GetTimestamp();
    private string _phase = "Reading the input";

    public void Enter(string phase)
    {
        _seconds[_phase] = _seconds.GetValueOrDefault(_phase) + Stopwatch.GetElapsedTime(_since).TotalSeconds;
        (_phase, _since) = (phase, Stopwatch.GetTimestamp());
    }

    public string Lines()
    {
        Enter(_phase);
        return string.Concat(_seconds.Select(phase => Invariant($"time: {phase.Value,8:F3} s  {phase.Key}\n")));
    }
}
