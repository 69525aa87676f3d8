namespace GridResilience.Host.Tests;

/// <summary>A damping grid's margins, scenarios and model.</summary>
public class ScenarioSettingTests
{
    [Fact]
    public async Task They_give_the_design_that_the_same_flags_give()
    {
        await using var service = new Service { RealStudies = true };
        await service.Start(
        [
            .. DampingGridTests.Settings("9:50"),
            .. new[] { "Target=0.2", "GainMargin=3", "DelayMarginSeconds=0.15", "Scale=1,0.8", "Loads=impedance,mixed" }
                .Concat(["Swing=torque", "Flow=limits"]).Select(setting => "Grids:north:Damping:" + setting),
        ]);
        await service.Http.Run(Cases.Bundled("two-area"));
        var served = await service.Http.Get("grids/north/design");
        var printed = JsonNode.Parse(Tool.Run(
            "damp", "two-area", "--dynamics", "typical", "--actuators", "9:50", "--contingencies", "branches", "--faults", "1",
            "--target", "0.2", "--gain-margin", "3", "--delay-margin", "0.15", "--scale", "1,0.8", "--loads", "impedance,mixed",
            "--swing", "torque", "--flow", "limits", "--json").Output)!;

        Assert.Equal(4, served["scenarios"]!.AsArray().Count);
        Assert.True((double)served["margins"]!["gain"]! >= 3);
        Assert.All(["options", "gainsMwPerHz", "dynamics", "powerFlow"], member =>
            Assert.Equal(printed[member]!.ToJsonString(), served[member]!.ToJsonString()));
    }
}
