using GridResilience.Host.Settings;
using GridResilience.Host.Storage;
using GridResilience.Host.Tracking;
using MQTTnet;
using MQTTnet.Protocol;

namespace GridResilience.Host.Delivery;

/// <summary>Keeps the connection to the broker, over which <see cref="ScheduleTopics"/> speaks.</summary>
internal sealed class MqttDelivery(
    BulletinFeed feed, ScheduleTopics topics, OtherServices others, ServiceAlarms alarms, ServiceSettings settings,
    TimeProvider clock, ILogger<MqttDelivery> log) : IServiceLoop
{
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(1);

    /// <summary>MQTT does not say when the last retained message has come. They follow the subscription closely.</summary>
    private static readonly TimeSpan RetainedWait = TimeSpan.FromMilliseconds(200);
    private string? _fault;
    private bool _wasConnected;

    public async Task RunAsync(CancellationToken stopping)
    {
        if (settings.Delivery.Mqtt is not { } broker) return;
        while (true)
        {
            try
            {
                await ServeAsync(broker, stopping);
            }
            catch (Exception fault)
            {
                stopping.ThrowIfCancellationRequested();
                var cause = fault is OperationCanceledException ? "The connection was lost." : fault.GetBaseException().Message;
                if (_fault != cause) log.BrokerFailed(broker.Address, Log.Printable(cause));
                _fault = cause;
                alarms.Set(AlarmKind.Broker, AlarmPriority.High,
                    $"The broker at {broker.Address} cannot be used, so controllers fall back when their lease ends. "
                    + $"{cause.TrimEnd('.')}. The service keeps trying. Check the broker, and the settings under Delivery:Mqtt.");
            }
            await Task.Delay(Pause, clock, stopping);
        }
    }

    /// <summary>MQTTnet drops its own time limit from any call that is given a token.</summary>
    private static async Task<T> InTimeAsync<T>(Func<CancellationToken, Task<T>> request, CancellationToken cancellation)
    {
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        limit.CancelAfter(MqttSettings.AnswerLimit);
        try
        {
            return await request(limit.Token).WaitAsync(limit.Token);
        }
        catch (Exception) when (limit.IsCancellationRequested && !cancellation.IsCancellationRequested)
        {
            throw new IOException(Invariant($"It has not answered within {MqttSettings.AnswerLimit.TotalSeconds} s."));
        }
    }

    private async Task ServeAsync(MqttSettings broker, CancellationToken stopping)
    {
        using var connected = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        using var client = new MqttClientFactory().CreateMqttClient();
        client.ApplicationMessageReceivedAsync += received =>
        {
            var message = received.ApplicationMessage;
            topics.Take(new(message.Topic, message.ConvertPayloadToString() ?? "", message.Retain));
            return Task.CompletedTask;
        };
        var largest = await ConnectAsync(client, broker, stopping);
        topics.Connected();
        Task[] both =
        [
            feed.RunAsync(
                () => topics.SendDueAsync(message => PublishAsync(client, message, largest, connected.Token)), connected.Token),
            WatchAsync(client, broker, connected.Token),
        ];
        var first = await Task.WhenAny(both);
        await connected.CancelAsync();
        await Task.WhenAll(both).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await first;
    }

    /// <summary>Gives the size of the largest packet that the broker takes, in bytes, if it states one.</summary>
    private async Task<uint?> ConnectAsync(IMqttClient client, MqttSettings broker, CancellationToken stopping)
    {
        var options = broker.ClientOptions();
        // A broker drops a client when another of the same id connects, and the other service may well have this one's.
        if (topics.StandingBy.Any() || (_wasConnected && others.AnyLeads)) options.ClientId += "-" + others.Own.Instance[..8];
        _wasConnected = false;
        var result = await InTimeAsync(token => LogInAsync(client, options, token), stopping);
        if (result.ResultCode != MqttClientConnectResultCode.Success) throw new IOException($"It answers {result.ResultCode}.");
        _wasConnected = true;
        foreach (var filter in ScheduleTopics.ServiceFilters.Prepend(ScheduleTopics.AcknowledgementFilter))
        {
            var granted =
                await InTimeAsync(token => client.SubscribeAsync(filter, MqttQualityOfServiceLevel.AtLeastOnce, token), stopping);
            if (granted.Items.Single().ResultCode is not (> MqttClientSubscribeResultCode.GrantedQoS2 and var refusal)) continue;
            if (filter == ScheduleTopics.AcknowledgementFilter)
                throw new IOException($"It answers {refusal} to the subscription.");
            log.SubscriptionRefused(broker.Address, filter);
        }
        await Task.Delay(RetainedWait, stopping);
        return result.MaximumPacketSize is > 0 and var bytes ? bytes : null;
    }

    internal static async Task<MqttClientConnectResult> LogInAsync(
        IMqttClient client, MqttClientOptions options, CancellationToken cancellation)
    {
        try
        {
            return await client.ConnectAsync(options, cancellation);
        }
        catch (Exception fault)
            when (options.ChannelOptions is MqttClientTcpOptions { StreamProvider: BrokerTls { Hint: { } hint } })
        {
            throw new IOException($"{fault.GetBaseException().Message.TrimEnd('.')}. {hint}");
        }
    }

    /// <summary>The alarm ends only after a pause, by which a broker that drops the connection at once has done so.</summary>
    private async Task WatchAsync(IMqttClient client, MqttSettings broker, CancellationToken cancellation)
    {
        await Task.Delay(Pause, clock, cancellation);
        while (true)
        {
            if (!client.IsConnected) throw new IOException("The connection was lost.");
            topics.Review();
            if (_fault is not null) log.BrokerReached(broker.Address);
            _fault = null;
            alarms.Set(AlarmKind.Broker, AlarmPriority.High, message: null);
            await Task.Delay(BulletinFeed.Tick, clock, cancellation);
        }
    }

    private static async Task<string?> PublishAsync(
        IMqttClient client, BrokerMessage message, uint? largest, CancellationToken cancellation)
    {
        const int headerBytes = 32;
        var packet = new MqttApplicationMessageBuilder().WithTopic(message.Topic).WithPayload(message.Payload)
            .WithContentType("application/json").WithQualityOfServiceLevel(MqttQualityOfServiceLevel.AtLeastOnce)
            .WithRetainFlag(message.Retained).Build();
        // A broker answers a packet that is too large by closing the connection, which all grids share.
        if (packet.Payload.Length + message.Topic.Length + headerBytes > largest)
            return Invariant($"It takes {largest} bytes, which is too few for the message on {message.Topic}.");
        var result = await InTimeAsync(token => client.PublishAsync(packet, token), cancellation);
        return result.IsSuccess ? null : $"It answers {result.ReasonCode} to the message on {message.Topic}.";
    }
}
