using System.CommandLine;
using System.Runtime.CompilerServices;
using GridResilience.Host;
using GridResilience.Host.Settings;

namespace GridResilience.Cli;

internal static class ServeCommand
{
    public static Command Create(Terminal terminal)
    {
        var data = Flags.Value("--data", "DIR", "The folder for the store and the inbox. It is made if it is missing.");
        var urls = Flags.Value(
            "--urls", "URLS", $"Where to listen. Off loopback it needs API keys. [{ServeConfiguration.DefaultUrls}]");
        var config = Flags.Value("--config", "FILE", "Settings in JSON, with times in seconds and rates in 1/s.");
        var demo = Flags.Switch("--demo", "Feed the service bundled grids with changing load, outages and made-up PMUs.");
        var command = new ExampleCommand(
            "serve", "Keep a secure schedule for each grid as its snapshots arrive, with a dashboard.",
            "gridres serve --data data --demo") { data, urls, config, demo };
        command.SetAction(parsed => Serve(
            parsed.GetValue(data), parsed.GetValue(urls), parsed.GetValue(config), parsed.GetValue(demo), terminal.Cancellation));
        return command;
    }

    /// <summary>Only this method names the host's types, so that the other commands never load the web server.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int Serve(string? data, string? urls, string? config, bool demo, CancellationToken cancellation) =>
        ServiceApplication.RunAsync(new ServeOptions(data, urls, config, demo), cancellation).GetAwaiter().GetResult()
            ? ExitCode.Done
            : ExitCode.Defect;
}
