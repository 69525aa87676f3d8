using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using GridResilience.Host.Runs;
using GridResilience.Switching;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace GridResilience.Host.Tests;

public class PlugInTests
{
    private static async Task<Service> StartedWith(params object[] parts)
    {
        var service = new Service();
        service.Adjust = builder =>
            Array.ForEach(parts, part => builder.Services.AddSingleton(part.GetType().GetInterfaces()[0], part));
        await service.Start();
        return service;
    }

    [Fact]
    public async Task The_sample_worker_is_short_and_prints_a_schedule()
    {
        Assert.InRange((await File.ReadAllLinesAsync(Checkout.PathOf("samples/Worker/Program.cs"))).Length, 1, 29);
        using var folder = new TempFolder();
        using var worker = new Child(
            "Worker", "--Case", Checkout.PathOf("cases/wscc9.m"), "--GridResilience:DataDirectory", folder.Root);
        await Wait.Until(() => !worker.Errors.IsEmpty
            || worker.Output.Any(line => line.StartsWith("north is Secure: K2 from", StringComparison.Ordinal)));
        Assert.Empty(worker.Errors);
    }

    [Fact]
    public async Task Receivers_that_throw_or_hang_harm_nothing_else()
    {
        using var stuck = new SemaphoreSlim(0);
        var (good, blocked) =
            (new Receiver(_ => Task.CompletedTask), new Receiver(_ => { stuck.Wait(); return Task.CompletedTask; }));
        var throwing = new Receiver(_ => throw new InvalidOperationException("out of order"));
        await using var service = await StartedWith(throwing, blocked, new Receiver(_ => new TaskCompletionSource().Task), good);
        await service.Http.Run(Cases.Variant(1));
        await Wait.Until(() => good.Got.Count == 1 && blocked.Got.Count == 1);
        service.Studies.Verdict = _ => ScriptedStudies.Insecure;
        await service.Http.Run(Cases.Variant(2));
        await Wait.Until(() => good.Got.Last().Designs.Count == 2);
        Assert.Equal((GridState.Insecure, GainName.K1),
            (good.Got.Last().State, good.Got.Last().IntervalsFrom(Service.Noon).ElementAt(1).Gain));
        await service.AdvanceUntil(() =>
            service.Logs.Any(line => line.Contains("hangs")) && good.Got.Last().State == GridState.Secure, step: 5);

        stuck.Release(10);
        await Wait.Until(() => blocked.Got.Count >= 2);
        var second = blocked.Got.ElementAt(1);
        Assert.Equal((GridState.Secure, 2), (second.State, second.Designs.Keys.Single()));
    }

    [Fact]
    public async Task A_receiver_gets_a_schedule_again_after_it_failed_and_after_a_restart()
    {
        var calls = 0;
        var flaky = new Receiver(_ => ++calls <= 3 ? throw new IOException("not yet") : Task.CompletedTask);
        await using var service = await StartedWith(flaky);
        await service.Http.Run(Cases.Variant(1));
        await service.AdvanceUntil(() => flaky.Got.Count >= 4, step: 5);
        await service.Stop();
        flaky.Got.Clear();
        await service.Start();
        await Wait.Until(() => !flaky.Got.IsEmpty);
        Assert.Equal(await service.Http.GetStringAsync("api/v1/designs/1"), flaky.Got.Last().Designs[1]);
    }

    [Fact]
    public async Task A_schedule_holds_K1_past_its_lease_which_is_renewed_but_never_past_the_age_of_the_data()
    {
        var receiver = new Receiver(_ => Task.CompletedTask);
        await using var service = await StartedWith(receiver);
        await service.Http.Run(Cases.Variant(1));
        await Wait.Until(() => !receiver.Got.IsEmpty);
        var (first, end) = (receiver.Got.First(), Service.Noon.AddSeconds(60));
        Assert.Equal(end, first.ValidUntil);
        Assert.Equal([GainName.K2, GainName.K1, GainName.K1, GainName.K1],
            first.IntervalsFrom(end.AddSeconds(-0.5)).Take(4).Select(interval => interval.Gain));
        service.Advance(20);
        await Wait.Until(() => receiver.Got.Last().ValidUntil == Service.Noon.AddSeconds(80));
        service.Advance(860);
        await Wait.Until(() => receiver.Got.Last().ValidUntil == Service.Noon.AddSeconds(900));
        Assert.DoesNotContain(receiver.Got, schedule => schedule.ValidUntil > Service.Noon.AddSeconds(900));
    }

    [Fact]
    public async Task A_source_goes_on_after_a_refused_snapshot_and_is_read_again_after_it_throws()
    {
        await using var service = await StartedWith(new FlakySource());
        await service.AdvanceUntil(async () => (await service.Http.Get("grids")).List("grids").Count == 2);
        Assert.Contains(service.Logs, line => line.Contains(GridName.Rule));
    }

    [Fact]
    public async Task The_routes_fit_under_a_prefix_of_another_application_and_leave_its_own_alone()
    {
        using var folder = new TempFolder();
        var builder = WebApplication.CreateSlimBuilder(
            new WebApplicationOptions { ContentRootPath = folder.Root, EnvironmentName = "Development" });
        builder.Configuration.AddInMemoryCollection([new("Advisor:DataDirectory", folder.PathOf("data"))]);
        builder.Logging.ClearProviders();
        builder.WebHost.UseUrls("http://127.0.0.1:0");
        builder.Services.AddSingleton<IStudies, ScriptedStudies>().AddGridResilience(builder.Configuration.GetSection("Advisor"));
        await using var app = builder.Build();
        app.MapGet("/", () => "mine");
        app.MapGroup("/advisor").MapGridResilience();
        await app.StartAsync();
        using var http =
            new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new Uri(app.Urls.First() + "/advisor/") };
        Assert.Equal("/advisor/api/v1/runs/1", (await http.Send(Cases.Variant(1))).Headers.Location!.OriginalString);
        Assert.Equal("mine", await http.GetStringAsync("/"));
        Assert.All(JsonNode.Parse(await http.GetStringAsync("openapi/v1.json"))!["paths"]!.AsObject(), path =>
            Assert.StartsWith("/advisor/", path.Key));
        await app.StopAsync();
    }

    private sealed class Receiver(Func<GridSchedule, Task> behave) : IScheduleReceiver
    {
        public ConcurrentQueue<GridSchedule> Got { get; } = [];

        public Task ReceiveAsync(GridSchedule schedule, CancellationToken cancellationToken)
        {
            Got.Enqueue(schedule);
            return behave(schedule);
        }
    }

    private sealed class FlakySource : ISnapshotSource
    {
        private int _reads;

        public async IAsyncEnumerable<Snapshot> ReadAsync([EnumeratorCancellation] CancellationToken cancellationToken)
        {
            await Task.Yield();
            yield return new Snapshot("../up", Cases.Variant(1));
            yield return new Snapshot(Invariant($"read{++_reads}"), Cases.Variant(1));
            if (_reads == 1) throw new IOException("The line is down.");
        }
    }
}
