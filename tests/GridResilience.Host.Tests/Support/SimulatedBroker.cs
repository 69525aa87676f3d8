using GridResilience.Host.Delivery;
using GridResilience.Host.Tracking;
using Microsoft.AspNetCore.Builder;

namespace GridResilience.Host.Tests.Support;

/// <summary>An actuator's controller, with the sample's rules for which schedule it takes and which gain it applies.</summary>
internal sealed class SimulatedController(long bus)
{
    public long Bus => bus;

    public Controller.Schedule Schedule { get; set; } = Controller.Schedule.None;

    /// <summary>Asked for each schedule on its way to the controller.</summary>
    public Func<bool> LosesSchedule { get; set; } = () => false;

    public Func<bool> LosesAnswer { get; set; } = () => false;

    /// <summary>Its entries of the gain that it has on.</summary>
    public IEnumerable<double[]> RowAt(DateTimeOffset time) => Schedule.At(time) is var (designId, gain)
        && Schedule.Designs.GetValueOrDefault(designId)?.Gains.GetValueOrDefault(gain) is { } entries
            ? entries.Where(entry => entry[0] == bus)
            : [];
}

/// <summary>
/// Takes the place of the connection to the broker, so that a test decides when north's messages travel, and which are lost.
/// </summary>
internal sealed class SimulatedBroker(Service service, params long[] buses)
{
    public const string Setting = "Delivery:Mqtt:Host=127.0.0.1";

    public SimulatedController[] Controllers { get; } = [.. buses.Select(bus => new SimulatedController(bus))];

    public BrokerMessage? Retained { get; private set; }

    private ScheduleTopics Topics => service.Part<ScheduleTopics>();

    public static void RemoveConnection(WebApplicationBuilder builder) =>
        builder.Services.Remove(builder.Services.Single(one => one.ImplementationType == typeof(MqttDelivery)));

    /// <summary>Lets messages travel until none is due, and brings the alarms up to date.</summary>
    public async Task Exchange()
    {
        for (var sent = true; sent;)
        {
            sent = false;
            service.Part<GridRegistry>().CatchUp();
            await Topics.SendDueAsync(message =>
            {
                (Retained, sent) = (message, true);
                foreach (var controller in Controllers) Deliver(controller, message with { Retained = false });
                return Task.FromResult<string?>(null);
            });
        }
        Topics.Review();
    }

    /// <summary>Lets time pass a second at a time, with messages.</summary>
    public async Task Pass(int seconds)
    {
        await Exchange();
        for (var second = 0; second < seconds; second++)
        {
            service.Advance(1);
            await Exchange();
        }
    }

    /// <summary>The broker comes back with nothing, or with the message of a backup, and everyone connects again.</summary>
    public void Restart(BrokerMessage? retained)
    {
        Retained = retained;
        foreach (var controller in Controllers) Subscribe(controller);
        ConnectService();
    }

    public void ConnectService()
    {
        if (Retained is not null) Topics.Take(Retained);
        Topics.Connected();
    }

    /// <summary>The controller's connection works again.</summary>
    public void Mend(SimulatedController controller)
    {
        controller.LosesSchedule = controller.LosesAnswer = () => false;
        Subscribe(controller);
    }

    public void Answer(long bus, string? change) => Topics.Take(
        new(Invariant($"gridres/north/ack/{bus}"), new JsonObject { ["change"] = change }.ToJsonString(), Retained: false));

    private void Subscribe(SimulatedController controller)
    {
        if (Retained is not null) Deliver(controller, Retained);
    }

    private void Deliver(SimulatedController controller, BrokerMessage message)
    {
        var next = ServiceJson.Read<Controller.Schedule>(message.Payload);
        if (controller.LosesSchedule()) return;
        if (controller.Schedule.Header.Objection(next.Header, message.Retained, service.Clock.GetUtcNow()) is not null) return;
        controller.Schedule = next;
        if (!controller.LosesAnswer()) Answer(controller.Bus, next.Change);
    }
}
