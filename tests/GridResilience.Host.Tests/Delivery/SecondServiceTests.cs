namespace GridResilience.Host.Tests;

/// <summary>Two services with the same grid, and the same client id, on one real mosquitto.</summary>
public sealed class SecondServiceTests : IDisposable
{
    private readonly Broker _broker = new();

    public void Dispose() => _broker.Dispose();

    private static bool HasLinksOn(JsonNode schedule) => schedule.List("segments").Exists(segment => !(bool)segment["fallback"]!);

    [Fact]
    public async Task The_second_stands_by_with_an_alarm_on_both_and_keeps_the_hold_when_the_first_is_gone()
    {
        await _broker.Start();
        // This lease outlasts a slow restart. The restarted service has a short one, which the second then outlives.
        await using var first = await DeliveryTests.Live(_broker, "LeaseSeconds=600");
        using var actuators = await Subscriber.Of(_broker, "north", 1, 2);
        await first.Http.Run(Cases.Variant(1));
        await actuators.Hears("secure");
        await first.Http.Decide("grids/north/hold");
        await actuators.Hears("insecure");
        actuators.Schedules.Clear();

        await using var second = await DeliveryTests.Live(_broker);
        await second.Http.Run(Cases.Variant(1));
        Assert.Contains("follow that one", (await second.Http.Raised("duplicate")).Text("message"));
        Assert.Contains("follow this one", (await first.Http.Raised("duplicate")).Text("message"));
        await first.Start([.. _broker.Settings, "LeaseSeconds=6"]);
        var heard = actuators.Schedules.Count;
        await Wait.Until(() => actuators.Schedules.Count > heard + 1);
        Assert.Equal("duplicate", (await second.Http.Get("grids/north"))["fallback"]!.Text("cause"));

        await first.Stop();
        await Wait.Until(async () => (await second.Http.Get("grids/north"))["fallback"]!.Text("cause") == "hold");
        Assert.DoesNotContain(actuators.Schedules, HasLinksOn);
        await second.Http.Decide("grids/north/release");
        await actuators.Hears("secure");
    }

    [Fact]
    public async Task Two_with_different_grids_share_the_broker()
    {
        await _broker.Start();
        await using var first = await DeliveryTests.Live(_broker, "LeaseSeconds=6", "AlarmClearSeconds=3");
        using var north = await Subscriber.Of(_broker, "north", 1, 2);
        using var south = await Subscriber.Of(_broker, "south", 1, 2);
        await first.Http.Run(Cases.Variant(1));
        await north.Hears("secure");
        await using var second = await DeliveryTests.Live(_broker, "LeaseSeconds=6", "AlarmClearSeconds=3");
        await second.Http.Run(Cases.Variant(1), "south");
        await south.Hears("secure");
        await Wait.Until(async () => await first.Http.Active() + await second.Http.Active() is "");
        Assert.DoesNotContain([.. await first.Http.Alarms(), .. await second.Http.Alarms()],
            one => one.Text("kind") == "duplicate");
    }

    [Fact]
    public async Task A_copy_of_the_service_gives_way_to_the_one_that_started_first()
    {
        await _broker.Start();
        await using var first = await DeliveryTests.Live(_broker);
        using var actuators = await Subscriber.Of(_broker, "north", 1, 2);
        await first.Http.Run(Cases.Variant(1));
        await actuators.Hears("secure");
        await using var copy = new Service { RealClock = true };
        first.BackUp(copy.Folder.PathOf("gridres.db"));
        await first.Http.Decide("grids/north/hold");
        await copy.Start([.. _broker.Settings, "Delivery:Mqtt:ClientId=copy"]);
        await copy.Http.Run(Cases.Variant(2));
        Assert.Contains("follow that one", (await copy.Http.Raised("duplicate")).Text("message"));
        Assert.Contains("follow this one", (await first.Http.Raised("duplicate")).Text("message"));
        await Wait.Until(() => (bool)actuators.Schedules.Last()["held"]!);
    }

    [Fact]
    public async Task The_sample_keeps_to_its_service_when_another_publishes_regardless()
    {
        await _broker.Start();
        await using var service = await DeliveryTests.Live(_broker, "LeaseSeconds=600");
        using var other = await Subscriber.Of(_broker, "north", 2);
        using var controller = Child.Controller(_broker.Url, 1);
        await service.Http.Run(Cases.Variant(1));
        await other.Hears("secure");
        // As the first release writes it, with no publisher, and with gains of its own.
        var foreign = JsonNode.Parse(other.Schedules.Last().ToJsonString().Replace("0.5]", "77]"))!.AsObject();
        foreach (var field in new[] { "publisher", "sequence", "held" }) foreign.Remove(field);
        foreign["history"] = "another";
        await service.Http.Decide("grids/north/hold");
        await other.Hears("insecure");
        other.Schedules.Clear();

        await other.Publish("gridres/north/schedule", foreign.ToJsonString(), retain: true);
        await Wait.Until(() => controller.Errors.Any(line => line.Contains("from a second service"))
            || controller.Output.Any(line => line.Contains(": 77 ")));
        Assert.DoesNotContain(controller.Output, line => line.Contains(": 77 "));
        await service.Http.Raised("duplicate");
        await other.Hears("insecure");
    }
}
