using GridResilience.FullModel;
using GridResilience.Grids;
using GridResilience.Reports;
using GridResilience.Security;
using GridResilience.Studies;

namespace GridResilience.Tests.FullModel.Devices;

/// <summary>What whole studies of the bench say when its unit is an inverter.</summary>
public class InverterStudyTests
{
    // With no power at its faulted terminal, the angle runs at 360·60·Mp·P₀ = 297 degrees a second from an infinite bus.
    [Fact]
    public void A_grid_forming_inverter_slips_a_pole_at_the_time_that_its_droop_gives()
    {
        var (dynamics, infinite) = (Bench.Dynamics("REGFMA1 Mp=0.02 Tpf=0 Pmin=-1"), Bench.Record("GENCLS H=0") with { Bus = 1 });
        var result = Simulated(dynamics with { Records = dynamics.Records.SetItem(0, infinite) },
            new() { Fault = 2, AtSeconds = 0, ClearSeconds = 0.7, DurationSeconds = 0.7 });
        var angle = result.Columns.IndexOf("angle_2_1");
        Assert.Equal(297 * 0.5, result.Rows[60][angle] - result.Rows[0][angle], 0.1);
        Assert.Equal(180 / 297.0, result.LostSynchronismSeconds!.Value, 1.0 / 120);
    }

    [Theory]
    [InlineData("REECB1", "generator 1", true)]
    [InlineData("GENROU", "generator 1 + generator 2", true)]
    [InlineData("REGFMA1 Imax=2 Pmax=2", "generator 1", false)]
    public void The_loss_of_all_that_forms_the_grid_is_a_collapse(string sample, string trip, bool isDark)
    {
        var result = Simulated(Bench.Dynamics(sample), new() { Trip = Contingency.Parse(trip), DurationSeconds = 2 });
        Assert.Equal(isDark ? 1 : null, result.CollapsedSeconds);
        Assert.Equal(isDark, TransientDocument.Headline(result).Contains("no machine", StringComparison.Ordinal));
    }

    // A constant active current of 1.07 pu has no angle to follow once X·I exceeds the grid's voltage. The only solution left is
    // about 1/(X·I/0.1) pu, at which the current has fallen in proportion.
    [Theory]
    [InlineData(0.35, false)]
    [InlineData(1.5, true)]
    public void An_inverter_that_the_grid_cannot_hold_is_a_collapse_and_no_steady_state(double reactancePu, bool collapses)
    {
        var bench = Bench.Grid;
        var grid = new Grid(100, bench.Buses, bench.Generators,
            bench.Branches.SetItem(0, bench.Branches[0] with { ReactancePu = reactancePu }));
        var result = TransientStudy.Run(grid, Bench.Dynamics("REGCA1 Lvplsw=0 Lvpnt0=-1 Lvpnt1=0"),
            new() { Trip = Contingency.Parse("branch 3"), DurationSeconds = 3 }, cancellation: Plants.Job.Cancellation);
        Assert.Equal(collapses, result.Warnings.Any(warning => warning.StartsWith("At 1 s the", StringComparison.Ordinal)));
        Assert.Equal(collapses ? 2 : 3, result.CollapsedSeconds ?? result.Rows[^1][0], 0.02);
        Assert.Equal(collapses, result.Rows[^1][result.Columns.IndexOf("v_2")] < 0.1);
    }

    [Fact]
    public void An_island_that_loses_its_only_machine_goes_dark_while_another_runs_on()
    {
        var (bench, dynamics) = (Bench.Grid, Bench.Dynamics("REECB1"));
        var grid = new Grid(100, [.. bench.Buses, bench.Buses[0] with { Number = 9, LoadMw = 70 }],
            [.. bench.Generators, bench.Generators[0] with { Bus = 9 }], bench.Branches);
        var result = TransientStudy.Run(grid,
            dynamics with { Records = dynamics.Records.Add(dynamics.Records[0] with { Bus = 9 }) },
            new() { Trip = Contingency.Parse("generator 1"), DurationSeconds = 2 }, cancellation: Plants.Job.Cancellation);
        Assert.Equal(0, result.Rows[^1][result.Columns.IndexOf("v_2")], 1e-9);
        Assert.Equal(1.02, result.Rows[^1][result.Columns.IndexOf("v_9")], 1e-6);
        Assert.Contains(result.Warnings, warning => warning.Contains("blacks out buses 1, 2, 3", StringComparison.Ordinal));
    }

    // 0.02 pu on the unit's 160 MVA is 0.032 pu on the grid's base.
    [Theory]
    [InlineData("REECB1 PfFlag=1 QFlag=0 Kqv=0")]
    [InlineData("REPCA1; REECB1 PfFlag=1 QFlag=0 Kqv=0")]
    public void A_step_under_power_factor_control_is_added_to_Q(string samples)
    {
        var result = Simulated(Bench.Dynamics(samples), new() { Step = (2, "1", 0.02), DurationSeconds = 5 });
        var reactive = result.Columns.IndexOf("qe_2_1");
        Assert.Equal(0.032, result.Rows[^1][reactive] - result.Rows[0][reactive], 1e-4);
    }

    [Theory]
    [InlineData("REPCA1 FromBus=2 ToBus=3 Kc=0.02", "branch 3", "branch 3")]
    [InlineData("REPCA1 RemoteBus=3", "branch 2 + branch 3", "bus 3")]
    [InlineData("REPCA1 RemoteBus=3 FromBus=2 ToBus=3 Kc=0.02", "branch 1", null)]
    [InlineData("REPCA1 FromBus=2 ToBus=3 Kc=0.02", "branch 3 + generator 2", null)]
    public void The_loss_of_what_a_running_plant_measures_is_warned_of(string sample, string trip, string? lost)
    {
        var (dynamics, outage) = (Bench.Dynamics(sample), Contingency.Parse(trip));
        Assert.All(
        [
            Simulated(dynamics, new() { Trip = outage, DurationSeconds = 1.1 }).Warnings,
            ModalStudy.Run(Bench.Grid, dynamics, OutageList.Of([outage]), cancellation: Plants.Job.Cancellation).Warnings,
        ], warnings => Assert.Equal(lost is null ? [] : [$"after {trip}, unit 1 at bus 2 measures {lost}"],
            warnings.Where(warning => warning.Contains("reads 0", StringComparison.Ordinal))
                .Select(warning => warning.Split(": ")[1].Split('.')[0])));
    }

    private static TransientResult Simulated(GridDynamics dynamics, TransientOptions options) =>
        TransientStudy.Run(Bench.Grid, dynamics, options, cancellation: Plants.Job.Cancellation);
}
