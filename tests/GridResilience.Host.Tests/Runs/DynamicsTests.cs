using System.Security.Cryptography;
using System.Text;
using GridResilience.Grids;
using GridResilience.Matpower.Psse;

namespace GridResilience.Host.Tests;

/// <summary>A verdict rests on the dynamics as much as on the snapshot.</summary>
public sealed class DynamicsTests : IAsyncDisposable
{
    private static readonly string[] Records =
        [.. File.ReadAllLines(Checkout.PathOf("cases/two-area.dyr")).Where(line => char.IsDigit(line[0]))];

    private Service _service = new();

    private HttpClient Http => _service.Http;

    private string Dyr => _service.Folder.PathOf("units.dyr");

    public ValueTask DisposeAsync() => _service.DisposeAsync();

    private static byte[] Raw(Func<Generator, Generator>? edit = null)
    {
        var grid = Cases.GridOf(Cases.Bundled("two-area"));
        var units = grid.Generators.Select(unit => unit with { Id = "1" }).Select(edit ?? (unit => unit));
        return Encoding.UTF8.GetBytes(RawWriter.Write(new Grid(grid.BaseMva, grid.Buses, units, grid.Branches)));
    }

    private static byte[] Renamed => Raw(unit => unit.Bus > 2 ? unit with { Id = "G1" } : unit);

    private Task Start(IEnumerable<string> records, params string[] more)
    {
        File.WriteAllLines(Dyr, records);
        return _service.Start(
            [.. DampingGridTests.Settings("9:50"), "Grids:north:Damping:Dynamics=" + Dyr, "AlarmClearSeconds=0", .. more]);
    }

    private async Task<string> AssertHeldForItsModels()
    {
        await Http.AssertFallenBack();
        var alarm = Assert.Single(await Http.Alarms("active=true"));
        Assert.Equal(("model", "high"), (alarm.Text("kind"), alarm.Text("priority")));
        await Http.GetAsync("api/v1/designs/2").Problem(HttpStatusCode.NotFound);
        return alarm.Text("message");
    }

    [Fact]
    public async Task Units_whose_ids_change_bring_a_fallback_that_outlasts_a_restart_until_they_have_their_models_again()
    {
        await Start(Records);
        await Http.Run(Raw());
        await Http.Finished(await Http.Submit(Renamed));
        Assert.Contains("unit G1 at bus 3, unit G1 at bus 4 (43.6% of the running capacity)", await AssertHeldForItsModels());
        await Start(Records);
        await Http.Settled();
        await AssertHeldForItsModels();
        await Http.Run(Raw());
        await _service.AdvanceUntil(async () => await Http.State() == "secure" && await Http.Active() is "");
    }

    /// <summary>Six records are two whole units, and eleven leave the last without its governor.</summary>
    [Theory]
    [InlineData(6)]
    [InlineData(11)]
    public async Task A_file_that_is_cut_short_brings_a_fallback_with_no_new_snapshot_and_an_operator_may_accept_it(int kept)
    {
        await Start(Records);
        await Http.Run(Raw());
        await File.WriteAllLinesAsync(Dyr, Records.Take(kept));
        await _service.AdvanceUntil(async () => await Http.Active() is not "");
        Assert.Contains("unit 1 at bus 4", await AssertHeldForItsModels());

        Assert.Equal("succeeded", (await Http.Finished((await Http.Decide("grids/north/rebuild")).Id())).Text("status"));
        await _service.AdvanceUntil(async () => await Http.State() == "secure");
        await Http.Run(Raw(unit => unit with { PowerMw = unit.PowerMw + 1 }));
    }

    [Theory]
    [InlineData(null)]
    [InlineData("1 'GENROU' 1 7.5 oops /")]
    public async Task A_file_that_is_gone_or_at_fault_brings_a_fallback_that_nobody_can_accept(string? content)
    {
        await Start(Records);
        await Http.Run(Raw());
        if (content is null) File.Delete(Dyr);
        else await File.WriteAllTextAsync(Dyr, content);
        await _service.AdvanceUntil(async () => await Http.Active() is not "");
        Assert.Contains("units.dyr", await AssertHeldForItsModels());
        await Http.Post("grids/north/rebuild").Problem(HttpStatusCode.Conflict);
        await File.WriteAllLinesAsync(Dyr, Records);
        await _service.AdvanceUntil(async () => await Http.State() == "secure");
    }

    [Fact]
    public async Task A_few_units_may_have_no_model_from_the_start_and_fewer_may_join_them()
    {
        static byte[] With(params int[] sizesMva) => Cases.Edited("two-area", "mpc = rmfield(mpc, 'gen_dyn');"
            + string.Concat(sizesMva.Select(mva => Invariant($"mpc.gen(end+1,:) = [9 0 0 9 -9 1 {mva} 1 40 0];"))));
        await Start(Records);
        await Http.Run(With(300));
        await Http.Run(With(300, 100));
        await Http.Run(With(300, 100, 100), expected: "failed");
        Assert.StartsWith("There is no dynamic model for unit 2 at bus 9, unit 3 at bus 9", await AssertHeldForItsModels());
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_first_snapshot_with_a_unit_renamed_or_much_capacity_unmodelled_gets_no_design_unasked(bool renamed)
    {
        await Start(renamed ? Records : Records.Take(6));
        await Http.Run(Raw(unit => renamed && unit.Bus == 4 ? unit with { Id = "G1", BaseMva = 220 } : unit), expected: "failed");
        Assert.Equal(("none", "model"), (await Http.State(), await Http.Active()));
        await Http.Finished((await Http.Decide("grids/north/rebuild")).Id());
        Assert.Equal("secure", await Http.State());
    }

    [Fact]
    public async Task A_change_that_the_store_cannot_take_brings_a_fallback()
    {
        await Start(Records);
        await Http.Run(Raw());
        _service.BreakStore();
        await File.AppendAllTextAsync(Dyr, "// Edited.");
        await _service.AdvanceUntil(async () => await Http.State() == "insecure");
        Assert.Equal("unverified", (await Http.Get("grids/north"))["fallback"]!.Text("cause"));
        _service.BreakStore(broken: false);
        await _service.AdvanceUntil(async () => await Http.State() == "secure");
    }

    [Fact]
    public async Task A_change_does_not_stand_in_for_a_snapshot_that_was_refused()
    {
        await Start(Records);
        await Http.Run(Raw());
        await Http.PostAsync("api/v1/grids/north/snapshots?takenAt=soon", new ByteArrayContent(Raw()))
            .Problem(HttpStatusCode.BadRequest);
        await File.AppendAllTextAsync(Dyr, "// Edited.");
        await _service.AdvanceUntil(async () => (await Http.Settled()).Id() == 2);
        await Http.AssertFallenBack();
    }

    [Fact]
    public async Task An_equal_snapshot_is_verified_on_changed_dynamics_and_each_version_is_stored_and_audited()
    {
        _service = new Service { RealStudies = true };
        await Start(Records, "Grids:north:Damping:Target=0");
        var (first, before) = (await Http.Run(Raw()), await File.ReadAllBytesAsync(Dyr));
        var verdict = (await Http.Get("grids/north"))["verdict"]!;
        await File.WriteAllLinesAsync(Dyr, Records.Select(line => line.Replace("0.2 10 200", "0.2 10 50")));
        var (second, after) = (await Http.Run(Raw()), await File.ReadAllBytesAsync(Dyr));
        var later = (await Http.Get("grids/north"))["verdict"]!;

        Assert.NotEqual(first.Id(), second.Id());
        Assert.NotEqual((double)verdict["damping"]!["open"]!["ratio"]!, (double)later["damping"]!["open"]!["ratio"]!, 1e-4);
        string[] hashes = [.. new[] { before, after }.Select(content => Convert.ToHexStringLower(SHA256.HashData(content)))];
        Assert.Equal(hashes, new[] { verdict, later }.Select(one => one.Text("dynamicsSha256")));
        Assert.Equal(before, await Http.GetByteArrayAsync("api/v1/designs/1/dynamics"));
        Assert.Equal(after, await Http.GetByteArrayAsync($"api/v1/runs/{second.Id()}/dynamics"));
        var audited = (await Http.Get("audit")).List("entries").Where(entry => entry.Text("action") == "dynamics").Reverse();
        Assert.Equal(hashes, audited.Select(entry => entry.Text("detail")[^65..^1]));
    }

    [Fact]
    public async Task An_angle_design_is_verified_with_its_machines_as_they_now_are()
    {
        _service = new Service { RealStudies = true };
        await File.WriteAllLinesAsync(Dyr, Records);
        await _service.Start("Machines:Source=" + Dyr);
        await Http.Run(Raw());
        await File.WriteAllLinesAsync(Dyr, Records.Take(6));
        await Http.Finished(await Http.Submit(Raw()));
        await Http.AssertFallenBack();
    }

    [Fact]
    public async Task A_grid_with_an_unstable_exciter_has_an_alarm_of_high_priority_though_its_design_does_no_harm()
    {
        var (raw, dyr) = (Prerequisite.PublicCase("dynamics/kundur.raw"), Prerequisite.PublicCase("designs/kundur-unstable.dyr"));
        _service = new Service { RealStudies = true };
        await _service.Start([.. DampingGridTests.Settings("7:100"), "Grids:north:Damping:Dynamics=" + dyr]);
        await Http.Finished(await Http.Submit(await File.ReadAllBytesAsync(raw)));
        var alarm = Assert.Single(await Http.Alarms("active=true"), one => one.Text("kind") == "unstable");
        Assert.Equal("high", alarm.Text("priority"));
        Assert.StartsWith("The grid is unstable as it stands", alarm.Text("message"));
        Assert.True((bool)(await Http.Get("grids/north"))["unstable"]!);
    }
}
