using GridResilience.Matpower;
using GridResilience.Reports;
using GridResilience.Studies;
using static GridResilience.Cli.Screen;

namespace GridResilience.Cli;

internal static class InspectionSummary
{
    public static string Of(CaseFile caseFile, Inspection inspection)
    {
        var network = inspection.Network;
        return new Screen().Line(caseFile.Name).Line()
            .Item("In service",
                $"{Count(inspection.Buses, "bus", "buses")}, {Count(network.Lines.Length, "branch", "branches")}, "
                + $"{Count(network.Generators.Length, "generator")} on {Count(network.Nodes.Length, "bus", "buses")}, "
                + $"{Count(network.IslandCount, "island")}")
            .Item("Load", Invariant($"{inspection.LoadMw:0.###} MW, {inspection.LoadMvar:0.###} Mvar"))
            .Item("Admittance", Invariant($"Frobenius norm {inspection.AdmittanceNorm:G6} pu"))
            .Item("Power flow", inspection.PowerFlow is { } flow
                ? Invariant($"converged: voltages {flow.MinVoltagePu:F4} to {flow.MaxVoltagePu:F4} pu, ")
                    + Invariant($"generation {flow.GenerationMw:0.###} MW; solved {FlowOutput.Words(inspection.Point!)}")
                : network.Nodes.Length == 0 ? "none: no generator runs" : "no solution: see the warnings")
            .Item("Laplacian", inspection.Laplacian is { } l
                ? Invariant($"{Names.Models.Of(l.Model)}, in pu/rad: trace {Tidy(l.Trace):G6}, ")
                    + (l.Lambda2 is { } second
                        ? Invariant($"second eigenvalue {Tidy(second):G6}, largest {Tidy(l.LambdaMax):G6}")
                        : "one generator bus")
                : "none")
            .Item("Modes", inspection.ModesHz switch
            {
                null => inspection.Model is { Machines.IsEmpty: true }
                    ? "not computed: give --machines or --inertia"
                    : "not computed",
                [] => "none: no two machines can swing against each other",
                { Length: <= 8 } few => $"undamped, in Hz: {string.Join(", ", few.Select(hz => Invariant($"{hz:F4}")))}",
                var many => Invariant($"{many.Length} undamped, from {many[0]:F4} to {many[^1]:F4} Hz"),
            })
            .ToString();
    }

    private static double Tidy(double value) => Math.Round(value, 9) + 0;
}
