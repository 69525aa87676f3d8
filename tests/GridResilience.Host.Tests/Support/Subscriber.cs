using System.Collections.Concurrent;
using MQTTnet;

namespace GridResilience.Host.Tests.Support;

/// <summary>A client of a real broker. It keeps one grid's schedules, and answers each for the actuators that it plays.</summary>
internal sealed class Subscriber : IDisposable
{
    private readonly IMqttClient _client = new MqttClientFactory().CreateMqttClient();

    public ConcurrentQueue<JsonNode> Schedules { get; } = [];

    /// <summary>By bus, what the actuator quotes of a schedule.</summary>
    public ConcurrentDictionary<long, Func<JsonNode, string?>> Actuators { get; } = [];

    public static string? Change(JsonNode schedule) => (string?)schedule["change"];

    public static async Task<Subscriber> Of(Broker broker, string grid, params long[] buses)
    {
        var subscriber = new Subscriber();
        foreach (var bus in buses) subscriber.Actuators[bus] = Change;
        subscriber._client.ApplicationMessageReceivedAsync += async received =>
        {
            var schedule = JsonNode.Parse(received.ApplicationMessage.ConvertPayloadToString())!;
            subscriber.Schedules.Enqueue(schedule);
            foreach (var (bus, quote) in subscriber.Actuators)
            {
                await subscriber._client.PublishStringAsync(
                    Invariant($"gridres/{grid}/ack/{bus}"), new JsonObject { ["change"] = quote(schedule) }.ToJsonString());
            }
        };
        await subscriber._client.ConnectAsync(new MqttClientOptionsBuilder().WithTcpServer("127.0.0.1", broker.Port).Build());
        await subscriber._client.SubscribeAsync($"gridres/{grid}/schedule");
        return subscriber;
    }

    /// <summary>Waits until the last schedule has this state.</summary>
    public Task Hears(string state) =>
        Wait.Until(() => Schedules.LastOrDefault()?.Text("state") == state, "a schedule is " + state);

    public Task Publish(string topic, string payload, bool retain = false) =>
        _client.PublishStringAsync(topic, payload, retain: retain);

    public void Dispose() => _client.Dispose();
}
