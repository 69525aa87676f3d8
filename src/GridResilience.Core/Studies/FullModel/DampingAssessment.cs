using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.Grids;
using GridResilience.Security;

namespace GridResilience.Studies;

/// <summary>The figures and the verdict of any design on one plant, from its written gains.</summary>
internal sealed class DampingAssessment
{
    private readonly (Contingency Contingency, Outage Outage)[] _outages;
    private readonly List<string> _warnings;
    private readonly Job _job;

    public DampingAssessment(PlantModel plant, DampingOptions options, Job job)
    {
        (_warnings, _job) = ([.. plant.Warnings], job);
        _outages = options.Contingencies.On(plant, _warnings);
        Finder = new ModeFinder(plant, options.Target, job);
    }

    public ModeFinder Finder { get; }

    public DampingResult Of(DampingDesign design) => Completed(design, SmallSignal(design));

    public SmallSignalCheck SmallSignal(DampingDesign design) => SmallSignalCheck.Of(Finder, design, _outages, _job);

    /// <summary>Adds the faults to a design's small-signal check.</summary>
    public DampingResult Completed(DampingDesign design, SmallSignalCheck check)
    {
        var plant = Finder.Plant;
        var branches = _outages.Where(each => each.Contingency.Elements is [{ Kind: ElementKind.Branch }])
            .SelectMany(each => each.Outage.Lines);
        var result = new DampingResult(plant, design, check, FaultCheck.Of(plant, design, branches, _job))
        {
            NoOutageChecked = _outages.Length > 0 && check.Diverged.Length == _outages.Length,
            IntactModes = (Array.FindAll(Finder.Intact.Eigenvalues, Band.Holds),
                ControlledModes.Intact(Finder, design, _job.Cancellation).Modes),
            WeakestMode = WeakestMode(new DampingFigure(check, Control.Switched)),
        };
        result.Warnings = [.. _warnings, .. Caveats(result)];
        return result;
    }

    /// <summary>Whether a design does harm where another did most, which is known far sooner than its verdict.</summary>
    public bool FailsAs(DampingResult failed, DampingDesign design)
    {
        var worst = failed.Violations.OrderByDescending(each => Math.Abs(each.Value - each.Limit))
            .Select(each => each.Contingency).Distinct().Take(4).ToHashSet();
        return _outages.Where(each => worst.Contains(Loss.Of(each.Contingency.Written).Name)).Any(each =>
        {
            var rest = Finder.Plant.After(each.Outage)!;
            return Judgement.Of(design, ControlledModes.ChannelOf(Finder, design, rest, _job.Cancellation),
                Finder.At(rest, [], [], _job.Cancellation).Stability, Loss.None, Judgement.Schedule).Margin < -NoHarm.Allowance;
        });
    }

    private static IEnumerable<string> Caveats(DampingResult result)
    {
        if (Array.FindAll(result.Design.Sensors, bus => result.Plant.LivePosition(bus) < 0) is [_, ..] dead)
            yield return $"The design's equipment at {BusList.Of(dead)} is out of service, and does nothing.";
        if (result.SmallSignal.Rough is [var (roughest, error), ..] rough)
        {
            yield return Invariant($"The screen's reduced plant is rough in {rough.Length} of the contingencies. In the worst, ")
                + Invariant($"{roughest}, the loop's gain may be off by {100 * error:F1}%.");
        }
        if (result.SmallSignal.LargestGap > NoHarm.Allowance)
        {
            yield return "Where the screen was checked on the whole model, it had a damping ratio too high by "
                + Invariant($"{100 * result.SmallSignal.LargestGap:F2} points. It may be as far off elsewhere.");
        }
        if (!result.FallbackSecure && result.Secure)
            yield return "The local gain does harm here, so the fallback is no control at all.";
    }

    /// <summary>The open-loop mode that the schedule's weakest comes from: the nearest in frequency of those as weak.</summary>
    private GridMode? WeakestMode(DampingFigure figure)
    {
        var outage = Array.Find(_outages, each => Loss.Of(each.Contingency.Written).Name == figure.Contingency).Outage
            ?? Outage.None;
        var (model, set, _, _, _) = Finder.At(Finder.Plant.After(outage)!, [], [], _job.Cancellation);
        var aim = 2 * Math.PI * figure.Hz * new System.Numerics.Complex(-figure.Worst, 1);
        return Mode.ValuesOf(set).Where(Band.Holds)
            .OrderBy(value => Math.Abs(value.Imaginary - aim.Imaginary) + 3 * Math.Max(0, aim.Real - value.Real))
            .Select(value => new GridMode(Band.Hz(value), Band.Damping(value), ModeShapes.Of(model, set, value)))
            .FirstOrDefault();
    }
}
