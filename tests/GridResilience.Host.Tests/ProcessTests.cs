using System.Globalization;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using GridResilience.Host.Storage;
using GridResilience.Reports;

namespace GridResilience.Host.Tests;

/// <summary><c>gridres serve</c> as a process.</summary>
public class ProcessTests
{
    [Fact]
    public async Task It_logs_JSON_serves_metrics_keeps_its_folder_to_itself_and_stops_cleanly_while_busy()
    {
        using var folder = new TempFolder();
        using var server = Child.Serve(folder.Root, "--demo");
        using var http = await server.Connect();
        const string succeeded = """gridres_runs_total{grid="demo",status="succeeded"}""";
        await Wait.Until(async () => (await http.GetStringAsync("metrics")).Contains(succeeded));
        Assert.Contains("""gridres_grid_state{grid="demo",state="secure"} 1""", await http.GetStringAsync("metrics"));

        using var second = Child.Serve(folder.Root);
        Assert.Equal(2, await second.Exit());
        Assert.Contains("Another instance", Assert.Single(second.Errors));
        using var third = new Child("gridres", "serve", "--data", folder.PathOf("other"), "--urls", http.BaseAddress!.ToString());
        Assert.Equal(2, await third.Exit());
        Assert.Contains("already in use", Assert.Single(third.Errors, line => !line.Contains("\"Information\"")));

        Prerequisite.Require(!OperatingSystem.IsWindows(), "Windows has no SIGTERM.");
        using var events = await http.GetAsync("api/v1/events", HttpCompletionOption.ResponseHeadersRead);
        await http.Submit(Cases.Bundled("synthetic120"));
        server.Terminate();
        Assert.Equal(0, await server.Exit());
        Assert.Empty(server.Output);
        var logs = server.Errors.Select(line => JsonNode.Parse(line)!).ToList();
        Assert.Contains(logs, line => (string?)line["State"]!["Grid"] == "demo" && (long?)line["State"]!["RunId"] == 1);
        Assert.DoesNotContain(logs, line => line.Text("LogLevel") is "Error" or "Critical");
        Assert.False(File.Exists(folder.PathOf(Database.FileName + "-wal")), "The database was not closed.");
    }

    [Fact]
    public async Task TLS_comes_from_the_Kestrel_settings()
    {
        using var folder = new TempFolder();
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using var certificate = new CertificateRequest("CN=localhost", key, HashAlgorithmName.SHA256)
            .CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        await File.WriteAllBytesAsync(folder.PathOf("tls.pfx"), certificate.Export(X509ContentType.Pfx));
        var endpoint = new JsonObject
        {
            ["Url"] = "https://127.0.0.1:0",
            ["Certificate"] = new JsonObject { ["Path"] = folder.PathOf("tls.pfx") }
        };
        var config = folder.Write("gridres.json", $$"""{ "Kestrel": { "Endpoints": { "Https": {{endpoint}} } } }""");
        using var server = new Child("gridres", "serve", "--data", folder.Root, "--config", config);
        using var handler = new SocketsHttpHandler { UseProxy = false };
        handler.SslOptions.RemoteCertificateValidationCallback = (_, shown, _, _) => certificate.Equals(shown);
        using var http = await server.Connect(handler);
        Assert.Equal(("https", "ok\n"), (http.BaseAddress!.Scheme, await http.GetStringAsync("readyz")));
    }

    /// <summary>GRIDRES_KILL_ROUNDS sets the number of rounds.</summary>
    [Fact]
    public async Task Kills_at_random_moments_lose_no_acknowledged_snapshot_and_leave_no_partial_design()
    {
        var rounds = int.Parse(Environment.GetEnvironmentVariable("GRIDRES_KILL_ROUNDS") ?? "3", CultureInfo.InvariantCulture);
        using var folder = new TempFolder();
        // With no lead time and no tolerance many runs publish, so that kills fall on those commits too.
        var config = folder.Write("gridres.json", """{ "GridResilience": { "ReplaceShare": 0, "LeadSeconds": 0 } }""");
        var (random, acknowledged, designs) = (new Random(8), new Dictionary<long, byte[]>(), new Dictionary<long, string>());
        for (var round = 0; ; round++)
        {
            using var server = Child.Serve(folder.Root, "--config", config);
            using var http = await server.Connect();
            if (round == rounds)
            {
                await CheckAll(http, acknowledged, designs);
                break;
            }
            // Counting snapshots, not seconds, puts the kill among commits however slow the machine is.
            var (enough, traffic) = (acknowledged.Count + random.Next(25),
                Bombard(http, new Random(round), acknowledged, designs));
            await Wait.Until(() => (designs.Count > 0 && acknowledged.Count >= enough) || traffic.IsCompleted);
            await Task.Delay(random.Next(100));
            server.Kill();
            await traffic;
        }
        using var database = Database.Open(folder.Root);
        Assert.Equal(["ok"], database.Query($"PRAGMA integrity_check", row => row.GetString(0)));
        TestContext.Current.SendDiagnosticMessage($"{rounds} kills, {acknowledged.Count} snapshots, {designs.Count} designs");
    }

    private static async Task Bombard(
        HttpClient http, Random random, Dictionary<long, byte[]> acknowledged, Dictionary<long, string> designs)
    {
        try
        {
            while (true)
            {
                var grid = random.Next(2) == 0 ? "wscc9" : "two-area";
                var snapshot = Cases.WithLoad(Cases.Bundled(grid), 0.9 + 0.15 * random.NextDouble());
                // An id that came twice would mean that its first run was lost.
                acknowledged.Add(await http.Submit(snapshot, grid), snapshot);
                foreach (var interval in await http.Intervals("count=1", grid))
                {
                    var id = (long)interval["designId"]!;
                    var document = await http.GetStringAsync($"api/v1/designs/{id}");
                    DesignDocument.Read(document, "design");
                    Assert.True(designs.TryAdd(id, document) || designs[id] == document);
                }
                await Task.Delay(random.Next(60));
            }
        }
        catch (Exception fault) when (fault is HttpRequestException { StatusCode: null } or IOException)
        {
            // The server is dead.
        }
    }

    private static async Task CheckAll(HttpClient http, Dictionary<long, byte[]> acknowledged, Dictionary<long, string> designs)
    {
        Assert.NotEmpty(designs);
        foreach (var (id, snapshot) in acknowledged)
        {
            Assert.Matches("succeeded|superseded", (await http.Finished(id)).Text("status"));
            Assert.Equal(snapshot, await http.GetByteArrayAsync($"api/v1/runs/{id}/snapshot"));
        }
        foreach (var (id, document) in designs) Assert.Equal(document, await http.GetStringAsync($"api/v1/designs/{id}"));
    }
}
