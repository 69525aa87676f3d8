using System.Collections.Concurrent;
using System.Net.Sockets;
using System.Text.Json;
using GridResilience.Host.Delivery;
using MQTTnet;

namespace GridResilience.Host.Tests;

/// <summary>The MQTT schemas in docs/schemas against real messages. A new member fails here until its schema has it.</summary>
public class MessageSchemaTests
{
    [Fact]
    public async Task Every_message_between_the_service_and_a_controller_has_what_its_schema_says_and_no_more()
    {
        using var broker = new Broker();
        await broker.Start();
        var heard = new ConcurrentQueue<(string Kind, string Payload)>();
        using var client = new MqttClientFactory().CreateMqttClient();
        client.ApplicationMessageReceivedAsync += received =>
        {
            var message = received.ApplicationMessage;
            heard.Enqueue((message.Topic.Split('/')[2], message.ConvertPayloadToString()));
            return Task.CompletedTask;
        };
        await client.ConnectAsync(new MqttClientOptionsBuilder().WithTcpServer("127.0.0.1", broker.Port).Build());
        await client.SubscribeAsync("gridres/#");
        Task Hears(string kind, string text = "") =>
            Wait.Until(() => heard.Any(each => each.Kind == kind && each.Payload.Contains(text)), $"{kind} {text}");

        await using var service = await FrozenStoreTests.WithLatchedLink(broker.Settings);
        using var silentPmu = new TcpListener(IPAddress.Loopback, 0);
        silentPmu.Start();
        using var stop = new CancellationTokenSource();
        var running = new ActuatorController(new(new(new Uri(broker.Url)), "north", 8, [$"tcp://{silentPmu.LocalEndpoint}/1"]))
            .RunAsync(stop.Token);
        await Hears("ack");
        await Hears("status", "\"designId\":1");
        await stop.CancelAsync();
        await running;
        await Hears("setpoint");
        var (topics, latched) = (service.Part<ScheduleTopics>(), FrozenStoreTests.LatchedStatus);
        // A late status of the stopped controller cancels a reset, which is then asked for again.
        await service.AdvanceUntil(async () =>
        {
            topics.Take(latched);
            (await service.Http.Post("grids/north/actuators/8/reset")).Dispose();
            topics.Take(latched);
            return heard.Any(each => each.Kind == "reset");
        });
        heard.Enqueue(("standby", ServiceJson.Write(service.Part<OtherServices>().Own)));

        Assert.Equal(["ack", "reset", "schedule", "setpoint", "standby", "status"],
            heard.Select(each => each.Kind).Distinct().Order());
        Assert.All(heard.Distinct(), each => Assert.Empty(Faults(each.Kind, each.Payload)));
    }

    [Theory]
    [InlineData("design-v1.json", "pu/rad")]
    [InlineData("design-v2-scenarios.json", "preferLocalTo")]
    [InlineData("design-v3.json", "leadLagGainsMwPerHz")]
    public void So_has_the_offer_of_each_kind_of_design(string file, string member)
    {
        var design = File.ReadAllText(Checkout.PathOf("tests/GridResilience.Tests/Codebase/Data/" + file));
        var (now, cycle) = (Service.Noon, Scheduling.GainSheet.Of(design).Cycle);
        var bulletin = new Bulletin("north", Edition.Nothing with { Offer = new(1, now, now, cycle) }, "history", now,
            now.AddSeconds(60), new Dictionary<long, string> { [1] = design });
        var payload = ServiceJson.Write(ScheduleMessage.Of(bulletin, new("id", "instance", now), 1));

        Assert.Contains(member, payload);
        Assert.Empty(Faults("schedule", payload));
        Assert.NotEmpty(Faults("schedule", payload.Replace("\"unit\":", "\"later\":1,\"unit\":")));
    }

    private static string[] Faults(string kind, string payload) =>
        JsonSchemas.Faults(JsonSchemas.Closed(JsonSchemas.Read("mqtt-" + kind)), JsonElement.Parse(payload));
}
