using GridResilience.FullModel;
using GridResilience.Matpower;
using GridResilience.Reports;
using GridResilience.Studies;
using static GridResilience.Reports.DampingWords;

namespace GridResilience.Cli;

/// <summary>One screen about a grid's modes. Of several scenarios it lists all, and then the modes of the weakest.</summary>
internal static class ModesSummary
{
    /// <summary>The summary lists this many modes, contingencies and growing modes, so that it fits one screen.</summary>
    private const int MostModes = 12, MostContingencies = 8, MostGrowing = 4;

    public static string Of(CaseFile caseFile, ImmutableArray<ModalResult> results)
    {
        var result =
            results.MinBy(each => (-each.Growing.Select(mode => mode.Growth).DefaultIfEmpty().Max(), LeastIntact(each)))!;
        var (plant, modes) = (result.Plant, result.Modes);
        var headline = modes is [var first, ..] ? Invariant($"least damping {Percent(first.Damping)} at {first.Hz:F3} Hz")
            : result.CompleteUnder is { } ratio ? $"no mode under {Percent(ratio)}" : "no mode from " + result.Band.Text;
        if (result.Band != FrequencyBand.Usual && !modes.IsEmpty) headline += $" in the band from {result.Band.Text}";
        if (result.Growing is [var fastest, ..]) headline = "UNSTABLE, " + FindingWords.Growth(fastest);
        var screen = new Screen()
            .Paragraph($"{caseFile.Name}: {headline}, {(result.IsControlled ? "under the design's control" : "with no control")}"
                + (results.Length > 1 || result.Scenario != ScenarioSet.BaseName ? ", in scenario " + result.Scenario : ""))
            .Line($"Full machine model: {Screen.Count(plant.Units.Count(unit => unit.IsMachine), "machine")}, "
                + $"{Screen.Count(plant.StateCount, "state")}, {PlantOutput.Words(plant)}");
        if (results.Length > 1) AddScenarios(screen, results, result);
        if (!result.Growing.IsEmpty) screen.Line();
        foreach (var (k, mode) in result.Growing.Take(MostGrowing).Index()) screen.Item(k == 0 ? "Growing" : "", Describe(mode));
        if (result.Growing.Length > MostGrowing) screen.Item("",
            Invariant($"and {result.Growing.Length - MostGrowing} more; --json has them"));
        if (modes.Length > 0) screen.Line().Line("       Hz  Damping  Who swings (bus, or bus:id)");
        foreach (var mode in modes.Take(MostModes)) screen.Line(
            Invariant($"  {mode.Hz,7:F3} {Percent(mode.Damping),8}  {Swing(mode)}"));
        if (modes.Length > MostModes) screen.Line(Invariant($"  and {modes.Length - MostModes} better damped; --json has them"));
        screen.Line();
        if (result.Abscissa is { } abscissa)
            screen.Item("Abscissa", $"{Screen.Rate(abscissa)}, over all modes but the free rotation");
        if (result.CompleteUnder is { } complete)
            screen.Item("Counted",
                $"every mode that grows or is under {Percent(complete)} is found; better damped ones may not be");
        return AddOutages(screen, result).ToString();
    }

    private static double LeastIntact(ModalResult result) => result.Modes is [var first, ..] ? first.Damping : 1;

    private static string Describe(GrowingMode mode) =>
        FindingWords.Growth(mode)
            + (mode.Devices.IsEmpty ? "" : "; the devices that take most part are " + FindingWords.Devices(mode));

    private static void AddScenarios(Screen screen, ImmutableArray<ModalResult> results, ModalResult shown)
    {
        var width = Math.Max(20, results.Max(result => result.Scenario.Length));
        screen.Line().Line(
            $"  {"Scenario".PadRight(width)}  Intact     Hz{(shown.Contingencies.IsEmpty ? "" : "   Worst     Hz  After")}");
        foreach (var result in results)
        {
            var unstable = result.Contingencies.Count(each => each.Growing is not null);
            screen.Line($"  {result.Scenario.PadRight(width)}"
                + (result.Modes is [var first, ..] ? Invariant($"{Percent(first.Damping),8}{first.Hz,7:F3}")
                    : $"{"none",8}{"",7}")
                + (result.Contingencies is [var worst, ..]
                    ? Invariant($"{Percent(worst.Damping),8}{worst.Hz,7:F3}  {worst.Name}") : "")
                + (!result.Growing.IsEmpty ? "  UNSTABLE" : unstable > 0 ? Invariant($"  (unstable after {unstable})") : "")
                + (result.Diverged.IsEmpty ? "" : Invariant($"  ({result.Diverged.Length} with no operating point)")));
        }
        screen.Line().Line($"The rest is of scenario {shown.Scenario}; --json has them all.");
    }

    private static Screen AddOutages(Screen screen, ModalResult result)
    {
        if (result.Diverged.Length > 0)
            screen.Item("Not solved", $"there is no operating point after {Some(result.Diverged)}, and so no modes");
        if (result.Contingencies.Where(each => each.Growing is not null).OrderByDescending(each => each.Growth)
            .ToArray() is [var fastest, ..] growing)
        {
            screen.Item("Unstable",
                $"after {Some([.. growing.Select(each => each.Name)])}. After {fastest.Name}, {Describe(fastest.Growing!)}");
        }
        if (result.Contingencies.IsEmpty) return screen;
        screen.Line().Line(
            $"       Hz  Damping  The worst of {Screen.Count(result.Contingencies.Length, "contingency", "contingencies")}");
        foreach (var each in result.Contingencies.Take(MostContingencies))
            screen.Line(
                Invariant($"  {each.Hz,7:F3} {Percent(each.Damping),8}  {DampingWords.Describe(each.Name, result.Plant.Grid)}"));
        return screen;
    }
}
