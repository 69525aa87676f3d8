using System.CommandLine;
using GridResilience.Cluster;

namespace GridResilience.Cli;

internal static class WorkerCommand
{
    public static Command Create(Terminal terminal)
    {
        var cluster = new ClusterFlag("The Temporal server. Off loopback TLS is on, unless TEMPORAL_TLS is false.");
        cluster.Option.Required = true;
        var command = new ExampleCommand("worker", "Do contingencies and faults for the commands that are given --cluster.",
            "gridres worker --cluster 127.0.0.1:7233") { cluster.Option };
        command.SetAction(parsed =>
        {
            ClusterWorker.RunAsync(cluster.Read(parsed)!, line => terminal.Tell(Invariant($"{DateTime.UtcNow:HH:mm:ss} {line}")),
                terminal.Cancellation).GetAwaiter().GetResult();
            return ExitCode.Done;
        });
        return command;
    }
}
