using System.Numerics;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Plant;
using GridResilience.Grids;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Attacks;

/// <summary>A wave sent in place of some links' signals.</summary>
/// <param name="Hz">Its frequency.</param>
/// <param name="DemandsMw">For each link, the amplitude and the phase of what the wave asks of its actuator while it is
/// on.</param>
internal sealed record Forgery(double Hz, Dictionary<(long Actuator, long Sensor), Complex> DemandsMw)
{
    /// <summary>
    /// A swing is steady when two windows in a row agree this well; under a schedule, which makes it beat, three.
    /// </summary>
    private const double Agreement = 0.01, LongestSeconds = 120;

    /// <summary>A shorter window would take the slow build-up of a weakly damped mode for a steady swing.</summary>
    public const double LeastWindowSeconds = 10;

    /// <summary>So many steps miss a sinusoid's peak by under 0.4%.</summary>
    private const int StepsPerCycle = 40;

    /// <summary>The last windows that span a beat between the wave and the schedule.</summary>
    private const int BeatWindows = 4;

    /// <summary>Follows the nonlinear grid from rest, with every limit in force, until the largest swing is steady.</summary>
    public ForgedSwing Follow(Simulator simulator, DampingDesign design, Line[] lines, CancellationToken cancellation)
    {
        var control = new WideAreaControl(simulator, design.Scheme)
        {
            Tampered = (link, seconds, sent) => DemandsMw.TryGetValue((link.Actuator, link.Sensor), out var demand)
                ? demand.Magnitude * Math.Sin(2 * Math.PI * Hz * seconds + demand.Phase)
                : sent(seconds - design.Controller.LatencySeconds),
        };
        var stepSeconds = Math.Min(Accuracy.Coarse.StepSeconds, 1 / (StepsPerCycle * Hz));
        var flows = new FlowRecord(simulator, control, lines, stepSeconds);
        var window = Math.Max(LeastWindowSeconds, Math.Max(2 / Hz, design.Switches ? 2 * design.Schedule.PeriodSeconds : 0));
        var (swings, agreeing) = (new List<(double Mw, int Line)>(), design.Switches ? 3 : 2);
        bool IsSteady() => swings.Count >= agreeing
            && swings.TakeLast(agreeing).All(swing => Math.Abs(swing.Mw - swings[^1].Mw) <= Agreement * swings[^1].Mw);
        while (!flows.IsLost && !IsSteady() && (flows.Seconds < LongestSeconds - 1 || swings.Count < agreeing))
            swings.Add(flows.Follow(window, cancellation));
        // A swing that beats is taken at its largest.
        return flows.SwingOf(this, IsSteady() ? swings[^1] : swings.TakeLast(BeatWindows).Max(), IsSteady());
    }
}

/// <summary>A run from rest, with the flow on each of some branches at each step.</summary>
internal sealed class FlowRecord(Simulator simulator, IControl control, Line[] lines, double stepSeconds)
{
    private readonly Transient _run = new(simulator, [], new Accuracy(stepSeconds, 1e-5), control);
    private readonly List<float[]> _rows = [];

    public bool IsLost => _run.Course != Course.Synchronous;

    public double Seconds => _run.Seconds;

    /// <summary>Runs on for a time, and gives half of the largest range of any branch's flow in it.</summary>
    public (double Mw, int Line) Follow(double seconds, CancellationToken cancellation)
    {
        if (_rows.Count == 0) _rows.Add(Flows());
        float[] least = [.. _rows[^1]], most = [.. _rows[^1]];
        for (var k = 0; k < (int)(seconds / stepSeconds) && !IsLost; k++)
        {
            cancellation.ThrowIfCancellationRequested();
            _run.AdvanceTo(_rows.Count * stepSeconds);
            if (_run.Course == Course.Collapsed) break;
            _rows.Add(Flows());
            foreach (var (j, mw) in _rows[^1].Index()) (least[j], most[j]) = (Math.Min(least[j], mw), Math.Max(most[j], mw));
        }
        return Ranking.Positions(least.Length).Select(j => ((most[j] - least[j]) / 2.0, j)).Max();
    }

    public ForgedSwing SwingOf(Forgery wave, (double Mw, int Line) largest, bool isSteady) =>
        new(largest.Mw, wave, lines[largest.Line], isSteady, IsLost, stepSeconds,
            [.. _rows.Select(row => (double)row[largest.Line] - _rows[0][largest.Line])]);

    private float[] Flows() => Array.ConvertAll(lines, line => (float)(simulator.Equilibrium.Plant.Grid.BaseMva
        * BranchFlow.Of(line.Branch, Equations.VoltageOf(_run.Z, line.From), Equations.VoltageOf(_run.Z, line.To))));
}

/// <summary>What a forged wave does.</summary>
/// <param name="Mw">The amplitude of the flow on the branch that swings most: half its range, once that is steady.</param>
/// <param name="Wave">The wave.</param>
/// <param name="Line">That branch.</param>
/// <param name="IsSteady">Whether the swing had become steady when the run ended.</param>
/// <param name="IsLost">Whether the machines lost synchronism, which ends the run.</param>
/// <param name="StepSeconds">The time between the values of the trace.</param>
/// <param name="TraceMw">The change of that branch's flow from its rest.</param>
internal sealed record ForgedSwing(
    double Mw, Forgery Wave, Line Line, bool IsSteady, bool IsLost, double StepSeconds, double[] TraceMw)
{
    public double Hz => Wave.Hz;

    /// <summary>What the attacker makes least.</summary>
    public double Score => IsLost ? -1e9 + StepSeconds * TraceMw.Length : -Mw;
}
