using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Scenarios;
using GridResilience.Grids;

namespace GridResilience.Studies;

/// <summary>The figures and the verdict of any design in some scenarios, from its written gains.</summary>
internal sealed class DampingAssessment(ScenarioModel[] models, Job job)
{
    public ScenarioModel[] Models => models;

    public Verifier Verifier { get; } = new(models, job.Cancellation);

    public static DampingAssessment Of(Grid grid, GridDynamics dynamics, DampingOptions options, Job job,
        MethodPolicy? policy = null) =>
        new(Array.ConvertAll(ScenarioPlant.AllOf(grid, dynamics, options.Scenarios, options.Contingencies, job),
            plant => ScenarioModel.Of(plant, options.Target, job, policy)), job);

    public DampingResult Of(DampingDesign design) => WithFaults(design, SmallSignal(design));

    public SmallSignalCheck SmallSignal(DampingDesign design) => SmallSignalCheck.Of(Verifier, design, job);

    /// <summary>The small-signal rules after some of the outages.</summary>
    public SmallSignalCheck SmallSignal(DampingDesign design, ScenarioOutage[] outages) =>
        SmallSignalCheck.Of(Verifier, design, Rules.SmallSignal,
            model => outages.Where(each => each.Model.Scenario == model.Scenario).Select(each => each.Loss),
                measuresMargins: false, job);

    /// <summary>Adds the faults to a design's small-signal check.</summary>
    public DampingResult WithFaults(DampingDesign design, SmallSignalCheck check)
    {
        var fastest = check.Judgements.Where(each => each.Loss.IsTargeted && each.Stability == Outcome.Fail).ToArray();
        // What grows on an intact grid matters more than what grows after an outage.
        var growing = fastest.MaxBy(each => (each.Loss == Loss.None, each.Growth));
        var result = new DampingResult(models, design, check, FaultCheck.Of(Verifier, design, job))
        {
            IntactModes = (Array.FindAll(models[0].Finder.Intact.Eigenvalues, Band.Holds),
                ControlledModes.Of(Verifier, design, models[0].Scenario).InBand),
            WeakestMode = SmallSignalCheck.Weakest(check.Judgements, Control.Switched) is { } weakest
                ? WeakestMode(weakest) : null,
            Growing = growing is null ? null : (growing,
                ModeShapes.Growing(ModesAt(growing), growing.Growth, growing.GrowthHz, (design.Scheme, growing.Loss))),
        };
        result.Warnings = [.. ScenarioPlant.WarningsOf([.. models.Select(model => model.Source)]), .. Caveats(result)];
        return result;
    }

    private IEnumerable<string> Caveats(DampingResult result)
    {
        var design = result.Design;
        foreach (var same in models.GroupBy(model => BusesOutOfService(model, design)).Where(same => same.Key is not null))
        {
            yield return $"The design's equipment at {same.Key} is out of service"
                + (same.Count() == models.Length ? "" : $" in scenario {same.First().Scenario.Name}") + ", and does nothing.";
        }
        if (!result.FallbackSecure && result.Secure)
            yield return "The local gain does not pass every fault here, so the fallback is no control at all.";
        if (MarginsLacking(result).ToArray() is [_, ..] lacking)
        {
            yield return $"The design was not held to the default margins, and lacks them: {string.Join(", and ", lacking)}. "
                + "It can be unstable a small step from this model. Design again with the default `GainMargin` and "
                + "`DelayMarginSeconds`.";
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
            yield return Invariant($"its gain margin is {Math.Floor(100 * gain) / 100:0.00}, not {usual.GainMargin}");
        if (result.Margins.DelaySeconds is { } delay && Math.Max(delay, asked.DelayMarginSeconds) < usual.DelayMarginSeconds)
        {
            yield return Invariant(
                $"its delay margin is {Math.Floor(1000 * delay) / 1000:0.000} s, not {usual.DelayMarginSeconds} s");
        }
    }

    private static string? BusesOutOfService(ScenarioModel model, DampingDesign design) =>
        Array.FindAll(design.Sensors, bus => model.Plant.LivePosition(bus) < 0) is [_, ..] dead ? BusList.Of(dead) : null;

    private FoundModes ModesAt(Judgement judgement)
    {
        var model = Verifier.ModelOf(judgement.Scenario);
        return model.Finder.At(model.Plant.After(model.OutageOf(judgement.Loss))!, [], [], job.Cancellation);
    }

    /// <summary>The open-loop mode that the schedule's weakest comes from: the nearest in frequency of those as weak.</summary>
    private GridMode? WeakestMode(Judgement judgement)
    {
        var ((model, set, _, _, _), figure) = (ModesAt(judgement), judgement.Figures[Control.Switched]);
        var aim = 2 * Math.PI * figure.Hz * new System.Numerics.Complex(-figure.Damping, 1);
        return Mode.ValuesOf(set).Where(Band.Holds)
            .OrderBy(value => Math.Abs(value.Imaginary - aim.Imaginary) + 3 * Math.Max(0, aim.Real - value.Real))
            .Select(value => new GridMode(Band.Hz(value), Band.Damping(value), ModeShapes.Of(model, set, value)))
            .FirstOrDefault();
    }
}
