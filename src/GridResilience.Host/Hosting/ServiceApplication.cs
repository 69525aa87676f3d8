using System.Net.Sockets;
using System.Security.Cryptography;
using GridResilience.Host.Feeds;
using GridResilience.Host.Http;
using GridResilience.Host.Measurement;
using GridResilience.Host.Settings;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;

namespace GridResilience.Host;

/// <summary>The plug-in in a web application of its own.</summary>
internal static class ServiceApplication
{
    public const string Name = "gridres";

    /// <summary>Serves until a signal, the service manager or the token stops it. False if a defect stopped it.</summary>
    /// <exception cref="InputException">The service cannot start as it is set up.</exception>
    public static async Task<bool> RunAsync(ServeOptions options, CancellationToken cancellation)
    {
        // A study fills the thread pool, which would add threads for requests only slowly.
        ThreadPool.GetMinThreads(out var workers, out var ports);
        ThreadPool.SetMinThreads(workers + 2 * Environment.ProcessorCount + 8, ports);
        try
        {
            await using var app = Build(options);
            await StartAsync(app);
            var service = app.Services.GetServices<IHostedService>().OfType<GridService>().Single();
            bool Crashed() => service.ExecuteTask is { IsFaulted: true };
            using var onStop = app.Lifetime.ApplicationStopping.Register(() => { if (Crashed()) WindowsService.EndAsFailed(); });
            await app.WaitForShutdownAsync(cancellation);
            return !Crashed();
        }
        catch (InputException fault)
        {
            WindowsService.LogFailedStart(fault.Message);
            throw;
        }
    }

    public static WebApplication Build(ServeOptions options, Action<WebApplicationBuilder>? adjust = null)
    {
        // The usual builder would read and watch files in whatever folder the service is started from.
        var builder = WebApplication.CreateEmptyBuilder(
            new() { ContentRootPath = AppContext.BaseDirectory, ApplicationName = Name });
        if (options.Demo) AddDemo(builder);
        ServeConfiguration.Fill(builder.Configuration, options);
        builder.WebHost.UseKestrel(kestrel =>
        {
            kestrel.AddServerHeader = false;
            kestrel.Configure(builder.Configuration.GetSection("Kestrel"));
        });
        builder.Services.AddSystemd().AddWindowsService(service => service.ServiceName = "GridResilience");
        builder.Services.Configure<HostOptions>(host => host.ShutdownTimeout = TimeSpan.FromSeconds(3));
        builder.Logging.AddConfiguration(builder.Configuration.GetSection("Logging")).AddConsole();
        builder.Services.AddRoutingCore().AddGridResilience(builder.Configuration);
        adjust?.Invoke(builder);
        var app = builder.Build();
        app.UseStatusCodePages(page => Problems.ForStatus(page.HttpContext).ExecuteAsync(page.HttpContext));
        app.MapGridResilience();
        return app;
    }

    /// <summary>The PMUs listen first, since the settings name their port. The container closes them when it ends.</summary>
    private static void AddDemo(WebApplicationBuilder builder)
    {
        var pmus = DemoPmu.Listen();
        builder.Configuration.AddInMemoryCollection(DemoSource.Settings.Concat(DemoPmu.Settings(pmus)));
        builder.Services.AddSingleton<ISnapshotSource, DemoSource>();
        builder.Services.AddSingleton(_ => pmus).AddSingleton<IServiceLoop, DemoPmu>();
    }

    private static async Task StartAsync(WebApplication app)
    {
        try
        {
            await app.StartAsync();
        }
        catch (Exception fault) when (fault is IOException or FormatException or InvalidOperationException or ArgumentException
            or UnauthorizedAccessException or SocketException or CryptographicException)
        {
            throw new InputException(
                $"The web server cannot start. {fault.Message} Check --urls and the Kestrel settings.", fault);
        }
    }
}
