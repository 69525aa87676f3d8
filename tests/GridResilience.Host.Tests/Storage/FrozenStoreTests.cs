using System.Security.Cryptography;
using GridResilience.Host.Storage;
using Microsoft.Data.Sqlite;

namespace GridResilience.Host.Tests;

/// <summary>
/// Each file in Data is as its version left it, and every later one must open it. Never write one again: add another.
/// </summary>
public class FrozenStoreTests
{
    private static Service With(string file)
    {
        var service = new Service { RealStudies = true };
        File.Copy(Checkout.PathOf("tests/GridResilience.Host.Tests/Data/" + file), service.Folder.PathOf(Database.FileName));
        return service;
    }

    /// <summary>North had wscc9, then wscc9 without branch 4, then a broken file. A kill ended south's first run.</summary>
    [Fact]
    public async Task A_store_of_schema_version_1_serves_its_history_and_carries_on()
    {
        await using var service = With("version-1.db");
        await service.Start("Retention:Days=36500");
        var http = service.Http;

        var change = await http.Intervals("from=2026-12-21T15:55:16.5Z&count=2");
        Assert.Equal(
            ["1 k2 2026-12-21T15:55:17Z", "2 k1 2026-12-21T15:55:17.1904849Z"],
            change.Select(interval => $"{interval["designId"]} {interval["gain"]} {interval["end"]}"));
        await http.AssertFallenBack("stale");
        var (grid, design) = (await http.Get("grids/north"), await http.Get("grids/north/design"));
        Assert.Equal(("stale", false), (grid.Text("state"), (bool)grid["complete"]!));
        Assert.Equal(-3.6904261347714535, (double)grid["verdict"]!["switched"]!);
        var snapshot = await http.GetByteArrayAsync("api/v1/designs/2/snapshot");
        Assert.Equal(design["case"]!.Text("sha256"), Convert.ToHexStringLower(SHA256.HashData(snapshot)));
        Assert.Contains("<svg", await http.GetStringAsync("api/v1/designs/1/report"));
        var runs = (await http.Get("grids/north/runs")).List("runs");
        Assert.Equal(["failed", "succeeded", "succeeded"], runs.Select(run => run.Text("status")));
        Assert.Equal(
            ["failed True", "diverged False", "diverged False"],
            (await http.Alarms("before=4")).Select(alarm => $"{alarm["kind"]} {alarm["acknowledgedAt"] is not null}"));

        Assert.Equal("succeeded", (await http.Finished(4)).Text("status"));
        var verified = (await http.Run(snapshot))["outcome"]!["verified"]!;
        Assert.True((bool)verified["secure"]!);
        Assert.Equal(-3.6904261347714535, (double)verified["switched"]!, tolerance: 1e-8);
        Assert.Equal(Service.Noon.AddSeconds(9).AddTicks(1_904_849),
            (await http.Intervals("from=2030-01-01T12:00:09Z"))[0].Time("end"));
    }

    [Fact]
    public async Task A_version_1_grid_whose_last_run_succeeded_needs_no_new_snapshot()
    {
        await using var service = With("version-1.db");
        using (var connection = new SqliteConnection($"Data Source={service.Folder.PathOf(Database.FileName)};Pooling=false"))
        {
            connection.Open();
            using var command = new SqliteCommand("DELETE FROM runs WHERE id = 3", connection);
            command.ExecuteNonQuery();
        }
        await service.Start("Retention:Days=36500", "SwitchWhenStale=true");
        Assert.Equal("Design 2 stays.", (await service.Http.Settled()).Text("reason"));
        Assert.Contains(await service.Http.Intervals(), interval => $"{interval["designId"]} {interval["gain"]}" == "2 k2");
    }

    /// <summary>
    /// A backup. North, an angle grid, is held. West, a damping grid, has design 3 in force, 4 rejected and 5 proposed.
    /// </summary>
    [Fact]
    public async Task A_store_of_schema_version_2_keeps_its_decisions_and_carries_on()
    {
        await using var service = With("version-2.db");
        string[] damping = ["Actuators=9:50", "Contingencies=branches", "Faults=1", "Seed=2"];
        await service.Start(
            ["Retention:Days=36500", "Grids:west:Approval=operator", .. damping.Select(one => "Grids:west:Damping:" + one)]);
        var http = service.Http;

        Assert.Equal("desk", (await http.Get("grids/north"))["hold"]!.Text("by"));
        Assert.Equal(
            ["estimator upload", "service publish", "estimator upload", "service publish", "desk hold", "estimator refused",
                "desk acknowledge"],
            await http.Audit("grid=north"));
        Assert.Equal(["proposed", "rejected", "adopted"],
            (await http.Get("grids/west/designs")).List("designs").Select(design => design.Text("status")));
        var past = await http.Intervals("from=2026-12-23T06:54:05.9Z&count=3", "west");
        Assert.Equal(["local 2026-12-23T06:54:06Z", "k1 2026-12-23T06:54:06.3005Z", "k2 2026-12-23T06:54:06.5Z"],
            past.Select(interval => $"{interval["gain"]} {interval["end"]}"));
        Assert.Contains("<svg", await http.GetStringAsync("api/v1/designs/3/report"));

        Assert.Equal("Design 5 still waits for approval.",
            (await http.Run(await http.GetByteArrayAsync("api/v1/runs/6/snapshot"), "west")).Text("reason"));
        await http.Decide("designs/5/approve");
        service.Advance(10);
        Assert.Equal(5, (await http.Get("grids/west"))["design"]!.Id());
    }

    [Fact]
    public async Task A_version_2_grid_keeps_its_identity_on_the_broker_and_waits_for_the_actuator_that_it_had()
    {
        await using var service = With("version-2.db");
        string history;
        using (var connection = new SqliteConnection($"Data Source={service.Folder.PathOf(Database.FileName)};Pooling=false"))
        {
            connection.Open();
            using var command = new SqliteCommand("SELECT id FROM history", connection);
            history = (string)command.ExecuteScalar()!;
        }
        service.Adjust = SimulatedBroker.RemoveConnection;
        await service.Start(
            ["Retention:Days=36500", SimulatedBroker.Setting, .. DampingGridTests.Settings("7:50").Select(ForWest)]);
        await service.Http.Run(await service.Http.GetByteArrayAsync("api/v1/runs/6/snapshot"), "west");
        Assert.Equal(["7 false", "9 true"], await Actuators(service, "west"));
        Assert.Equal(history, service.Part<Delivery.OtherServices>().Own.Id);
    }

    /// <summary>
    /// A backup. Design 1 is at bus 8, which the settings then gave up for bus 9. Design 2 was rejected, and the file of dynamics
    /// was cut after its second unit.
    /// </summary>
    [Fact]
    public async Task A_store_of_schema_version_3_keeps_its_dynamics_its_units_models_and_who_holds_gains()
    {
        await using var service = With("version-3.db");
        var dyr = service.Folder.Write("units.dyr", "");
        service.Adjust = SimulatedBroker.RemoveConnection;
        await service.Start(
        [
            "Retention:Days=36500", SimulatedBroker.Setting, "Approval=operator", .. DampingGridTests.Settings("9:50"),
            "Grids:north:Damping:Dynamics=" + dyr,
        ]);
        var http = service.Http;
        Assert.Equal(["desk approve", "desk reject"], await http.Audit("people=true"));
        Assert.Equal(["8 false"], await Actuators(service, "north"));
        Assert.Equal("86330402791a496c8f3de100924ae5eb", service.Part<Delivery.OtherServices>().Own.Id);
        await http.Post("designs/2/approve").Problem(HttpStatusCode.Conflict);
        var (snapshot, whole) =
            (await http.GetByteArrayAsync("api/v1/designs/1/snapshot"), await http.GetStringAsync("api/v1/designs/1/dynamics"));

        await File.WriteAllLinesAsync(dyr, whole.Split('\n').Take(11));
        Assert.StartsWith("Dynamic models have been lost for unit 1 at bus 4",
            (await http.Run(snapshot, expected: "failed")).Text("reason"));
        await File.WriteAllTextAsync(dyr, whole);
        await http.Decide("designs/2/reconsider");
        Assert.True((bool)(await http.Run(snapshot))["outcome"]!["proposed"]!);
    }

    /// <summary>A backup. North's PMUs showed a forced oscillation, and then so little damping that the links went off.</summary>
    [Fact]
    public async Task A_store_of_schema_version_4_keeps_its_estimates_and_its_stand_down()
    {
        await using var service = With("version-4.db");
        service.Advance(3600);
        await service.Start(["Retention:Days=36500", "StaleSeconds=86400", .. DampingGridTests.Settings("8:100"),
            "Grids:north:Damping:Dynamics=two-area"]);
        var http = service.Http;
        await http.Run(Cases.Bundled("two-area"));
        var estimates = (await http.Get("grids/north/estimates")).List("estimates");
        Assert.Equal(1.3, (double)estimates[^1].List("forced")[0]["hz"]!, 0.01);
        Assert.Equal("measured", (await http.Get("grids/north"))["fallback"]!.Text("cause"));
        Assert.Equal(estimates[0].Id(), (long)(await http.Get("grids/north"))["meter"]!["standDown"]!["estimateId"]!);
        Assert.Contains("mode meter measure", await http.Audit());
        await http.Decide("grids/north/release");
        await service.AdvanceUntil(async () => await http.State() == "secure");
    }

    /// <summary>A backup of the same grid an hour later, when the guard at bus 8 had latched out the link from bus 4.</summary>
    [Fact]
    public async Task A_store_of_schema_version_4_keeps_a_latched_link_until_its_guard_is_reset()
    {
        await using var service = await WithLatchedLink();
        (long, long)[] Excluded() => service.Part<Tracking.GridRegistry>().Find("north")!.Grid.Guards.ExcludedLinks();

        Assert.Contains("The actuator at bus 8 holds K2: the link from bus 4 is latched out.",
            (await service.Http.Raised("guard")).Text("message"));
        Assert.Contains("actuator 8 guard", await service.Http.Audit());
        Assert.Equal([(8, 4)], Excluded());
        await service.Http.Decide("grids/north/actuators/8/reset");
        Assert.Empty(Excluded());
    }

    /// <summary>The status that latched the link in that store.</summary>
    internal static Delivery.BrokerMessage LatchedStatus { get; } = new("gridres/north/status/8", """
        { "designId": 1,
          "guard": { "since": "2030-01-01T13:00:00Z", "held": "k2", "distrusted": [{ "sensor": 4, "cause": "latched" }] } }
        """, Retained: false);

    /// <summary>Starts a service on that store, which has a damping design, estimates, alarms and a guard's report.</summary>
    internal static async Task<Service> WithLatchedLink(params string[] settings)
    {
        var service = With("version-4-guard.db");
        service.Advance(3700);
        await service.Start(["Retention:Days=36500", "StaleSeconds=86400", .. DampingGridTests.Settings("8:100"),
            "Grids:north:Damping:Dynamics=two-area", .. settings]);
        return service;
    }

    private static string ForWest(string setting) => setting.Replace("north", "west");

    /// <summary>Each as its bus, and whether it is dropped.</summary>
    private static async Task<IEnumerable<string>> Actuators(Service service, string grid) =>
        (await service.Http.Get($"grids/{grid}/actuators")).List("actuators").Select(one => $"{one["bus"]} {one["dropped"]}");
}
