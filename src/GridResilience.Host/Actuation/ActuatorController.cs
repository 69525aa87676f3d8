using System.Text.Json;
using GridResilience.FullModel;
using GridResilience.Host.Actuation;
using GridResilience.Host.Delivery;
using GridResilience.Host.Tracking;
using GridResilience.Reports;

namespace GridResilience.Host;

/// <summary>
/// One actuator's controller, as <c>gridres control</c> runs it. It follows the service's schedule and lease over MQTT, reads its
/// PMUs, runs the control law and the guard, and publishes its set-points and its status. The control never waits for the
/// network. Neither may the callbacks, which come on any thread.
/// </summary>
public sealed class ActuatorController
{
    /// <summary>How often the local PMU is checked: five times within the time after which it counts as missing.</summary>
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(50);

    /// <summary>A status each second shows that the controller is alive.</summary>
    private const int TicksBetweenStatuses = 20;

    private readonly ControllerOptions _options;
    private readonly PmuSource[] _sources;
    private readonly ControlLoop _loop;
    private readonly BrokerSession _broker;

    /// <summary>Checks the options, and connects to nothing yet.</summary>
    /// <exception cref="InputException">An option is at fault.</exception>
    public ActuatorController(ControllerOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        if (!GridName.IsValid(options.Grid))
            throw new InputException("`Grid` is not a grid's name. Give it as the service spells it.");
        (_options, _sources) = (options, PmuSource.AllOf(options.Pmus));
        _loop = new(options.Bus, TimeProvider.System, Give, text => OnNotice?.Invoke(text));
        _broker = new(options.Broker.Settings(), [$"gridres/{options.Grid}/schedule", Topic("reset")], Receive, text =>
            OnNotice?.Invoke(text));
        Metrics = new(_loop, _sources, () => _broker.IsConnected);
    }

    /// <summary>Takes each set-point. It is 0 MW while there is no schedule, and when the controller stops.</summary>
    public Action<ActuatorSetPoint>? OnSetPoint { get; init; }

    /// <summary>Takes each change in what the guard does.</summary>
    public Action<GuardStatus>? OnGuard { get; init; }

    /// <summary>Takes a sentence when a connection, a stream or the schedule changes.</summary>
    public Action<string>? OnNotice { get; init; }

    /// <summary>Takes the topic's word and the payload of each set-point and status that is published.</summary>
    internal Action<string, string>? OnPublished { get; init; }

    internal ControllerMetrics Metrics { get; }

    /// <summary>Runs until it is cancelled, and then publishes a set-point of 0 MW.</summary>
    public async Task RunAsync(CancellationToken cancellation)
    {
        using var connected = new CancellationTokenSource();
        using var reading = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var session = _broker.RunAsync(connected.Token);
        Task[] work =
        [
            WatchAsync(reading.Token),
            .. _sources.Select(source =>
                source.Client.RunAsync(frame => Metrics.Time(() => _loop.Take(source, frame)), reading.Token)),
        ];
        var first = await Task.WhenAny(work);
        await reading.CancelAsync();
        await Task.WhenAll(work).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Give(new(DateTimeOffset.UtcNow, 0, AppliedGain.Off));
        await connected.CancelAsync();
        await session;
        if (!cancellation.IsCancellationRequested) await first;
    }

    private string Topic(string word) => Invariant($"gridres/{_options.Grid}/{word}/{_options.Bus}");

    private void Publish(string word, string payload)
    {
        _broker.Send(Topic(word), payload);
        OnPublished?.Invoke(word, payload);
    }

    private void Give(ActuatorSetPoint setPoint)
    {
        OnSetPoint?.Invoke(setPoint);
        Publish("setpoint", ServiceJson.Write(new SetPointMessage(setPoint.Time, Math.Round(setPoint.Mw, 4) + 0,
            GuardWords.Gains.Of(setPoint.Gain))));
        Metrics.SetPoints.Inc();
    }

    private void Receive(BrokerMessage message)
    {
        if (message.Topic != Topic("reset"))
        {
            if (_loop.Follow(message.Payload, message.Retained) is { } schedule)
                _broker.Send(Topic("ack"),
                    ServiceJson.Write(new { schedule.Message.Change, Understands = (string[])["leadLag"] }));
            return;
        }
        try
        {
            if (!message.Retained && ServiceJson.Read<GuardReset?>(message.Payload) is { } reset) _loop.Reset(reset.Since);
        }
        catch (JsonException)
        {
            OnNotice?.Invoke("A reset is ignored: it cannot be read.");
        }
    }

    private async Task WatchAsync(CancellationToken cancellation)
    {
        using var timer = new PeriodicTimer(Tick);
        var (guard, following, losses) = (_loop.Guard, "", new string?[_sources.Length]);
        for (var ticks = 0; await timer.WaitForNextTickAsync(cancellation); ticks++)
        {
            _loop.Tick();
            var (now, (designId, gain, isLeased)) = (_loop.Guard, _loop.Scheduled);
            var scheduled = gain is AppliedGain.K1 or AppliedGain.K2 ? "switching" : GuardWords.Gains.Of(gain);
            var text = designId is null ? "There is no schedule, so the set-point is 0 MW."
                : Invariant($"Design {designId}: ") + gain switch
                {
                    AppliedGain.Off => "0 MW",
                    AppliedGain.Local => "the local gain",
                    _ => "K1 and K2",
                }
                    + (isLeased ? "." : ", since the lease has ended.");
            if (text != following) OnNotice?.Invoke(text);
            if (!ReferenceEquals(now, guard)) OnGuard?.Invoke(now);
            if (ticks % TicksBetweenStatuses == 0 || text != following || !ReferenceEquals(now, guard))
            {
                Publish("status",
                    ServiceJson.Write(new StatusMessage(DateTimeOffset.UtcNow, designId, scheduled, isLeased, GuardReport.Of(now),
                    _loop.LocalAgeSeconds is { } age ? Math.Round(age, 4) : null, [.. _sources.Select(StreamStatus.Of)])));
            }
            (guard, following) = (now, text);
            foreach (var (k, source) in _sources.Index())
            {
                if (source.Client.Faults.LastCause is { } cause && cause != losses[k])
                    OnNotice?.Invoke($"{source.Address}: {losses[k] = cause}");
            }
        }
    }
}
