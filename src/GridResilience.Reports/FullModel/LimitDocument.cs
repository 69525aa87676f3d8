using System.Text.Json;
using GridResilience.Matpower;
using GridResilience.Studies;

namespace GridResilience.Reports;

/// <summary>The JSON document of <c>gridres limit</c>.</summary>
public static class LimitDocument
{
    private static readonly Names<LimitCause> Causes = new("mode", "margin", "powerFlow", "fault", "undecided", "generation");

    /// <summary>The document of a result on a case.</summary>
    public static string Write(CaseFile caseFile, LimitResult result)
    {
        ArgumentNullException.ThrowIfNull(caseFile);
        ArgumentNullException.ThrowIfNull(result);
        return JsonText.Document(json =>
        {
            void Both(string name, Action<string, TransferLimit> member) => json.Object(name, () =>
            {
                member("open", result.Open);
                if (result.Controlled is { } controlled) member("controlled", controlled);
                else json.WriteNull("controlled");
            });
            PlantOutput.WriteHeading(json, "limit", caseFile, result.Plant);
            json.WriteString("summary", LimitWords.Headline(result));
            json.Object("options", () => WriteOptions(json, result));
            Both("extraMw", (name, limit) => json.Number(name, limit.ExtraMw));
            json.Number("gainedMw", result.Controlled?.ExtraMw - result.Open.ExtraMw);
            Both("limitedBy", (name, limit) => json.Object(name, () =>
            {
                json.WriteString("kind", Causes.Of(limit.Cause));
                json.Number("atMw", limit.Outside?.ExtraMw);
                json.WriteString("text", LimitWords.Cause(limit));
            }));
            Both("tested", (name, limit) => json.Objects(name, limit.Tested, point =>
            {
                json.Number("extraMw", point.ExtraMw);
                json.Number("damping", point.Result?.Switched.Worst);
                json.Number("openDamping", point.Result?.Open.Worst);
                json.WriteString("fails", point.Cause is { } cause ? Causes.Of(cause) : null);
            }));
            Both("unitsMw",
                (name, limit) => json.Objects(name, limit.ExtraMw is { } mw ? result.Transfer.Dispatch(mw) : [], each =>
            {
                json.WriteNumber("bus", each.Unit.Bus);
                json.WriteString("id", each.Id);
                json.Number("mw", each.Unit.PowerMw);
            }));
            json.Strings("notChecked", LimitWords.NotChecked(result));
            json.Strings("warnings", [.. caseFile.Warnings, .. result.Warnings]);
        });
    }

    /// <summary>
    /// The case at each limit and just past it, with the dynamics that go with them, for <c>verify</c> or another program.
    /// </summary>
    internal static IEnumerable<OutputFile> Files(LimitResult result) =>
    [
        PlantOutput.DynamicsFile(result.Plant),
        .. from each in new[] { (Name: "open", Limit: result.Open), (Name: "controlled", Limit: result.Controlled) }
           from side in new[] { (Name: "inside", Point: each.Limit?.Inside), (Name: "outside", Point: each.Limit?.Outside) }
           where each.Limit?.Inside is not null && side.Point?.Result is not null
           select PlantOutput.RawFile($"{each.Name}-{side.Name}.raw", side.Point!.Result!.Plant),
    ];

    private static void WriteOptions(Utf8JsonWriter json, LimitResult result)
    {
        var asked = result.Requirements;
        json.Numbers("from", result.Transfer.From);
        json.Numbers("to", result.Transfer.To);
        json.Number("target", asked.Target);
        json.Numbers("band", [asked.Band.LowHz, asked.Band.HighHz]);
        json.Number("gainMargin", result.Controlled is null ? null : asked.GainMargin);
        json.Number("delayMarginSeconds", result.Controlled is null ? null : asked.RequiredDelayMargin);
        json.WriteString("contingencies", asked.Contingencies.Name);
        json.WriteNumber("faults", asked.Faults);
        json.Strings("loads", asked.Scenarios.Loads.Select(PlantOutput.Loads.Of));
    }
}
