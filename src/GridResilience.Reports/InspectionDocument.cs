using GridResilience.Matpower;
using GridResilience.Studies;

namespace GridResilience.Reports;

/// <summary>The JSON document of <c>gridres inspect</c>.</summary>
internal static class InspectionDocument
{
    public static string Write(CaseFile caseFile, Inspection inspection) => JsonText.Document(json =>
    {
        var (network, flow) = (inspection.Network, inspection.PowerFlow);
        json.WriteNumber("buses", inspection.Buses);
        json.WriteNumber("generators", network.Generators.Length);
        json.WriteNumber("branches", network.Lines.Length);
        json.WriteNumber("islands", network.IslandCount);
        json.Number("loadMw", inspection.LoadMw);
        json.Number("loadMvar", inspection.LoadMvar);
        json.Number("admittanceNorm", inspection.AdmittanceNorm);
        json.Numbers("generatorBuses", network.NodeBuses);
        json.Object("powerFlow", () =>
        {
            json.WriteBoolean("converged", flow is not null);
            json.Number("minVoltage", flow?.MinVoltagePu);
            json.Number("maxVoltage", flow?.MaxVoltagePu);
            json.Number("generationMw", flow?.GenerationMw);
            json.WriteString("flow", FlowOutput.Used(network.Grid));
            json.Numbers("limitedBuses", inspection.Point?.LimitedBuses ?? []);
        });
        json.Object("laplacian", inspection.Laplacian, laplacian =>
        {
            json.WriteString("model", Names.Models.Of(laplacian.Model));
            json.Number("trace", laplacian.Trace);
            json.Number("lambda2", laplacian.Lambda2);
            json.Number("lambdaMax", laplacian.LambdaMax);
        });
        json.Numbers("modesHz", inspection.ModesHz);
        json.Strings("warnings", [.. caseFile.Warnings, .. inspection.Warnings]);
    });
}
