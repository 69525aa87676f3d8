using GridResilience.Host.Approval;
using GridResilience.Host.Storage;

namespace GridResilience.Host.Tests;

public class AuditTests
{
    internal static readonly string[] Keys =
        [.. new[] { "Read", "Feed", "Write", "Operator" }.Select(role => $"Access:{role}Keys:{role}={role}-0123456789abcdef")];

    internal static HttpClient As(Service service, string role)
    {
        service.Http.DefaultRequestHeaders.Authorization = new("Bearer", role + "-0123456789abcdef");
        return service.Http;
    }

    [Theory]
    [InlineData("GET grids", "Read Write Operator")]
    [InlineData("GET audit", "Read Write Operator")]
    [InlineData("POST grids/north/snapshots", "Feed Write")]
    [InlineData("POST alarms/1/acknowledge", "Write Operator")]
    [InlineData("POST designs/1/approve", "Operator")]
    [InlineData("POST designs/1/reject", "Operator")]
    [InlineData("POST designs/1/reconsider", "Operator")]
    [InlineData("POST grids/north/actuators/1/retire", "Operator")]
    [InlineData("GET caller", "Read Feed Write Operator")]
    [InlineData("POST grids/north/hold", "Operator")]
    [InlineData("POST grids/north/release", "Operator")]
    [InlineData("POST grids/north/rebuild", "Write Operator")]
    [InlineData("DELETE grids/north", "Write")]
    public async Task Each_role_has_its_routes(string route, string roles)
    {
        await using var service = await Service.Started(Keys);
        var admitted = new List<string>();
        foreach (var role in new[] { "Read", "Feed", "Write", "Operator" })
        {
            using var request = new HttpRequestMessage(new(route.Split(' ')[0]), "api/v1/" + route.Split(' ')[1]);
            if ((await As(service, role).SendAsync(request)).StatusCode != HttpStatusCode.Forbidden) admitted.Add(role);
        }
        Assert.Equal(roles, string.Join(' ', admitted));
    }

    [Fact]
    public async Task Who_did_what_and_when_outlives_the_grid()
    {
        await using var service = await Service.Started([.. Keys, "Approval=operator"]);
        var run = await As(service, "Feed").Submit(Cases.Variant(1));
        await As(service, "Read").Finished(run);
        await As(service, "Feed").Submit(Cases.Variant(1));
        foreach (var path in new[] { "alarms/1/acknowledge", "designs/1/approve", "grids/north/hold", "grids/north/release" })
            await As(service, "Operator").Decide(path);
        await As(service, "Feed").DeleteAsync("api/v1/grids/north").Problem(HttpStatusCode.Forbidden);
        await As(service, "Wrong").GetAsync("api/v1/grids/north").Problem(HttpStatusCode.Unauthorized);
        await As(service, "Read").GetAsync("api/v1/grids/south").Problem(HttpStatusCode.NotFound);
        service.Advance(7);
        (await As(service, "Write").DeleteAsync("api/v1/grids/north")).EnsureSuccessStatusCode();
        await service.Start(Keys);

        Assert.Equal(
            [
                "Feed upload", "service propose", "Feed upload", "Operator acknowledge", "Operator approve", "Operator hold",
                "Operator release", "Feed refused", "anonymous refused", "Write delete",
            ],
            await As(service, "Read").Audit("grid=NORTH"));
        var page = await service.Http.Get("audit?count=1");
        var last = Assert.Single(page.List("entries"));
        Assert.Equal((Service.Noon.AddSeconds(7), "127.0.0.1", 10),
            (last.Time("at"), last.Text("address"), (int)page["nextBefore"]!));
        Assert.DoesNotContain("0123456789abcdef", await service.Http.GetStringAsync("api/v1/audit"));
    }

    [Fact]
    public async Task A_key_that_may_not_release_cannot_delete_a_grid_that_is_held()
    {
        await using var service = await Service.Started(Keys);
        await As(service, "Write").Run(Cases.Variant(1));
        await As(service, "Operator").Decide("grids/north/hold");
        Assert.Contains("release", await As(service, "Write").DeleteAsync("api/v1/grids/north").Problem(HttpStatusCode.Conflict));
        await service.Http.AssertFallenBack();
    }

    [Fact]
    public async Task The_audit_can_be_filtered()
    {
        await using var service = await Service.Started(Keys);
        foreach (var grid in new[] { "north", "south" }) await As(service, "Write").Run(Cases.Variant(1), grid);
        foreach (var path in new[] { "grids/north/hold", "alarms/1/acknowledge", "grids/south/hold" })
            await As(service, "Operator").Decide(path);
        service.Part<Store>().Audit.Add(Service.Noon, new("actuator 1"), AuditAction.Acknowledge, "north", "Change 1@noon.");
        Assert.Equal(["Operator hold", "Operator acknowledge"], await service.Http.Audit("people=true&grid=north"));
        Assert.Equal(["Operator acknowledge", "actuator 1 acknowledge"], await service.Http.Audit("action=acknowledge"));
        Assert.Equal(["Write upload", "Write upload"], await service.Http.Audit("who=write"));
        Assert.Empty(await service.Http.Audit("who=' OR 1=1 --{0}"));
        Assert.Contains("upload, publish",
            await service.Http.GetAsync("api/v1/audit?action=7").Problem(HttpStatusCode.BadRequest));
    }

    [Fact]
    public async Task Refused_requests_write_only_so_much_and_those_with_no_key_crowd_out_no_others()
    {
        await using var service = await Service.Started(Keys);
        for (var i = 0; i < RefusalLog.MostPerMinute + 12; i++)
            await service.Http.Post($"grids/{new string('x', 3000)}/hold").Problem(HttpStatusCode.Unauthorized);
        await As(service, "Read").Post("grids/north/hold").Problem(HttpStatusCode.Forbidden);
        await service.AdvanceUntil(async () => (await service.Http.Audit()).Contains("service refused"), step: 10);
        var entries = (await service.Http.Get("audit")).List("entries");
        Assert.Equal((RefusalLog.MostPerMinute + 2, "Read"), (entries.Count, entries[1].Text("who")));
        Assert.StartsWith("12 more", entries[0].Text("detail"));
        Assert.All(entries, entry => Assert.InRange(entry.ToJsonString().Length, 1, 600));
    }

    [Fact]
    public async Task Only_refusals_make_room_for_more_refusals()
    {
        await using var service = await Service.Started();
        await service.Http.Run(Cases.Variant(1));
        var database = service.Part<Store>().Database;
        database.Execute($"""
            WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {AuditTable.RefusalsKept})
            INSERT INTO audit (at, who, action, detail) SELECT {Service.Noon}, 'anonymous', 'refused', '' FROM n
            """);
        await service.Http.Post("designs/1/reject").Problem(HttpStatusCode.Conflict);
        Assert.Equal(AuditTable.RefusalsKept + 2, database.Number($"SELECT count(*) FROM audit"));
    }
}
