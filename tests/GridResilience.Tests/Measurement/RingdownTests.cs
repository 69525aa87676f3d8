using System.Globalization;
using System.Text.Json;
using GridResilience.FullModel;
using GridResilience.Matpower;
using GridResilience.Measurement;
using GridResilience.Pmu;
using GridResilience.Security;
using GridResilience.Studies;

namespace GridResilience.Tests.Measurement;

/// <summary>Free responses: closed forms, the simulator against the eigenvalues, PSS/E's traces, and harminv.</summary>
public class RingdownTests
{
    private static readonly string TwoAreaDynamics = Checkout.PathOf("cases/two-area.dyr");

    private static readonly Lazy<string> KundurDesign = new(() => Tool.Run(
        "damp", Prerequisite.PublicCase("dynamics/kundur.raw"), "--dynamics", Prerequisite.PublicCase("dynamics/kundur_full.dyr"),
        "--actuators", "7:100", "--contingencies", "branches", "--faults", "0", "--json").Output);

    [Theory]
    [InlineData(0.07)]
    [InlineData(0.002)]
    [InlineData(-0.02)]
    public void Two_damped_sinusoids_on_a_ramp_are_found_exactly_with_no_onset(double damping)
    {
        double[][] rows = [.. Enumerable.Range(0, 1200).Select(k => k / 30.0).Select(t => new[]
        {
            60 + 1e-4 * t + Swing(t, 0.4, damping) + 0.5 * Swing(t, 1.3, 0.03), 60 - 0.5 * Swing(t, 0.4, damping),
        })];
        var measured = Meter.Of(rows);
        Assert.Equal((MeasurementKind.Ringdown, 2, 0), (measured.Method, measured.Modes.Length, measured.Forced.Length));
        Assert.Equal(damping, measured.Near(0.4).Damping, 1e-5);
        Assert.Equal(0.03, measured.Near(1.3).Damping, 1e-4);
        Assert.Equal(0, (measured.Near(0.4).Shape[1] + 0.5).Magnitude, 1e-4);
    }

    [Theory]
    [InlineData("two-area", "--fault", "8")]
    [InlineData("two-area", "--step", "1 1 0.02")]
    [InlineData("wscc9", "--fault", "7")]
    [InlineData("synthetic120", "--fault", "10")]
    public void A_simulation_gives_the_weakest_mode_of_the_model_and_agrees_with_it(string grid, string flag, string value)
    {
        using var folder = new TempFolder();
        Tool.Run("simulate", grid, "--dynamics", Checkout.PathOf($"cases/{grid}.dyr"), flag, value, "--out", folder.Root)
            .Exits(0);
        var (expected, document) = (Tool.Json("modes", grid).At("modes")[0], Tool.Json("measure", folder.PathOf("trace.csv")));
        Assert.Equal("ringdown", document.At("method").GetString());
        Assert.Equal(expected.Number("damping"), document.At("modes")[0].Number("damping"), 0.003);
        var pair = Tool.Run("measure", folder.PathOf("trace.csv"), "--case", grid, "--json").Json.At("comparison.modes")[0];
        Assert.Equal((expected.Number("hz"), true), (pair.Number("modelHz"), pair.At("agrees").GetBoolean()));
        Assert.InRange(pair.Number("shapeLikeness"), 0.95, 1);
    }

    /// <summary>The actuator saturates at first, and the two local modes lie within each other's bandwidth.</summary>
    [Theory]
    [InlineData("6", "0.083")]
    [InlineData("8", "0.083")]
    [InlineData("8", "0.02")]
    [InlineData("9", "0.083")]
    public void The_products_of_a_large_swing_under_control_are_no_disagreement_with_the_model(string bus, string seconds)
    {
        using var folder = new TempFolder();
        string grid = Prerequisite.PublicCase("dynamics/kundur.raw"), design = folder.PathOf("design.json");
        string[] model = ["--dynamics", Prerequisite.PublicCase("dynamics/kundur_full.dyr"), "--design", design];
        File.WriteAllText(design, KundurDesign.Value);
        Tool.Run(["simulate", grid, .. model, "--fault", bus, "--clear", seconds, "--out", folder.Root]).Exits(0);
        var document = Tool.Json(["measure", folder.PathOf("trace.csv"), "--case", grid, .. model]);
        var weakest = Tool.Json(["modes", grid, .. model]).At("modes")[0];

        Assert.True(document.At("comparison.agrees").GetBoolean());
        Assert.InRange(document.At("modes")[0].Number("dampingHigh"), weakest.Number("damping") - 0.003, 1);
        Assert.Contains(document.At("modes").EnumerateArray(), mode => Math.Abs(mode.Number("hz") - weakest.Number("hz")) < 0.01
            && Math.Abs(mode.Number("damping") - weakest.Number("damping")) < 0.003);
    }

    /// <summary>
    /// In these runs an exciter brings the voltage back near its schedule, where <c>modes</c> solves the outage.
    /// </summary>
    [Theory]
    [InlineData("sexs")]
    [InlineData("esac1a")]
    [InlineData("gast")]
    [InlineData("tgov1")]
    [InlineData("hygov")]
    public void A_trace_of_PSSE_gives_the_weakest_mode_after_its_outage(string run)
    {
        using var folder = new TempFolder();
        string FileOf(string name) => Prerequisite.PublicCase($"traces/{run}/{name}");
        var outage = JsonDocument.Parse(File.ReadAllText(FileOf("../index.json"))).RootElement.At(run + ".disturbance");
        var expected = Tool.Json("modes", FileOf("case.raw"), "--dynamics", FileOf("case.dyr"), "--contingencies",
            folder.Write("outage.txt", $"branch {outage.At("from")} {outage.At("to")} {outage.At("circuit")}"))
                .At("contingencies")[0];
        Assert.Equal(expected.Number("damping"), Tool.Json("measure", FileOf("trace.csv")).At("modes")[0].Number("damping"),
            0.003);
    }

    /// <summary>
    /// The voltage of <c>hygov</c> still swings when its run ends, and moves the mode between 6.4 and 6.7%. In the two runs with
    /// several units, which are left out, the weakest mode is above the band.
    /// </summary>
    [Theory]
    [InlineData("gencls genrou genrou-no-sat genrou-high-sat genroe gensal gensae load-constant-power load-constant-current")]
    [InlineData("sexs esac1a gast tgov1 hygov ieeest ieeest-filter exst1 exac1 esst1a stab1 pss2a pss2b")]
    public void A_trace_of_PSSE_gives_the_weakest_mode_of_the_grid_as_its_run_leaves_it(string runs)
    {
        var index = JsonDocument.Parse(File.ReadAllText(Prerequisite.PublicCase("traces/index.json"))).RootElement;
        Assert.All(runs.Split(' '), run =>
        {
            string FileOf(string name) => Prerequisite.PublicCase($"traces/{run}/{name}");
            var (file, it) = (CaseReader.Read(FileOf("case.raw")), index.At(run + ".disturbance"));
            var options = it.TryGetProperty("step", out var step)
                ? new TransientOptions { Step = (it.At("bus").GetInt64(), "1", step.GetDouble()) }
                : new() { Trip = Contingency.Parse($"branch {it.At("from")} {it.At("to")} {it.At("circuit")}") };
            options = options with
            {
                Loads = run switch
                {
                    "load-constant-power" => LoadModel.Power,
                    "load-constant-current" => LoadModel.Current,
                    _ => LoadModel.Impedance,
                },
            };
            var expected = SettledGrid.Modes(file.Grid, DynamicsReader.Read(file, FileOf("case.dyr")), options)
                .Where(pole => pole.Imaginary / Math.Tau is > 0.1 and < 2).MinBy(pole => -pole.Real / pole.Magnitude);
            var measured = Tool.Json("measure", FileOf("trace.csv")).At("modes")[0];
            Assert.Equal(expected.Imaginary / Math.Tau, measured.Number("hz"), 0.01);
            Assert.Equal(-expected.Real / expected.Magnitude, measured.Number("damping"), run == "hygov" ? 0.004 : 0.003);
        });
    }

    [Fact]
    public void A_mode_is_found_under_a_slow_recovery_a_thousand_times_its_size()
    {
        double[][] rows = [.. Enumerable.Range(0, 600).Select(k => k / 30.0)
            .Select(t => new[] { 60 + 1 - Math.Exp(-0.3 * t) + 0.1 * Swing(t, 1.1, 0.07) })];
        Assert.Equal(0.07, Meter.Of(rows).Near(1.1).Damping, 0.001);
    }

    [Fact]
    public void A_weak_mode_that_a_far_fault_hardly_excites_is_found_in_the_tail_and_a_slip_gives_no_mode()
    {
        var file = CaseReader.Read(Prerequisite.PublicCase("dynamics/wecc.raw"));
        var dynamics = DynamicsReader.Read(file, Prerequisite.PublicCase("dynamics/wecc_full.dyr"));
        GridMeasurement Measured(long fault, double seconds)
        {
            var run = TransientStudy.Run(file.Grid, dynamics, new() { Fault = fault, DurationSeconds = seconds },
                cancellation: TestContext.Current.CancellationToken);
            return ModeMeter.MeasureSamples([.. run.Rows.Select(row => row[0])],
                run.ColumnsOf("speed_").ToDictionary(j => run.Columns[j], j => run.Rows.Select(row => row[j]).ToArray()));
        }
        // The eigenvalue, from `modes`.
        var weakest = Measured(fault: 10, seconds: 60).Modes[0];
        Assert.Equal(1.327, weakest.Hz, 0.002);
        Assert.Equal(0.0135, weakest.Damping, 0.0005);
        Assert.Contains("as when a machine loses synchronism", Measured(fault: 69, seconds: 20).Undecided);
    }

    /// <summary>Both get the one channel in which the mode is largest, and harminv the better of two starts.</summary>
    [Fact]
    public void With_noise_of_1_mHz_the_error_is_no_larger_than_harminvs()
    {
        var caseFile = CaseReader.Read("two-area");
        var (dynamics, cancellation) = (DynamicsReader.Read(caseFile), TestContext.Current.CancellationToken);
        var truth = ModalStudy.Run(caseFile.Grid, dynamics, cancellation: cancellation).Modes[0];
        var run = TransientStudy.Run(caseFile.Grid, dynamics, new() { Fault = 8 }, cancellation: cancellation);
        var (column, rate) = (run.Columns.IndexOf($"speed_{truth.Units[0].Bus}_1"), 1 / run.Rows[4][0]);
        var records = Enumerable.Range(0, 8).Select(seed => new Random(seed)).Select(random =>
            run.Rows.Where((_, k) => k % 4 == 0).Select(row => 60 * row[column] + 1e-3 * random.Normal()).ToArray()).ToList();
        double Harminv(double[] values, double from) => OtherProgram.Output(
                "harminv", string.Join('\n', values.Skip((int)(from * rate)).Select(value => Invariant($"{value}"))), "-t",
                    Invariant($"{1 / rate}"), "0.1-2")
            .Split('\n', StringSplitOptions.RemoveEmptyEntries).Skip(1)
            .Select(line => Array.ConvertAll(line.Split(','), cell => double.Parse(cell, CultureInfo.InvariantCulture)))
            .Where(row => Math.Abs(Math.Abs(row[0]) / truth.Hz - 1) < 0.1).OrderByDescending(row => row[3])
            .Select(row => row[1] / double.Hypot(row[1], 2 * Math.PI * row[0])).FirstOrDefault(double.NaN);
        var theirs = new[] { 1.5, 3 }.Min(from =>
            records.Select(values => Harminv(values, from) - truth.Damping).Where(double.IsFinite).Rms());
        var ours = records.Select(values => Meter.Of([.. values.Select(value => new[] { 60 + value })], rate).Near(truth.Hz)
            .Damping - truth.Damping).Rms();
        TestContext.Current.TestOutputHelper!.WriteLine(
            Invariant($"RMS errors in points: {100 * ours:F3}, and harminv {100 * theirs:F3}"));
        Assert.InRange(ours, 0, theirs);
    }

    [Fact]
    public void A_ringdown_in_ambient_data_is_told_from_it_and_its_interval_allows_for_it()
    {
        var measured = Enumerable.Range(0, 20).Select(seed =>
        {
            var grid = new SimulatedSwings(seed, [(0.5, 0.04)]);
            var before = grid.Take(200);
            grid.Kick(25);
            return Meter.Of([.. before, .. grid.Take(60)]);
        }).ToList();
        Assert.All(measured, each => Assert.Equal((MeasurementKind.Ringdown, 0), (each.Method, each.Forced.Length)));
        Assert.InRange(measured.Count(each => each.Near(0.5) is { DampingLow: <= 0.04, DampingHigh: >= 0.04 }), 17, 20);
        Assert.InRange(measured.Select(each => each.Near(0.5).Damping - 0.04).Rms(), 0, 0.005);
    }

    [Fact]
    public void A_mode_that_grows_out_of_the_noise_is_found_growing()
    {
        var grid = new SimulatedSwings(2, [(0.6, 0.03)]);
        var before = grid.Take(300);
        grid.Modes = [(0.6, -0.02)];
        Assert.Equal(-0.02, Meter.Of([.. before, .. grid.Take(55)]).Modes[0].Damping, 0.005);
    }

    [Fact]
    public void A_schedules_side_band_is_not_taken_for_a_weaker_mode()
    {
        // Switching once a second copies the mode to 1.6 Hz with the same decay, and so with 3/8 of its damping ratio.
        ImmutableArray<MeterChannel> channels = [new("", Quantity.Frequency)];
        var samples = new Resampler(channels, 30);
        for (var k = 0; k < 600; k++) samples.Add(k / 30.0, [Swing(k / 30.0, 0.6, 0.08) + 0.1 * Swing(k / 30.0, 1.6, 0.03)]);
        double[] Found(double? period) => [.. ModeEstimator.Estimate(
            Recording.Of(channels, samples, 30), new() { SchedulePeriodSeconds = period }, new(null, default))
            .Modes.Select(mode => Math.Round(mode.Hz, 2))];
        Assert.Equal([1.6, 0.6], Found(null));
        Assert.Equal([0.6], Found(1));
    }

    [Fact]
    public void Data_under_a_design_agrees_with_that_design_and_not_with_the_uncontrolled_model()
    {
        using var folder = new TempFolder();
        Tool.Run("damp", "two-area", "--actuators", "8:100", "--contingencies", "branches", "--faults", "1", "--out",
            folder.Root);
        var (design, trace) = (folder.PathOf("design.json"), folder.PathOf("trace.csv"));
        Tool.Run("simulate", "two-area", "--dynamics", TwoAreaDynamics, "--design", design, "--fault", "8", "--clear", "0.02",
            "--out", folder.Root).Exits(0);
        Assert.Contains("AGREES with the model under", Tool.Run("measure", trace, "--case", "two-area", "--design", design)
            .Exits(0).Output);
        Assert.Contains("DISAGREES with the model with no control", Tool.Run("measure", trace, "--case", "two-area").Exits(3)
            .Output);
    }

    private static double Swing(double seconds, double hz, double damping) =>
        0.02 * Math.Exp(-2 * Math.PI * hz * damping / Math.Sqrt(1 - damping * damping) * seconds) * double.CosPi(
            2 * hz * seconds);
}
