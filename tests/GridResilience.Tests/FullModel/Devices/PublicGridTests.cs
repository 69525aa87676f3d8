using System.Numerics;
using System.Text.Json;
using GridResilience.FullModel.Devices;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.Matpower;
using GridResilience.Matpower.Psse;

namespace GridResilience.Tests.FullModel.Devices;

/// <summary>The public grids that come with dynamic data.</summary>
public class PublicGridTests
{
    public static TheoryData<string, string> Planners => new()
    {
        { "dynamics/N44_BC.raw", "dynamics/N44_BC.dyr" },
        { "raw/WECC240.raw", "dynamics/WECC240.dyr" },
        { "grids/Hawaii40.raw", "grids/Hawaii40.dyr" },
        { "benchmarks/au14-1.raw", "benchmarks/au14-1.dyr" },
        { "raw/Benchmark_4ger_33_2015.raw", "dynamics/Benchmark_4ger_33_2015.dyr" },
    };

    // ANDES enforces no reactive limits here.
    [Fact]
    public void Every_grid_has_the_modes_and_the_worst_outages_that_ANDES_finds()
    {
        var grids = JsonDocument.Parse(File.ReadAllText(Prerequisite.PublicCase("dynamics/expected.json"))).RootElement;
        Assert.All(grids.EnumerateObject(), grid =>
        {
            var path = Prerequisite.PublicCase(grid.Value.At("case").GetString()!);
            var source = grid.Value.At("dynamics").GetString()!;
            var hasOutages = grid.Value.TryGetProperty("worstOutages", out var outages);
            using var folder = new TempFolder();
            var dynamics = source == "typical" ? source : folder.Write("andes.dyr", DyrFile.Write(
                DyrFile.Parse(File.ReadAllText(Prerequisite.PublicCase(source)), source).Select(Plants.WithKeAsWritten)));
            var found = Tool.Json(["modes", path, "--dynamics", dynamics, "--flow", "free",
                .. hasOutages ? ["--contingencies", "branches"] : Array.Empty<string>()]);
            SameModes(grid.Name,
                [.. grid.Value.At("modes").EnumerateArray().Select(mode => (mode[0].GetDouble(), mode[1].GetDouble()))],
                ModesOf(found));
            if (hasOutages) SameOutages(grid.Name, outages, found.At("contingencies"), CaseReader.Read(path).Grid);
        });
    }

    [Fact]
    public void The_IEEE_benchmarks_have_their_published_modes()
    {
        static string PathOf(JsonElement name) => Prerequisite.PublicCase($"benchmarks/{name}");
        var rows = JsonDocument.Parse(File.ReadAllText(Prerequisite.PublicCase("benchmarks/expected.json"))).RootElement;
        Assert.All(rows.EnumerateObject().Select(row => row.Value), row =>
        {
            var found = ModesOf(Tool.Json("modes", PathOf(row.At("case")), "--dynamics", PathOf(row.At("dynamics")),
                "--loads", $"{row.At("loads")}", "--swing", $"{row.At("swing")}"));
            foreach (var published in row.At("modes").EnumerateArray())
            {
                double Share((double Hz, double Damping) mode) => Math.Max(
                    Math.Abs(mode.Hz - published[0].GetDouble()) / row.Number("hzTolerance"),
                    Math.Abs(mode.Damping - published[1].GetDouble()) / row.Number("dampingTolerance"));
                var nearest = found.MinBy(Share);
                Assert.InRange(Share(nearest), 0, 1);
                found.Remove(nearest);
            }
        });
    }

    [Fact]
    public void Texas7k_lacks_only_its_user_written_plant_controls_and_starts_at_rest()
    {
        var caseFile = CaseReader.Read(Prerequisite.PublicCase("grids/Texas7k.raw"));
        var dynamics = DynamicsReader.Read(caseFile, Prerequisite.PublicCase("grids/Texas7k.dyr")) with { SkipUnknown = true };
        var simulator = new Simulator(new PlantModel(caseFile.Grid, dynamics).Intact, []);
        var run = new Transient(simulator, [], Accuracy.Coarse);
        run.AdvanceTo(10);
        Assert.Equal(["6 PLNTBU1", "12 REAX3BU1", "2 REAX4BU1"], simulator.Equilibrium.Plant.Skipped);
        Assert.Equal((Course.Synchronous, 10), (run.Course, Math.Round(run.Seconds, 6)));
        Assert.Equal(simulator.Start, run.Z, (start, now) => Math.Abs(now - start) < 1e-6);
    }

    [Theory]
    [MemberData(nameof(Planners))]
    [InlineData("raw/ACTIVSg2000.raw", "dynamics/ACTIVSg2000.dyr")]
    public void A_planners_grid_starts_at_rest_and_stays_flat(string grid, string dynamics)
    {
        var simulator = new Simulator(PlantOf(grid, dynamics).Intact, []);
        var run = new Transient(simulator, [], Accuracy.Fine);
        run.AdvanceTo(10);
        var drift = run.Z.Zip(simulator.Start, (now, start) => Math.Abs(now - start)).Aggregate(Math.Max);
        Log($"{grid}: {simulator.Equilibrium.Plant.StateCount} states, drift {drift:G2}");
        Assert.Equal((Course.Synchronous, 10), (run.Course, Math.Round(run.Seconds, 6)));
        Assert.InRange(drift, 0, 1e-6);
    }

    // After a small pulse, the weakest mode's coordinate yᵀ·Δx of the nonlinear run must go as e^{λt}.
    [Theory]
    [MemberData(nameof(Planners))]
    [InlineData("dynamics/kundur.raw", "dynamics/kundur_full.dyr")]
    [InlineData("dynamics/wecc.raw", "dynamics/wecc_full.dyr")]
    public void A_small_disturbance_rings_as_the_weakest_mode_says(string grid, string dynamics)
    {
        const double Interval = 0.1;
        var plant = PlantOf(grid, dynamics);
        var (model, modes, _, _, _) = new ModeFinder(plant, 0, new Job(null, TestContext.Current.CancellationToken)).Intact;
        var mode = modes.Where(each => Band.Holds(each.Value)).MinBy(each => each.Damping)!;
        var unit = Enumerable.Range(0, plant.Units.Length).Where(k => plant.Units[k].Parts.Any(part => part.Model is IExciter))
            .MaxBy(k => mode.Participation(model, k).Magnitude);
        var simulator = new Simulator(plant.Intact, []);
        var run = new Transient(simulator,
            [new PlantEvent.ReferenceStep(0, unit, 0.002), new PlantEvent.ReferenceStep(0.3, unit, -0.002)], Accuracy.Fine);
        var ring = Enumerable.Range(5, 50).Select(sample =>
        {
            run.AdvanceTo(sample * Interval);
            return model.States.Aggregate(Complex.Zero, (sum, row) =>
                sum + mode.Left[row] * (run.Z[row] - simulator.Start[row]));
        }).ToArray();
        var turn = ring.Zip(ring[1..], (now, next) => next * Complex.Conjugate(now)).Aggregate(Complex.Add);
        var (seen, said) = (Complex.Log(turn / ring[..^1].Sum(now => Math.Pow(now.Magnitude, 2))) / Interval, mode.Value);
        Log($"{grid}: {Band.Hz(seen):F4} Hz at {Band.Damping(seen):P2}, for {Band.Hz(said):F4} Hz at {Band.Damping(said):P2}");
        Assert.Equal(Band.Hz(said), Band.Hz(seen), 0.01 * Band.Hz(said));
        Assert.Equal(Band.Damping(said), Band.Damping(seen), 0.003);
    }

    [Theory]
    [MemberData(nameof(Planners))]
    [InlineData("dynamics/wecc.raw", "dynamics/wecc_full.dyr")]
    [InlineData("matpower/case118.m", "typical")]
    public void The_grid_as_studied_reads_back_to_the_same_modes(string grid, string dynamics)
    {
        using var folder = new TempFolder();
        var first = Tool.Json("modes", Prerequisite.PublicCase(grid),
            "--dynamics", dynamics == "typical" ? dynamics : Prerequisite.PublicCase(dynamics), "--out", folder.Root);
        var again = Tool.Json("modes", folder.PathOf("model.raw"), "--dynamics", folder.PathOf("model.dyr"));
        Assert.NotEmpty(ModesOf(first));
        Assert.Equal(ModesOf(first), ModesOf(again), (a, b) => Math.Abs(a.Hz - b.Hz) + Math.Abs(a.Damping - b.Damping) < 1e-5);
    }

    private static PlantModel PlantOf(string grid, string dynamics)
    {
        var caseFile = CaseReader.Read(Prerequisite.PublicCase(grid));
        return new PlantModel(caseFile.Grid, DynamicsReader.Read(caseFile, Prerequisite.PublicCase(dynamics)));
    }

    private static List<(double Hz, double Damping)> ModesOf(JsonElement document) =>
        [.. document.At("modes").EnumerateArray().Select(mode => (mode.Number("hz"), mode.Number("damping")))];

    /// <summary>
    /// Each listed mode has one of its own within 1% in frequency and 0.3 points, and no weak one is left over.
    /// </summary>
    private static void SameModes(string name, (double Hz, double Damping)[] expected, List<(double Hz, double Damping)> found)
    {
        (double Hz, double Damping) worst = (0, 0);
        foreach (var (hz, damping) in expected)
        {
            var nearest = found.MinBy(mode => Math.Abs(mode.Hz / hz - 1) + Math.Abs(mode.Damping - damping));
            found.Remove(nearest);
            worst = (Math.Max(worst.Hz, Math.Abs(nearest.Hz / hz - 1)),
                Math.Max(worst.Damping, Math.Abs(nearest.Damping - damping)));
        }
        Log($"{name}: within {worst.Hz:P3} in frequency and {100 * worst.Damping:F3} points");
        Assert.True(worst is { Hz: <= 0.01, Damping: <= 0.003 }, $"{name}: {worst}");
        Assert.DoesNotContain(found, mode => mode.Damping < 0.15);
    }

    private static void SameOutages(string name, JsonElement expected, JsonElement found, Grids.Grid grid)
    {
        var ranked = found.EnumerateArray().Where(each => each.At("name").GetString() != "intact").Select(each => (
            Branch: grid.Branches[int.Parse(each.At("name").GetString()!.Split(' ')[1], provider: null) - 1],
            Damping: each.Number("damping"))).OrderBy(each => each.Damping).ToArray();
        foreach (var (rank, outage) in expected.EnumerateArray().Index())
        {
            var (ends, damping) = ((outage[0].GetInt64(), outage[1].GetInt64()), outage[2].GetDouble());
            Log($"{name}: {ranked[rank].Damping:P2} for {damping:P2}");
            Assert.Equal(damping, ranked[rank].Damping, 0.003);
            Assert.Contains(ranked, each =>
                (each.Branch.From, each.Branch.To) == ends && Math.Abs(each.Damping - damping) <= 0.003);
        }
    }

    private static void Log(FormattableString line) => TestContext.Current.TestOutputHelper!.WriteLine(Invariant(line));
}
