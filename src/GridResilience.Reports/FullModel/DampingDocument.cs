using System.Numerics;
using System.Text.Json;
using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Modes;
using GridResilience.Matpower;
using GridResilience.Studies;

namespace GridResilience.Reports;

/// <summary>The JSON document of <c>gridres damp</c>, and of <c>gridres verify</c> for its designs.</summary>
public static class DampingDocument
{
    /// <summary>The intact grid's modes are listed and drawn up to this damping ratio. Better damped ones do not ring.</summary>
    internal const double MostListedDamping = 0.3;

    /// <summary>The versions of the format. Only a design with lead-lag gains has the second.</summary>
    internal const int FormatVersion = 2, LeadLagFormatVersion = 3;

    internal static Names<Control> Controls { get; } = new("open", "local", "static", "k1", "k2", "switched", "staticAll");

    /// <summary>The document of a result on a case.</summary>
    public static string Write(CaseFile caseFile, DampingResult result) => Write(caseFile, result, evidence: null);

    /// <summary>Writes the document with what a report draws for a design review.</summary>
    internal static string Write(CaseFile caseFile, DampingResult result, DampingEvidence? evidence)
    {
        ArgumentNullException.ThrowIfNull(caseFile);
        ArgumentNullException.ThrowIfNull(result);
        return JsonText.Document(json =>
        {
            PlantOutput.WriteHeading(json, "damping", caseFile, result.Plant);
            json.Strings("summary", [DampingVerdict.Headline(result), .. DampingVerdict.Findings(result)]);
            DampingDesignJson.Write(json, result.Design);
            WriteDamping(json, control => result[control]);
            json.Objects("scenarios", result.Scenarios, scenario =>
            {
                PlantOutput.WriteScenario(json, scenario.Scenario);
                WriteDamping(json, control => scenario[control]);
            });
            json.Object("margins", () => SecurityJson.WriteMargins(json, result));
            json.WriteString("best", Controls.Of(result.Best));
            json.WriteString("advice", DampingComparison.AlternativeTo(result)?.Sentence);
            json.WriteBoolean("meetsTarget", result.MeetsTarget);
            json.WriteBoolean("timedOut", result.TimedOut);
            AttackCostOutput.Write(json, result.Cost);
            json.Object("security", () => SecurityJson.Write(json, result));
            WriteDetail(json, result);
            json.Object("evidence", evidence, gathered => EvidenceJson.Write(json, gathered));
            json.Strings("notChecked", DampingVerdict.NotChecked(result));
            json.Strings("warnings", [.. caseFile.Warnings, .. result.Warnings]);
        }, DampingDesignJson.IsLeadLag(result.Design) ? LeadLagFormatVersion : FormatVersion);
    }

    /// <summary>
    /// The design that a document holds. Its figures and its verdict are not read: <see cref="DampingStudy.Verify"/> gives them
    /// anew.
    /// </summary>
    /// <param name="json">The document's text.</param>
    /// <param name="name">What messages call it, such as its file's name.</param>
    /// <exception cref="InputException">
    /// The document is damaged, is of an angle design, or has a newer <c>formatVersion</c>.
    /// </exception>
    public static DampingDesign Read(string json, string name)
    {
        ArgumentNullException.ThrowIfNull(json);
        using var parsed = JsonField.Parse(json, name);
        var document = new JsonField(parsed.RootElement, name, () => "");
        if (document.Optional("kind")?.Text() != "damping")
            throw new InputException(
                $"{name} is not a damping design. Give the design.json that 'gridres damp' wrote under --out.");
        return document["formatVersion"].Whole() switch
        {
            FormatVersion => DampingDesignJson.Read(document, name, isLeadLag: false),
            LeadLagFormatVersion => DampingDesignJson.Read(document, name, isLeadLag: true),
            > LeadLagFormatVersion and var newer => throw new InputException(
                Invariant($"{name}: formatVersion is {newer}, and this gridres reads up to {LeadLagFormatVersion}. ")
                    + "Use a newer gridres."),
            _ => throw document["formatVersion"].Damaged("is under 2"),
        };
    }

    /// <summary>Whether a document is of a damping design.</summary>
    internal static bool Holds(string json, string name)
    {
        using var parsed = JsonField.Parse(json, name);
        return new JsonField(parsed.RootElement, name, () => "").Optional("kind")?.Text() == "damping";
    }

    private static void WriteDamping(Utf8JsonWriter json, Func<Control, DampingFigure> figureOf) => json.Object("damping", () =>
    {
        foreach (var control in Enum.GetValues<Control>())
        {
            json.Object(Controls.Of(control), figureOf(control), figure =>
            {
                json.Number("intact", figure.Intact);
                json.Number("worst", figure.Worst);
                json.WriteString("contingency", figure.Contingency);
                json.WriteString("scenario", figure.Scenario);
                json.Number("hz", figure.Hz);
            });
        }
    });

    /// <summary>What the report draws.</summary>
    private static void WriteDetail(Utf8JsonWriter json, DampingResult result)
    {
        json.Objects("contingencies", result.SmallSignal.Judgements, judgement =>
        {
            json.WriteString("name", judgement.Loss.Name);
            json.WriteString("scenario", judgement.Scenario.Name);
            json.WriteBoolean("targeted", judgement.Loss.IsTargeted);
            foreach (var control in judgement.Figures.Keys.Order())
                json.Number(Controls.Of(control), judgement.Figures[control].Damping);
        });
        static IEnumerable<double[]> Weak(Complex[] modes) =>
            modes.Where(mode => Band.Damping(mode) < MostListedDamping).OrderBy(Band.Damping)
                .Select(mode => new[] { Band.Hz(mode), Band.Damping(mode) });
        json.Object("intactModes", () =>
        {
            json.Rows("open", Weak(result.IntactModes.Open));
            json.Rows("switched", Weak(result.IntactModes.Switched));
        });
        json.Object("weakestMode", result.WeakestMode, mode => PlantOutput.WriteMode(json, mode));
        if (result.Faults.Worst is not var (fault, open))
        {
            json.WriteNull("worstFault");
            return;
        }
        static IEnumerable<double> Column(FaultRun run, int j) =>
            run.Rows.Where((_, k) => k % 2 == 0).Select(row => Math.Round(row[j], 3));
        json.Object("worstFault", () =>
        {
            var controlled = fault.Fault!.Worst;
            json.WriteString("name", fault.Loss.Name);
            json.WriteString("scenario", fault.Scenario.Name);
            json.WriteString("end", SecurityJson.FaultEnds.Of(controlled.End));
            json.Number("stepSeconds", 2 * FaultRun.StepSeconds);
            json.Numbers("openSpreadDegrees", Column(open, 1));
            json.Numbers("spreadDegrees", Column(controlled, 1));
            json.Rows("actuatorMw", result.Design.Actuators.Select((_, a) => Column(controlled, 2 + a)));
        });
    }
}
