using System.Text.Json;
using GridResilience.FullModel;
using GridResilience.FullModel.Devices;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.FullModel.Scenarios;
using GridResilience.Grids;
using GridResilience.Matpower;
using GridResilience.Numerics;
using GridResilience.Studies;

namespace GridResilience.Tests.FullModel.Scenarios;

/// <summary>Several cases, scaled load and load models.</summary>
public sealed class ScenarioTests : IDisposable
{
    private static readonly string[] Damp =
        ["damp", "two-area", "--actuators", "8:100", "--contingencies", "branches", "--faults", "0"];
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    // The figures are ANDES 1.10's, with its loads and its PV units' power scaled, and its own load models.
    [Theory]
    [InlineData("0.7", "impedance", 0.0456021)]
    [InlineData("1.05", "mixed", 0.0480376)]
    [InlineData("1", "current", 0.0447037)]
    [InlineData("0.7", "power", 0.0555720)]
    public void Kundurs_least_damping_is_ANDESs(string scale, string loads, double damping) => Assert.Equal(damping,
        Tool.Json(["modes", .. Plants.Kundur, "--scale", scale, "--loads", loads]).At("modes")[0].Number("damping"), 2e-6);

    // The simulation has each load as a device, and the linear model has its derivative written out.
    [Theory]
    [InlineData(LoadModel.Mixed)]
    [InlineData(LoadModel.Power)]
    public void A_small_disturbance_dies_at_the_rate_of_the_linear_model(LoadModel loads)
    {
        var usual = Plants.Of("two-area");
        var plant = new PlantModel(usual.Grid, usual.Dynamics, 0.9, loads);
        var mode = Hessenberg.ValuesOf(new LinearModel(plant.Intact).StateMatrix()).Where(Band.Holds).MaxBy(each => each.Real);
        Assert.Equal(mode.Real, Plants.SimulatedRate(plant, Plants.Design(100, [], []), mode), 0.02 * -mode.Real);
    }

    [Theory]
    [InlineData(1, 0.6, 0.6)]
    [InlineData(1, 0.4, 0.4 * 0.4 / 0.5)]
    [InlineData(0, 0.8, 1)]
    [InlineData(0, 0.6, 0.6 * 0.6 / 0.49)]
    public void A_load_becomes_an_impedance_under_its_own_voltage(int exponent, double voltagePu, double powerPu)
    {
        var device = new Device(Injections.Load(new VoltageDependence(exponent, 2), "", 60), [0], 1);
        double[] values = [.. device.Tape.Guesses];
        Assert.True(Equilibrium.TryStart(device, values, [1], -1, new double[device.Tape.GradientSize]));
        values[0] = voltagePu;
        device.Tape.Run(values);

        Assert.Equal(powerPu, -voltagePu * device.Tape.Current[0].In(values), 1e-9);
    }

    [Fact]
    public void A_scale_leaves_typical_machines_their_size()
    {
        var grid = Plants.Of("two-area").Grid;
        grid = new Grid(100, grid.Buses, grid.Generators.Select(unit => unit with { MaxPowerMw = double.NaN }), grid.Branches);
        var (full, light) = (new PlantModel(grid, GridDynamics.Typical), new PlantModel(grid, GridDynamics.Typical, 0.5));

        Assert.Equal(full.Units.Select(unit => unit.Generator.BaseMva), light.Units.Select(unit => unit.Generator.BaseMva));
        Assert.Equal(1.3, light.Intact.Powers[1].Real, 1e-6);
    }

    [Fact]
    public void One_design_passes_in_each_scenario_alone_and_verify_finds_them_in_its_file()
    {
        var design = Tool.Run([.. Damp, "--scale", "1,0.8", "--loads", "impedance,mixed", "--out", _folder.Root, "--json"]).Json;
        var scenarios = design.At("scenarios").EnumerateArray().ToArray();
        JsonElement Verified(params string[] flags) =>
            Tool.Json(["verify", "two-area", "--design", _folder.PathOf("design.json"), .. flags]);

        Assert.Equal(["base", "base mixed", "base x0.8", "base x0.8 mixed"],
            scenarios.Select(each => each.At("name").GetString()));
        Assert.Equal(scenarios.Min(each => each.Number("damping.switched.worst")), design.Number("damping.switched.worst"));
        Assert.Equal(scenarios[0].Number("damping.switched.intact"), design.Number("damping.switched.intact"));
        Assert.Equal(design.Number("security.checked"), Verified().Number("security.checked"));
        Assert.Equal(scenarios[3].Number("damping.switched.worst"),
            Verified("--scale", "0.8", "--loads", "mixed").Number("damping.switched.worst"), 1e-9);
    }

    [Fact]
    public void A_unit_may_run_in_one_case_and_be_stopped_or_absent_in_another()
    {
        var plant = Plants.Of("two-area");
        var light = plant.Grid.WithLoadsAndGenerationTimes(0.7);
        var stopped = new Grid(100, light.Buses, light.Generators.SetItem(3, light.Generators[3] with { InService = false }),
            light.Branches);
        var absent = new Grid(100, light.Buses.RemoveAt(3), light.Generators.RemoveAt(3), light.Branches.RemoveAt(3));
        var result = DampingStudy.Design(plant.Grid, plant.Dynamics, new DampingOptions
        {
            Actuators = [new(8, 100), new(4, 20)],
            Contingencies = OutageList.Branches,
            Faults = 1,
            Scenarios = new() { Cases = [new("stopped", stopped), new("absent", absent)] },
        }, cancellation: Plants.Job.Cancellation);

        Assert.True(result.Secure);
        Assert.True(result.Switched.Worst > result.Open.Worst + 0.005);
        Assert.Equal(result.Scenarios[1].Open.Worst, result.Scenarios[2].Open.Worst, 1e-7);
        Assert.Contains(result.Warnings,
            warning => warning.Contains("bus 4 is out of service in scenario absent", StringComparison.Ordinal));
    }

    [Fact]
    public void A_verdict_that_is_not_given_the_further_cases_says_so()
    {
        var list = _folder.Write("list.csv", "name,case\n<b>copy</b>,two-area\n");
        Tool.Run([.. Damp, "--scenarios", list, "--out", _folder.Root]).Exits(0);
        string Warnings(params string[] flags) =>
            Tool.Run(["verify", "two-area", "--design", _folder.PathOf("design.json"), .. flags]).Exits(0).Errors;

        Assert.Contains("the cases <b>copy</b>, which were not checked. Give --scenarios", Warnings(), StringComparison.Ordinal);
        Assert.Empty(Warnings("--scenarios", list));
        Assert.Contains("&lt;b&gt;copy", File.ReadAllText(_folder.PathOf("report.html")), StringComparison.Ordinal);
        Assert.DoesNotContain("<b>copy", File.ReadAllText(_folder.PathOf("report.html")), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("name,case,dynamics\nsummer peak,sub/peak.m,sub/peak.dyr\n")]
    [InlineData("\uFEFFStudy of 2027\r\n\r\nDynamics;Case;Name\r\nsub\\peak.dyr;sub\\peak.m;\"summer peak\"\r\n")]
    [InlineData("name\tcase\tdynamics\nsummer peak\tsub/peak.m\tsub/peak.dyr")]
    public void A_list_is_read_as_people_save_it_with_paths_from_its_own_folder(string text)
    {
        Directory.CreateDirectory(_folder.PathOf("sub"));
        File.Copy(Checkout.PathOf("cases/wscc9.m"), _folder.PathOf("sub/peak.m"));
        File.Copy(Checkout.PathOf("cases/wscc9.dyr"), _folder.PathOf("sub/peak.dyr"));
        var only = Assert.Single(ScenarioFile.Read(_folder.Write("list.csv", text), Plants.Job.Cancellation));

        Assert.Equal(("summer peak", 9, "peak.dyr"), (only.Name, only.Grid.Buses.Length, only.Dynamics!.Name));
    }

    [Theory]
    [InlineData("name,case\npeak,lost.raw", "list.csv, line 2: scenario 'peak' cannot be read")]
    [InlineData("name,case\npeak,two-area\nPeak,two-area", "line 3: two scenarios are named 'Peak'")]
    [InlineData("name,case\nbase,two-area", "line 2: the name 'base' belongs to the case that is studied")]
    [InlineData("name,case\npeak,", "line 2: the scenario's case is missing")]
    [InlineData("peak,two-area", "no row names the columns 'name' and 'case'")]
    [InlineData("name,case", "has no rows under its header")]
    [InlineData("name,case,scale\npeak,two-area,1.1", "the column 'scale' is not read")]
    [InlineData("name,case\nother,wscc9", "line 2: scenario 'other' cannot be used")]
    public void A_list_that_is_at_fault_names_the_place_and_the_cause(string text, string message) => Assert.Contains(message,
        Tool.Run([.. Damp, "--scenarios", _folder.Write("list.csv", text)]).Exits(2).Errors, StringComparison.Ordinal);

    [Theory]
    [InlineData("--scale 1,3", "Scenario 'base x3' has no operating point")]
    [InlineData("--scale 1,0,7", "--scale is 0. Give a factor")]
    [InlineData("--scale 1;0.7", "--scale has '1;0.7'")]
    [InlineData("--scale 1,1", "--scale is empty or has a value twice")]
    [InlineData("--loads zip", "--loads has 'zip'. Give impedance, current, power or mixed")]
    [InlineData("--gain-margin 0.5", "--gain-margin is 0.5")]
    [InlineData("--delay-margin 100", "--delay-margin is 100")]
    public void A_flag_that_is_at_fault_names_its_cause(string flags, string message) =>
        Assert.Contains(message, Tool.Run([.. Damp, .. flags.Split(' ')]).Exits(2).Errors, StringComparison.Ordinal);

    [Fact]
    public void Too_many_scenarios_are_refused_before_any_case_is_read() => Assert.Contains("There are 68 scenarios",
        Tool.Run([.. Damp, "--loads", "impedance,current,power,mixed", "--scenarios",
            _folder.Write("list.csv",
                "name,case\n" + string.Concat(Enumerable.Range(0, 16).Select(k => Invariant($"c{k},lost.raw\n"))))])
            .Exits(2).Errors, StringComparison.Ordinal);

    [Fact]
    public void A_record_for_a_unit_that_no_case_has_is_still_an_error()
    {
        var plant = Plants.Of("two-area");
        var stray = plant.Dynamics with { Records = plant.Dynamics.Records.Add(plant.Dynamics.Records[0] with { Bus = 5 }) };
        Assert.Throws<InputException>(() =>
            ScenarioPlant.AllOf(plant.Grid, stray, new() { Cases = [new("copy", plant.Grid)] }, null, Plants.Job));
    }
}
