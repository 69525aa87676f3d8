using System.Collections.Concurrent;
using System.Numerics;
using GridResilience.Cluster;
using GridResilience.FullModel;
using GridResilience.FullModel.Modes;
using GridResilience.Grids;
using GridResilience.Host.Settings;
using GridResilience.Host.Tracking;
using GridResilience.Matpower;
using GridResilience.Reports;
using GridResilience.Studies;

namespace GridResilience.Host.Runs;

/// <summary>The studies of <c>gridres damp</c>, and of <c>gridres verify</c> for its designs.</summary>
/// <param name="cluster">Null to do all the work in this process.</param>
/// <param name="lastModes">By a large grid's name, the modes of its last snapshot, from which the next starts.</param>
internal sealed class DampingStudies(FallbackCluster? cluster, ConcurrentDictionary<string, KnownModes?> lastModes) : IStudies
{
    private const int MostModes = 4;

    /// <summary>Holds the design to today's settings, since those describe the equipment and what is asked of it.</summary>
    public Judgement Verify(StudyInput input, string document, CancellationToken cancellation)
    {
        var (snapshot, settings) = (input.Snapshot, input.Settings);
        var (design, options) = (Read(document), settings.Damping!.Options);
        Equipment.Require(design, options);
        design = design with
        {
            Options = design.Options with
            {
                Target = options.Target,
                Band = options.Band,
                WithstandInvert = options.WithstandInvert,
                GainMargin = options.GainMargin,
                DelayMarginSeconds = options.RequiredDelayMargin,
                Scenarios = options.Scenarios,
            },
            StoredCases = [],
            Controller = design.Controller with { LatencySeconds = options.LatencySeconds },
        };
        var result = DampingStudy.VerifyOn(cluster, WithDeadBuses(settings.Damping.GridOf(snapshot), design),
            settings.Damping.DynamicsFor(snapshot), design, options.Contingencies, options.Faults, new Job(null, cancellation),
            lastModes.GetValueOrDefault(input.Grid));
        lastModes[input.Grid] = result.Models[0].Finder.Known;
        return Judged(snapshot, result, settings);
    }

    public Draft Design(CaseFile snapshot, string? incumbent, GridSettings settings, CancellationToken cancellation)
    {
        var start = incumbent is null ? null : Read(incumbent);
        var grid = WithDeadBuses(settings.Damping!.GridOf(snapshot), start);
        var result = DampingStudy.DesignOn(
            cluster, grid, settings.Damping.DynamicsFor(snapshot), settings.Damping.Options, start, new Job(null, cancellation));
        var evidence = result.Secure ? DampingEvidence.Of(result, grid, new(), new Job(null, cancellation)) : null;
        return new(SettingNames.Spell(DampingDocument.Write(snapshot, result, evidence), settings),
            Judged(snapshot, result, settings));
    }

    private static DampingDesign Read(string document) => DampingDocument.Read(document, "The stored design");

    /// <summary>Some exporters leave a dead bus out of the file. One that a design uses is known to exist.</summary>
    private static Grid WithDeadBuses(Grid grid, DampingDesign? design) =>
        design?.Sensors.Where(bus => !grid.BusRows.ContainsKey(bus)).Select(bus => new Bus(bus, BusType.Isolated))
            .ToList() is [_, ..] dead
            ? grid.With([.. grid.Buses, .. dead])
            : grid;

    private Judgement Judged(CaseFile snapshot, DampingResult result, GridSettings settings)
    {
        var (design, diverged, target) = (result.Design, Labels(result.SmallSignal.Diverged), result.Design.Options.Target);
        string[] Labels(IEnumerable<FullModel.Damping.Judgement> places) =>
            [.. places.Select(each => DampingWords.Label(each, result))];
        var failed =
            Labels(result.Violations.Concat(result.Undecided).Select(each => each.Where).Concat(result.Faults.Unavoidable))
            .Distinct();
        var (passed, total) = (result.Checked - failed.Count(), result.Checked + diverged.Length);
        LeastDamping Least(DampingFigure figure) => DampingFindings.Least(figure, result);
        static ImmutableArray<ModeFigure> Weakest(Complex[] modes) =>
            [.. modes.Select(mode => new ModeFigure(Band.Hz(mode), Band.Damping(mode))).OrderBy(mode => mode.Ratio)
                .Take(MostModes)];
        return new(result.Secure, Log.Printable(Summary(result, passed, total, settings.Damping!)))
        {
            Complete = result.Complete && design.Options.Contingencies.Listed.IsEmpty,
            WhatIf = DampingFindings.FailsOnlyInWhatIf(result),
            Checked = result.Checked,
            Passed = passed,
            Total = total,
            Damping = new(target, result.MeetsTarget, Least(result.Open), Least(result.Local), Least(result.Switched))
            {
                OpenModes = Weakest(result.IntactModes.Open),
                SwitchedModes = Weakest(result.IntactModes.Switched),
                IntactInFallback = DampingFindings.InFallback(result),
            },
            Instability = DampingFindings.Instability(result),
            FallbackGain = result.FallbackSecure ? ControlGain.Local : ControlGain.Off,
            Actuators = [.. design.Actuators.Select(actuator => actuator.Bus).Where(bus => result.Plant.LivePosition(bus) >= 0)],
            Links = new(design.K1.Count(entry => entry.IsLink), design.K2.Count(entry => entry.IsLink)),
            PeakMw = result.Faults.Judgements.Length > 0 ? result.Faults.PeakMw : null,
            Runaways = [.. Labels(result.Faults.Lost)],
            Diverged = [.. diverged],
            NotChecked = [.. DampingVerdict.NotChecked(result)],
            Warnings =
            [
                .. snapshot.Warnings.Concat(result.Warnings).Select(warning => SettingNames.Spell(warning, settings)),
                .. cluster?.Failure is { } cause ? ["This machine did the study in place of the cluster. " + cause]
                    : Array.Empty<string>(),
            ],
        };
    }

    private static string Summary(DampingResult result, int passed, int total, DampingSettings settings) => result switch
    {
        { Secure: true } => "Secure in the full machine model"
            + (settings.IsTypical ? ", with typical dynamics that are not the grid's own" : "")
            + Invariant($", against {passed} of {total} contingencies. The least damping is ")
            + $"{DampingWords.Percent(result.Switched.Worst)}, against {DampingWords.Percent(result.Open.Worst)} with no control"
            + (result.MeetsTarget ? "." : ", and misses the target."),
        { Violations: [var first, ..] } => FindingWords.Describe(first, result) + ".",
        { Undecided: [var first, ..] } => FindingWords.Describe(first, result) + ".",
        _ => "No outage could be checked.",
    };
}
