using System.Globalization;
using System.Text.RegularExpressions;

namespace GridResilience.Host.Tests;

/// <summary>Delivery through a real mosquitto, on the real clock.</summary>
public partial class DeliveryTests
{
    private const int LeaseSeconds = 4;

    [Fact]
    public async Task From_a_snapshot_to_a_controller_that_switches_and_falls_back_when_the_broker_or_the_service_is_gone()
    {
        using var broker = new Broker();
        await broker.Start();
        await using var service = new Service { RealClock = true, RealStudies = true };
        await service.Start(
        [
            .. broker.Settings, .. DampingGridTests.Settings("9:50"), "Approval=operator", "LeadSeconds=2", "AlarmClearSeconds=0",
            $"LeaseSeconds={LeaseSeconds}",
        ]);
        using var controller = Child.Controller(broker.Url, 9);
        await service.Http.Run(Cases.Bundled("two-area"));
        Assert.Equal("none", await service.Http.State());
        await service.Http.Decide("designs/1/approve");
        await Switches(controller);
        Assert.Equal("secure", await service.Http.State());
        Assert.Contains("actuator 9 acknowledge", await service.Http.Audit());
        var entry = (await service.Http.Get("designs/1"))["gainsMwPerHz"]!["k2"]![0]!;
        Assert.Contains(Invariant($"{(double)entry[2]!:G4} MW/Hz on bus {entry[1]}"),
            controller.Output.First(line => line.Contains("k2 of")));

        broker.Stop();
        await FallsBackWithinItsLease(controller);
        await Wait.Until(async () => (await service.Http.Active()).Contains("broker"));
        await service.Http.Run(Cases.WithLoad(Cases.Bundled("two-area"), 1.001));
        await broker.Start();
        await Switches(controller);
        await Wait.Until(async () => !(await service.Http.Active()).Contains("broker"));

        await service.Stop();
        await FallsBackWithinItsLease(controller);
    }

    [Fact]
    public async Task An_actuator_that_the_next_design_drops_must_acknowledge_that_too()
    {
        using var broker = new Broker();
        await broker.Start();
        await using var service = await Live(broker, "LeaseSeconds=6");
        using var actuators = await Subscriber.Of(broker, "north", 1, 2);
        await service.Http.Run(Cases.Variant(1));
        await service.Http.Reaches("secure");
        actuators.Actuators.TryRemove(2, out _);
        service.Studies.NewDesign = () => ScriptedStudies.Secure with { Switched = -20, Actuators = [1] };
        await service.Http.Run(Cases.Variant(2));
        async Task<long> InForce() => (await service.Http.Get("grids/north"))["design"]!.Id();
        await Wait.Until(async () => await InForce() == 2
            || (await service.Http.Alarms()).Exists(alarm => alarm.Text("message").Contains("in time from bus 2")));
        Assert.Equal(1, await InForce());

        actuators.Actuators[2] = Subscriber.Change;
        await Wait.Until(async () => await InForce() == 2);
        await Wait.Until(async () => (await service.Http.Get("grids/north/actuators")).List("actuators").Count == 1);
    }

    [Fact]
    public async Task A_controller_that_keeps_quoting_an_old_change_raises_an_alarm()
    {
        using var broker = new Broker();
        await broker.Start();
        await using var service = await Live(broker, "LeaseSeconds=9");
        using var actuators = await Subscriber.Of(broker, "north", 1, 2);
        await service.Http.Run(Cases.Variant(1));
        await actuators.Hears("secure");
        var old = Subscriber.Change(actuators.Schedules.Last());
        actuators.Actuators[2] = _ => old;
        await service.Http.Decide("grids/north/hold");
        await Wait.Until(async () =>
            (await service.Http.Alarms()).Exists(alarm => alarm.Text("message").Contains("not been acknowledged from bus 2")));
    }

    [Fact]
    public async Task A_controller_ignores_the_older_schedule_of_a_broker_that_was_restored()
    {
        using var broker = new Broker();
        var (store, backup) = (broker.Folder.PathOf("mosquitto.db"), broker.Folder.PathOf("backup.db"));
        var persistent = $"allow_anonymous true\npersistence true\npersistence_location {broker.Folder.Root}/";
        await broker.Start(persistent);
        await using var service = await Live(broker, "LeaseSeconds=600");
        service.Studies.NewDesign = () => ScriptedStudies.Secure with { Actuators = [1] };
        using var controller = Child.Controller(broker.Url, 1);
        await service.Http.Run(Cases.Variant(1));
        await Switches(controller);
        broker.Save();
        await Wait.Until(() => File.Exists(store));
        File.Copy(store, backup);
        await service.Http.Decide("grids/north/hold");
        await Wait.Until(async () => (bool)(await service.Http.Get("grids/north/actuators"))["actuators"]![0]!["current"]!);
        var held = DateTimeOffset.UtcNow;

        await service.Stop();
        broker.Stop();
        File.Copy(backup, store, overwrite: true);
        await broker.Start(persistent);
        bool IsSwitching() =>
            controller.Output.Any(line => line.Contains("k2 of") && Time(line.Split(' ')[0]) > held.AddSeconds(1));
        await Wait.Until(() => IsSwitching() || controller.Errors.Any(line => line.Contains("older than the one in force")));
        Assert.False(IsSwitching());
    }

    [Theory]
    [InlineData("deleted")]
    [InlineData("deleted before a restart")]
    [InlineData("no longer delivered")]
    public async Task A_schedule_that_the_service_no_longer_has_is_taken_off_a_broker_that_was_down(string how)
    {
        using var broker = new Broker();
        await broker.Start();
        await using var service = await Live(broker);
        await service.Http.Run(Cases.Variant(1));
        using var before = await Subscriber.Of(broker, "north");
        await before.Hears("insecure");
        broker.Stop();
        await service.Http.Raised("broker");
        if (how != "no longer delivered") (await service.Http.DeleteAsync("api/v1/grids/north")).EnsureSuccessStatusCode();
        if (how != "deleted") await service.Stop();

        await broker.Start();
        using var after = await Subscriber.Of(broker, "north");
        if (how != "deleted")
        {
            await after.Publish("gridres/north/schedule", before.Schedules.Last().ToJsonString(), retain: true);
            await after.Hears("insecure");
            await service.Start([.. broker.Settings, $"Grids:north:Deliver={how != "no longer delivered"}"]);
        }
        await after.Hears("none");
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_broker_that_stops_answering_raises_an_alarm_and_delivery_resumes_with_it(bool connected)
    {
        using var broker = new Broker();
        await broker.Start();
        using var actuators = await Subscriber.Of(broker, "north");
        if (!connected) broker.Suspend();
        await using var service = await Live(broker);
        await service.Http.Run(Cases.Variant(1));
        if (connected)
        {
            await actuators.Hears("insecure");
            broker.Suspend();
        }
        await service.Http.Decide("grids/north/hold");
        Assert.Contains("cannot be used", (await service.Http.Raised("broker")).Text("message"));
        broker.Suspend(suspended: false);
        using var later = await Subscriber.Of(broker, "north");
        await Wait.Until(() => later.Schedules.Any(schedule => (bool?)schedule["held"] == true));
    }

    [Theory]
    [InlineData("acl_file", "NotAuthorized")]
    [InlineData("max_packet_size", "3000 bytes")]
    public async Task A_grid_whose_schedule_the_broker_refuses_holds_up_no_other(string limit, string cause)
    {
        using var broker = new Broker();
        var rules = broker.Folder.Write("rules", "topic readwrite gridres/north/#\n");
        await broker.Start($"allow_anonymous true\n{limit} {(limit == "acl_file" ? rules : "3000")}");
        await using var service = await Live(broker);
        var many = Enumerable.Range(1, 200).Select(bus => (long)bus);
        service.Studies.NewDesign = () => ScriptedStudies.Secure with { Actuators = [.. many] };
        await service.Http.Run(Cases.Variant(1), "east");
        service.Studies.NewDesign = () => ScriptedStudies.Secure;
        using var actuators = await Subscriber.Of(broker, "north", 1, 2);
        await service.Http.Run(Cases.Variant(1));
        await actuators.Hears("secure");
        await service.Http.Decide("grids/north/hold");
        await actuators.Hears("insecure");
        var alarm = await service.Http.Raised("broker");
        Assert.Equal("east", alarm.Text("grid"));
        Assert.Contains(cause, alarm.Text("message"));
    }

    [Fact]
    public async Task A_first_snapshot_in_other_letters_leaves_the_configured_topic_served()
    {
        using var broker = new Broker();
        await broker.Start();
        await using var service = await Live(broker, "Grids:north:StaleSeconds=600");
        using var configured = await Subscriber.Of(broker, "north", 1);
        using var posted = await Subscriber.Of(broker, "North", 2);
        await service.Http.Run(Cases.Variant(1), "North");
        await configured.Hears("secure");
        await posted.Hears("secure");
    }

    [Fact]
    public async Task The_sample_says_why_it_is_refused_and_subscribes_once_it_may()
    {
        var plugin = Directory.Exists("/usr/lib")
            ? Directory.GetDirectories("/usr/lib").Append("/usr/lib").Select(folder => folder + "/mosquitto_dynamic_security.so")
                .FirstOrDefault(File.Exists)
            : null;
        Prerequisite.Require(plugin is not null, "mosquitto's dynamic security plugin is not installed.");
        using var broker = new Broker();
        await broker.Start("allow_anonymous false");
        using var controller = Child.Controller(broker.Url, 1);
        await controller.Says("NotAuthorized to the connection");

        broker.Stop();
        var rules = broker.Folder.Write("rules.json", """{ "defaultACLAccess": { "subscribe": false } }""");
        await broker.Start($"allow_anonymous true\nplugin {plugin}\nplugin_opt_config_file {rules}");
        await controller.Says("NotAuthorized to the subscription");

        broker.Stop();
        await broker.Start("allow_anonymous true\nacl_file " + broker.Folder.Write("rules", "topic gridres/north/schedule\n"));
        await using var service = await Live(broker);
        await service.Http.Run(Cases.Variant(1));
        await controller.Says("k1 of design 1");
        await controller.Says("NotAuthorized to the acknowledgement");
    }

    internal static async Task<Service> Live(Broker broker, params string[] settings)
    {
        var service = new Service { RealClock = true };
        await service.Start([.. broker.Settings, "LeadSeconds=2", .. settings]);
        return service;
    }

    private static DateTimeOffset Time(string text) => DateTimeOffset.Parse(text, CultureInfo.InvariantCulture);

    private static Task Switches(Child controller)
    {
        controller.Output.Clear();
        return Wait.Until(() => controller.Output.Any(line => line.Contains("k2 of design 1")));
    }

    /// <summary>Judged by the controller's own times, which a busy machine cannot delay.</summary>
    private static async Task FallsBackWithinItsLease(Child controller)
    {
        var latest = DateTimeOffset.UtcNow.AddSeconds(LeaseSeconds);
        await Wait.Until(() => DateTimeOffset.UtcNow > latest && LeaseEnd().IsMatch(controller.Output.LastOrDefault() ?? ""));
        var ended = Time(LeaseEnd().Match(controller.Output.Last()).Groups[1].Value);
        Assert.True(ended <= latest);
        Assert.Contains("local of design 1", controller.Output.Last());
        Assert.All(controller.Output.Where(line => line.Contains("k2 of")),
            line => Assert.True(Time(line.Split(' ')[0]) < ended));
    }

    [GeneratedRegex(@"the lease ended at (\S+)\)")]
    private static partial Regex LeaseEnd();
}
