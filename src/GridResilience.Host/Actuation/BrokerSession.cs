using System.Threading.Channels;
using GridResilience.Host.Delivery;
using GridResilience.Host.Settings;
using MQTTnet;
using MQTTnet.Protocol;

namespace GridResilience.Host.Actuation;

/// <summary>
/// A connection to a broker that comes back by itself. Sending never waits, and what could not be sent is dropped, since an old
/// set-point is worse than none.
/// </summary>
/// <param name="broker">The broker.</param>
/// <param name="filters">The topics to subscribe to.</param>
/// <param name="receive">Takes each message.</param>
/// <param name="say">Told when the connection fails for a new reason, and when it is back.</param>
internal sealed class BrokerSession(MqttSettings broker, string[] filters, Action<BrokerMessage> receive, Action<string> say)
{
    /// <summary>The messages that may wait: a quarter of a second of set-points, past which they are of no use.</summary>
    private const int Backlog = 16;

    /// <summary>The wait before connecting again, and for the last messages at the end.</summary>
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(1);

    private readonly Channel<BrokerMessage> _outbox =
        Channel.CreateBounded<BrokerMessage>(new BoundedChannelOptions(Backlog) { FullMode = BoundedChannelFullMode.DropOldest });

    private volatile bool _isConnected;
    private string? _fault;

    public bool IsConnected => _isConnected;

    public void Send(string topic, string payload) => _outbox.Writer.TryWrite(new(topic, payload, Retained: false));

    /// <summary>Runs until it is cancelled, and then sends what is waiting.</summary>
    public async Task RunAsync(CancellationToken cancellation)
    {
        while (!cancellation.IsCancellationRequested)
        {
            try
            {
                await ServeAsync(cancellation);
            }
            catch (Exception fault) when (fault is not OutOfMemoryException)
            {
                var cause = fault is OperationCanceledException ? "It does not answer."
                    : fault.GetBaseException().Message.TrimEnd('.') + ".";
                if (_fault != cause && !cancellation.IsCancellationRequested)
                    say($"The broker at {broker.Address} cannot be used. {cause} Trying again.");
                _fault = cause;
            }
            _isConnected = false;
            await Task.Delay(Pause, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task ServeAsync(CancellationToken cancellation)
    {
        using var client = new MqttClientFactory().CreateMqttClient();
        using var lost = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        client.ApplicationMessageReceivedAsync += received =>
        {
            var message = received.ApplicationMessage;
            receive(new(message.Topic, message.ConvertPayloadToString() ?? "", message.Retain));
            return Task.CompletedTask;
        };
        client.DisconnectedAsync += _ => lost.CancelAsync();
        await ConnectAsync(client, cancellation);
        if (_fault is not null) say($"The broker at {broker.Address} is reached.");
        (_fault, _isConnected) = (null, true);
        for (var isEnding = false; !isEnding;)
        {
            await ((Task)_outbox.Reader.WaitToReadAsync(lost.Token).AsTask())
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            isEnding = cancellation.IsCancellationRequested;
            if (!client.IsConnected) throw new IOException("The connection was lost.");
            using var limit = new CancellationTokenSource(isEnding ? Pause : MqttSettings.AnswerLimit);
            while (_outbox.Reader.TryRead(out var message))
                await client.PublishStringAsync(message.Topic, message.Payload, cancellationToken: limit.Token);
        }
    }

    private async Task ConnectAsync(IMqttClient client, CancellationToken cancellation)
    {
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        limit.CancelAfter(MqttSettings.AnswerLimit);
        var answer = await MqttDelivery.LogInAsync(client, broker.ClientOptions(), limit.Token);
        if (answer.ResultCode != MqttClientConnectResultCode.Success) throw new IOException($"It answers {answer.ResultCode}.");
        while (_outbox.Reader.TryRead(out _)) { }
        foreach (var filter in filters)
        {
            var granted = (await client.SubscribeAsync(filter, MqttQualityOfServiceLevel.AtLeastOnce, limit.Token)).Items.Single()
                .ResultCode;
            if (granted <= MqttClientSubscribeResultCode.GrantedQoS2) continue;
            if (filter == filters[0]) throw new IOException($"It answers {granted} to the subscription to {filter}.");
            say($"The broker answers {granted} to the subscription to {filter}. Check its access rules.");
        }
    }
}
