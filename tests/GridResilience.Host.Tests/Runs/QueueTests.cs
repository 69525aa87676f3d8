using GridResilience.Host.Runs;
using GridResilience.Host.Tracking;

namespace GridResilience.Host.Tests;

public class QueueTests
{
    [Fact]
    public async Task A_snapshot_gets_a_202_that_points_to_its_run_and_the_design_keeps_the_snapshot()
    {
        await using var service = await Service.Started();
        using var response = await service.Http.Send(Cases.Variant(1));
        Assert.Equal(
            (HttpStatusCode.Accepted, "/api/v1/runs/1"), (response.StatusCode, response.Headers.Location!.OriginalString));
        Assert.Equal("succeeded", (await service.Http.Finished(1)).Text("status"));
        Assert.Equal(0.5, (double)(await service.Http.Get("grids/north/design"))["headroom"]!);
        Assert.Equal(Cases.Variant(1), await service.Http.GetByteArrayAsync("api/v1/designs/1/snapshot"));
    }

    [Fact]
    public async Task An_equal_snapshot_only_refreshes_the_age()
    {
        await using var service = await Service.Started();
        var run = await service.Http.Run(Cases.Variant(1));
        service.Advance(600);
        Assert.Equal(600, (double)(await service.Http.Get("grids/north"))["ageSeconds"]!);
        Assert.Equal(run.Id(), await service.Http.Submit(Cases.Variant(1), "NORTH"));
        Assert.Equal(0, (double)(await service.Http.Get("grids/north"))["ageSeconds"]!);
        Assert.Single((await service.Http.Get("grids/north/runs")).List("runs"));
        Assert.Equal((1, 0), (service.Studies.Designs, service.Studies.Verifications));
    }

    [Fact]
    public async Task A_newer_snapshot_supersedes_the_queued_one_and_a_broken_file_does_not()
    {
        await using var service = await Service.Started();
        await service.Http.Run(Cases.Variant(1));
        service.Studies.HoldVerdicts();
        await service.Http.Submit(Cases.Variant(2));
        await Wait.Until(() => service.Studies.Verifications == 1);
        foreach (var snapshot in new[] { Cases.Variant(3), Cases.Variant(4), Cases.Unreadable })
            await service.Http.Submit(snapshot);
        Assert.Equal(
            ["running", "superseded", "queued", "failed"],
            await Task.WhenAll(new long[] { 2, 3, 4, 5 }.Select(service.Http.Status)));
        service.Studies.Release();
        Assert.Equal("succeeded", (await service.Http.Finished(4)).Text("status"));
        Assert.Equal(2, service.Studies.Verifications);
    }

    [Fact]
    public async Task A_snapshot_cancels_the_design_under_way_and_is_verified_at_once()
    {
        await using var service = await Service.Started();
        await service.Http.Run(Cases.Variant(1));
        service.Studies.Hold();
        var routine = await service.Http.Submit(Cases.Variant(2));
        await Wait.Until(() => service.Studies.Designs == 2);
        service.Studies.Verdict = _ => ScriptedStudies.Insecure;
        await service.Http.Submit(Cases.Variant(3));
        await Wait.Until(async () => await service.Http.State() == "insecure");
        Assert.Equal("superseded", await service.Http.Status(routine));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_fast_feed_does_not_starve_design_whose_result_is_verified_on_the_newest_snapshot(bool passes)
    {
        await using var service = await Service.Started();
        service.Studies.Hold();
        for (var i = 1; i <= 6; i++)
        {
            var run = await service.Http.Submit(Cases.Variant(i));
            await Wait.Until(() => service.Part<GridRegistry>().Find("north")!.Grid.CheckedRunId == run
                && service.Studies.Designs == Math.Min(i, GridPipeline.MostCancellations + 1));
        }
        service.Studies.Verdict = _ => passes ? ScriptedStudies.Secure : ScriptedStudies.Insecure;
        service.Studies.Release();
        await service.Http.Finished(6);
        Assert.Equal(passes ? "succeeded" : "superseded", await service.Http.Status(3));
        Assert.Equal(passes ? 3 : 4, (int)(await service.Http.Get("grids/north/design"))["number"]!);
    }

    [Fact]
    public async Task Grids_that_hang_hold_up_no_other_and_fail_at_their_time_limit()
    {
        await using var service = await Service.Started("Grids:slow:RunLimitSeconds=20");
        service.Studies.Hold("slow");
        var slow = await service.Http.Submit(Cases.Variant(1), "slow");
        await Wait.Until(() => service.Studies.Designs == 1);
        await service.Http.Run(Cases.Variant(1), "quick");
        service.Advance(19);
        Assert.Equal("running", await service.Http.Status(slow));
        service.Advance(1);
        Assert.Contains("over 20 s", (await service.Http.Finished(slow)).Text("reason"));
        service.Studies.Release();
        Assert.Equal("none", await service.Http.State("slow"));
        Assert.NotEqual(slow, (await service.Http.Run(Cases.Variant(1), "slow")).Id());
    }

    [Fact]
    public async Task A_defect_in_a_study_fails_only_its_run()
    {
        await using var service = await Service.Started();
        service.Studies.NewDesign = () => throw new ArithmeticException("oops");
        Assert.Contains("defect", (await service.Http.Run(Cases.Variant(1), expected: "failed")).Text("reason"));
        service.Studies.NewDesign = () => ScriptedStudies.Secure;
        await service.Http.Run(Cases.Variant(2));
    }

    [Fact]
    public async Task History_comes_in_pages()
    {
        await using var service = await Service.Started();
        for (var i = 1; i <= 3; i++) await service.Http.Run(Cases.Variant(i));
        var first = await service.Http.Get("grids/north/runs?count=2");
        var second = await service.Http.Get($"grids/north/runs?count=2&before={first["nextBefore"]}");
        Assert.Equal([3, 2, 1], first.List("runs").Concat(second.List("runs")).Select(run => run.Id()));
        Assert.Null(second["nextBefore"]);
    }

    [Fact]
    public async Task Each_limit_has_its_problem()
    {
        await using var service = await Service.Started("Limits:Grids=2", "Limits:QueuedRuns=1", "Limits:SnapshotBytes=5000");
        var http = service.Http;
        foreach (var grid in new[] { "a", "b" }) await http.Run(Cases.Variant(0), grid);
        service.Studies.HoldVerdicts();
        await http.Submit(Cases.Variant(1), "a");
        await Wait.Until(() => service.Studies.Verifications == 1);
        await http.Submit(Cases.Variant(1), "b");
        await Wait.Until(() => service.Studies.Verifications == 2);
        await http.Submit(Cases.Variant(2), "a");
        await http.Submit(Cases.Variant(3), "a");
        Assert.Contains("Limits:QueuedRuns", await http.Send(Cases.Variant(2), "b").Problem(HttpStatusCode.TooManyRequests));
        await http.AssertFallenBack(grid: "b");
        Assert.Contains("Limits:Grids", await http.Send(Cases.Variant(1), "c").Problem(HttpStatusCode.Conflict));
        Assert.Contains("5000 bytes", await http.Send(new byte[5001], "a").Problem(HttpStatusCode.RequestEntityTooLarge));
        using var chunked =
            new HttpRequestMessage(
                HttpMethod.Post, "api/v1/grids/a/snapshots")
            { Content = new ByteArrayContent(new byte[5001]) };
        chunked.Headers.TransferEncodingChunked = true;
        await http.SendAsync(chunked).Problem(HttpStatusCode.RequestEntityTooLarge);
        await http.Send([], "a").Problem(HttpStatusCode.BadRequest);
        using var form = new MultipartFormDataContent { new ByteArrayContent(Cases.Variant(1)) };
        await http.PostAsync("api/v1/grids/a/snapshots", form).Problem(HttpStatusCode.UnsupportedMediaType);
        Assert.Equal(["a", "b"], (await http.Get("grids")).List("grids").Select(grid => grid.Text("name")));
    }

    [Fact]
    public async Task Bad_parameters_and_unknown_things_have_their_problems()
    {
        await using var service = await Service.Started();
        await service.Http.Run(Cases.Variant(1));
        string[] queries =
            ["count=0", "count=1001", "count=ten", "count=99999999999", "from=01/02/2030", "from=9999-12-31T23:59:59Z"];
        foreach (var query in queries)
            await service.Http.GetAsync("api/v1/grids/north/schedule?" + query).Problem(HttpStatusCode.BadRequest);
        string[] paths = ["grids/south", "grids/south/design", "grids/south/schedule", "runs/9", "runs/x", "designs/9", "else"];
        foreach (var path in paths) await service.Http.GetAsync("api/v1/" + path).Problem(HttpStatusCode.NotFound);
        await service.Http.PutAsync("api/v1/grids", null).Problem(HttpStatusCode.MethodNotAllowed);
        Assert.Equal(1000, (await service.Http.Intervals("count=1000")).Count);
        Assert.Equal(Service.Noon.AddHours(1), (await service.Http.Intervals("from=2030-01-01T15:00:00+02:00"))[0].Time("start"));
    }

    [Fact]
    public async Task A_grid_can_be_forgotten_once_it_is_idle()
    {
        await using var service = await Service.Started();
        service.Studies.Hold();
        var run = await service.Http.Submit(Cases.Variant(1));
        await service.Http.DeleteAsync("api/v1/grids/north").Problem(HttpStatusCode.Conflict);
        service.Studies.Release();
        await service.Http.Finished(run);
        await service.Http.Run(Cases.Unreadable, expected: "failed");
        (await service.Http.DeleteAsync("api/v1/grids/north")).EnsureSuccessStatusCode();
        (await service.Http.PostAsync("api/v1/alarms/1/acknowledge", null)).EnsureSuccessStatusCode();
        await service.Start();
        Assert.Empty((await service.Http.Get("grids")).List("grids"));
        Assert.Equal("cleared", Assert.Single(await service.Http.Alarms()).Text("status"));
    }
}
