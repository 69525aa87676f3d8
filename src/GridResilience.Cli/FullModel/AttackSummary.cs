using GridResilience.FullModel;
using GridResilience.Matpower;
using GridResilience.Reports;
using GridResilience.Studies;
using static GridResilience.Cli.Screen;
using static GridResilience.Reports.DampingWords;

namespace GridResilience.Cli;

/// <summary>One screen about an attack study.</summary>
internal static class AttackSummary
{
    public static string Of(CaseFile caseFile, AttackResult result)
    {
        var screen = new Screen().Paragraph($"{caseFile.Name}: {AttackVerdict.Headline(result)}")
            .Paragraph($"Full machine model: {Count(result.Plant.StateCount, "state")}, {PlantOutput.Words(result.Plant)}");
        foreach (var finding in AttackVerdict.Findings(result)) screen.Paragraph(finding);
        if (AttackVerdict.HasLinks(result)) AddTable(screen, result);
        screen.Line().Item("With no link",
            $"{Percent(result.WithoutLinks.Open)} with no control, {Percent(result.WithoutLinks.Local)} under the local gain");
        return !AttackVerdict.HasLinks(result) ? screen.ToString() : screen
            .Item("Search", string.Join("; ", AttackVerdict.Method(result)))
            .Item("Not checked", string.Join("; ", AttackVerdict.NotChecked(result))).ToString();
    }

    private static void AddTable(Screen screen, AttackResult result)
    {
        void Row(string label, ImmutableArray<Defence> defences, Func<Defence, string> cell, string note = "") =>
            screen.Line($"  {label,-22}{string.Concat(defences.Select(defence => $"{cell(defence),14}"))}  {note}");
        void Heading(string label) => Row(label, Defences.Unguarded, defence =>
            defence switch { Defence.Static => "Static", Defence.Installed => "Static, all", _ => "Schedule" },
            "Its worst links (sensor first)");
        void Attack(AttackComparison attack, ImmutableArray<Defence> defences) =>
            Row($"{attack.Kind} {Count(attack.Budget, "link")}", defences, defence => AttackVerdict.Figure(attack[defence]),
                AttackVerdict.Links(attack[defences[^1]].Links));
        screen.Line();
        Heading("Least damping or swing");
        Row("Links installed", Defences.Unguarded, defence => Invariant($"{result.Defences[(int)defence].Design.Links.Length}"));
        Row("Nobody attacks", Defences.Unguarded, defence => Percent(result.Defences[(int)defence].Untouched.Weakest.Damping));
        foreach (var attack in result.Attacks)
        {
            Attack(attack, Defences.Unguarded);
            if (attack.Kind != AttackKind.Delay) continue;
            Row("  unstable from", Defences.Unguarded,
                defence => attack[defence].DestabilisingSeconds is { } seconds ? Invariant($"+{seconds:F3} s") : "over 2 s");
        }
        if (result.Options.Guard)
        {
            screen.Line();
            Heading("With the guard");
            foreach (var attack in result.Attacks)
            {
                Attack(attack, Defences.Guarded);
                Row("  noticed after", Defences.Guarded,
                    defence => attack[defence].DetectedSeconds is { } seconds ? Invariant($"{seconds:F2} s")
                        : attack[defence].Links.IsEmpty ? "no harm" : "never");
                if (attack.Kind != AttackKind.Forge) continue;
                Row("  largest unnoticed", Defences.Guarded, defence => Invariant($"{attack[defence].UnnoticedMw ?? 0:F1} MW"));
            }
        }
        if (result.Attacks.Any(attack =>
            Defences.Unguarded.Any(defence => attack[defence] is { IsUnstable: true, Damping: >= 0 })))
        {
            screen.Line("  * Unstable all the same: the attacker can make a mode outside "
                + $"{result.Defences[0].Design.Options.Band.Text} grow.");
        }
    }
}
