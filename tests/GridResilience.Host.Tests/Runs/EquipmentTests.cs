namespace GridResilience.Host.Tests;

/// <summary>A stored design is held to the equipment that the settings give today.</summary>
public class EquipmentTests
{
    /// <summary>Each setting in turn, so that one design serves them all. A value of several lines is a file's content.</summary>
    private static async Task AssertRefusedUnder(string snapshot, string[] made, string group, params string[] settings)
    {
        await using var service = new Service { RealStudies = true };
        await service.Start(made);
        await service.Http.Run(Cases.Bundled(snapshot));
        await service.Start(made);
        await service.Http.Settled();
        await service.Http.Decide("designs/1/approve");
        foreach (var (name, value) in settings.Select(setting => (setting.Split('=')[0], setting.Split('=')[1])))
        {
            var given = value.Contains('\n') ? service.Folder.Write("list.csv", value) : value;
            await service.Start([.. made, "Approval=operator", $"Grids:north:{group}:{name}={given}"]);
            await service.Http.Settled();
            service.Advance(10);
            await service.Http.AssertFallenBack();
            Assert.Contains($"{group}:{name}", await service.Http.Post("designs/1/approve").Problem(HttpStatusCode.Conflict));
        }
    }

    [Fact]
    public Task A_damping_design_that_needs_more_is_off_after_a_restart_and_cannot_be_rolled_back_to() => AssertRefusedUnder(
        "two-area", [.. DampingGridTests.Settings("9:50"), "Grids:north:Damping:Target=0.2"], "Damping",
        "MaxLinks=0", "FullScaleHz=0.5", "Links=actuator,sensor\n9,2\n");

    [Fact]
    public Task So_is_an_angle_design() => AssertRefusedUnder(
        "wscc9", [], "Equipment", "MaxLinks=1", "MaxGain=0.9", "LinksFile=from,to\n1,2\n", "ControlledFile=bus\n1\n2\n");
}
