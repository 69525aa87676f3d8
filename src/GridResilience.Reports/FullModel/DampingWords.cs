using System.Globalization;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Scenarios;
using GridResilience.Grids;
using GridResilience.Security;
using GridResilience.Studies;

namespace GridResilience.Reports;

/// <summary>The words for damping that the summaries and the reports share.</summary>
internal static class DampingWords
{
    /// <summary>
    /// A unit is named in a swing if it has this share of the largest unit's participation, which keeps the list short.
    /// </summary>
    private const double LeastParticipation = 0.1;

    public static string Percent(double ratio) => Percent(ratio, 2);

    public static string Percent(double ratio, int digits) => double.IsNaN(ratio) ? "unknown"
        : (Math.Round(100 * ratio, digits) + 0.0).ToString("F" + digits, CultureInfo.InvariantCulture) + "%";

    /// <summary>Gives words such as " in scenario peak", or nothing if the case as it is was the only one.</summary>
    public static string InScenario(Judgement where, DampingResult result) =>
        result.Scenarios is [var only] && only.Scenario == Scenario.Base ? "" : " in scenario " + where.Scenario.Name;

    /// <summary>A contingency's name in a list. Of several scenarios, its own follows in brackets.</summary>
    public static string Label(Judgement where, DampingResult result) =>
        result.Scenarios.Length == 1 ? where.Loss.Name : $"{where.Loss.Name} [{where.Scenario.Name}]";

    /// <summary>The first few of some contingencies.</summary>
    public static string Labels(IEnumerable<Judgement> places, DampingResult result, int most = 4) =>
        Some([.. places.Select(each => Label(each, result))], most);

    /// <summary>A contingency with a branch's buses, and its scenario.</summary>
    public static string Place(Judgement where, DampingResult result) =>
        Describe(where.Loss.Name, result.GridOf(where)) + InScenario(where, result);

    /// <summary>The first few of a list, and how many more there are.</summary>
    public static string Some(IReadOnlyCollection<string> names, int most = 4) =>
        string.Join(", ", names.Take(most)) + (names.Count > most ? Invariant($" and {names.Count - most} more") : "");

    /// <summary>A contingency's name, with a branch's buses.</summary>
    public static string Describe(string name, Grid grid) => name == "intact" ? "the intact grid"
        : name.Split(" + ").All(part => Element.Parse(part) is { Kind: ElementKind.Branch or ElementKind.Generator })
            ? Contingency.Parse(name).Describe(grid)
            : name;

    /// <summary>Gives "on the intact grid", or "after" and the description.</summary>
    public static string Where(string name, Grid grid) => (name == "intact" ? "on " : "after ") + Describe(name, grid);

    /// <summary>
    /// Names the units that take most part in a mode, in the groups that swing against each other: "4, 3 against 1, 2".
    /// </summary>
    public static string Swing(GridMode mode)
    {
        string[] Group(bool against) =>
        [
            .. mode.Units.Where(unit => unit.Participation >= LeastParticipation && Math.Abs(unit.PhaseDegrees) > 90 == against)
                .Select(unit => Invariant($"{unit.Bus}{(unit.Id == "1" ? "" : ":" + unit.Id)}")),
        ];
        return Some(Group(false)) + (Group(true) is [_, ..] others ? " against " + Some(others) : "");
    }
}
