using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using GridResilience.Host.Storage;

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
        await Wait.Until(async () => await http.GetStringAsync("metrics") is var metrics && metrics.Contains(succeeded)
            && metrics.Contains("""gridres_grid_state{grid="demo",state="secure"} 1"""));
        await Wait.Until(async () => (await http.GetStringAsync("metrics")).Contains("""damping_ratio{grid="demo-damping"}"""));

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
}
