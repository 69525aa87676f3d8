using GridResilience.Host.Http;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Hosting.Server.Features;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;

namespace GridResilience.Host.Tests;

public class AccessTests
{
    internal const string ReadKey = "read-0123456789abcdef";
    internal const string WriteKey = "write-0123456789abcdef";
    internal static readonly string[] Keys = ["Access:ReadKeys:wall=" + ReadKey, "Access:WriteKeys:desk=" + WriteKey];

    private static Task<HttpResponseMessage> Request(Service service, string route, params string[] headers)
    {
        var request = new HttpRequestMessage(new HttpMethod(route.Split(' ')[0]), route.Split(' ')[1]);
        if (route.EndsWith("snapshots", StringComparison.Ordinal)) request.Content = new ByteArrayContent(Cases.Unreadable);
        foreach (var header in headers.Select(header => header.Split(": ")))
            request.Headers.TryAddWithoutValidation(header[0], header[1]);
        return service.Http.SendAsync(request);
    }

    /// <summary>A service whose web server opens no socket, with one setting of the server's.</summary>
    private static Service Unbound(PaperServer server, string setting) => new()
    {
        Adjust = builder =>
        {
            builder.Configuration.AddInMemoryCollection([new("urls", "")]).AddCommandLine([setting]);
            builder.Services.AddSingleton<IServer>(server);
        },
    };

    [Theory]
    [InlineData("urls=http://0.0.0.0:5080")]
    [InlineData("urls=http://127.0.0.1:5080;http://[::]:5080")]
    [InlineData("urls=https://*:5080")]
    [InlineData("urls=http://localhost.example:5080")]
    [InlineData("http_ports=5080")]
    [InlineData("Kestrel:Endpoints:Public:Url=http://+:5080")]
    public async Task Without_keys_it_refuses_to_start_off_loopback_before_the_server_does(string setting)
    {
        using var server = new PaperServer();
        await using var service = Unbound(server, setting);
        Assert.Contains("no API key", (await Assert.ThrowsAsync<InputException>(() => service.Start())).Message);
        Assert.False(server.Started);
        await service.Start(Keys);
        Assert.True(server.Started);
    }

    [Fact]
    public async Task An_address_that_shows_only_once_the_server_has_started_is_refused_too()
    {
        using var server = new PaperServer("http://[::]:5080");
        await using var service = Unbound(server, "urls=http://[::1]:5080;http://localhost:5080");
        await Assert.ThrowsAsync<InputException>(() => service.Start());
        Assert.True(server.Started);
        var context =
            new DefaultHttpContext { Connection = { LocalIpAddress = IPAddress.Any }, Request = { Host = new("localhost") } };
        var call = EndpointFilterInvocationContext.Create(context);
        var refusal = await Assert.ThrowsAsync<RefusalException>(async () =>
            await service.Part<AccessGuard>().InvokeAsync(call, _ => default));
        Assert.Equal(HttpStatusCode.Forbidden, refusal.Status);
    }

    [Fact]
    public async Task Every_described_route_but_the_probes_needs_a_key_and_writes_need_a_write_key()
    {
        await using var service = await Service.Started(Keys);
        var paths = (await (await Request(service, "GET /openapi/v1.json", "X-API-Key: " + ReadKey)).Json())["paths"]!.AsObject();
        var routes = paths.Where(path => path.Key.StartsWith("/api", StringComparison.Ordinal))
            .SelectMany(path => path.Value!.AsObject().Select(verb => $"{verb.Key.ToUpperInvariant()} {path.Key}"))
            .Select(route => route.Replace("{grid}", "north").Replace("{id}", "1").Replace("{bus}", "1")).ToList();
        Assert.Equal(30, routes.Count);
        foreach (var route in routes.Concat(["GET /metrics", "GET /openapi/v1.json"]))
        {
            await Request(service, route).Problem(HttpStatusCode.Unauthorized);
            await Request(service, route, "Authorization: Bearer " + WriteKey[..^1]).Problem(HttpStatusCode.Unauthorized);
            if (route[0] != 'G')
                await Request(service, route, "Authorization: Bearer " + ReadKey).Problem(HttpStatusCode.Forbidden);
        }
        foreach (var open in new[] { "/", "/healthz", "/readyz" })
            (await Request(service, "GET " + open)).EnsureSuccessStatusCode();
    }

    [Fact]
    public async Task An_acknowledgement_names_the_keys_holder_and_no_log_has_a_key()
    {
        await using var service =
            new Service { Adjust = builder => builder.Configuration["Logging:LogLevel:Microsoft"] = "Trace" };
        await service.Start(Keys);
        await Request(service, "GET /api/v1/grids", $"Authorization: Bearer {ReadKey}x").Problem(HttpStatusCode.Unauthorized);
        service.Http.DefaultRequestHeaders.Add("Authorization", "Bearer " + WriteKey);
        await service.Http.Run(Cases.Unreadable, expected: "failed");
        Assert.Equal(
            "desk", (await (await service.Http.PostAsync("api/v1/alarms/1/acknowledge", null)).Json()).Text("acknowledgedBy"));
        Assert.Contains(service.Logs, line => line.Contains("Request starting"));
        Assert.DoesNotContain(service.Logs, line => line.Contains("0123456789abcdef"));
    }

    [Fact]
    public async Task A_foreign_host_and_a_cross_site_write_are_refused()
    {
        await using var service = await Service.Started("Access:AllowedHosts:0=gridres.example");
        const string post = "POST /api/v1/grids/north/snapshots";
        foreach (var route in new[] { "GET /", "GET /api/v1/grids", "GET /metrics", post })
            await Request(service, route, "Host: other.example").Problem(HttpStatusCode.BadRequest);
        string[] foreign =
            ["Origin: http://other.example", "Origin: null", "Origin: http://127.0.0.1:1", "Sec-Fetch-Site: same-site"];
        foreach (var header in foreign) await Request(service, post, header).Problem(HttpStatusCode.Forbidden);
        Assert.Empty((await service.Http.Get("grids")).List("grids"));
        var own = await Request(
            service, post, "Host: GridRes.example", "Origin: https://gridres.example", "Sec-Fetch-Site: same-origin");
        Assert.Equal(HttpStatusCode.Accepted, own.StatusCode);
    }

    [Fact]
    public async Task A_grids_name_is_plain()
    {
        await using var service = await Service.Started();
        string[] names = ["..%2Fup", "..%5Cup", ".hidden", "a%0Ab", "a'b", "%3Cb%3E", "C:", "n%C3%B6rth", new('a', 65)];
        foreach (var name in names)
            Assert.Equal(GridName.Rule, await service.Http.Send(Cases.Variant(1), name).Problem(HttpStatusCode.BadRequest));
        await service.Http.Run(Cases.Variant(1), "Zone_1-a.b");
    }

    private sealed class PaperServer(string listensOn = "http://127.0.0.1:1") : IServer
    {
        public IFeatureCollection Features { get; } =
            new FeatureCollection { [typeof(IServerAddressesFeature)] = new ServerAddressesFeature() };

        public bool Started { get; private set; }

        public Task StartAsync<TContext>(IHttpApplication<TContext> application, CancellationToken cancellationToken)
            where TContext : notnull
        {
            Started = true;
            var addresses = Features.GetRequiredFeature<IServerAddressesFeature>().Addresses;
            addresses.Clear();
            addresses.Add(listensOn);
            return Task.CompletedTask;
        }

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public void Dispose()
        {
        }
    }
}
