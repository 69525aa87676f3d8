using GridResilience.FullModel.Plant;
using GridResilience.Grids;
using GridResilience.Switching;

namespace GridResilience.FullModel.Damping;

/// <summary>How a fault ends.</summary>
internal enum FaultEnd
{
    /// <summary>The machines stay in step, and their swing decays.</summary>
    Decays,

    /// <summary>They stay in step, and still swing after 60 s.</summary>
    Persists,

    /// <summary>They lose synchronism in a later swing.</summary>
    LostLater,

    /// <summary>They lose synchronism in the first swing.</summary>
    LostInFirstSwing,

    /// <summary>The solver finds no solution, so nothing is known.</summary>
    Unsolved,
}

/// <summary>A three-phase fault at a branch's sending end, which opens to clear it, with every limit and a true delay.</summary>
/// <param name="End">How it ends.</param>
/// <param name="Rows">The time, the machines' spread in degrees, and each actuator's MW.</param>
/// <param name="SwingPu">The size of the swing in the last 20 s, in per unit of speed.</param>
/// <param name="EnergyMwh">The most that any actuator gives and takes in all.</param>
/// <param name="SaturatedSeconds">The longest that any is asked for more than its rating.</param>
internal sealed record FaultRun(FaultEnd End, double[][] Rows, double SwingPu, double EnergyMwh, double SaturatedSeconds)
{
    private const double ClearingCycles = 5;

    /// <summary>
    /// The first swing is over once the spread has fallen back by this part of its peak, or after this many seconds.
    /// </summary>
    private const double BackSwing = 0.1, FirstSwingSeconds = 5;

    /// <summary>The time between two rows.</summary>
    public static double StepSeconds => Accuracy.Coarse.StepSeconds;

    /// <summary>Whether the network's solution ceased to exist on the way, so that the voltages jumped to another.</summary>
    public bool HasJumped { get; init; }

    internal bool IsLost => End is FaultEnd.LostLater or FaultEnd.LostInFirstSwing;

    /// <summary>For how long it was followed.</summary>
    internal double Seconds => Rows[^1][0];

    internal double PeakMw => Rows.SelectMany(row => row.Skip(2)).Select(Math.Abs).DefaultIfEmpty().Max();

    /// <summary>The active power that enters a line at its first end, in per unit.</summary>
    public static double Flow(PlantModel plant, Line line) =>
        BranchFlow.Of(line.Branch, plant.Intact.Point.Voltages[line.From], plant.Intact.Point.Voltages[line.To]);

    /// <summary>The fault at time 0, and its clearing.</summary>
    public static PlantEvent[] EventsOf(PlantModel plant, Line line) =>
    [
        new PlantEvent.Fault(0, Flow(plant, line) >= 0 ? line.From : line.To),
        new PlantEvent.Clearing(ClearingCycles / plant.FrequencyHz),
        new PlantEvent.Opening(ClearingCycles / plant.FrequencyHz, [line]),
    ];

    /// <summary>Follows it until its end is known. Where the solver fails, it tries again with shorter steps.</summary>
    public static FaultRun Of(Simulator simulator, Line line, ControlScheme design, GainName first,
        CancellationToken cancellation) =>
        Follow(simulator, line, design, first, Accuracy.Coarse, cancellation) is { End: not FaultEnd.Unsolved } run ? run
            : Follow(simulator, line, design, first, Accuracy.Fine, cancellation);

    private static FaultRun Follow(Simulator simulator, Line line, ControlScheme design, GainName first, Accuracy accuracy,
        CancellationToken cancellation)
    {
        var (plant, actuators, step) = (simulator.Equilibrium.Plant, design.Actuators, StepSeconds);
        var (control, cleared) = (new WideAreaControl(simulator, design, first), ClearingCycles / plant.FrequencyHz);
        var run = new Transient(simulator, EventsOf(plant, line), accuracy, control);
        List<double[]> rows = [new double[2 + actuators.Length]];
        double[] energy = new double[actuators.Length], saturated = new double[actuators.Length];
        var (meter, peak, hasSwungBack) = (new SwingMeter(plant.Units.Length, step), 0.0, false);
        for (var k = 1; run.Course == Course.Synchronous && meter.Decays is null; k++)
        {
            cancellation.ThrowIfCancellationRequested();
            run.AdvanceTo(k * step);
            if (run.Course == Course.Collapsed) break;
            var spread = double.RadiansToDegrees(run.SpreadRadians());
            rows.Add([k * step, spread, .. new double[actuators.Length]]);
            meter.Add(SwingMeter.Speeds(plant, run));
            // The spread jumps when the clearing cuts machines off, so the swing counts from then.
            peak = k * step < cleared + step ? spread : Math.Max(peak, spread);
            hasSwungBack |= !run.IsSlipping && (spread < (1 - BackSwing) * peak || k * step > FirstSwingSeconds);
            for (var a = 0; a < actuators.Length; a++)
            {
                var (mw, demand) = control.Output(run, actuators[a].Bus);
                // A long step can overshoot a rating that the lag itself only nears.
                rows[^1][2 + a] = mw = Math.Clamp(mw, -actuators[a].RatingMw, actuators[a].RatingMw);
                energy[a] += Math.Abs(mw) * step / 3600;
                saturated[a] += Math.Abs(demand) > actuators[a].RatingMw ? step : 0;
            }
        }
        var end = run.Course switch
        {
            Course.Collapsed => FaultEnd.Unsolved,
            Course.LostSynchronism => hasSwungBack ? FaultEnd.LostLater : FaultEnd.LostInFirstSwing,
            _ => meter.Decays == true ? FaultEnd.Decays : FaultEnd.Persists,
        };
        return new FaultRun(end, [.. rows], meter.SizePu, energy.DefaultIfEmpty().Max(), saturated.DefaultIfEmpty().Max())
        { HasJumped = run.JumpSeconds is not null };
    }
}
