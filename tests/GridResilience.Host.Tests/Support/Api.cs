namespace GridResilience.Host.Tests.Support;

/// <summary>The routes as a client uses them, with JSON read by field name.</summary>
internal static class Api
{
    public const string Grid = "north";

    public static string Text(this JsonNode node, string name) => (string)node[name]!;

    public static long Id(this JsonNode node) => (long)node["id"]!;

    public static DateTimeOffset Time(this JsonNode node, string name) => (DateTimeOffset)node[name]!;

    public static List<JsonNode> List(this JsonNode node, string name) => [.. node[name]!.AsArray().OfType<JsonNode>()];

    public static async Task<JsonNode> Json(this HttpResponseMessage response) =>
        JsonNode.Parse(await response.Content.ReadAsStringAsync())!;

    public static async Task<JsonNode> Get(this HttpClient http, string path) =>
        JsonNode.Parse(await http.GetStringAsync("api/v1/" + path))!;

    public static Task<HttpResponseMessage> Send(this HttpClient http, byte[] snapshot, string grid = Grid) =>
        http.PostAsync($"api/v1/grids/{grid}/snapshots", new ByteArrayContent(snapshot));

    /// <summary>The id of the run.</summary>
    public static async Task<long> Submit(this HttpClient http, byte[] snapshot, string grid = Grid)
    {
        using var response = await http.Send(snapshot, grid);
        Assert.Equal(HttpStatusCode.Accepted, response.StatusCode);
        return (await response.Json()).Id();
    }

    public static async Task<string> Status(this HttpClient http, long run) => (await http.Get($"runs/{run}")).Text("status");

    public static async Task<JsonNode> Finished(this HttpClient http, long run)
    {
        await Wait.Until(async () => await http.Status(run) is not ("queued" or "running"));
        return await http.Get($"runs/{run}");
    }

    /// <summary>Submits a snapshot, and gives its run once that has ended as expected.</summary>
    public static async Task<JsonNode> Run(
        this HttpClient http, byte[] snapshot, string grid = Grid, string expected = "succeeded")
    {
        var run = await http.Finished(await http.Submit(snapshot, grid));
        Assert.True(run.Text("status") == expected, run.ToJsonString());
        return run;
    }

    public static async Task<string> State(this HttpClient http, string grid = Grid) =>
        (await http.Get("grids/" + grid)).Text("state");

    public static async Task<List<JsonNode>> Alarms(this HttpClient http, string query = "") =>
        (await http.Get("alarms?" + query)).List("alarms");

    public static async Task<List<JsonNode>> Intervals(this HttpClient http, string query = "", string grid = Grid) =>
        (await http.Get($"grids/{grid}/schedule?{query}")).List("intervals");

    /// <summary>The kinds of the alarms that have not cleared, in order of name.</summary>
    public static async Task<string> Active(this HttpClient http) =>
        string.Join(' ', (await http.Alarms("active=true")).Select(alarm => alarm.Text("kind")).Order());

    /// <summary>Waits for an alarm of a kind to be active, and gives it.</summary>
    public static async Task<JsonNode> Raised(this HttpClient http, string kind)
    {
        JsonNode? alarm = null;
        await Wait.Until(
            async () => (alarm = (await http.Alarms("active=true")).Find(one => one.Text("kind") == kind)) is not null,
            "the alarm " + kind);
        return alarm!;
    }

    public static Task Reaches(this HttpClient http, string state, string grid = Grid) =>
        Wait.Until(async () => await http.State(grid) == state, $"{grid} is {state}");

    /// <summary>Asserts the state, and that the schedule offers K2 at no time.</summary>
    public static async Task AssertFallenBack(this HttpClient http, string state = "insecure", string grid = Grid)
    {
        var schedule = await http.Get($"grids/{grid}/schedule?count=100");
        Assert.Equal(state, schedule.Text("state"));
        Assert.DoesNotContain(schedule.List("intervals"), interval => interval.Text("gain") == "k2");
    }

    public static Task<HttpResponseMessage> Post(this HttpClient http, string path) => http.PostAsync("api/v1/" + path, null);

    /// <summary>Posts a decision, and gives the answer to one that is taken.</summary>
    public static async Task<JsonNode> Decide(this HttpClient http, string path)
    {
        using var response = await http.Post(path);
        var answer = await response.Json();
        Assert.True(response.IsSuccessStatusCode, answer.ToJsonString());
        return answer;
    }

    /// <summary>Oldest first, as "who action".</summary>
    public static async Task<List<string>> Audit(this HttpClient http, string query = "") =>
        [.. (await http.Get("audit?count=1000&" + query)).List("entries").Select(entry => $"{entry["who"]} {entry["action"]}")
            .Reverse()];

    /// <summary>Waits until the grid's newest run has ended, as that which follows a start.</summary>
    public static async Task<JsonNode> Settled(this HttpClient http, string grid = Grid) =>
        await http.Finished((await http.Get($"grids/{grid}/runs?count=1")).List("runs")[0].Id());

    /// <summary>Asserts RFC 9457 problem details, and gives their detail.</summary>
    public static async Task<string> Problem(this Task<HttpResponseMessage> request, HttpStatusCode expected)
    {
        using var response = await request;
        Assert.Equal(
            (expected, "application/problem+json"), (response.StatusCode, response.Content.Headers.ContentType?.MediaType));
        var problem = await response.Json();
        Assert.Equal((int)expected, (int)problem["status"]!);
        Assert.NotEmpty(problem.Text("title"));
        return problem.Text("detail");
    }
}
