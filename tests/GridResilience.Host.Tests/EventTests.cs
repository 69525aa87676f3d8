using System.Net.ServerSentEvents;
using System.Net.Sockets;
using GridResilience.Host.Http;
using GridResilience.Host.Storage;
using GridResilience.Host.Tracking;

namespace GridResilience.Host.Tests;

public class EventTests
{
    private static Task<HttpResponseMessage> Connect(Service service, string? lastEventId = null)
    {
        var request = new HttpRequestMessage(HttpMethod.Get, "api/v1/events");
        if (lastEventId is not null) request.Headers.Add("Last-Event-ID", lastEventId);
        return service.Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
    }

    private static async Task<List<SseItem<string>>> Read(HttpResponseMessage response, int count)
    {
        using (response)
        {
            Assert.Equal("text/event-stream", response.Content.Headers.ContentType!.MediaType);
            var events = SseParser.Create(await response.Content.ReadAsStreamAsync()).EnumerateAsync();
            return await events.Take(count).ToListAsync().AsTask().WaitAsync(Wait.Limit);
        }
    }

    private static void Flood(Service service, int events, int bytes) => service.Part<Ledger>().Apply("none", _ =>
    {
        for (var i = 0; i < events; i++) service.Part<Store>().Events.Add("filler", new string('x', bytes));
    });

    [Fact]
    public async Task Changes_arrive_in_order_and_a_client_resumes_across_a_restart()
    {
        await using var service = await Service.Started();
        var live = await Connect(service);
        await service.Http.Run(Cases.Unreadable, expected: "failed");
        var events = await Read(live, 6);
        Assert.Equal(
            ["run queued", "grid none", "run running", "run failed", "alarm raised", "grid none"],
            events.Select(e => $"{e.EventType} {JsonNode.Parse(e.Data)!["status"] ?? JsonNode.Parse(e.Data)!["state"]}"));
        await service.Start();
        var resumed = await Read(await Connect(service, events[2].EventId), 3);
        Assert.Equal(events[3..].Select(e => (e.EventId, e.Data)), resumed.Select(e => (e.EventId, e.Data)));
    }

    [Theory]
    [InlineData("1")]
    [InlineData("5000")]
    public async Task A_client_whose_place_is_gone_is_told_to_reset(string lastEventId)
    {
        await using var service = await Service.Started();
        Flood(service, EventTable.Kept + 2, bytes: 1);
        var reset = Assert.Single(await Read(await Connect(service, lastEventId), 1));
        Assert.Equal(("reset", "1002"), (reset.EventType, reset.EventId));
    }

    [Fact]
    public async Task A_client_that_does_not_read_is_dropped_and_frees_its_place()
    {
        await using var service = await Service.Started("Limits:EventClients=1");
        using var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { ReceiveBufferSize = 1024 };
        await socket.ConnectAsync(IPAddress.Loopback, service.Http.BaseAddress!.Port);
        await socket.SendAsync("GET /api/v1/events HTTP/1.1\r\nHost: localhost\r\n\r\n"u8.ToArray());
        await socket.ReceiveAsync(new byte[1]);
        await Connect(service).Problem(HttpStatusCode.TooManyRequests);
        Flood(service, events: 400, bytes: 40_000);
        await service.Http.Run(Cases.Variant(1));
        await service.AdvanceUntil(() => service.Part<EventStream>().Clients == 0, step: 2);
        Assert.Contains("gridres_event_clients_dropped_total 1", await service.Http.GetStringAsync("metrics"));
    }
}
