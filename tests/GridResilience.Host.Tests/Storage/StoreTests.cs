using System.Runtime.CompilerServices;
using GridResilience.Host.Storage;
using GridResilience.Host.Tracking;
using Microsoft.Data.Sqlite;

namespace GridResilience.Host.Tests;

public class StoreTests
{
    private static byte[] Padded(int number, int bytes) => [.. Cases.Variant(number), .. Enumerable.Repeat((byte)'%', bytes)];

    /// <summary>SQLite answers a write past this size with the code that it gives for a full disk.</summary>
    private static void LimitPages(Service service, long pages) =>
        service.Part<Store>().Database.Execute(FormattableStringFactory.Create(Invariant($"PRAGMA max_page_count = {pages}")));

    private static void FromOutside(string path, string sql)
    {
        using var connection = new SqliteConnection($"Data Source={path};Pooling=false");
        connection.Open();
        using var command = new SqliteCommand(sql, connection);
        command.ExecuteNonQuery();
    }

    [Fact]
    public void Every_commit_is_synced()
    {
        // SQLite ignores a pragma that it does not know, so the settings are read back.
        using var folder = new TempFolder();
        using var database = Database.Open(folder.Root);
        Assert.Equal("wal", database.Query($"PRAGMA journal_mode", row => row.GetString(0))[0]);
        Assert.Equal([2, 1, 1],
            [database.Number($"PRAGMA synchronous"), database.Number($"PRAGMA fullfsync"),
                database.Number($"PRAGMA foreign_keys")]);
    }

    [Theory]
    [InlineData("PRAGMA user_version = 99", "schema version 99")]
    [InlineData("PRAGMA application_id = 7", "another program's")]
    public void A_file_that_is_not_this_versions_is_refused_and_left_as_it_is(string change, string message)
    {
        using var folder = new TempFolder();
        Database.Open(folder.Root).Dispose();
        var path = folder.PathOf(Database.FileName);
        FromOutside(path, change);
        var before = File.ReadAllBytes(path);
        Assert.Contains(message, Assert.Throws<InputException>(() => Database.Open(folder.Root)).Message);
        Assert.Equal(before, File.ReadAllBytes(path));
    }

    [Fact]
    public void A_damaged_file_and_a_folder_that_is_a_file_are_refused()
    {
        using var folder = new TempFolder();
        var path = folder.Write(Database.FileName, new string('x', 5000));
        Assert.Contains("restore a backup", Assert.Throws<InputException>(() => Database.Open(folder.Root)).Message);
        Assert.Contains("cannot be the data folder", Assert.Throws<InputException>(() => Database.Open(path)).Message);
    }

    [Fact]
    public async Task A_run_that_a_stop_interrupts_resumes_unless_a_newer_one_waits()
    {
        await using var service = await Service.Started();
        await service.Http.Run(Cases.Variant(0), "south");
        service.Studies.Hold();
        service.Studies.HoldVerdicts();
        var (resumed, overtaken) =
            (await service.Http.Submit(Cases.Variant(1)), await service.Http.Submit(Cases.Variant(1), "south"));
        await Wait.Until(() => (service.Studies.Designs, service.Studies.Verifications) == (2, 1));
        var newer = await service.Http.Submit(Cases.Variant(2), "south");
        await service.Stop();
        service.Studies.Release();
        await service.Start();
        var runs = await Task.WhenAll(new[] { resumed, overtaken, newer }.Select(service.Http.Finished));
        Assert.Equal(["succeeded", "superseded", "succeeded"], runs.Select(run => run.Text("status")));
    }

    [Fact]
    public async Task A_full_disk_gives_an_error_and_a_fallback_that_only_a_snapshot_ends()
    {
        await using var service = await Service.Started();
        await service.Http.Run(Cases.Variant(1));
        LimitPages(service, 1);
        Assert.Contains("full", await service.Http.Send(Padded(2, 100_000)).Problem(HttpStatusCode.InsufficientStorage));
        await service.Http.GetAsync("readyz").Problem(HttpStatusCode.ServiceUnavailable);
        Assert.Single((await service.Http.Get("grids/north/runs")).List("runs"));
        await service.Http.AssertFallenBack();
        Assert.Equal("store unverified", await service.Http.Active());

        LimitPages(service, 1_000_000);
        await service.AdvanceUntil(async () => (await service.Http.GetAsync("readyz")).IsSuccessStatusCode);
        Assert.Contains(await service.Http.Alarms(), alarm => alarm.Text("kind") == "store" && alarm.Id() > 0);
        await service.Http.AssertFallenBack();
        await service.Http.Run(Padded(2, 100_000));
        await service.AdvanceUntil(async () => await service.Http.State() == "secure" && await service.Http.Active() is "");
    }

    [Fact]
    public async Task A_fallback_does_not_wait_for_room_on_the_disk()
    {
        await using var service = await Service.Started();
        await service.Http.Run(Cases.Variant(1));
        service.Studies.Verdict = _ =>
        {
            LimitPages(service, 1);
            return ScriptedStudies.Insecure with { Summary = new string('x', 100_000) };
        };
        var run = await service.Http.Submit(Cases.Variant(2));
        await Wait.Until(() => service.Part<GridRegistry>().Fault is not null);
        Assert.Equal("insecure", await service.Http.State());
        Assert.All(await service.Http.Intervals(), interval => Assert.Equal("k1", interval.Text("gain")));

        service.Studies.Verdict = _ => ScriptedStudies.Insecure;
        LimitPages(service, 1_000_000);
        await service.AdvanceUntil(async () => await service.Http.Status(run) == "succeeded", step: 2);
        Assert.Contains(await service.Http.Alarms(), alarm => alarm.Text("kind") == "insecure" && alarm.Id() > 0);
    }

    [Fact]
    public async Task Retention_bounds_the_size_and_spares_what_is_in_force()
    {
        await using var service = await Service.Started("Retention:Megabytes=1");
        var database = service.Part<Store>().Database;
        for (var i = 1; i <= 30; i++)
        {
            await service.Http.Run(Padded(i, 100_000));
            await service.AdvanceUntil(() => database.UsedBytes <= 1_000_000);
            service.Advance(1);
        }
        Assert.InRange(database.Number($"PRAGMA page_count") * database.Number($"PRAGMA page_size"), 0, 1_400_000);
        Assert.InRange((await service.Http.Get("grids/north/runs")).List("runs").Count, 5, 10);
        Assert.Equal(Padded(1, 100_000), await service.Http.GetByteArrayAsync("api/v1/designs/1/snapshot"));
    }

    [Fact]
    public async Task Retention_by_age_takes_old_runs_designs_and_cleared_alarms()
    {
        await using var service = await Service.Started("Retention:Days=1");
        await service.Http.Run(Cases.Variant(1));
        service.Advance(1);
        service.Studies.Verdict = number => number == 1 ? ScriptedStudies.Insecure : ScriptedStudies.Secure;
        await service.Http.Run(Cases.Variant(2));
        await service.AdvanceUntil(async () => await service.Http.Alarms("active=true") is []);
        await service.Http.Run(Cases.Variant(3));
        await service.Http.Run(Cases.Variant(4));
        await service.Stop();
        service.Advance(2 * 86_400);
        await service.Start("Retention:Days=1");
        await service.Http.Settled();
        service.Advance(3600);
        await Wait.Until(async () => (await service.Http.Get("grids/north/runs")).List("runs").Count == 2);
        Assert.Equal([5, 2], (await service.Http.Get("grids/north/runs")).List("runs").Select(run => run.Id()));
        await service.Http.GetAsync("api/v1/designs/1").Problem(HttpStatusCode.NotFound);
        Assert.Equal(2, (int)(await service.Http.Get("grids/north/design"))["number"]!);
        Assert.DoesNotContain(await service.Http.Alarms(), alarm => alarm.Text("kind") == "insecure");
    }

    [Fact]
    public async Task After_a_restore_the_links_wait_for_a_snapshot_and_no_id_is_given_again()
    {
        await using var service = await Service.Started();
        var backup = service.Folder.PathOf("backup.db");
        await service.Http.Run(Cases.Variant(1));
        service.BackUp(backup);
        service.Studies.Verdict = number => number == 1 ? ScriptedStudies.Insecure : ScriptedStudies.Secure;
        await service.Http.Run(Cases.Variant(2));
        var history = (await service.Http.Get("grids")).Text("history");
        await service.Start();
        Assert.Equal(history, (await service.Http.Get("grids/north/schedule")).Text("history"));

        foreach (var start in new[] { () => service.Restore(backup), () => service.Start() })
        {
            await start();
            service.Advance(10);
            await service.Http.AssertFallenBack();
            Assert.Single((await service.Http.Get("grids/north/runs")).List("runs"));
        }
        using var answer = await service.Http.GetAsync("api/v1/designs/1");
        Assert.NotEqual(history, Assert.Single(answer.Headers.GetValues("History-Id")));
        Assert.Single(await service.Http.Audit(), "service restore");
        var run = await service.Http.Run(Cases.Variant(2));
        Assert.Equal((4, 3), (run.Id(), (long)run["outcome"]!["designId"]!));
    }

    [Fact]
    public async Task A_stopped_service_leaves_a_file_that_is_read_without_making_others()
    {
        await using var service = await Service.Started();
        await service.Stop();
        // Bytes 18 and 19 of SQLite's header are 2 in write-ahead mode, whose readers must create files beside the database.
        Assert.Equal([1, 1], (await File.ReadAllBytesAsync(service.Folder.PathOf(Database.FileName)))[18..20]);
    }
}
