using System.Numerics;
using System.Text.Json;
using GridResilience.Grids;
using GridResilience.Matpower;
using GridResilience.Matpower.Psse;
using GridResilience.Numerics;
using GridResilience.PowerFlow;

namespace GridResilience.Tests.Matpower;

/// <summary>A flow in public-raw.json is one on which two of MATPOWER, ANDES and the file's stored solution agree.</summary>
public class PublicRawTests
{
    /// <summary>Its figures are those of programs that leave that out.</summary>
    private const string HasRemoteRegulation = "WECC240.raw";

    private static readonly JsonElement Expected =
        JsonDocument.Parse(File.ReadAllText(Samples.PathOf("public-raw.json"))).RootElement;

    public static TheoryData<string> Files() => [.. Expected.EnumerateObject().Select(file => file.Name)];

    [Theory]
    [MemberData(nameof(Files))]
    public void A_public_file_gives_its_figures_or_a_true_refusal(string name)
    {
        var (run, expected) = (Tool.Run("inspect", Prerequisite.PublicCase($"raw/{name}"), "--json",
            "--flow", name == HasRemoteRegulation ? "free" : "auto"), Expected.GetProperty(name));
        if (expected.TryGetProperty("refusal", out var refusal))
        {
            Assert.Contains(refusal.GetString()!, run.Exits(2).Errors);
            return;
        }
        List<(string Path, double Tolerance)> figures = [("buses", 0), ("generators", 0), ("loadMw", 1e-3)];
        if (expected.TryGetProperty("powerFlow", out _))
            figures.AddRange(("powerFlow.minVoltage", 2e-6), ("powerFlow.maxVoltage", 2e-6), ("powerFlow.generationMw", 1e-3));
        var actual = run.Exits(0).Json;
        Assert.All(figures, figure => Assert.Equal(expected.Number(figure.Path), actual.Number(figure.Path), figure.Tolerance));
    }

    // PSS/E solved these itself, and printed five digits. The first has WINDV2, and the second has every kind of DC line,
    // magnetising admittance, correction tables and open windings. Its buses 153, 155 and 3006 have FACTS devices, 301, 3021 and
    // 3022 have commutating capacitors, and the converters at 203, 205 and 3008 hold voltages.
    [Theory]
    [InlineData("TVC_System_32.raw", new long[0], new long[0])]
    [InlineData("IEEE14_v34.raw", new long[0], new long[0])]
    [InlineData("ACTIVSg2000.raw", new long[0], new long[0])]
    [InlineData("t_psse_case3.raw", new long[] { 153, 155, 3006 }, new long[] { 203, 205, 301, 3008, 3021, 3022 })]
    public void A_stored_solution_balances_at_every_bus(string name, long[] leftOut, long[] reactiveLeftOut)
    {
        var network = new Network(CaseReader.Read(Prerequisite.PublicCase($"raw/{name}")).Grid);
        var (injections, _) = new NewtonSolver(network, Admittance.Ac(network), new EliminationPlan(network.Pattern)).Evaluate(
            new Topology(network, Outage.None), Array.ConvertAll(network.Buses, bus => bus.VoltagePu),
            Array.ConvertAll(network.Buses, bus => double.DegreesToRadians(bus.AngleDegrees)));

        Assert.All(network.Buses.Index().Where(bus => !leftOut.Contains(bus.Item.Number)), bus =>
        {
            var mva = (injections[bus.Index] + network.LoadPu[bus.Index] - network.GenerationPu[bus.Index])
                * network.Grid.BaseMva;
            Assert.InRange(reactiveLeftOut.Contains(bus.Item.Number) ? Math.Abs(mva.Real) : mva.Magnitude, 0, 1);
        });
    }

    [Theory]
    [InlineData("raw/t_psse_case3.raw")]
    [InlineData("raw/WECC240.raw")]
    [InlineData("matpower/case300.m")]
    [InlineData("matpower/case1354pegase.m")]
    public void A_public_case_is_written_and_read_back_to_the_same_voltages(string name)
    {
        var grid = CaseReader.Read(Prerequisite.PublicCase(name)).Grid;
        var flat = RawSamples.Parse(RawWriter.Write(grid)).Grid
            .With(bus => bus.Type == BusType.Reference ? bus : bus with { VoltagePu = 1, AngleDegrees = 0 });

        Assert.Equal(grid.Solved().Voltages, flat.Solved().Voltages, (a, b) => Complex.Abs(a - b) < 1e-7);
    }

    [Fact]
    public void Classical_machines_behind_their_source_impedances_have_the_modes_that_ANDES_finds() => Assert.Equal(
        [0.4618, 0.8740, 0.9035], Tool.Json("inspect", Prerequisite.PublicCase("dynamics/kundur.raw"), "--model", "lossy",
            "--machines", Prerequisite.PublicCase("dynamics/kundur_gencls.dyr")).At("modesHz").EnumerateArray()
            .Select(hz => Math.Round(hz.GetDouble(), 4)));

    [Theory]
    [InlineData("ACTIVSg2000", 1739)]
    [InlineData("WECC240", 448)]
    public void A_public_dyr_file_is_read_whole(string name, int records) =>
        Assert.Equal(records, DyrFile.Parse(TextFile.Read(Prerequisite.PublicCase($"dynamics/{name}.dyr")), name).Length);
}
