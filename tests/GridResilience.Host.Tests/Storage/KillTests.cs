using System.Globalization;
using System.Net.Sockets;
using GridResilience.Host.Storage;
using GridResilience.Reports;

namespace GridResilience.Host.Tests;

/// <summary>What the service has acknowledged survives SIGKILL. GRIDRES_KILL_ROUNDS sets the number of rounds.</summary>
public class KillTests
{
    private static readonly string[] Grids = ["wscc9", "two-area"];
    private readonly Dictionary<long, byte[]> _snapshots = [];
    private readonly Dictionary<long, string> _designs = [];
    private readonly List<(string Action, string Grid, string Detail)> _decisions = [];

    /// <summary>Null for a grid whose last request got no answer.</summary>
    private readonly Dictionary<string, bool?> _held = [];

    [Fact]
    public async Task Kills_at_random_moments_lose_no_snapshot_decision_or_audit_entry_and_leave_no_partial_design()
    {
        var rounds = int.Parse(Environment.GetEnvironmentVariable("GRIDRES_KILL_ROUNDS") ?? "3", CultureInfo.InvariantCulture);
        using var folder = new TempFolder();
        // With no lead time and no tolerance many runs publish, so that kills fall on those commits too.
        var config = folder.Write("gridres.json", """
            { "GridResilience": { "ReplaceShare": 0, "LeadSeconds": 0, "Grids": { "wscc9": { "Approval": "operator" } } } }
            """);
        var (random, histories) = (new Random(8), new HashSet<string>());
        for (var round = 0; ; round++)
        {
            using var server = Child.Serve(folder.Root, "--config", config);
            using var http = await server.Connect();
            histories.Add((await http.Get("grids")).Text("history"));
            foreach (var (grid, held) in _held.Where(entry => entry.Value is not null))
                Assert.Equal(held, (await http.Get("grids/" + grid))["hold"] is not null);
            if (round == rounds)
            {
                await CheckAll(http);
                break;
            }
            // Counting snapshots, not seconds, puts the kill among commits however slow the machine is.
            var (enough, traffic) = (_snapshots.Count + random.Next(25), Bombard(http, new Random(round)));
            await Wait.Until(() => (_designs.Count > 1 && _snapshots.Count >= enough) || traffic.IsCompleted);
            await Task.Delay(random.Next(100));
            server.Kill();
            await traffic;
        }
        Assert.Single(histories);
        using var database = Database.Open(folder.Root);
        Assert.Equal(["ok"], database.Query($"PRAGMA integrity_check", row => row.GetString(0)));
        TestContext.Current.TestOutputHelper!.WriteLine(
            $"{rounds} kills, {_snapshots.Count} snapshots, {_decisions.Count} decisions, {_designs.Count} designs");
    }

    private async Task Bombard(HttpClient http, Random random)
    {
        try
        {
            while (true)
            {
                var grid = Grids[random.Next(2)];
                var snapshot = Cases.WithLoad(Cases.Bundled(grid), 0.9 + 0.15 * random.NextDouble());
                // An id that came twice would mean that its first run was lost.
                _snapshots.Add(await http.Submit(snapshot, grid), snapshot);
                await Decide(http, grid, random);
                foreach (var interval in await http.Intervals("count=1", grid))
                {
                    var id = (long)interval["designId"]!;
                    var document = await http.GetStringAsync($"api/v1/designs/{id}");
                    DesignDocument.Read(document, "design");
                    Assert.True(_designs.TryAdd(id, document) || _designs[id] == document);
                }
                await Task.Delay(random.Next(60));
            }
        }
        catch (Exception fault) when (fault is HttpRequestException { StatusCode: null } or IOException or SocketException)
        {
            // The server is dead.
        }
    }

    private async Task Decide(HttpClient http, string grid, Random random)
    {
        if ((await http.Get("grids/" + grid))["proposal"]?.Id() is { } id)
        {
            var action = random.Next(4) == 0 ? "reject" : "approve";
            using var answer = await http.Post($"designs/{id}/{action}");
            if (!answer.IsSuccessStatusCode) return;
            _decisions.Add((action, grid, Invariant($"Design {id}{(action == "reject" ? "." : ",")}")));
            if (action != "reject") return;
            // Every later design is much like this one, and would not be proposed.
            await http.Decide($"designs/{id}/reconsider");
            _decisions.Add(("reconsider", grid, Invariant($"Design {id} ")));
        }
        else if (random.Next(3) == 0)
        {
            var action = random.Next(3) == 0 ? "hold" : "release";
            _held[grid] = null;
            await http.Decide($"grids/{grid}/{action}");
            _held[grid] = action == "hold";
            _decisions.Add((action, grid, ""));
        }
    }

    private async Task CheckAll(HttpClient http)
    {
        var audit = new List<JsonNode>();
        for (var before = ""; before is not null;)
        {
            var page = await http.Get("audit?count=1000" + before);
            audit.InsertRange(0, page.List("entries").AsEnumerable().Reverse());
            before = page["nextBefore"] is { } next ? $"&before={next}" : null;
        }
        foreach (var (id, snapshot) in _snapshots)
        {
            var run = await http.Finished(id);
            Assert.Matches("^(succeeded|superseded|failed .* which was rejected)", $"{run["status"]} {run["reason"]}");
            Assert.Equal(snapshot, await http.GetByteArrayAsync($"api/v1/runs/{id}/snapshot"));
            Assert.Contains(audit, entry => entry.Text("detail").StartsWith(Invariant($"Run {id}:"), StringComparison.Ordinal));
        }
        foreach (var (id, document) in _designs) Assert.Equal(document, await http.GetStringAsync($"api/v1/designs/{id}"));
        Assert.NotEmpty(_decisions);
        var position = -1;
        foreach (var (action, grid, detail) in _decisions)
        {
            position = audit.FindIndex(position + 1, entry => (entry.Text("action"), entry.Text("grid")) == (action, grid)
                && entry.Text("detail").StartsWith(detail, StringComparison.Ordinal));
            Assert.True(position >= 0, $"{action} of {grid} {detail} is not on record");
        }
    }
}
