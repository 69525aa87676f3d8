using GridResilience.Matpower;
using GridResilience.Reports;
using GridResilience.Studies;
using static GridResilience.Cli.Screen;

namespace GridResilience.Cli;

/// <summary>The link table under a design's summary, and the table of a sweep.</summary>
internal static class LinkSummary
{
    private const int MostRows = 5, BusWidth = 24;

    public static void AddTable(Screen screen, StudyResult result)
    {
        if (result.Links is not [_, ..] links) return;
        string Bus(long bus) => Invariant($"{bus} {LinkTableOutput.NameOf(result, bus)}") is { Length: > BusWidth } label
            ? label[..(BusWidth - 1)] + "…"
            : Invariant($"{bus} {LinkTableOutput.NameOf(result, bus)}");
        screen.Line().Line($"  {"Link from",-BusWidth} {"to",-BusWidth}{"K2, pu/rad",12}{"If lost: K2",16}{"switched",16}");
        foreach (var row in links.Take(MostRows))
            screen.Line(Invariant($"  {Bus(row.FromBus),-BusWidth} {Bus(row.ToBus),-BusWidth}{row.K2,12:G4}{Rate(row.AbscissaIfLost),16}{Rate(row.SwitchedIfLost),16}"));
        if (links.Length > MostRows) screen.Line(Invariant($"  and {links.Length - MostRows} more that are missed less; --json and --out list them all"));
    }

    public static string Of(CaseFile caseFile, Sweep sweep)
    {
        var (screen, last) = (new Screen(), sweep.Last);
        void Row(string name, int? links, double abscissa, double? peak, string verdict) => screen.Line(Invariant(
            $"  {name,-22}{links,6}{Rate(abscissa),16}{Settling(abscissa),15}{peak,14:G4}  {verdict}"));
        void DesignRow(string name, StudyResult result) => Row(name, SweepDocument.LinksOf(result), result.Abscissa.Switched, result.Design.K2.Peak,
            !result.Verdict.Secure ? "NOT SECURE" : result.Verdict.Complete ? "secure" : "secure, INCOMPLETE");
        screen.Line($"{caseFile.Name}: decay against the number of links")
            .Line(Invariant($"{Count(last.Model.Size, "generator bus", "generator buses")}, {Names.Models.Of(last.Design.Options.Model)} model, ")
                + Invariant($"margin {last.Design.Options.Margin} 1/s")).Line()
            .Line($"  {"Design",-22}{"Links",6}{"Switched rate",16}{"Settles to 2%",15}{"Peak, pu/rad",14}  Verdict");
        Row("K1 alone", last.Design.K1.Links, last.Abscissa.K1, last.Design.K1.Peak, "");
        foreach (var point in sweep.Points) DesignRow($"At most {Count(point.MaxLinks, "link")}", point.Result);
        if (sweep.Dense is { } dense) DesignRow("Commuting, no limits", dense);
        Row("Trace bound", null, last.Abscissa.Bound, null, "");
        return screen.Line().Item("Method", last.Search!.Method).Item("Not checked", string.Join("; ", Caveats.NotChecked(last))).ToString();
    }
}
