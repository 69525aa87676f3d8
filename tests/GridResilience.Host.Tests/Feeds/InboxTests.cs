using GridResilience.Host.Tracking;

namespace GridResilience.Host.Tests;

public class InboxTests
{
    private static string Put(Service service, string name, byte[] content, DateTimeOffset? writtenAt = null)
    {
        var path = Path.Combine([service.Folder.Root, "inbox", .. name.Split('/')]);
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        File.WriteAllBytes(path, content);
        File.SetLastWriteTimeUtc(path, (writtenAt ?? service.Clock.GetUtcNow()).UtcDateTime);
        return path;
    }

    /// <summary>Lets a file of another grid through, which shows that the inbox has had its chance.</summary>
    private static async Task PassAnotherFile(Service service, Action? meanwhile = null)
    {
        var path = Put(service, "other.m", Cases.Variant(0));
        await service.AdvanceUntil(() => { meanwhile?.Invoke(); return !File.Exists(path); });
    }

    private static async Task<byte[]> OnlySnapshot(Service service, string path)
    {
        await service.AdvanceUntil(() => !File.Exists(path), step: 2);
        var run = Assert.Single((await service.Http.Get("grids/north/runs")).List("runs"));
        return await service.Http.GetByteArrayAsync($"api/v1/runs/{run.Id()}/snapshot");
    }

    [Fact]
    public async Task Files_from_downtime_are_taken_oldest_first_and_are_as_old_as_their_last_write()
    {
        await using var service = new Service();
        var newer = Put(service, "north/a.m", Cases.Variant(2), Service.Noon.AddHours(-1));
        Put(service, "north/b.m", Cases.Variant(1), Service.Noon.AddHours(-2));
        Put(service, "south.M", Cases.Variant(3));
        await service.Start();
        await service.AdvanceUntil(() =>
            Directory.GetFiles(service.Folder.PathOf("inbox"), "*", SearchOption.AllDirectories) is []);
        var runs = (await service.Http.Get("grids/north/runs")).List("runs");
        Assert.Equal([Path.GetFileName(newer), "b.m"], runs.Select(run => run.Text("file")));
        await service.Http.Finished(runs[0].Id());
        Assert.Equal("stale", await service.Http.State());
        await Wait.Until(async () => await service.Http.State("south") == "secure");
    }

    [Fact]
    public async Task A_file_that_still_grows_is_not_read_although_it_would_parse()
    {
        await using var service = await Service.Started();
        var path = Put(service, "north.m", Cases.Variant(1));
        for (var i = 0; i < 2; i++) await PassAnotherFile(service, () => File.AppendAllText(path, "% more\n"));
        var whole = await File.ReadAllBytesAsync(path);
        Assert.Equal(whole, await OnlySnapshot(service, path));
    }

    [Fact]
    public async Task A_copy_that_stalls_is_waited_for()
    {
        await using var service = await Service.Started("Inbox:PatienceSeconds=3600");
        var path = Put(service, "north.m", Cases.Variant(1)[..900]);
        for (var i = 0; i < 2; i++) await PassAnotherFile(service);
        await File.AppendAllBytesAsync(path, Cases.Variant(1)[900..]);
        Assert.Equal(Cases.Variant(1), await OnlySnapshot(service, path));
    }

    [Fact]
    public async Task A_file_that_its_writer_holds_is_waited_for()
    {
        await using var service = await Service.Started();
        var path = Put(service, "north.m", Cases.Variant(1));
        using (File.Open(path, FileMode.Append, FileAccess.Write, FileShare.None))
        {
            for (var i = 0; i < 2; i++) await PassAnotherFile(service);
            Assert.Null(service.Part<GridRegistry>().Find("north"));
        }
        Assert.Equal(Cases.Variant(1), await OnlySnapshot(service, path));
    }

    [Fact]
    public async Task A_file_that_stays_broken_fails_its_run_in_the_end()
    {
        await using var service = await Service.Started();
        await OnlySnapshot(service, Put(service, "north/export.m", Cases.Unreadable));
        Assert.StartsWith("export.m", (await service.Http.Finished(1)).Text("reason"));
        Assert.True(service.Clock.GetUtcNow() >= Service.Noon.AddSeconds(30));
    }

    [Fact]
    public async Task What_is_no_snapshot_is_left_alone_or_set_aside()
    {
        await using var service = await Service.Started("Limits:SnapshotBytes=5000");
        string[] left = [Put(service, "north.m.tmp", Cases.Variant(1)), Put(service, "north/deep/x.m", Cases.Variant(1))];
        string[] refused = [Put(service, "two words.m", Cases.Variant(1)), Put(service, "large.m", new byte[5001])];
        var outside = service.Folder.PathOf("outside.m");
        await File.WriteAllBytesAsync(outside, Cases.Variant(1));
        if (!OperatingSystem.IsWindows()) File.CreateSymbolicLink(Path.Combine(service.Folder.Root, "inbox", "link.m"), outside);
        for (var i = 0; i < 2; i++) await PassAnotherFile(service);
        Assert.All(left.Concat(refused.Select(path => path + ".refused")), path => Assert.True(File.Exists(path), path));
        Assert.Equal("other", Assert.Single(service.Part<GridRegistry>().Grids).Grid.Name);
        Assert.Equal("inbox", await service.Http.Active());
        Assert.Equal(2, (await service.Http.Audit()).Count(entry => entry == "inbox refused"));
        foreach (var path in refused) File.Delete(path + ".refused");
        await service.AdvanceUntil(async () => await service.Http.Active() is "");
    }

    [Fact]
    public async Task An_old_file_loses_to_a_newer_snapshot_at_any_start()
    {
        await using var service = await Service.Started();
        await service.Http.Run(Cases.Variant(1));
        foreach (var _ in new[] { "while running", "at a start, as a file that cannot be deleted is" })
        {
            var path = Put(service, "north.m", Cases.Variant(2), Service.Noon.AddDays(-1));
            await service.AdvanceUntil(() => !File.Exists(path));
            Assert.Equal("superseded", (await service.Http.Settled()).Text("status"));
            Assert.Equal(Service.Noon, (await service.Http.Get("grids/north")).Time("snapshotAt"));
            await service.Start();
        }
    }

    [Fact]
    public async Task An_inbox_that_cannot_be_listed_raises_an_alarm()
    {
        await using var service = new Service();
        service.Folder.Write("inbox", "a file in the folder's place");
        await service.Start();
        await service.AdvanceUntil(async () => await service.Http.Active() == "inbox");
        Assert.Contains("cannot be read", Assert.Single(await service.Http.Alarms()).Text("message"));
    }

    [Fact]
    public async Task A_file_of_a_known_grid_that_cannot_be_taken_brings_a_fallback()
    {
        await using var service = await Service.Started();
        await service.Http.Run(Cases.Variant(1));
        var path = Put(service, "north.m", Cases.Variant(2));
        using (File.Open(path, FileMode.Append, FileAccess.Write, FileShare.None))
        {
            await service.AdvanceUntil(async () => await service.Http.Active() == "inbox unverified");
            await service.Http.AssertFallenBack();
        }
        await service.AdvanceUntil(async () => await service.Http.State() == "secure");
    }

    [Fact]
    public async Task RAW_is_told_by_its_content_in_the_inbox_and_at_the_route()
    {
        await using var service = new Service { RealStudies = true };
        await service.Start();
        var raw = System.Text.Encoding.UTF8.GetBytes(Matpower.Psse.RawWriter.Write(Cases.GridOf(Cases.Bundled("wscc9"))));
        Assert.Equal("south.raw", (await service.Http.Run(raw, "south")).Text("file"));
        Assert.Equal(raw, await OnlySnapshot(service, Put(service, "north.RAW", raw)));
        await service.Http.Settled();
        Assert.True((bool)(await service.Http.Run(Cases.Bundled("wscc9")))["outcome"]!["verified"]!["secure"]!);
    }
}
