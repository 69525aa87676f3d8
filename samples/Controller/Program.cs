// One actuator's controller. It prints the gains that a real one would apply.
// dotnet run -- mqtt://127.0.0.1:1883 GRID BUS
// MQTT_USERNAME and MQTT_PASSWORD log in. mqtts:// uses TLS, with any of MQTT_CA_FILE, MQTT_CERTIFICATE_FILE and MQTT_KEY_FILE.
using System.Globalization;
using System.Text.Json;
using Controller;
using GridResilience.Host.Settings;
using MQTTnet;
using MQTTnet.Protocol;

CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;
if (args is not [var url, var grid, var number] || !Uri.TryCreate(url, UriKind.Absolute, out var broker)
    || broker.Scheme is not ("mqtt" or "mqtts") || !long.TryParse(number, out var bus))
{
    Console.Error.WriteLine("Usage: Controller mqtt[s]://HOST:PORT GRID BUS");
    return 2;
}
var (tls, setting) = (broker.Scheme == "mqtts", (Func<string, string?>)Environment.GetEnvironmentVariable);
var options = new MqttClientOptionsBuilder().WithTcpServer(broker.IdnHost, broker.Port > 0 ? broker.Port : tls ? 8883 : 1883)
    .WithTimeout(TimeSpan.FromSeconds(10));
if (setting("MQTT_USERNAME") is { } user) options.WithCredentials(user, setting("MQTT_PASSWORD"));

var json = new JsonSerializerOptions(JsonSerializerDefaults.Web) { RespectRequiredConstructorParameters = true };
var (schedule, topic) = (Schedule.None, $"gridres/{grid}/schedule");
using var client = new MqttClientFactory().CreateMqttClient();
client.ApplicationMessageReceivedAsync += async received =>
{
    // A message that cannot be read throws here, and so is not acknowledged and renews no lease.
    var next = JsonSerializer.Deserialize<Schedule>(received.ApplicationMessage.ConvertPayloadToString(), json)!;
    if (schedule.Header.Objection(next.Header, received.ApplicationMessage.Retain, DateTimeOffset.UtcNow) is { } objection)
    {
        Console.Error.WriteLine($"A schedule is ignored: {objection}.");
        return;
    }
    Volatile.Write(ref schedule, next);
    using var limit = new CancellationTokenSource(TimeSpan.FromSeconds(10));
    // Say "leadLag" only if the controller really applies (low + high·sT)/(1 + sT): the service then turns such gains on.
    var answer = JsonSerializer.Serialize(new { next.Change, Understands = (string[])["leadLag"] }, json);
    var result = await client.PublishStringAsync(
        $"gridres/{grid}/ack/{bus}", answer, MqttQualityOfServiceLevel.AtLeastOnce, cancellationToken: limit.Token);
    if (!result.IsSuccess) Console.Error.WriteLine($"The broker answers {result.ReasonCode} to the acknowledgement.");
};
_ = Task.Run(async () =>
{
    for (var (subscribed, seconds) = (false, 1); ; await Task.Delay(1000))
    {
        try
        {
            if (!client.IsConnected)
            {
                subscribed = false;
                await ConnectAsync();
            }
            if (!subscribed) subscribed = await SubscribeAsync();
            // Some brokers grant any subscription, and then withhold the messages.
            else if (seconds++ % 30 == 0 && DateTimeOffset.UtcNow >= Volatile.Read(ref schedule).ValidUntil)
                Console.Error.WriteLine($"No schedule comes on {topic}. Check the service and the broker's access rules.");
        }
        catch (Exception fault)
        {
            Console.Error.WriteLine($"No broker: {fault.GetBaseException().Message}");
        }
    }
});

// The control loop never waits for the network, so the lease ends on time whatever has become of it.
for (var applied = ""; ; Thread.Sleep(5))
{
    var (known, now) = (Volatile.Read(ref schedule), DateTimeOffset.UtcNow);
    var (designId, gain) = known.At(now);
    var design = known.Designs.GetValueOrDefault(designId);
    var row = ((design?.LeadLagGainsMwPerHz ?? design?.Gains)?.GetValueOrDefault(gain) ?? []).Where(entry => entry[0] == bus)
        .Select(entry => $"{entry[2]:G4} {design!.Unit} on bus {entry[1]}"
            + (entry is [_, _, _, var high] ? $" ({high:G4} past a corner time of {design.Controller?.CornerSeconds} s)" : ""));
    var lease = design is not null && now >= known.ValidUntil ? $" (the lease ended at {known.ValidUntil.UtcDateTime:O})" : "";
    var state = design is null ? "off" : $"{gain} of design {designId}{lease}: {string.Join(", ", row)}";
    if (state != applied) Console.WriteLine($"{now.UtcDateTime:O} {applied = state}");
}

async Task ConnectAsync()
{
    // The files are read at each connection, so that a renewed certificate is used.
    var secure = tls
        ? new BrokerTls(broker.IdnHost, setting("MQTT_CA_FILE"), setting("MQTT_CERTIFICATE_FILE"), setting("MQTT_KEY_FILE"))
        : null;
    MqttClientConnectResultCode answer;
    try
    {
        answer = (await client.ConnectAsync((secure is null ? options : options.WithStreamProvider(secure)).Build())).ResultCode;
    }
    catch (Exception fault) when (secure?.Hint is { } hint)
    {
        throw new IOException($"{fault.GetBaseException().Message.TrimEnd('.')}. {hint}");
    }
    if (answer != MqttClientConnectResultCode.Success) throw new IOException($"It answers {answer} to the connection.");
}

async Task<bool> SubscribeAsync()
{
    var answer = (await client.SubscribeAsync(topic, MqttQualityOfServiceLevel.AtLeastOnce)).Items.Single().ResultCode;
    if (answer <= MqttClientSubscribeResultCode.GrantedQoS2) return true;
    Console.Error.WriteLine($"The broker answers {answer} to the subscription to {topic}.");
    return false;
}
