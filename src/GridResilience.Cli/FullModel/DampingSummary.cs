using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.Matpower;
using GridResilience.Reports;
using GridResilience.Studies;
using GridResilience.Switching;
using static GridResilience.Cli.Screen;
using static GridResilience.Reports.DampingWords;

namespace GridResilience.Cli;

/// <summary>One screen about a damping design.</summary>
internal static class DampingSummary
{
    /// <summary>The summary lists this many broken rules, failed faults and scenarios, so that it fits one screen.</summary>
    private const int MostFindings = 5, MostFaultFindings = 2, MostScenarios = 12;

    /// <summary>A gain with more entries is shown by its first few links. These counts keep an item to a few lines.</summary>
    private const int MostEntries = 6, MostLinks = 8, MostBuses = 20;

    public static string Of(CaseFile caseFile, DampingResult result)
    {
        var (screen, design, plant) = (new Screen(), result.Design, result.Plant);
        screen.Paragraph($"{caseFile.Name}: {DampingVerdict.Headline(result)}")
            .Paragraph($"Full machine model: {Count(plant.Units.Count(unit => unit.IsMachine), "machine")}, "
            + $"{Count(plant.StateCount, "state")}, {PlantOutput.Words(plant)}");
        foreach (var finding in DampingVerdict.Findings(result)) screen.Paragraph(finding);
        AddControls(screen, result);
        if (result.Scenarios.Length > 1) AddScenarios(screen, result);
        screen.Line();
        if (!design.Actuators.IsEmpty) AddDesign(screen, design);
        foreach (var (k, margin) in FindingWords.Margins(result).Index()) screen.Item(k == 0 ? "Margins" : "", margin);
        AddContingencies(screen, result);
        AddFaults(screen, result);
        return screen.Item("Not checked", string.Join("; ", DampingVerdict.NotChecked(result))).ToString();
    }

    private static void AddControls(Screen screen, DampingResult result)
    {
        var design = result.Design;
        static string Links(ImmutableArray<GainEntry> gain) => Count(gain.Count(entry => entry.IsLink), "link");
        (string Name, Control Control, bool IsShown)[] rows =
        [
            ("No control", Control.Open, true), ("Local gain, no links", Control.Local, !design.Actuators.IsEmpty),
            ($"Static gain, {Links(design.Static)}", Control.Static, !design.Actuators.IsEmpty),
            (design.StaticAll.IsEmpty ? "Average of K1 and K2, held" : "Static, K1's and K2's links", Control.StaticAll,
                design.Switches),
            ("Switching K1 and K2", Control.Switched, !design.Actuators.IsEmpty && !DampingComparison.IsHeldByChoice(design)),
        ];
        var heading = ("Least damping, " + design.Options.Band.Text).PadRight(28);
        screen.Line().Line($"  {heading}{"Intact",8}{"Worst",8}     Hz  Where");
        foreach (var (name, control, _) in rows.Where(row => row.IsShown))
        {
            var figure = result[control];
            screen.Line(Invariant($"  {name.PadRight(heading.Length)}{Percent(figure.Intact),8}{Percent(figure.Worst),8}")
                + Invariant($"{figure.Hz,7:F2}  ")
                + (result.Scenarios.Length > 1 ? Label(figure.Where, result) : Describe(figure.Contingency, result.Plant.Grid))
                + (control is Control.Static or Control.StaticAll && result.FindingsOf(control).Any() ? "; breaks a rule" : ""));
        }
    }

    private static void AddScenarios(Screen screen, DampingResult result)
    {
        var shown = result.Scenarios.OrderBy(each => each.Switched.Worst).Take(MostScenarios).ToHashSet();
        var width = Math.Max(26, shown.Max(each => each.Name.Length));
        screen.Line().Line($"  {"Worst by scenario".PadRight(width)}{"No control",10}{"Local",8}"
            + $"{(DampingComparison.IsHeldByChoice(result.Design) ? "Delivered" : "Schedule"),10}  Where");
        foreach (var each in result.Scenarios.Where(shown.Contains))
        {
            screen.Line($"  {each.Name.PadRight(width)}{Percent(each.Open.Worst),10}{Percent(each.Local.Worst),8}"
                + $"{Percent(each.Switched.Worst),10}  {each.Switched.Contingency}");
        }
        if (result.Scenarios.Length > shown.Count)
            screen.Line(Invariant($"  and {result.Scenarios.Length - shown.Count} better damped; --json has them"));
    }

    private static void AddDesign(Screen screen, DampingDesign design)
    {
        static string Text(ImmutableArray<GainEntry> gain) => gain.IsEmpty ? "0" : gain.Length > MostEntries
            ? $"{Count(gain.Count(entry => entry.IsLink), "link")}{(gain.Any(entry => entry.IsLink) ? ": " : "")}"
                + Some([.. gain.Where(entry => entry.IsLink).Select(entry => Invariant($"{entry.Sensor} to {entry.Actuator}"))],
                MostLinks)
            : string.Join(", ", gain.Select(entry => Invariant($"{entry.MwPerHz:0.#}")
            + (entry.HighMwPerHz is { } high ? Invariant($"/{high:0.#} ") : " ")
            + Invariant($"{(entry.IsLink ? $"from bus {entry.Sensor} to" : "at bus")} {entry.Actuator}"))) + " (MW/Hz)";
        screen.Item("Actuators", string.Join("; ", design.Actuators.GroupBy(actuator => actuator.RatingMw).Select(same =>
            Invariant($"{same.Key} MW at {Grids.BusList.Of([.. same.Select(actuator => actuator.Bus)], MostBuses)}")))
                + (design.Options.Actuators is null ? " (chosen)" : ""));
        if (design.Scheme.CornerSeconds is > 0 and var corner)
            screen.Item("Lead-lag", Invariant($"a gain of low/high is (low + high*sT)/(1 + sT), with T = {corner} s"));
        if (!design.Switches)
        {
            screen.Item(DampingComparison.IsHeldByChoice(design) ? "Gain" : "K1 and K2", Text(design.K1)
                + (design.Links.Length > 0 ? Invariant($"; latency {design.Controller.LatencySeconds} s on each link") : ""));
            return;
        }
        screen.Item("K1", Text(design.K1)).Item("K2", Text(design.K2)).Item("Schedule",
            Invariant($"K1 for {design.Schedule.DwellOf(GainName.K1):0.###} s, then K2 for ")
                + Invariant($"{design.Schedule.DwellOf(GainName.K2):0.###} s; ")
            + Invariant($"latency {design.Controller.LatencySeconds} s on each link"));
    }

    private static void AddContingencies(Screen screen, DampingResult result)
    {
        var broken = result.Violations.Where(each => each.Finding.Trial.Rule != Rule.Faults)
            .DistinctBy(each => (each.Where.Scenario, each.Where.Loss, each.Finding.Breach)).ToArray();
        var harmed = broken.DistinctBy(each => (each.Where.Scenario, each.Where.Loss)).Count();
        screen.Item("Contingencies", Invariant($"{result.Checked} checked")
            + (harmed > 0 ? Invariant($": a rule is BROKEN in {harmed}")
                : !DampingVerdict.HasControl(result.Design) ? ""
                : result.Undecided.Any(each => each.Finding.Trial.Rule != Rule.Faults) ? ": no rule is shown to be broken"
                : ": every rule holds in each")
            + (result.Screened > 0
                ? Invariant($". A reduced model settled {result.Screened} of them within its estimated error") : ""));
        // Only the first few are shown, so neither a rule that is broken in many places nor a twin circuit may hide the others.
        AddFindings(screen, "",
            InTurns(InTurns(broken, each => each.Finding.Breach), each => each.Finding.Trial.Rule), result);
        AddFindings(screen, "Undecided", result.Undecided, result);
        if (!result.Complete)
            screen.Item("Not solved",
                $"there is no operating point after {Labels(result.SmallSignal.Diverged, result)}, with or without control");
    }

    /// <summary>The first of each kind, then the second of each, and so on.</summary>
    private static T[] InTurns<T, TKind>(T[] items, Func<T, TKind> kindOf) =>
        [.. items.GroupBy(kindOf).SelectMany(kind => kind.Index()).OrderBy(each => each.Index).Select(each => each.Item)];

    private static void AddFaults(Screen screen, DampingResult result)
    {
        var faults = result.Faults;
        if (faults.Judgements.Length > 0)
        {
            var anyway = faults.Unavoidable.ToArray();
            screen.Item("Faults", Invariant($"{faults.Judgements.Length} simulated: ")
                + (faults.Lost.Any() ? $"the design LOSES SYNCHRONISM after {Labels(faults.Lost, result)}"
                : faults.NotDecaying.Any() ? $"the swing DOES NOT DECAY after {Labels(faults.NotDecaying, result)}"
                : result.Undecided.Any(each => each.Finding.Trial.Rule == Rule.Faults) ? "not all are decided"
                : anyway.Length > 0 ? "none made worse by control" : "every swing decays")
                + (anyway.Length > 0 ? $"; as bad with no control: {Labels(anyway, result)}" : "")
                + (faults.PeakMw > 0 ? Invariant($". At most {faults.PeakMw:0.#} MW, {faults.EnergyMwh:0.###} MWh and ")
                + Invariant($"{faults.SaturatedSeconds:0.#} s saturated") : ""));
            AddFindings(screen, "",
                [.. result.Violations.Where(each => each.Finding.Trial.Rule == Rule.Faults).Take(MostFaultFindings)], result);
        }
        if (!result.Design.Switches && result.Design.Links.Length == 0) return;
        screen.Item("Fallback", result.Design.Local.IsEmpty ? "no control"
            : result.FallbackSecure ? "the local gain, which passes the same tests" : "no control: the local gain DOES NOT PASS");
    }

    private static void AddFindings(Screen screen, string label, PlacedFinding[] findings, DampingResult result)
    {
        foreach (var (k, finding) in findings.Take(MostFindings).Index())
            screen.Item(k == 0 ? label : "", FindingWords.Describe(finding, result) + ".");
        if (findings.Length > MostFindings)
            screen.Item("", Invariant($"and {findings.Length - MostFindings} more; --json has them"));
    }
}
