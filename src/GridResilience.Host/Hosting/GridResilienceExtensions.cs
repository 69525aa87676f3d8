using GridResilience.Host.Approval;
using GridResilience.Host.Delivery;
using GridResilience.Host.Feeds;
using GridResilience.Host.Http;
using GridResilience.Host.Measurement;
using GridResilience.Host.Runs;
using GridResilience.Host.Settings;
using GridResilience.Host.Storage;
using GridResilience.Host.Tracking;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;

namespace GridResilience.Host;

/// <summary>Adds the service to an application.</summary>
public static class GridResilienceExtensions
{
    /// <summary>
    /// Adds the background service, which needs no web server. The host's start fails with an <see cref="InputException"/> if a
    /// setting is at fault or the data folder is in use. A <see cref="TimeProvider"/> that is registered supplies all time.
    /// </summary>
    /// <param name="services">The host's services.</param>
    /// <param name="configuration">
    /// A configuration with a <c>GridResilience</c> section, or the section itself under any name.
    /// </param>
    public static IServiceCollection AddGridResilience(this IServiceCollection services, IConfiguration configuration)
    {
        ArgumentNullException.ThrowIfNull(configuration);
        if (services.Any(service => service.ServiceType == typeof(ServiceSettings))) return services;
        services.TryAddSingleton(TimeProvider.System);
        services.TryAddSingleton<IStudies, CoreStudies>();
        services.AddSingleton(_ => SettingsReader.Read(configuration));
        services.AddSingleton<Store>().AddSingleton<Telemetry>().AddSingleton<GridRegistry>().AddSingleton<ServiceAlarms>();
        services.AddSingleton<RunQueue>().AddSingleton<Verifier>().AddSingleton<Redesigner>().AddSingleton<RunWorker>();
        services.AddSingleton<Decisions>().AddSingleton<RefusalLog>().AddSingleton<BulletinFeed>()
            .AddSingleton<Acknowledgements>().AddSingleton<GuardReports>().AddSingleton<OtherServices>()
                .AddSingleton<ScheduleTopics>();
        services.AddSingleton<IServiceLoop, Housekeeper>().AddSingleton<IServiceLoop, Dispatcher>();
        services.AddSingleton<IServiceLoop, Inbox>().AddSingleton<IServiceLoop, SourceReader>()
            .AddSingleton<IServiceLoop, DynamicsWatcher>();
        services.AddSingleton<IServiceLoop, ScheduleSender>().AddSingleton<IServiceLoop, MqttDelivery>();
        services.AddSingleton<Meters>().AddSingleton<IServiceLoop>(provider => provider.GetRequiredService<Meters>());
        services.AddSingleton<AccessGuard>().AddSingleton<EventStream>().AddSingleton<ListenerGuard>();
        services.AddHostedService(provider => provider.GetRequiredService<ListenerGuard>()).AddHostedService<GridService>();
        // A worker has no endpoints, and its check of the container would fail on services that describe them.
        if (services.Any(service => service.ServiceType == typeof(Microsoft.AspNetCore.Hosting.IWebHostEnvironment)))
            ApiDescription.AddTo(services);
        return services;
    }

    /// <summary>
    /// Adds the dashboard and the routes, at the root or within a route group. Without API keys they answer only on loopback,
    /// and the host refuses to start on any other address.
    /// </summary>
    /// <returns>A builder for conventions that apply to all of the routes.</returns>
    public static IEndpointConventionBuilder MapGridResilience(this IEndpointRouteBuilder endpoints)
    {
        ArgumentNullException.ThrowIfNull(endpoints);
        var listeners = endpoints.ServiceProvider.GetService<ListenerGuard>()
            ?? throw new InvalidOperationException($"Call {nameof(AddGridResilience)} before {nameof(MapGridResilience)}.");
        listeners.HasRoutes = true;
        var routes = endpoints.MapGroup("").WithGroupName(ApiDescription.Name);
        routes.AddEndpointFilter(Problems.Filter).AddEndpointFilter(endpoints.ServiceProvider.GetRequiredService<AccessGuard>());
        var api = routes.MapGroup("/api/v1");
        GridRoutes.Map(api);
        RunRoutes.Map(api);
        DesignRoutes.Map(api);
        EstimateRoutes.Map(api);
        DecisionRoutes.Map(api);
        AlarmRoutes.Map(api);
        CallerRoute.Map(api);
        OperationRoutes.Map(routes);
        return routes;
    }
}
