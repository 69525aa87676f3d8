using GridResilience.Design;
using GridResilience.Grids;
using GridResilience.Matpower;
using GridResilience.Reduction;
using GridResilience.Reports;
using GridResilience.Security;
using GridResilience.Studies;
using GridResilience.Switching;
using static GridResilience.Cli.Screen;

namespace GridResilience.Cli;

/// <summary>One screen about a design. After <c>verify</c> it goes on with every failure.</summary>
internal static class DesignSummary
{
    public static string Of(CaseFile caseFile, StudyResult result)
    {
        var (screen, options) = (new Screen(), result.Design.Options);
        screen.Line($"{caseFile.Name}: {Headline(result.Verdict)}")
            .Line(Invariant($"{Count(result.Model.Size, "generator bus", "generator buses")}, ")
                + Invariant($"{Names.Models.Of(options.Model)} model, margin {options.Margin} 1/s"))
            .Line();
        AddRates(screen, result);
        AddDesign(screen.Line(), result.Design);
        AddTests(screen, result, caseFile.Grid);
        DynamicsSummary.Add(screen, result);
        screen.Item("Not checked", string.Join("; ", Caveats.NotChecked(result)));
        LinkSummary.AddTable(screen, result);
        if (result.Search is null) AddFailures(screen, result.Verdict, caseFile.Grid);
        return screen.ToString();
    }

    private static string Headline(Verdict verdict)
    {
        var tests = verdict.RideThrough is null ? " in the small-signal test only" : "";
        var contingencies = Count(verdict.Checked, "contingency", "contingencies");
        return !verdict.Secure ? $"NOT SECURE{(verdict.StableWithInertia == false ? ": UNSTABLE WITH INERTIA" : "")}, "
            + $"with {Count(verdict.Violations.Length, "violation")}"
                + (verdict.RideThrough is { } ride ? $" and {Count(ride.Runaways.Length, "runaway")}" : "")
            : verdict.Complete ? Invariant($"SECURE{tests}, against all {verdict.Checked} single contingencies")
            : $"SECURE{tests}, against the {contingencies} checked (INCOMPLETE)";
    }

    private static void AddRates(Screen screen, StudyResult result)
    {
        static string Cells(double? abscissa) => abscissa is { } rate ? $"{Rate(rate),16}{Settling(rate),16}" : "";
        void Row(string name, double abscissa, double? withInertia) =>
            screen.Line($"  {name,-34}{Cells(abscissa)}{Cells(withInertia)}");
        screen.Line($"  {"Slowest mode (negative decays)",-34}{"Rate",16}{"Settles to 2%",16}"
            + (result.Inertia is null ? "" : $"{"With inertia",16}{"Settles to 2%",16}"));
        Row("Before: K1 alone", result.Abscissa.K1, result.Inertia?.Rates.K1);
        Row("After: switching K1 and K2", result.Abscissa.Switched, result.Inertia?.Rates.Switched);
        Row("Bound for the same total gain", result.Abscissa.Bound, null);
    }

    private static void AddDesign(Screen screen, SwitchingDesign design)
    {
        var schedule = design.Schedule;
        var rounds = schedule.Switches == 1 ? "" : Invariant($"{schedule.Switches} times ");
        screen.Item("Schedule",
            Invariant($"K1 for {schedule.DwellOf(GainName.K1):G4} s, then K2 for {schedule.DwellOf(GainName.K2):G4} s, ")
            + Invariant($"{rounds}every {schedule.PeriodSeconds:G6} s (share {schedule.Share:G4})"));
        static string Of(Gain gain) => Invariant($"{Count(gain.Links, "link")}, peak {gain.Peak:G4} pu/rad");
        screen.Item("Gains", $"K1: {Of(design.K1)}. K2: {Of(design.K2)}");
    }

    private static void AddTests(Screen screen, StudyResult result, Grid grid)
    {
        var verdict = result.Verdict;
        var figure = result.Design.Options.Model == LaplacianModel.Lossy ? "bound " : "";
        screen.Item("Small signal", Invariant($"{verdict.Checked} checked. Worst {figure}of K1: {Where(verdict.WorstK1, grid)}"))
            .Item("", $"Worst {figure}of K2: {Where(verdict.WorstK2, grid)}");
        if (verdict.WorstWithLosses is { } losses)
            screen.Item("", $"With losses, at half the margin: {losses.Gain} {Where(losses, grid)}");
        if (verdict.RideThrough is { } ride)
        {
            screen.Item("Ride-through", $"{Count(ride.Checked, "outage")} in the nonlinear model: "
                + (ride.Runaways.IsEmpty ? "no runaway" : $"runaways after {Caveats.Some(ride.Runaways)}")
                + (ride.Unavoidable.IsEmpty ? "" : $", but for {Caveats.Some(ride.Unavoidable)}, as under K1 alone"));
        }
        if (result.Search is { } search) screen.Item("Method", search.Method + Costs(result, search.SmallSignalAbscissa));
        if (result.Search is { LowerBound: { } least, Objective: var objective }
            && result.Design.Options.Method == ShareSearch.Global)
            screen.Item("", Invariant($"Objective {objective:G7}; no commuting K2 at any share is below {least:G7}"));
        screen.Item("No links", $"K2 alone with every link lost: {Rate(verdict.AllLinksLost)}"
            + (verdict.AllLinksLost < 0 ? "" : ", so fall back to K1"));
    }

    /// <summary>The decay given up between the bound and the result, by its cause.</summary>
    private static string Costs(StudyResult result, double? smallSignal)
    {
        if (smallSignal is not { } before) return "";
        var cause = result.Design.Options.LatencySeconds > 0
            ? "the small-signal test and latency cost"
            : "the small-signal design costs";
        var first = Invariant($"; against the bound, {cause} {Math.Max(0, before - result.Abscissa.Bound):F2} 1/s");
        return result.Verdict.RideThrough is null
            ? first
            : first + Invariant($" and ride-through {Math.Max(0, result.Abscissa.Switched - before):F2} more");
    }

    private static void AddFailures(Screen screen, Verdict verdict, Grid grid)
    {
        if (!verdict.Violations.IsEmpty) screen.Line().Line("Violations, worst first");
        foreach (var finding in verdict.Violations)
            screen.Line($"  {finding.Gain} {Where(finding, grid)}{(finding.WithLosses ? ", with losses" : "")}");
        if (verdict.RideThrough is not { Runaways: [_, ..] runaways }) return;
        screen.Line().Line("Runaways, quickest first");
        foreach (var outage in runaways) screen.Line($"  {outage.Describe(grid)}");
    }

    private static string Where(Finding finding, Grid grid) => $"{Rate(finding.Abscissa)} {finding.Contingency.Where(grid)}";
}
