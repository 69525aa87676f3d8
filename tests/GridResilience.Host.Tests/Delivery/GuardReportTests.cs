using GridResilience.Host.Delivery;

namespace GridResilience.Host.Tests;

/// <summary>What the service makes of a guard's reports.</summary>
public class GuardReportTests
{
    [Fact]
    public async Task A_latched_link_raises_an_alarm_stays_out_of_the_next_design_and_is_reset_by_an_operator()
    {
        await using var service = new Service { RealStudies = true, Adjust = SimulatedBroker.RemoveConnection };
        var broker = new SimulatedBroker(service, 9);
        await service.Start([.. DampingGridTests.Settings("9:50"), SimulatedBroker.Setting, "AlarmClearSeconds=0"]);
        await service.Http.Run(Cases.Bundled("two-area"));
        await broker.Pass(10);
        long[] Links(string design) => [.. JsonNode.Parse(broker.Retained!.Payload)!["designs"]![design]!["gains"]!.AsObject()
            .SelectMany(gain => gain.Value!.AsArray()).Select(row => (long)row![1]!).Where(bus => bus != 9)];
        var (forged, topics) = (Links("1")[0], service.Part<ScheduleTopics>());
        void Report(string cause, long bus = 9) => topics.Take(new(Invariant($"gridres/north/status/{bus}"), Invariant($$"""
            { "designId": 1, "guard": { "since": "2030-01-01T00:00:00Z", "held": "k2",
                "distrusted": [{ "sensor": {{forged}}, "cause": "{{cause}}" }] } }
            """), Retained: false));

        Report("<b>unknown</b>");
        Report("latched", bus: 5);
        await broker.Pass(1);
        Assert.DoesNotContain("guard", await service.Http.Active());

        Report("latched");
        Assert.Contains(Invariant($"The actuator at bus 9 holds K2: the link from bus {forged} is latched out."),
            (await service.Http.Raised("guard")).Text("message"));
        await service.Http.Run(Cases.Edited("two-area", "mpc.bus(7,3) = mpc.bus(7,3) - 1;"));
        await broker.Pass(10);
        Assert.NotEmpty(Links("2"));
        Assert.DoesNotContain(forged, Links("2"));

        using var reset = await service.Http.PostAsync("api/v1/grids/north/actuators/9/reset", null);
        Assert.Equal(HttpStatusCode.OK, reset.StatusCode);
        Report("latched");
        var sent = new List<BrokerMessage>();
        await service.Part<GuardReports>().SendDueAsync(message =>
        {
            sent.Add(message);
            return Task.FromResult<string?>(null);
        });
        Assert.Equal([new("gridres/north/reset/9", """{"since":"2030-01-01T00:00:00Z"}""", Retained: false)], sent);
        await broker.Pass(6);
        Assert.DoesNotContain("guard", await service.Http.Active());
        using var again = await service.Http.PostAsync("api/v1/grids/north/actuators/9/reset", null);
        Assert.Equal(HttpStatusCode.Conflict, again.StatusCode);

        // A controller that has not obeyed shows again.
        Report("latched");
        await service.Http.Raised("guard");
    }
}
