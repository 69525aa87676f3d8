using System.Text.Json;
using GridResilience.FullModel.Damping;
using GridResilience.Studies;

namespace GridResilience.Reports;

/// <summary>The verdict and the margins in a damping document.</summary>
internal static class SecurityJson
{
    public static Names<FaultEnd> FaultEnds { get; } = new("decays", "persists", "lostLater", "lostInFirstSwing", "unsolved");

    private static Names<Rule> RuleNames { get; } =
        new("noHarm", "gainMargin", "delayMargin", "mixtures", "betterThanFallback", "faults", "sampling");

    public static void Write(Utf8JsonWriter json, DampingResult result)
    {
        void Findings(string name, IEnumerable<PlacedFinding> findings) =>
            json.Objects(name, findings, finding => WriteFinding(json, finding, result));
        void Places(string name, IEnumerable<Judgement> places) =>
            json.Strings(name, places.Select(each => DampingWords.Label(each, result)));
        // Faults have lists of their own, so every violation has a mode.
        static bool IsViolation(PlacedFinding each) => each.Finding is { Outcome: Outcome.Fail, Breach: not null };
        json.WriteBoolean("secure", result.Secure);
        json.WriteBoolean("stable", result.Stable);
        json.WriteBoolean("complete", result.Complete);
        json.WriteNumber("checked", result.Checked);
        json.WriteNumber("screened", result.Screened);
        Places("diverged", result.SmallSignal.Diverged);
        Findings("violations", result.Violations.Where(IsViolation));
        Findings("undecided", result.Undecided);
        if (result.Growing is not var (where, mode)) json.WriteNull("growing");
        else
        {
            json.Object("growing", () =>
            {
                json.WriteString("scenario", where.Scenario.Name);
                json.WriteString("contingency", where.Loss.Name);
                PlantOutput.WriteGrowing(json, mode);
            });
        }
        json.Object("faults", result.Faults, faults =>
        {
            json.WriteNumber("checked", faults.Judgements.Length);
            Places("lost", faults.Lost);
            Places("notDecaying", faults.NotDecaying);
            Places("unavoidable", faults.Unavoidable);
            Places("againstTarget", faults.AgainstTarget);
            json.Number("peakMw", faults.PeakMw);
            json.Number("energyMwh", faults.EnergyMwh);
            json.Number("saturatedSeconds", faults.SaturatedSeconds);
        });
        json.Object("fallback", () =>
        {
            json.WriteBoolean("secure", result.FallbackSecure);
            Findings("violations", result.FindingsOf(Control.Local).Where(IsViolation));
            Places("lost", result.Faults.Failed(Control.Local));
        });
    }

    public static void WriteMargins(Utf8JsonWriter json, DampingResult result)
    {
        var margins = result.Margins;
        json.Number("gain", margins.Gain);
        json.Number("delaySeconds", margins.DelaySeconds);
        json.Number("sampledGain", margins.Sampled?.Gain);
        json.Object("gainLimit", margins.GainLimit, limit => WriteFinding(json, limit, result));
        json.Object("delayLimit", margins.DelayLimit, limit => WriteFinding(json, limit, result));
        json.Strings("summary", FindingWords.Margins(result));
    }

    private static void WriteFinding(Utf8JsonWriter json, PlacedFinding placed, DampingResult result)
    {
        var (trial, _, breach, _) = placed.Finding;
        json.WriteString("rule", RuleNames.Of(trial.Rule));
        json.WriteString("scenario", placed.Where.Scenario.Name);
        json.WriteString("contingency", placed.Where.Loss.Name);
        json.WriteString("gain", DampingDocument.Controls.Of(trial.Control));
        json.Number("gainFactor", trial.GainFactor);
        json.Number("latencySeconds", trial.LatencySeconds);
        json.Object("holder", trial.Holder, holder =>
        {
            json.WriteNumber("bus", holder.Bus);
            json.WriteString("gain", DampingDocument.Controls.Of(holder.Gain));
        });
        json.WriteString("test", breach is null ? null : breach.IsGrowth ? "growth"
            : result.Design.Options.Band.Holds(breach.Hz ?? 0) ? "band" : "outside");
        json.Number("value", breach?.Value);
        json.Number("limit", breach?.Limit);
        json.Number("hz", breach?.Hz);
        json.WriteString("text", FindingWords.Describe(placed, result) + ".");
    }
}
