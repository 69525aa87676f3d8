using System.Diagnostics;
using System.Net;
using GridResilience.FullModel;
using GridResilience.Reports;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Prometheus;

namespace GridResilience.Host.Actuation;

/// <summary>A controller's figures, for Prometheus.</summary>
internal sealed class ControllerMetrics
{
    private readonly CollectorRegistry _registry = Metrics.NewCustomRegistry();
    private readonly Histogram _frameSeconds;

    public ControllerMetrics(ControlLoop loop, PmuSource[] sources, Func<bool> isConnected)
    {
        var factory = Metrics.WithCustomRegistry(_registry);
        SetPoints = factory.CreateCounter("gridres_control_setpoints_total", "Set-points that have been given.");
        _frameSeconds = factory.CreateHistogram("gridres_control_frame_seconds", "The time spent on a frame, with its set-point.",
            new HistogramConfiguration { Buckets = [0.0001, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.05] });
        Gauge mw = factory.CreateGauge("gridres_control_setpoint_mw", "The last set-point."),
            gain = factory.CreateGauge("gridres_control_gain", "1 for the gain that gave it.", "gain"),
            leased = factory.CreateGauge("gridres_control_leased", "1 while the schedule's lease holds."),
            broker = factory.CreateGauge("gridres_control_broker_connected", "1 while the broker is connected."),
            distrusted = factory.CreateGauge("gridres_control_distrusted_pmus", "PMUs that the guard does not use.", "cause");
        var faults =
            factory.CreateCounter("gridres_control_stream_faults_total", "What has been wrong with a stream.", "stream", "fault");
        _registry.AddBeforeCollectCallback(() =>
        {
            mw.Set(loop.SetPoint.Mw);
            leased.Set(loop.Scheduled.IsLeased ? 1 : 0);
            broker.Set(isConnected() ? 1 : 0);
            foreach (var each in Enum.GetValues<AppliedGain>())
                gain.WithLabels(GuardWords.Gains.Of(each)).Set(loop.SetPoint.Gain == each ? 1 : 0);
            foreach (var cause in Enum.GetValues<Distrust>())
                distrusted.WithLabels(GuardWords.Causes.Of(cause)).Set(loop.Guard.Distrusted.Count(each => each.Cause == cause));
            foreach (var stream in sources.Select(StreamStatus.Of))
            {
                foreach (var (fault, count) in stream.Faults) faults.WithLabels(stream.Address, fault).IncTo(count);
            }
        });
    }

    public Counter SetPoints { get; }

    public void Time(Action work)
    {
        var start = Stopwatch.GetTimestamp();
        work();
        _frameSeconds.Observe(Stopwatch.GetElapsedTime(start).TotalSeconds);
    }

    /// <summary>Serves <c>/metrics</c> until the result is disposed.</summary>
    /// <exception cref="InputException">The address cannot be used.</exception>
    public async Task<(IAsyncDisposable Server, string Url)> ServeAsync(IPEndPoint endPoint, CancellationToken cancellation)
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(endPoint));
        builder.Services.AddSingleton<IHostLifetime, NoLifetime>();
        var server = builder.Build();
        server.UseMetricServer("/metrics", _registry);
        try
        {
            await server.StartAsync(cancellation);
            return (server, server.Urls.First() + "/metrics");
        }
        catch (Exception fault) when (fault is IOException or System.Net.Sockets.SocketException)
        {
            await server.DisposeAsync();
            throw new InputException($"`Metrics` cannot be served at {endPoint}: "
                + $"{fault.GetBaseException().Message.TrimEnd('.')}. Give another port.", fault);
        }
    }

    /// <summary>Signals are the controller's to answer, not the web server's.</summary>
    private sealed class NoLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
