using GridResilience.Host.Delivery;

namespace GridResilience.Host.Tests;

/// <summary>The kinds of control in the service, and who may acknowledge lead-lag gains.</summary>
public class LeadLagDeliveryTests
{
    [Fact]
    public async Task Only_a_controller_that_says_that_it_understands_them_acknowledges_lead_lag_gains()
    {
        await using var service = new Service { RealStudies = true, Adjust = SimulatedBroker.RemoveConnection };
        var broker = new SimulatedBroker(service, 9);
        await service.Start([.. DampingGridTests.Settings("9:50"), SimulatedBroker.Setting, "AlarmClearSeconds=0",
            "Grids:north:Damping:LeadLag=true", "Grids:north:Damping:Control=static", "Grids:north:Damping:Band=0.2,2"]);
        await service.Http.Run(Cases.Bundled("two-area"));
        await broker.Pass(10);
        var (sent, controller) = (JsonNode.Parse(broker.Retained!.Payload)!["designs"]!["1"]!, broker.Controllers[0]);

        Assert.Equal(("{}", 4), (sent["gains"]!.ToJsonString(), sent["leadLagGainsMwPerHz"]!["k1"]![0]!.AsArray().Count));
        Assert.True(JsonNode.DeepEquals(sent["leadLagGainsMwPerHz"]!["k1"], sent["leadLagGainsMwPerHz"]!["k2"]));
        Assert.Equal((double)sent["controller"]!["cornerSeconds"]!, controller.Schedule.Designs[1].Controller!.CornerSeconds);
        Assert.Equal("insecure", await service.Http.State());
        Assert.Contains("The controller at bus 9 answers, but does not say that it understands lead-lag gains",
            (await service.Http.Raised("delivery")).Text("message"));

        controller.LosesAnswer = () => true;
        for (var second = 0; second < 10; second++)
        {
            service.Part<ScheduleTopics>().Take(new("gridres/north/ack/9",
                $$"""{ "change": "{{controller.Schedule.Change}}", "understands": ["leadLag"] }""", Retained: false));
            await broker.Pass(1);
        }
        Assert.Equal("secure", await service.Http.State());
        Assert.DoesNotContain("delivery", await service.Http.Active());
    }

    [Theory]
    [InlineData("1@a#2/2@b", "1@a#2")]
    [InlineData("2@b#3", "")]
    [InlineData("2@b#3/1@c", "2@b#3/1@c")]
    [InlineData("12@b#3/21@c", "12@b#3/21@c")]
    public void Any_other_controller_still_acknowledges_plain_designs(string quoted, string counted) =>
        Assert.Equal(counted, Scheduling.Handshake.Without(quoted, [2]));
}
