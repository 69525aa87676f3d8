using System.Text.Json;
using GridResilience.FullModel;
using GridResilience.Matpower;
using GridResilience.Studies;

namespace GridResilience.Reports;

/// <summary>The JSON document of <c>gridres attack</c>.</summary>
public static class AttackDocument
{
    internal static Names<AttackKind> Kinds { get; } = new("cut", "invert", "delay", "forge");

    private static Names<Defence> DefenceNames { get; } =
        new("static", "installed", "switched", "guardedStatic", "guardedInstalled", "guarded");

    /// <summary>The document of a result on a case.</summary>
    public static string Write(CaseFile caseFile, AttackResult result)
    {
        ArgumentNullException.ThrowIfNull(caseFile);
        ArgumentNullException.ThrowIfNull(result);
        return JsonText.Document(json =>
        {
            PlantOutput.WriteHeading(json, "attack", caseFile, result.Plant);
            json.Strings("summary", [AttackVerdict.Headline(result), .. AttackVerdict.Findings(result)]);
            json.Strings("contingencies", result.Contingencies);
            json.Object("designs", () => WriteDesigns(json, result));
            json.Objects("attacks", result.Attacks, attack =>
            {
                json.WriteString("kind", Kinds.Of(attack.Kind));
                json.WriteNumber("budget", attack.Budget);
                foreach (var defence in Defences.Unguarded)
                    json.Object(DefenceNames.Of(defence), attack[defence], outcome => WriteOutcome(json, attack.Kind, outcome));
                json.WriteString("best", DefenceNames.Of(AttackVerdict.Best(attack, Defences.Unguarded)));
                if (result.Options.Guard) WriteGuarded(json, attack);
            });
            json.Objects("singleLinks", result.SingleLinks, each =>
            {
                json.WriteString("kind", Kinds.Of(each.Kind));
                json.Numbers("link", [each.Outcome.Links[0].Actuator, each.Outcome.Links[0].Sensor]);
                WriteFigure(json, each.Outcome);
            });
            json.Strings("method", AttackVerdict.Method(result));
            json.Strings("notChecked", AttackVerdict.NotChecked(result));
            json.Strings("warnings", [.. caseFile.Warnings, .. result.Warnings]);
        });
    }

    private static void WriteDesigns(Utf8JsonWriter json, AttackResult result)
    {
        var switched = result.Defences[(int)Defence.Switched].Design;
        json.Number("target", switched.Options.Target);
        json.WriteString("withstand", switched.Options.WithstandInvert ? "invert" : null);
        CaseJson.WriteSchedule(json, switched.Schedule);
        json.Number("open", result.WithoutLinks.Open);
        json.Number("local", result.WithoutLinks.Local);
        foreach (var (k, (design, untouched)) in result.Defences.Index())
        {
            json.Object(DefenceNames.Of((Defence)k), () =>
            {
                WriteLinks(json, "links", design.Links);
                json.Number("damping", untouched.Weakest.Damping);
            });
        }
        json.Numbers("band", [switched.Options.Band.LowHz, switched.Options.Band.HighHz]);
        var installed = result.Defences[(int)Defence.Installed].Design.K1;
        var isLeadLag = installed.Any(entry => entry.HighMwPerHz is not null);
        DampingDesignJson.WriteGain(json, isLeadLag ? "installedLeadLagGainMwPerHz" : "installedGainMwPerHz", installed,
            isLeadLag);
    }

    private static void WriteGuarded(Utf8JsonWriter json, AttackComparison attack)
    {
        foreach (var defence in Defences.Guarded)
        {
            json.Object(DefenceNames.Of(defence), attack[defence], outcome =>
            {
                WriteOutcome(json, attack.Kind, outcome);
                json.Number("detectedSeconds", outcome.DetectedSeconds is { } seconds ? Math.Round(seconds, 3) : null);
                if (attack.Kind == AttackKind.Forge) json.Number("unnoticedMw", outcome.UnnoticedMw);
                GuardWords.Write(json, "actions", outcome.Actions);
            });
        }
        json.WriteString("bestGuarded", DefenceNames.Of(AttackVerdict.Best(attack, Defences.Guarded)));
    }

    private static void WriteOutcome(Utf8JsonWriter json, AttackKind kind, AttackOutcome outcome)
    {
        WriteLinks(json, "links", outcome.Links);
        WriteFigure(json, outcome);
        json.Number("hz", outcome.Remains?.Weakest.Hz ?? outcome.Swing?.Hz);
        json.WriteString("contingency", outcome.Contingency);
        json.WriteBoolean("exhaustive", outcome.IsExhaustive);
        if (kind == AttackKind.Delay)
        {
            json.Number("addedSeconds", outcome.Remains!.AddedSeconds);
            json.Number("destabilisingSeconds", outcome.DestabilisingSeconds);
        }
        if (kind != AttackKind.Forge) WriteLinks(json, "destabilisingLinks", outcome.Destabilising?.Links ?? []);
        if (outcome.Swing is not { } swing) return;
        json.WriteString("branch", Invariant($"branch {swing.Line.Row}"));
        json.WriteBoolean("steady", swing.IsSteady);
        json.Number("stepSeconds", 2 * swing.StepSeconds);
        json.Numbers("traceMw", swing.TraceMw.Where((_, k) => k % 2 == 0).Select(mw => Math.Round(mw, 2)));
    }

    private static void WriteFigure(Utf8JsonWriter json, AttackOutcome outcome)
    {
        json.Number(outcome.Damping is null ? "swingMw" : "damping", outcome.Damping ?? outcome.SwingMw);
        json.WriteBoolean("unstable", outcome.IsUnstable);
    }

    private static void WriteLinks(Utf8JsonWriter json, string name, IEnumerable<(long Actuator, long Sensor)> links) =>
        json.Lines(name, links.Select(link => Invariant($"[{link.Actuator}, {link.Sensor}]")));
}
