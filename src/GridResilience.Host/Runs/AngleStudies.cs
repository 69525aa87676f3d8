using GridResilience.Design;
using GridResilience.Grids;
using GridResilience.Host.Settings;
using GridResilience.Host.Tracking;
using GridResilience.Matpower;
using GridResilience.Reports;
using GridResilience.Security;
using GridResilience.Studies;

namespace GridResilience.Host.Runs;

/// <summary>The studies of <c>gridres design</c> and <c>gridres verify</c>.</summary>
internal sealed class AngleStudies : IStudies
{
    private const int MostFindings = 10;

    /// <summary>Holds the design to the tests that it was made to pass, with today's equipment and machines.</summary>
    public Judgement Verify(StudyInput input, string document, CancellationToken cancellation)
    {
        var (snapshot, settings) = (input.Snapshot, input.Settings);
        var design = DesignDocument.Read(document, "The stored design");
        Equipment.Require(design, settings.Design.Limits);
        if (!settings.Machines.Request.IsEmpty)
            design = design with { Options = MachineData.Read(snapshot, settings.Machines.Request).AddTo(design.Options) };
        var options = new VerifyOptions
        {
            SmallSignalOnly = design.Options.Security == SecurityLevel.SmallSignal,
            Contingencies = design.Options.Contingencies,
        };
        return Judged(snapshot, Study.Verify(snapshot.Grid, design, options, progress: null, cancellation), settings);
    }

    public Draft Design(CaseFile snapshot, string? incumbent, GridSettings settings, CancellationToken cancellation)
    {
        var options = MachineData.Read(snapshot, settings.Machines.Request).AddTo(settings.Design);
        var result = Study.Design(snapshot.Grid, options, progress: null, cancellation);
        return new(SettingNames.Spell(DesignDocument.Write(snapshot, result), settings), Judged(snapshot, result, settings));
    }

    private static Judgement Judged(CaseFile snapshot, StudyResult result, GridSettings settings)
    {
        var verdict = result.Verdict;
        var margin = result.Design.Options.Margin;
        ContingencyFigure Figure(Finding one) =>
            new(one.Contingency.Name, one.Gain, one.Abscissa, one.WithLosses, Violation: one.Misses(margin));
        Finding?[] extremes = [verdict.WorstK1, verdict.WorstK2, verdict.WorstWithLosses];
        var worst = verdict.Violations.Take(MostFindings).Union(extremes.OfType<Finding>())
            .OrderByDescending(one => one.Abscissa);
        return new Judgement(verdict.Secure, Log.Printable(Summary(result, snapshot.Grid)))
        {
            Complete = verdict.Complete,
            WhatIf = verdict.Secure ? null
                : result.Inertia?.Fault is null && verdict.Violations.All(one => one.Contingency.Elements is not []),
            Checked = verdict.Checked,
            Passed = verdict.Passed,
            Total = verdict.Total,
            Margin = margin,
            Switched = double.IsFinite(result.Abscissa.Switched) ? result.Abscissa.Switched : null,
            SwitchedWithInertia = result.Inertia?.Rates.Switched is { } rate && double.IsFinite(rate) ? rate : null,
            Actuators = result.Design.K1.Buses,
            PeakMw = verdict.RideThrough?.PeakPower?.Mw,
            Links = new(result.Design.K1.Links, result.Design.K2.Links),
            Worst = [.. worst.Select(Figure)],
            WorstK1 = Figure(verdict.WorstK1),
            Runaways = [.. verdict.RideThrough?.Runaways.Select(outage => outage.Name) ?? []],
            Diverged = [.. verdict.Diverged.Select(outage => outage.Name)],
            NotChecked = [.. Caveats.NotChecked(result)],
            Warnings = [.. snapshot.Warnings.Concat(result.Warnings).Select(warning => SettingNames.Spell(warning, settings))],
        };
    }

    private static string Summary(StudyResult result, Grid grid) => result.Verdict switch
    {
        { Secure: true } verdict =>
            Invariant($"Secure in the first-order model, against {verdict.Passed} of {verdict.Total} ")
            + (result.Design.Options.Contingencies is null ? "contingencies" : "listed contingencies")
            + (verdict.RideThrough is null ? ", by the small-signal test alone." : "."),
        { Violations: [var worst, ..] } => Describe(worst, result.Design.Options.Margin, grid),
        { RideThrough.Runaways: [var first, ..] } => $"{Condition(first, grid)}, the machines would lose synchronism.",
        _ => $"The design is unstable: {result.Inertia?.Fault ?? "see its warnings"}.",
    };

    private static string Describe(Finding violation, double margin, Grid grid)
    {
        var (rate, least) = Rounding.Apart(-violation.Abscissa, violation.View.LeastRate(margin));
        return $"{Condition(violation.Contingency, grid)}, an angle swing would "
            + $"{(violation.Abscissa > 0 ? "grow" : "die out too slowly")} under {violation.Gain} "
            + $"(decay rate {rate}/s{(violation.WithLosses ? " with losses" : "")}; {least}/s is required).";
    }

    private static string Condition(Contingency contingency, Grid grid) =>
        contingency.Elements is [] ? "With no outage" : $"If {contingency.Describe(grid)} were lost";
}
