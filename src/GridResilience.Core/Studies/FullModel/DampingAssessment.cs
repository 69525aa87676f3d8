using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Scenarios;
using GridResilience.Grids;

namespace GridResilience.Studies;

/// <summary>The figures and the verdict of any design in some scenarios, from its written gains.</summary>
internal sealed class DampingAssessment(IWorkers workers, Job job)
{
    public IWorkers Workers => workers;

    public Verifier Verifier => workers.Verifier;

    public ScenarioModel[] Models => Verifier.Models;

    public static DampingAssessment Of(Grid grid, GridDynamics dynamics, DampingOptions options, Job job,
        MethodPolicy? policy = null, ICluster? cluster = null, KnownModes? lastSnapshot = null)
    {
        var study = new ModelInput(grid, dynamics, options.Scenarios, options.Contingencies, options.Target, options.Band)
        {
            Policy = policy,
        };
        ScenarioModel[] models = [.. study.Models(job, lastSnapshot)];
        // A band with no mode would meet any target.
        if (options.Band != FrequencyBand.Usual && models.All(model => model.Finder.Intact.IsWhole
            && !model.Finder.Intact.Eigenvalues.Any(options.Band.Holds)))
        {
            throw new InputException(
                $"`Band` is {options.Band.Text}, where this grid has no mode. "
                + "'gridres modes' lists them: give a band round one.");
        }
        return new(study.WorkersOn(cluster, models, job), job);
    }

    public DampingResult Of(DampingDesign design) => WithFaults(design, SmallSignal(design));

    public SmallSignalCheck SmallSignal(DampingDesign design) => SmallSignalCheck.Of(workers, design, job);

    /// <summary>Checks the small-signal rules after some of the outages.</summary>
    public SmallSignalCheck SmallSignal(DampingDesign design, ScenarioOutage[] outages) =>
        SmallSignalCheck.Of(workers, design, Rules.SmallSignal,
            model => outages.Where(each => each.Model.Scenario == model.Scenario).Select(each => each.Loss),
                measuresMargins: false, job);

    /// <summary>Adds the faults to a design's small-signal check.</summary>
    public DampingResult WithFaults(DampingDesign design, SmallSignalCheck check)
    {
        var fastest = check.Judgements.Where(each => each.Loss.IsTargeted && each.Stability == Outcome.Fail).ToArray();
        // What grows on an intact grid matters more than what grows after an outage.
        var growing = fastest.MaxBy(each => (each.Loss == Loss.None, each.Growth));
        bool IsShown(System.Numerics.Complex mode) => Band.Holds(mode) || design.Options.Band.Holds(mode);
        var result = new DampingResult(Models, design, check, FaultCheck.Of(workers, design, job))
        {
            IntactModes = (Array.FindAll(Models[0].Finder.Intact.Eigenvalues, IsShown),
                [.. ControlledModes.Of(Verifier, design, Models[0].Scenario).Values.Where(IsShown)]),
            WeakestMode = SmallSignalCheck.Weakest(check.Judgements, Control.Switched) is { } weakest
                ? WeakestMode(weakest, design.Options.Band) : null,
            Growing = growing is null ? null : (growing,
                ModeShapes.Growing(ModesAt(growing), growing.Growth, growing.GrowthHz, (design.Scheme, growing.Loss))),
        };
        result.Warnings = [.. ScenarioPlant.WarningsOf([.. Models.Select(model => model.Source)]), .. Caveats(result)];
        return result;
    }

    private IEnumerable<string> Caveats(DampingResult result)
    {
        var design = result.Design;
        foreach (var same in Models.GroupBy(model => BusesOutOfService(model, design)).Where(same => same.Key is not null))
        {
            yield return $"The design's equipment at {same.Key} is out of service"
                + (same.Count() == Models.Length ? "" : $" in scenario {same.First().Scenario.Name}") + ", and does nothing.";
        }
        if (!result.FallbackSecure && result.Secure)
            yield return "The local gain does not pass every fault here, so the fallback is no control at all.";
        if (result.Faults.WithVoltageJumps.Count() is > 0 and var uncertain)
        {
            yield return Invariant($"In {uncertain} of the {result.Faults.Judgements.Length} faults, ")
                + "the network's solution ceases to exist and the voltages jump to another. The result of such a fault is "
                + "uncertain, since there may be other solutions and a real inverter may trip.";
        }
        if (MarginsLacking(result).ToArray() is [_, ..] lacking)
        {
            yield return $"The design was not held to the default margins, and lacks them: {string.Join(", and ", lacking)}. "
                + "It can be unstable a small step from this model. Design again with the default `GainMargin` and "
                + "`DelayMarginSeconds`.";
        }
        if (!design.Options.IsSampled && result.Margins.Sampled?.Gain is { } sampled && sampled < new DampingOptions().GainMargin)
        {
            yield return "The design was made for continuous control, but a controller samples it. "
                + (sampled < 1 ? "Its local entries would then oscillate at half the PMUs' frame rate"
                    : "Its local entries then lack the default margin")
                + $": their gain margin is {DampingMargins.GainText(sampled)}. Design again before you run it.";
        }
        if (result.UncheckedCases is [_, ..] cases)
        {
            yield return $"The design was also made for the cases {string.Join(", ", cases)}, which were not checked. "
                + "Give `Scenarios`.";
        }
    }

    /// <summary>Each default margin that a design was not asked for, and does not have. Margins are rounded down.</summary>
    private static IEnumerable<string> MarginsLacking(DampingResult result)
    {
        var asked = Requirements.Of(result.Design);
        var usual = Requirements.Of(new DampingOptions { LatencySeconds = asked.LatencySeconds });
        if (result.Margins.Gain is { } gain && Math.Max(gain, asked.GainMargin) < usual.GainMargin)
            yield return Invariant($"its gain margin is {DampingMargins.GainText(gain)}, not {usual.GainMargin}");
        if (result.Margins.DelaySeconds is { } delay && Math.Max(delay, asked.DelayMarginSeconds) < usual.DelayMarginSeconds)
            yield return Invariant($"its delay margin is {DampingMargins.DelayText(delay)}, not {usual.DelayMarginSeconds} s");
    }

    private static string? BusesOutOfService(ScenarioModel model, DampingDesign design) =>
        Array.FindAll(design.Sensors, bus => model.Plant.LivePosition(bus) < 0) is [_, ..] dead ? BusList.Of(dead) : null;

    private FoundModes ModesAt(Judgement judgement) => Verifier.ModelOf(judgement.Scenario).ModesAfter(judgement.Loss, job);

    private GridMode? WeakestMode(Judgement judgement, FrequencyBand band) =>
        ModesAt(judgement) is var found
        && ModeShapes.OpenLoopModeOf(judgement.Figures[Control.Switched], found, band) is { } mode
            ? ModeShapes.Describe(found.Model, found.Modes, mode.Value) : null;
}
