using System.Collections.Concurrent;
using System.Text;
using GridResilience.Host.Tracking;
using GridResilience.Matpower.Psse;
using Microsoft.Extensions.DependencyInjection;

namespace GridResilience.Host.Tests;

/// <summary>Grids whose gains are designed on the full machine model.</summary>
public class DampingGridTests
{
    /// <summary>Two-area, with a spur to bus 12.</summary>
    private const string Spur = """
        mpc = rmfield(mpc, {'bus_name', 'gen_dyn'});
        mpc.bus(12,:) = [12 1 0 0 0 0 2 1 0 230 1 1.1 0.9];
        mpc.branch(15,:) = [9 12 0 0.01 0 0 0 0 0 0 1 -360 360];
        """;

    /// <summary>The search gets half of a run's limit, which is then the command line's 600 s.</summary>
    internal static string[] Settings(string actuators) =>
    [
        "RunLimitSeconds=1200",
        .. new[] { "Actuators=" + actuators, "Contingencies=branches", "Faults=1" }
            .Select(setting => "Grids:north:Damping:" + setting),
    ];

    private static async Task<string> Gains(Service service) =>
        string.Join(' ', (await service.Http.Intervals("count=40")).Select(interval => interval.Text("gain")).Distinct());

    [Fact]
    public async Task It_gets_the_command_lines_design_an_alarm_for_its_own_damping_and_its_local_gain_as_fallback()
    {
        await using var service = new Service { RealStudies = true };
        await service.Start([.. Settings("9:50"), "Grids:north:Damping:Target=0.2"]);
        await service.Http.Run(Cases.Bundled("two-area"));
        var printed = JsonNode.Parse(Tool.Run(
            "damp", "two-area", "--dynamics", "typical", "--actuators", "9:50", "--contingencies", "branches", "--faults", "1",
            "--target", "0.2",
            "--json").Output)!;
        Assert.True(JsonNode.DeepEquals(printed["gainsMwPerHz"], (await service.Http.Get("grids/north/design"))["gainsMwPerHz"]));
        var (grid, open) = (await service.Http.Get("grids/north"), printed["damping"]!["open"]!);
        Assert.Equal(("damping", "secure"), (grid.Text("kind"), grid.Text("state")));
        Assert.Equal((double)printed["damping"]!["switched"]!["worst"]!,
            (double)grid["verdict"]!["damping"]!["switched"]!["ratio"]!, 1e-9);
        Assert.Matches(
            Invariant($@"^If {open["contingency"]} \(.*\) trips, the {(double)open["hz"]!:F2} Hz oscillation would have ")
            + Invariant($"{100 * (double)open["worst"]!:F2}% damping with no control"),
            Assert.Single(await service.Http.Alarms()).Text("message"));
        Assert.Equal("k1 k2", await Gains(service));
        Assert.Contains("<svg", await service.Http.GetStringAsync("api/v1/designs/1/report"));

        await service.Http.Decide("grids/north/hold");
        Assert.Equal("local", await Gains(service));
        Assert.DoesNotContain("SECURE", await service.Http.GetStringAsync("api/v1/grids/north/design"));
        Assert.DoesNotContain("<h2>Secure", await service.Http.GetStringAsync("api/v1/designs/1/report"),
            StringComparison.OrdinalIgnoreCase);
    }

    /// <summary>A design that was made for the usual delay margin, and is then asked for a large one.</summary>
    [Fact]
    public async Task A_margin_that_fails_is_called_a_what_if()
    {
        await using var service = new Service { RealStudies = true };
        string[] settings = [.. Settings("9:50"), "Approval=operator"];
        await service.Start(settings);
        await service.Http.Run(Cases.Bundled("two-area"));
        await service.Http.Decide("designs/1/approve");
        await service.Start([.. settings, "Grids:north:Damping:DelayMarginSeconds=0.5"]);
        Assert.Matches("would .* This is a what-if: it has not happened. The service has",
            (await service.Http.Raised("insecure")).Text("message"));
    }

    [Fact]
    public async Task Units_stop_and_appear_and_an_actuators_bus_dies_in_either_format()
    {
        await using var service = new Service { RealStudies = true };
        var dyr = service.Folder.Write("units.dyr", string.Concat(Enumerable.Range(1, 4).Select(bus =>
            Invariant($"{bus} 'GENROU' 1 8 .03 .4 .05 {3 + bus} 0 1.8 1.7 .3 .55 .25 .2 0 0 /\n"))));
        await service.Start(
            [.. Settings("7:50,12:50"), "Grids:north:Damping:Dynamics=" + dyr, "Grids:north:Damping:Target=0", "LeadSeconds=0"]);
        await service.Http.Run(Cases.Edited("two-area", Spur));
        async Task<JsonNode> Verdict(string statements, bool raw = false)
        {
            var snapshot = Cases.Edited("two-area", $"{Spur}\n{statements}");
            var run = await service.Http.Run(raw ? Encoding.UTF8.GetBytes(RawWriter.Write(Cases.GridOf(snapshot))) : snapshot);
            Assert.NotNull(run["outcome"]!["verified"]!["damping"]);
            service.Advance(10);
            return (await service.Http.Get("grids/north"))["verdict"]!;
        }
        static double Open(JsonNode verdict) => (double)verdict["damping"]!["open"]!["ratio"]!;

        const string dispatch = "mpc.gen(3,2) = 380;";
        var stopped = Open(await Verdict(dispatch + "mpc.gen(4,8) = 0;"));
        Assert.Equal(stopped, Open(await Verdict(dispatch + "mpc.gen(4,:) = [];", raw: true)), 1e-5);
        Assert.NotEqual(stopped, Open(await Verdict("mpc.gen(5,:) = [12 20 0 9 -9 1 50 1 40 0];")), 1e-3);
        Assert.Contains("bus 12 run with no machine model",
            (await service.Http.Get("grids/north"))["verdict"]!["warnings"]!.ToJsonString());
        foreach (var dead in new[] { "mpc.branch(15,11) = 0;", "mpc.branch(15,:) = []; mpc.bus(12,:) = [];" })
            Assert.Equal("[7]", (await Verdict(dead))["actuators"]!.ToJsonString());
    }

    [Fact]
    public async Task A_design_for_an_actuator_that_the_settings_no_longer_give_is_switched_off()
    {
        await using var service = new Service { RealStudies = true };
        await service.Start(Settings("9:50"));
        await service.Http.Run(Cases.Bundled("two-area"));
        await service.Start(Settings("7:50"));
        await service.Http.Settled();
        Assert.Equal("off k1 k2", await Gains(service));
        Assert.Contains("Damping:Actuators does not give",
            await service.Http.Post("designs/1/approve").Problem(HttpStatusCode.Conflict));
    }

    [Fact]
    public async Task The_fallback_follows_the_verdict_on_the_local_gain_and_only_a_damping_receiver_hears_of_it()
    {
        var receiver = new Receiver();
        await using var service = new Service
        {
            Adjust = builder =>
                builder.Services.AddSingleton<IScheduleReceiver>(receiver).AddSingleton<IDampingScheduleReceiver>(receiver),
        };
        await service.Start(Settings("9:50"));
        service.Studies.NewDesign = () => ScriptedStudies.Secure with { FallbackGain = ControlGain.Local };
        await service.Http.Run(Cases.Variant(1));
        await service.Http.Run(Cases.Variant(1), "south");
        await Wait.Until(() => !receiver.Damping.IsEmpty && !receiver.Angle.IsEmpty);
        var first = receiver.Damping.First();
        Assert.Equal([ControlGain.K2, ControlGain.Local, ControlGain.Local],
            first.IntervalsFrom(first.ValidUntil.AddSeconds(-0.5)).Take(3).Select(interval => interval.Gain));

        service.Studies.NewDesign = () => ScriptedStudies.Insecure;
        var variant = 1;
        foreach (var gain in new[] { ControlGain.Local, ControlGain.Off, ControlGain.Local })
        {
            service.Advance(0.3);
            service.Studies.Verdict = _ => ScriptedStudies.Insecure with { FallbackGain = gain };
            await service.Http.Run(Cases.Variant(++variant), expected: "failed");
            Assert.Equal(ServiceJson.NameOf(gain), await Gains(service));
            await Wait.Until(() => receiver.Damping.Last().IntervalsFrom(service.Clock.GetUtcNow()).First().Gain == gain);
        }
        Assert.All(receiver.Angle, schedule => Assert.Equal("south", schedule.Grid));
        Assert.All(receiver.Damping, schedule => Assert.Equal("north", schedule.Grid));
    }

    [Fact]
    public async Task One_that_meets_its_target_is_only_verified()
    {
        await using var service = await Service.Started(Settings("9:50"));
        static Judgement With(double ratio) => ScriptedStudies.Secure with
        {
            Damping = new(0.05, ratio >= 0.05, new(0.03, 0.6, "branch 8"), new(0.04, 0.6, "intact"), new(ratio, 0.6, "intact")),
        };
        (service.Studies.NewDesign, service.Studies.Verdict) = (() => With(0.051), _ => With(0.0501));
        for (var i = 1; i <= 2; i++) await service.Http.Run(Cases.Variant(i));
        Assert.Equal(1, service.Studies.Designs);
        service.Studies.Verdict = _ => With(0.0499);
        Assert.Contains("4.99%, and the new one a least damping of 5.10%",
            (await service.Http.Run(Cases.Variant(3))).Text("reason"));
    }

    [Fact]
    public async Task A_grid_that_changes_its_kind_drops_the_gains_of_the_other()
    {
        await using var service = new Service { RealStudies = true };
        await service.Start();
        await service.Http.Run(Cases.Bundled("two-area"));
        await service.Start(Settings("9:50"));
        Assert.DoesNotContain(await service.Http.Intervals("from=2030-01-01"), interval => (long)interval["designId"]! == 1);
        await service.Http.Settled();
        Assert.Equal("damping", (await service.Http.Get("grids/north/design")).Text("kind"));
        await service.Http.Post("designs/1/approve").Problem(HttpStatusCode.Conflict);
    }

    private sealed class Receiver : IScheduleReceiver, IDampingScheduleReceiver
    {
        public ConcurrentQueue<GridSchedule> Angle { get; } = [];

        public ConcurrentQueue<DampingSchedule> Damping { get; } = [];

        public Task ReceiveAsync(GridSchedule schedule, CancellationToken cancellationToken) =>
            Task.Run(() => Angle.Enqueue(schedule), cancellationToken);

        public Task ReceiveAsync(DampingSchedule schedule, CancellationToken cancellationToken) =>
            Task.Run(() => Damping.Enqueue(schedule), cancellationToken);
    }
}
