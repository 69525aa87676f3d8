using GridResilience.FullModel;
using GridResilience.Matpower;
using GridResilience.Reports;

namespace GridResilience.Tests.FullModel.Attacks;

/// <summary>Damping designs with fixed gains, so that no test of them depends on the optimiser.</summary>
internal static class GivenDesigns
{
    /// <summary>One link at a time into an actuator at bus 7, for two-area with typical dynamics.</summary>
    public static string OneActuator { get; } =
        Text([7], "[7, 4, -500], [7, 7, 600]", "[7, 3, -450], [7, 7, 550]", "[7, 4, -400], [7, 7, 700]");

    /// <summary>
    /// For two-area, as format version 3 first wrote it. Every later version must open it whole, so never write it again.
    /// </summary>
    public static string LeadLagPath => Checkout.PathOf("tests/GridResilience.Tests/Codebase/Data/design-v3.json");

    /// <summary>The same links, with gains for kundur.</summary>
    public static string ForKundur(string held = "[7, 4, -702], [7, 7, 1297]") =>
        Text([7], "[7, 4, -1260], [7, 7, 739]", "[7, 3, -1234], [7, 7, 765]", held, """, "maxLinks": 2""");

    public static (CaseFile Case, GridDynamics Dynamics) Kundur()
    {
        var caseFile = CaseReader.Read(Prerequisite.PublicCase("dynamics/kundur.raw"));
        return (caseFile, DynamicsReader.Read(caseFile, Prerequisite.PublicCase("dynamics/kundur_full.dyr")));
    }

    public static DampingDesign Read(string text) => DampingDocument.Read(text, "design.json");

    /// <summary>Each gain is its entries as JSON. Every actuator has 100 MW, and each gain is on for half a second.</summary>
    public static string Text(int[] actuators, string k1, string k2, string held, string options = "") => $$"""
        { "formatVersion": 2, "kind": "damping", "dynamics": { "source": "typical", "name": "typical" },
          "options": { "target": 0.05, "contingencies": "branches", "faults": 1{{options}} },
          "controller": { "filterSeconds": 0.05, "washoutSeconds": 5, "lagSeconds": 0.02,
                          "latencySeconds": 0.1, "fullScaleHz": 0.05 },
          "actuators": [{{string.Join(", ", actuators.Select(bus => $$"""{ "bus": {{bus}}, "ratingMw": 100 }"""))}}],
          "gainsMwPerHz": { "k1": [{{k1}}], "k2": [{{k2}}], "static": [{{held}}] },
          "schedule": { "share": 0.5, "periodSeconds": 1 } }
        """;
}
