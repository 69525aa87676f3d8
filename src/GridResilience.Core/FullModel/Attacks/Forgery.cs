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

    /// <summary>Follows the nonlinear grid from rest, with every limit in force, until the largest swing is steady.</summary>
    public ForgedSwing Follow(Simulator simulator, DampingDesign design, Line[] lines, CancellationToken cancellation)
    {
        var (plant, step) = (simulator.Equilibrium.Plant, Math.Min(0.025, 1 / (40 * Hz)));
        var control = new WideAreaControl(simulator, design.Scheme)
        {
            Tampered = (link, seconds, sent) => DemandsMw.TryGetValue((link.Actuator, link.Sensor), out var demand)
                ? demand.Magnitude * Math.Sin(2 * Math.PI * Hz * seconds + demand.Phase)
                : sent(seconds - design.Controller.LatencySeconds),
        };
        var run = new Transient(simulator, [], new Accuracy(step, 1e-5), control);
        float[] Flows() => Array.ConvertAll(lines, line => (float)(plant.Grid.BaseMva
            * BranchFlow.Of(line.Branch, Equations.VoltageOf(run.Z, line.From), Equations.VoltageOf(run.Z, line.To))));
        var window = (int)(Math.Max(10, Math.Max(2 / Hz, design.Switches ? 2 * design.Schedule.PeriodSeconds : 0)) / step);
        var (rows, swings, agreeing) =
            (new List<float[]> { Flows() }, new List<(double Mw, int Line)>(), design.Switches ? 3 : 2);
        bool IsSteady() => swings.Count >= agreeing
            && swings.TakeLast(agreeing).All(swing => Math.Abs(swing.Mw - swings[^1].Mw) <= Agreement * swings[^1].Mw);
        while (run.Course == Course.Synchronous && !IsSteady() && (run.Seconds < LongestSeconds - 1 || swings.Count < agreeing))
        {
            var start = rows.Count - 1;
            for (var k = 0; k < window && run.Course == Course.Synchronous; k++)
            {
                cancellation.ThrowIfCancellationRequested();
                run.AdvanceTo(rows.Count * step);
                if (run.Course != Course.Collapsed) rows.Add(Flows());
            }
            swings.Add(Largest(rows, start));
        }
        // A swing that beats is taken at its largest.
        var (mw, worst) = IsSteady() ? swings[^1] : swings.TakeLast(4).Max();
        return new ForgedSwing(mw, Hz, lines[worst], IsSteady(), run.Course != Course.Synchronous, step,
            [.. rows.Select(row => (double)row[worst] - rows[0][worst])]);
    }

    /// <summary>Half of the largest range of any branch's flow, from a row on.</summary>
    private static (double Mw, int Line) Largest(List<float[]> rows, int start)
    {
        float[] least = [.. rows[start]], most = [.. rows[start]];
        foreach (var row in rows.Skip(start))
        {
            for (var j = 0; j < row.Length; j++) (least[j], most[j]) = (Math.Min(least[j], row[j]), Math.Max(most[j], row[j]));
        }
        return Ranking.Positions(least.Length).Select(j => ((most[j] - least[j]) / 2.0, j)).Max();
    }
}

/// <summary>What a forged wave does.</summary>
/// <param name="Mw">The amplitude of the flow on the branch that swings most: half its range, once that is steady.</param>
/// <param name="Hz">The wave's frequency.</param>
/// <param name="Line">That branch.</param>
/// <param name="IsSteady">Whether the swing had become steady when the run ended.</param>
/// <param name="IsLost">Whether the machines lost synchronism, which ends the run.</param>
/// <param name="StepSeconds">The time between the values of the trace.</param>
/// <param name="TraceMw">The change of that branch's flow from its rest.</param>
internal sealed record ForgedSwing(
    double Mw, double Hz, Line Line, bool IsSteady, bool IsLost, double StepSeconds, double[] TraceMw)
{
    /// <summary>What the attacker makes least.</summary>
    public double Score => IsLost ? -1e9 + StepSeconds * TraceMw.Length : -Mw;
}
