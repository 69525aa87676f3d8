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

    private static void Flood(Service service, int events, int bytes) => service.Part<GridRegistry>().Apply("none", _ =>
    {
        for (var i = 0; i < events; i++) service.Part<Store>().Events.Add("filler", new string('x', bytes));
    });

    [Fact]
    public async Task Changes_arrive_in_order_and_a_client_resumes_across_a_restart()
    {
        await using var service = await Service.Started();
        var live = await Connect(service);
        await service.Http.Run(Cases.Unreadable, expected: "failed");
        var events = await Read(live, 3);
        Assert.Equal(
            ["run failed", "alarm raised", "grid none"],
            events.Select(e => $"{e.EventType} {JsonNode.Parse(e.Data)!["status"] ?? JsonNode.Parse(e.Data)!["state"]}"));
        await service.Start();
        var resumed = await Read(await Connect(service, events[0].EventId), 2);
        Assert.Equal(events[1..].Select(e => (e.EventId, e.Data)), resumed.Select(e => (e.EventId, e.Data)));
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

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task After_a_restore_no_event_id_names_another_event(bool sameFolder)
    {
        await using var service = await Service.Started();
        var backup = service.Folder.PathOf("backup.db");
        await service.Http.Run(Cases.Variant(1));
        service.BackUp(backup);
        await service.Http.Run(Cases.Variant(2));
        var seen = service.Part<Store>().Events.LastId;
        await service.Stop();
        if (!sameFolder) File.Delete(service.Folder.PathOf(History.FileName));
        await service.Restore(backup);
        for (var i = 3; i < 6; i++) await service.Http.Run(Cases.Variant(i));
        Assert.Equal("reset", Assert.Single(await Read(await Connect(service, Invariant($"{seen}")), 1)).EventType);
    }

    [Fact]
    public async Task A_change_that_the_store_refuses_is_told_as_a_reset()
    {
        await using var service = await Service.Started();
        await service.Http.Run(Cases.Variant(1));
        var live = await Connect(service);
        service.BreakStore();
        await service.Http.Send(Cases.Variant(2)).Problem(HttpStatusCode.InsufficientStorage);
        Assert.Equal("reset", Assert.Single(await Read(live, 1)).EventType);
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
