using System.CommandLine;
using System.Globalization;
using System.Net;
using System.Threading.Channels;
using GridResilience.Host;
using GridResilience.Reports;

namespace GridResilience.Cli;

internal static class ControlCommand
{
    /// <summary>The lines that may wait for a reader who does not keep up. Older ones are dropped.</summary>
    private const int Backlog = 4096;

    public static Command Create(Terminal terminal)
    {
        static Option<string> Needed(string name, string placeholder, string description) =>
            new(name) { HelpName = placeholder, Description = description, Required = true };
        Option<string> broker =
            Needed("--broker", "URL", "mqtt://HOST:PORT or mqtts://. MQTT_USERNAME and MQTT_PASSWORD log in."),
            grid = Needed("--grid", "NAME", "The grid, as the service spells it."),
            bus = Needed("--bus", "N", "The actuator's bus."),
            metrics = Flags.Value("--metrics", "PORT", "Serve Prometheus metrics on loopback, or on IP:PORT.");
        var pmus = new Option<string[]>("--pmu")
        {
            HelpName = "URL",
            Description = "[BUS=]tcp://HOST:PORT/IDCODE, or udp://. Give each stream.",
            Required = true,
            AllowMultipleArgumentsPerToken = true,
        };
        var quiet = Flags.Switch("--quiet", "Do not print the set-points and the status.");
        var command = new ExampleCommand("control", "Run one actuator's controller and its guard on PMU streams.",
            "gridres control --broker mqtt://127.0.0.1:1883 --grid north --bus 8 --pmu tcp://127.0.0.1:4712/1")
        { broker, grid, bus, pmus, metrics, quiet };
        command.SetAction(parsed =>
        {
            var number = long.TryParse(parsed.GetValue(bus), NumberStyles.None, CultureInfo.InvariantCulture, out var value)
                ? value
                : throw new InputException($"--bus is '{parsed.GetValue(bus)}'. Give the number of the actuator's bus.");
            var options = new ControllerOptions(parsed.Broker(broker), parsed.GetRequiredValue(grid), number,
                parsed.GetRequiredValue(pmus));
            RunAsync(options, parsed.EndPoint(metrics), parsed.GetValue(quiet), terminal).GetAwaiter().GetResult();
            return ExitCode.Done;
        });
        return command;
    }

    private static async Task RunAsync(ControllerOptions options, IPEndPoint? metrics, bool isQuiet, Terminal terminal)
    {
        static Channel<string> Lines() =>
            Channel.CreateBounded<string>(new BoundedChannelOptions(Backlog) { FullMode = BoundedChannelFullMode.DropOldest });
        var (output, notices) = (Lines(), Lines());
        void Say(string text) => notices.Writer.TryWrite(Invariant($"{DateTime.UtcNow:HH:mm:ss.f} {text}"));
        var controller = new ActuatorController(options)
        {
            OnNotice = Say,
            OnGuard = status => Say($"The actuator at {GuardWords.Of(status)}."),
            OnPublished = isQuiet ? null : (word, payload) => output.Writer.TryWrite($"{{\"kind\":\"{word}\",{payload[1..]}"),
        };
        var (server, url) = metrics is null ? default : await controller.Metrics.ServeAsync(metrics, terminal.Cancellation);
        await using var _ = server;
        if (server is not null) Say($"Metrics are at {url}");
        Task[] printing = [Print(output, line => terminal.Output.Write(line + "\n")), Print(notices, terminal.Tell)];
        await controller.RunAsync(terminal.Cancellation);
        output.Writer.Complete();
        notices.Writer.Complete();
        await Task.WhenAny(Task.WhenAll(printing), Task.Delay(TimeSpan.FromSeconds(1), CancellationToken.None));
    }

    /// <summary>On a thread of its own, since a full pipe blocks it.</summary>
    private static Task Print(Channel<string> lines, Action<string> write) => Task.Factory.StartNew(() =>
    {
        foreach (var line in lines.Reader.ReadAllAsync().ToBlockingEnumerable()) write(line);
    }, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
}
