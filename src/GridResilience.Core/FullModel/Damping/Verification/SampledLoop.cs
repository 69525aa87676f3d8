using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// The local entries of a gain as a controller runs them, once for each PMU frame. An actuator's power turns the angles round it
/// at once, θ = X·p, so there is a loop that needs no machine. It is stable in continuous time at any positive gain. Sampled at
/// the step h, with the set-point held, each eigenvalue μ of K·X gives
/// (z − a)·(z − b) + μ·(1 − a)·(1 − b)·(z − 1)/(2π·h) = 0,
/// where a and b are e^{−h/T} for the actuator's lag and the PMU's filter. A root leaves the unit circle at z = −1, which is an
/// oscillation at half the frame rate.
/// </summary>
/// <param name="Controller">The filters.</param>
/// <param name="FrameSeconds">The time between two frames.</param>
/// <param name="Buses">The actuators' buses.</param>
/// <param name="Reactances">X between them in rad/MW, with the machines behind their subtransient reactances.</param>
internal sealed record SampledLoop(Controller Controller, double FrameSeconds, long[] Buses, Dense Reactances)
{
    /// <summary>A margin is given up to this, since one with no local entry is infinite.</summary>
    public const double MostMargin = 1000;

    /// <exception cref="NoSolutionException">The network's equations are singular.</exception>
    public static SampledLoop Of(LinearModel model, ControlScheme design)
    {
        var (plant, buses) = (model.Equilibrium.Plant, design.Actuators.Select(actuator => actuator.Bus).ToArray());
        return new(design.Controller, FrameSecondsOf(plant), buses,
            model.Feedthrough(Array.ConvertAll(buses, plant.LivePosition)));
    }

    /// <summary>One frame in each cycle.</summary>
    public static double FrameSecondsOf(PlantModel plant) => 1 / plant.FrequencyHz;

    /// <summary>
    /// The size of the sampled filters' response at z = −1, in Hz/rad. The loop is stable while μ times it is under 1.
    /// </summary>
    public static double GainAtHalfFrameRate(Controller controller, double frameSeconds) =>
        Math.Tanh(frameSeconds / (2 * controller.LagSeconds)) * Math.Tanh(frameSeconds / (2 * controller.FilterSeconds))
            / (Math.PI * frameSeconds);

    /// <summary>A judgement with the margin that the local entries have when sampled, and with any finding of the rule.</summary>
    public Judgement AddTo(Judgement judgement, Question question) => judgement with
    {
        SampledGainMargin = GainMargin(question.Design, question.Contingency),
        Findings = [.. judgement.Findings, .. Findings(question)],
    };

    /// <summary>The factor by which the local entries of K1, K2 and the local gain can each rise before they oscillate.</summary>
    public double GainMargin(ControlScheme design, Loss loss) =>
        Rules.Delivered.Where(control => control != Control.Switched)
            .Select(control => LoopGain(loss.Leaves(design.EntriesOf(control), 0), floor: 1 / MostMargin))
            .Min(gain => 1 / gain);

    /// <summary>For each control, the worst of the rule's trials if that fails.</summary>
    private IEnumerable<Finding> Findings(Question question) =>
        from trial in Rules.SampledTrials(question.Requirements, Buses)
        let feedback = trial.FeedbackOf(question.Design, question.Contingency)
        let gain = Math.Max(LoopGain(feedback.First, floor: 1), LoopGain(feedback.Second, floor: 1))
        where gain > 1
        group new Finding(trial, Outcome.Fail, new Breach(IsGrowth: true, Growth(gain), 0, 0.5 / FrameSeconds))
            by trial.Control into same
        select same.MaxBy(finding => finding.Breach!.Value)!;

    /// <summary>
    /// The largest real part of μ times the filters' response, or a floor if that is larger. A lead-lag entry counts with its
    /// high value, since its lag passes nothing at z = −1.
    /// </summary>
    private double LoopGain(Feed[] gain, double floor)
    {
        var (scale, local) = (GainAtHalfFrameRate(Controller, FrameSeconds), new double[Buses.Length]);
        foreach (var feed in gain.Where(feed => !feed.Entry.IsLink))
            local[Array.IndexOf(Buses, feed.Actuator)] += scale * feed.Entry.DirectMwPerHz;
        var loop = Dense.Of(local.Length, local.Length, (i, j) => local[i] * Reactances[i, j]);
        return Ranking.Positions(local.Length).All(i => Vectors.SumAbs(loop.Row(i)) <= floor) ? floor
            : Math.Max(floor, Hessenberg.ValuesOf(loop).Max(value => value.Real));
    }

    /// <summary>Of the root that is past −1, in 1/s.</summary>
    private double Growth(double loopGain)
    {
        double a = Math.Exp(-FrameSeconds / Controller.LagSeconds), b = Math.Exp(-FrameSeconds / Controller.FilterSeconds);
        var feedback = loopGain * (1 + a) * (1 + b) / 2;
        var half = (feedback - a - b) / 2;
        return Math.Log(half + Math.Sqrt(half * half + feedback - a * b)) / FrameSeconds;
    }
}
