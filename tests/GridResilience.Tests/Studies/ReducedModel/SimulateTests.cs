using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using GridResilience.Design;
using GridResilience.Grids;
using GridResilience.Reduction;
using GridResilience.Security;
using GridResilience.Studies;
using GridResilience.Switching;
using GridResilience.Tests.ReducedModel.Dynamics;
using MathNet.Numerics.LinearAlgebra;

namespace GridResilience.Tests.Studies;

public sealed class SimulateTests : IDisposable
{
    private static readonly Grid Meshed = RandomGrids.Meshed(8);
    private static readonly string[] Runs = ["k1", "schedule", "k2"];
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(LaplacianModel.Lossless)]
    [InlineData(LaplacianModel.Lossy)]
    [InlineData(LaplacianModel.Dc)]
    public void A_small_disturbance_decays_at_the_Floquet_exponent_of_the_lossy_linearisation(LaplacianModel model)
    {
        var design = Meshed.Designed(new DesignOptions { Model = model }).Design;
        var lossy = new PlainGrid(Meshed).Laplacian(LaplacianModel.Lossy);
        Matrix<double> Flow(Gain gain, double seconds) =>
            (Matrix<double>.Build.DenseIdentity(5) - seconds / (1 << 24) * (lossy + gain.Matrix.ToMathNet())).Power(1 << 24);
        var expected = Math.Log((Flow(design.K2, 0.9) * Flow(design.K1, 0.1)).Evd().EigenValues.Max(value => value.Magnitude));
        var response = Simulate(Meshed, design, new() { DisturbanceDegrees = 0.1 })[1];
        Assert.Equal(1, response.LinearRate!.Value / expected, 1e-4);
        Assert.Equal(1, response.DecayRate!.Value / expected, 0.01);
    }

    [Theory]
    [InlineData("wscc9")]
    [InlineData("two-area")]
    public void With_inertia_too_each_run_decays_at_its_linear_rate(string name)
    {
        var runs = Tool.Json("simulate", name, "--design", Design(name, "--machines", "case")).At("runs");
        Assert.All(Runs, run => Assert.Equal(1, runs.Number($"{run}.decayRate") / runs.Number($"{run}.linearRate"), 0.02));
    }

    [Theory]
    [InlineData(SecurityLevel.SmallSignal, true)]
    [InlineData(SecurityLevel.RideThrough, false)]
    public void Only_the_small_signal_design_of_case118_runs_away_after_branch_141(SecurityLevel security, bool runsAway)
    {
        var (grid, design) = (GridStudies.PublicGrid("case118"), GridStudies.PublicDesign("case118", security).Design);
        var responses = Simulate(grid, design, new() { Contingency = Contingency.Parse("branch 141") });
        Assert.Equal([false, runsAway, runsAway], responses.Select(response => response.OutOfStepSeconds is not null));
    }

    [Fact]
    public void Case118_decays_at_its_linear_rates_and_turns_unstable_at_its_delay_margin()
    {
        var (grid, result) = (GridStudies.PublicGrid("case118"), GridStudies.PublicDesign("case118", SecurityLevel.RideThrough));
        Assert.All(Simulate(grid, result.Design, new()), run =>
            Assert.Equal(1, run.DecayRate!.Value / run.LinearRate!.Value, 0.02));
        SimulationResponse Held(double share) =>
            Simulate(grid, result.Design, new() { LatencySeconds = share * result.DelayMargin.Seconds, DurationSeconds = 3 })[2];
        Assert.True(Held(0.95) is { DecayRate: < 0, OutOfStepSeconds: null });
        Assert.True(Held(1.05) is { DecayRate: > 0 } or { OutOfStepSeconds: not null });
    }

    [Theory]
    [InlineData("delayMarginSeconds", "--first-order")]
    [InlineData("inertia.delayMarginSeconds", "--samples=100")]
    public void K2_held_on_is_stable_just_under_the_delay_margin_and_not_just_over_it(string member, string flag)
    {
        var design = Design("wscc9", "--machines", "case", "--model", "lossy");
        var margin = JsonDocument.Parse(File.ReadAllText(design)).RootElement.Number(member);
        double Rate(double share) => Tool.Json("simulate", "wscc9", "--design", design, flag, "--disturbance", "1e-6",
            "--latency", Invariant($"{share * margin}")).Number("runs.k2.decayRate");
        Assert.InRange(Rate(0.98), -1, -1e-3);
        Assert.InRange(Rate(1.02), 1e-3, 1);
    }

    [Fact]
    public void The_figures_after_a_trip_have_their_closed_forms()
    {
        // Bus 2 stops sending 50 MW to the load at bus 1, whose machine is left with x′ = −0.5 − K·x, for K = 2 and 5 by turns.
        var grid = Plant.Pair(0.1)
            .With(bus => bus with { LoadMw = bus.Number == 1 ? 50 : 0 }, unit => unit with { PowerMw = 50 });
        var path = _folder.Write("grid.m", grid.CaseText());
        var design = JsonNode.Parse(File.ReadAllText(Design(path, "--no-secure")))!;
        (design["k1"], design["k2"]) = (JsonNode.Parse("[[1, 1, 2]]"), JsonNode.Parse("[[1, 1, 5]]"));
        var runs = Tool.Json("simulate", path, "--design", _folder.Write("own.json", design.ToJsonString()), "--contingency",
            "generator 2").At("runs");
        Assert.Equal(Math.Log(50) / 2, runs.Number("k1.settlingSeconds"), 1e-3);
        Assert.Equal(double.RadiansToDegrees(0.25), runs.Number("k1.peakAngleDegrees"), 1e-4);
        Assert.Equal(0.5 / (2 * Math.PI), runs.Number("k1.peakFrequencyHz"), 1e-7);
        var (a, b) = (Math.Exp(-0.2), Math.Exp(-4.5));
        var ripple = 0.15 * (1 - a) * (1 - b) / (1 - a * b);
        Assert.Equal(double.RadiansToDegrees(ripple), runs.Number("schedule.rippleDegrees"), 1e-4);
        Assert.Equal(500 * (0.1 + ripple / (1 - b)), runs.Number("schedule.peakEffortMw"), 1e-3);
        Assert.Equal(0, runs.Number("k2.rippleDegrees"));
    }

    [Fact]
    public void The_traces_are_written_for_each_run_and_thinned_in_the_document()
    {
        var document = Tool.Json("simulate", "wscc9", "--design", Design("wscc9"), "--bus", "2", "--disturbance", "3", "--out",
            _folder.PathOf("run"));
        var rows = File.ReadAllLines(_folder.PathOf("run/traces.csv")).Select(line => line.Split(',')).ToArray();
        Assert.Equal(["run", "seconds", "gain", "angle_deg_1", "angle_deg_2", "angle_deg_3", "frequency_hz_1"], rows[0][..7]);
        Assert.Equal(1 + 3 * 1001, rows.Length);
        Assert.Equal(["schedule", "0", "k1", "0", "3", "0"], rows[1002][..6]);
        Assert.Equal(["k1", "k2", "k2", "k1"], new[] { 9, 10, 99, 100 }.Select(row => rows[1002 + row][2]));
        Assert.Equal(-50 * double.DegreesToRadians(3), double.Parse(rows[1][10], CultureInfo.InvariantCulture), 1e-5);
        Assert.Equal(Enumerable.Range(0, 501).Select(i => i / 50.0), document.At("runs.schedule.traces.seconds").Numbers());
        Assert.Equal(2, document.At("tracedBuses")[0].GetInt32());
    }

    [Fact]
    public void A_lost_station_is_disturbed_with_its_links_gone()
    {
        var design = Meshed.Designed().Design;
        var left = design.K2.Matrix.ToMathNet().MapIndexed((i, j, entry) => i != j && (i == 0 || j == 0) ? 0 : entry);
        var held = Simulate(Meshed, design, new() { Contingency = Contingency.Parse("station 1") })[2];
        Assert.Equal(-1,
            held.DecayRate!.Value / (new PlainGrid(Meshed).Laplacian(LaplacianModel.Lossy) + left).RealEigenvalues()[0], 0.01);
    }

    [Theory]
    [InlineData("--contingency", "branch 99", "there is no branch 99")]
    [InlineData("--contingency", "line 1", "is not a contingency")]
    [InlineData("--bus", "5", "--bus is 5, where no generator runs")]
    [InlineData("--disturbance", "0", "nothing moves")]
    [InlineData("--latency", "1e-9", "over a million steps")]
    [InlineData("--duration", "0", "--duration is 0")]
    public void A_faulty_option_is_refused(string flag, string value, string message) => Assert.Contains(
        message, Tool.Run("simulate", "wscc9", "--design", Design("wscc9"), flag, value).Exits(2).Errors,
            StringComparison.Ordinal);

    private static SimulationResponse[] Simulate(Grid grid, SwitchingDesign design, SimulationOptions options) =>
        Simulation.Run(grid, design, options, new Job(null, Plant.Token)).Responses;

    private string Design(params string[] args) =>
        _folder.Write("design.json", Tool.Run(["design", .. args, "--json"]).Exits(0).Output);
}
