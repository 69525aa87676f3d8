using System.Globalization;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using GridResilience.Design;
using GridResilience.Dynamics;
using GridResilience.Grids;
using GridResilience.Matpower;
using GridResilience.Studies;
using GridResilience.Switching;

namespace GridResilience.Tests.ReducedModel.Dynamics;

public sealed partial class InertiaTests : IDisposable
{
    private static readonly Grid Meshed = RandomGrids.Meshed(8);

    // Heavy machines with little damping make the designs of this grid resonate about a period of 1 s.
    private static readonly DesignOptions Heavy = GridStudies.SmallSignal with { Machines = Meshed.With(0.2, 0.05).Machines };

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(0.5, 1.378)]
    [InlineData(1, 0.354)]
    [InlineData(2, -0.205)]
    [InlineData(10, -0.335)]
    public void Case118_resonates_as_SciPy_finds(double period, double exponent)
    {
        var (design, model) =
            (GridStudies.PublicDesign("case118", SecurityLevel.None).Design, GridStudies.PublicGrid("case118").With(1, 1));
        var pair = InertialPair.Of(model, design.K1.Matrix, design.K2.Matrix);
        Assert.Equal(exponent, pair.Exponent(new Schedule(0.1, period, 1)), 5e-4);
    }

    [Fact]
    public void The_modes_of_two_machines_have_their_closed_form()
    {
        // 0.5·λ² + λ + N = 0, with N = 5 for the common angle and 20 + 3 for the other.
        var modes = InertialPair.Of(Plant.Pair(0.1).With(0.5, 1), Plant.PairGain(4, 1), Plant.PairGain(4, 1)).Modes(GainName.K2);
        Assert.Equal([3, Math.Round(Math.Sqrt(45), 9)], modes.Select(mode => Math.Round(2 * Math.PI * mode.FrequencyHz, 9)));
        Assert.Equal(1 / Math.Sqrt(10), modes[0].DampingRatio, 1e-12);
    }

    [Fact]
    public void The_scan_and_its_resonant_ranges_agree_with_direct_integration()
    {
        var result = Meshed.Designed(Heavy with { Switches = 2 });
        var inertia = result.Inertia!;
        Assert.Equal(Direct(result, result.Design.Schedule.PeriodSeconds), inertia.Rates.Switched, 1e-6);
        foreach (var point in inertia.Scan.Where((_, i) => i % 60 == 0))
            Assert.Equal(Direct(result, 2 * point.RoundSeconds), point.Exponent, 1e-3);
        Assert.NotEmpty(inertia.ResonantPeriods);
        foreach (var (from, to) in inertia.ResonantPeriods)
        {
            Assert.True(Direct(result, (from + to) / 2) > 0);
            Assert.All([from, to], edge => Assert.Equal(0, Direct(result, edge), 5e-3));
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.1)]
    public void A_chosen_period_is_well_clear_of_resonance_and_keeps_the_least_dwell(double dwell)
    {
        var result = Meshed.Designed(Heavy with { MinDwellSeconds = dwell, Security = SecurityLevel.RideThrough });
        var period = result.Design.Schedule.PeriodSeconds;
        Assert.NotEqual(1, period);
        Assert.InRange(result.Design.Schedule.DwellSeconds.Min(), dwell, 10);
        var limit = Math.Max(result.Inertia!.Rates.K1, result.Inertia.Rates.K2) / 2;
        for (var share = 0.9; share <= 1.1; share += 0.0125) Assert.InRange(Direct(result, share * period), -1, limit + 0.01);
        Assert.True(Meshed.Verified(result.Design).Verdict is { Secure: true, StableWithInertia: true, RideThrough: not null });
    }

    [Theory]
    [InlineData("--small-signal")]
    [InlineData("--no-secure")]
    [InlineData("--seed=1")]
    public void A_given_period_that_resonates_is_refused_with_a_good_one(string flag)
    {
        string[] design = [.. HeavyDesign(), flag];
        var range = Tool.Json(design).At("inertia.resonantPeriods").EnumerateArray().Select(each => each.Numbers())
            .MaxBy(each => each[1] / each[0])!;
        var refusal = Tool.Run([.. design, "--period", Invariant($"{range.Average()}")]).Exits(3).Errors;
        var good = GoodPeriod().Match(refusal).Groups[1].Value;
        var again = Tool.Json([.. design, "--period", good]);
        Assert.Equal(double.Parse(good, CultureInfo.InvariantCulture), again.Number("schedule.periodSeconds"));
        Assert.InRange(again.Number("inertia.switched"), -0.1251, -0.06);
    }

    // The first K2 just escapes resonance at this period. Every blend toward K1 falls into it, until little of K2 is left.
    [Fact]
    public void A_given_period_that_costs_most_of_the_decay_gets_a_warning()
    {
        var run = Tool.Run([.. HeavyDesign(), "--period", "8.786637", "--json"]).Exits(0);
        Assert.InRange(run.Json.Number("abscissa.switched") / run.Json.Number("search.smallSignalAbscissa"), 0, 0.5);
        Assert.Contains("Try without --period", run.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void Verify_fails_a_design_that_is_unstable_with_inertia_and_says_so()
    {
        var design = JsonNode.Parse(Tool.Run([.. HeavyDesign(), "--small-signal", "--json"]).Exits(0).Output)!;
        var period = design["inertia"]!["resonantPeriods"]![0]!.AsArray().Average(edge => (double)edge!);
        design["schedule"]!["periodSeconds"] = period;
        design["schedule"]!["dwellSeconds"] = new JsonArray(0.1 * period, 0.9 * period);
        var run = Tool.Run("verify", _folder.PathOf("grid.m"), "--design", _folder.Write("d.json", design.ToJsonString()),
            "--small-signal");
        Assert.Contains("UNSTABLE WITH INERTIA", run.Exits(3).Output, StringComparison.Ordinal);
        Assert.Contains("the period resonates", run.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void A_gain_whose_swings_losses_would_undamp_is_moved_toward_K1()
    {
        var grid = GridStudies.PublicGrid("case39");
        var options = Heavy with { MinShare = 0.001, Machines = grid.With(30, 0.05).Machines };
        var unsafeRates = grid.Designed(options with { Security = SecurityLevel.None }).Inertia!;
        Assert.InRange(unsafeRates.Rates.K2, -1, 0);
        Assert.InRange(unsafeRates.WithLosses!.K2, 0, 1);
        var result = grid.Designed(options);
        Assert.True(Plant.Exponent(result.Model, result.Model.Exact, (result.Design.K2.Matrix, 1)) < 0);
    }

    [Fact]
    public void The_summary_has_inertia_beside_the_first_order_figure_or_says_that_it_was_not_checked()
    {
        var summary = Tool.Run("design", "wscc9", "--machines", "case").Exits(0).Output;
        Assert.Contains("With inertia", summary, StringComparison.Ordinal);
        Assert.InRange(summary.Split('\n').Length, 15, 26);
        Assert.Contains("inertia (no machine data)", Tool.Run("design", "wscc9").Exits(0).Output, StringComparison.Ordinal);
    }

    [Fact]
    public void The_transient_test_finds_losses_of_synchronism_that_only_inertia_brings()
    {
        var file = CaseReader.Read("wscc9");
        var design = file.Grid.Designed(MachineData.Read(file, new("case")).AddTo(GridStudies.SmallSignal)).Design;
        var job = new Job(null, Plant.Token);
        bool RunsAway(GridResilience.Security.Contingency outage, bool firstOrder) =>
            Simulation.Run(file.Grid, design, new() { Contingency = outage, FirstOrder = firstOrder }, job)
                .Responses.Any(response => response.OutOfStepSeconds <= 10);
        var runaways = file.Grid.Verified(design).Verdict.RideThrough!.Runaways;
        // The count is that of a leapfrog integration in NumPy.
        Assert.Equal(3, runaways.Length);
        Assert.All(runaways, outage => Assert.True(RunsAway(outage, firstOrder: false)));
        Assert.Contains(runaways, outage => !RunsAway(outage, firstOrder: true));
    }

    private static double Direct(StudyResult result, double period)
    {
        var (design, schedule) = (result.Design, result.Design.Schedule with { PeriodSeconds = period });
        return Plant.Exponent(result.Model, result.Model.Laplacian,
            (design.K1.Matrix, schedule.DwellSeconds[0]), (design.K2.Matrix, schedule.DwellSeconds[1]));
    }

    private string[] HeavyDesign() =>
        ["design", _folder.Write("grid.m", Meshed.CaseText()), "--inertia", "40"];

    [GeneratedRegex(@"nearest good period is ([\d.]+) s")]
    private static partial Regex GoodPeriod();
}
