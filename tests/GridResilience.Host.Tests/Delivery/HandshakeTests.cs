using static GridResilience.Host.Tests.Support.ScriptedStudies;

namespace GridResilience.Host.Tests;

/// <summary>How a change reaches actuators at buses 1 and 2 when messages are lost. The test moves the clock.</summary>
public sealed class HandshakeTests : IAsyncLifetime
{
    private readonly Service _service = new() { Adjust = SimulatedBroker.RemoveConnection };
    private readonly SimulatedBroker _broker;

    public HandshakeTests() => _broker = new(_service, 1, 2);

    private HttpClient Http => _service.Http;

    private SimulatedController Second => _broker.Controllers[1];

    public async ValueTask InitializeAsync()
    {
        await _service.Start(SimulatedBroker.Setting, "AlarmClearSeconds=0");
        await Http.Run(Cases.Variant(1));
        await Http.AssertFallenBack();
        await _broker.Pass(10);
        Assert.Equal(("secure", ""), (await Http.State(), await Http.Active()));
    }

    public ValueTask DisposeAsync() => _service.DisposeAsync();

    private Task<JsonNode> OfferDesign2(params long[] actuators)
    {
        _service.Studies.NewDesign = () => Secure with { Switched = -20, Actuators = [.. actuators] };
        return Http.Run(Cases.Variant(2));
    }

    private async Task<IEnumerable<long>> Scheduled() =>
        (await Http.Intervals("count=100")).Select(interval => (long)interval["designId"]!).Distinct();

    private async Task<string> OnlyAlarm() => Assert.Single(await Http.Alarms("active=true")).Text("message");

    private async Task<IEnumerable<long>> Actuators(string flag) => (await Http.Get("grids/north/actuators")).List("actuators")
        .Where(one => (bool)one[flag]!).Select(one => (long)one["bus"]!);

    [Fact]
    public async Task A_change_that_one_actuator_misses_does_not_happen_until_that_one_is_back()
    {
        await OfferDesign2(1, 2);
        Second.LosesAnswer = () => true;
        var earlier = Second.Schedule.Change;
        await _broker.Exchange();
        var offer = Second.Schedule.Change;
        _broker.Answer(9, offer);
        _broker.Answer(2, earlier);
        _service.Advance(5);
        _broker.Answer(2, offer);
        await _broker.Exchange();
        Assert.Contains("no acknowledgement came in time from bus 2.", await OnlyAlarm());
        Assert.Equal("secure", await Http.State());
        Assert.Equal([1], await Scheduled());

        _broker.Mend(Second);
        await _broker.Exchange();
        Assert.Equal([1, 2], await Scheduled());
        Assert.Contains("actuator 2 acknowledge", await Http.Audit());
    }

    [Fact]
    public async Task A_fallback_needs_no_acknowledgement_and_withdraws_the_offer()
    {
        await OfferDesign2(1, 2);
        Second.LosesAnswer = () => true;
        await _broker.Exchange();
        await Http.Decide("grids/north/hold");
        _broker.Answer(2, Second.Schedule.Change);
        await Http.AssertFallenBack();
        await _broker.Pass(5);
        Assert.Equal("delivery hold", await Http.Active());
    }

    [Fact]
    public async Task An_actuator_raises_an_alarm_as_soon_as_its_lease_runs_out()
    {
        Second.LosesSchedule = () => true;
        await _broker.Pass((int)(Second.Schedule.ValidUntil - _service.Clock.GetUtcNow()).TotalSeconds - 1);
        Assert.Equal("", await Http.Active());
        await _broker.Pass(1);
        Assert.Contains("whole lease from bus 2", await OnlyAlarm());
        Assert.Equal([2], await Actuators("silent"));
    }

    [Fact]
    public async Task One_that_acknowledges_an_offer_and_misses_its_confirmation_raises_an_alarm_by_its_start()
    {
        await OfferDesign2(1, 2);
        var heard = 0;
        Second.LosesSchedule = () => heard++ > 0;
        await _broker.Pass(4);
        Assert.Equal([1, 2], await Scheduled());
        Assert.Equal("", await Http.Active());
        await _broker.Pass(1);
        Assert.Contains("not been acknowledged from bus 2", await OnlyAlarm());
        Assert.Equal([2], await Actuators("behind"));
    }

    [Fact]
    public async Task So_does_one_that_misses_the_withdrawal_of_an_announced_design()
    {
        await OfferDesign2(1, 2);
        Second.LosesAnswer = () => Second.Schedule.Segments.Length > 1;
        await _broker.Exchange();
        Second.LosesSchedule = () => true;
        (_service.Studies.Verdict, _service.Studies.NewDesign) = (number => number == 2 ? Insecure : Secure, () => Secure);
        await Http.Run(Cases.Variant(3));
        await _broker.Pass(5);
        Assert.Equal([1], await Scheduled());
        Assert.Contains("not been acknowledged from bus 2", await OnlyAlarm());
    }

    [Fact]
    public async Task A_dropped_actuator_that_is_gone_holds_up_the_change_across_a_restart_until_it_is_retired()
    {
        Second.LosesSchedule = () => true;
        _service.Studies.Verdict = number =>
            number == 1 ? throw new InputException("It does not fit.") : Secure with { Switched = -20, Actuators = [1] };
        await OfferDesign2(1);
        await _service.Start(SimulatedBroker.Setting, "AlarmClearSeconds=0");
        await Http.Settled();
        await _broker.Pass(70);
        await Http.AssertFallenBack();
        Assert.Contains("does not use bus 2: retire it", (await Http.Raised("delivery")).Text("message"));
        Assert.Equal([2], await Actuators("dropped"));

        await Http.Post("grids/north/actuators/1/retire").Problem(HttpStatusCode.Conflict);
        await Http.Decide("grids/north/actuators/2/retire");
        await _broker.Pass(70);
        Assert.Equal(("secure", ""), (await Http.State(), await Http.Active()));
        Assert.Contains("anonymous retire", await Http.Audit());
    }

    [Fact]
    public async Task A_dropped_actuator_at_a_dead_bus_is_not_awaited_and_raises_an_alarm_when_the_bus_is_back()
    {
        Second.LosesSchedule = () => true;
        var alone = Secure with { Actuators = [1] };
        (_service.Studies.Verdict, _service.Studies.NewDesign) = (_ => alone, () => alone with { Switched = -20 });
        await Http.Run(Cases.Edited("wscc9", "mpc.gen(2,8) = 0;"));
        await _broker.Pass(70);
        Assert.Equal([2], await Scheduled());
        Assert.Equal("", await Http.Active());

        _service.Studies.NewDesign = () => alone;
        await Http.Run(Cases.Variant(3));
        await _broker.Exchange();
        Assert.Contains("from bus 2", await OnlyAlarm());
        _broker.Mend(Second);
        await _broker.Exchange();
        Assert.Equal("", await Http.Active());
        Assert.Empty(await Actuators("dropped"));
    }

    [Fact]
    public async Task An_actuator_that_only_a_later_verdict_names_is_awaited_and_heard()
    {
        _service.Studies.Verdict = _ => Secure with { Actuators = [1, 2, 3] };
        await Http.Run(Cases.Variant(2));
        await Http.Decide("grids/north/hold");
        await Http.Decide("grids/north/release");
        await _broker.Exchange();
        await Http.AssertFallenBack();
        _broker.Answer(3, Second.Schedule.Change);
        await _broker.Pass(6);
        Assert.Equal("secure", await Http.State());
    }

    [Theory]
    [InlineData("")]
    [InlineData("[1]")]
    [InlineData("null")]
    [InlineData("""{ "segments": null, "publisher": {} }""")]
    [InlineData("""{ "state": "secure", "issuedAt": "0001-01-01T00:00:00Z", "validUntil": "9999-12-31T00:00:00Z" }""")]
    public async Task Whatever_else_is_published_on_the_topic_is_replaced_at_once(string payload)
    {
        var before = Second.Schedule.Sequence;
        foreach (var topic in new[] { "schedule", "standby", "ack/2" })
            _service.Part<Delivery.ScheduleTopics>().Take(new("gridres/north/" + topic, payload, Retained: false));
        await _broker.Exchange();
        Assert.Equal((before + 1, "secure"), (Second.Schedule.Sequence, await Http.State()));
    }

    [Fact]
    public async Task Controllers_take_the_fallback_of_a_service_that_was_restored_at_once()
    {
        _service.BackUp(_service.Folder.PathOf("backup.db"));
        await Http.Run(Cases.Variant(2));
        await _service.Restore(_service.Folder.PathOf("backup.db"), SimulatedBroker.Setting);
        _broker.ConnectService();
        await _broker.Exchange();
        Assert.True(Assert.Single(Second.Schedule.Segments).Fallback);
        Assert.Equal("unverified", await Http.Active());
    }
}
