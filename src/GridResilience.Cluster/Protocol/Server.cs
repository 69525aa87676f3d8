using System.Globalization;
using System.Text.RegularExpressions;
using Temporalio.Api.Enums.V1;
using Temporalio.Client;
using Temporalio.Exceptions;
using Temporalio.Runtime;

namespace GridResilience.Cluster;

/// <summary>A connection to a Temporal server.</summary>
internal sealed partial class Server
{
    private static readonly TimeSpan ConnectLimit = TimeSpan.FromSeconds(15);

    /// <summary>The SDK's native library would write its own log among the results, and report on this machine.</summary>
    private static readonly Lazy<TemporalRuntime> Runtime =
        new(() => new(new() { Telemetry = new() { Logging = null }, WorkerHeartbeatInterval = null }));

    private Server(ClusterOptions options, TemporalClient client) => (Options, Client) = (options, client);

    public ClusterOptions Options { get; }

    public TemporalClient Client { get; }

    /// <summary>What a worker calls itself. The server lists these, and <see cref="CoresAsync"/> reads them.</summary>
    public static string WorkerName =>
        Invariant($"{Environment.ProcessId}@{Environment.MachineName} cores={Environment.ProcessorCount}");

    /// <exception cref="InputException">An option is at fault.</exception>
    /// <exception cref="ClusterException">There is no such server, or it lacks the namespace.</exception>
    public static async Task<Server> ConnectAsync(ClusterOptions options, CancellationToken cancellation)
    {
        var connect = options.ConnectOptions();
        try
        {
            connect.Runtime = Runtime.Value;
            var client = await TemporalClient.ConnectAsync(connect).WaitAsync(ConnectLimit, cancellation);
            await client.WorkflowService.DescribeNamespaceAsync(
                new() { Namespace = options.Namespace }, new() { Timeout = ConnectLimit, CancellationToken = cancellation });
            return new(options, client);
        }
        catch (DllNotFoundException fault)
        {
            throw new ClusterException(
                "Temporal's native library cannot be loaded. On Windows, install the Visual C++ Redistributable.", fault);
        }
        catch (RpcException fault) when (fault.Code == RpcException.StatusCode.NotFound)
        {
            throw new ClusterException($"The Temporal server at {options.Address} has no namespace '{options.Namespace}'. "
                + "Create it there, or name one that it has.", fault);
        }
        catch (Exception fault) when (fault is InvalidOperationException or RpcException or TimeoutException)
        {
            cancellation.ThrowIfCancellationRequested();
            throw new ClusterException(
                $"The Temporal server at {options.Address} cannot be used: {Cause(fault, options)}", fault);
        }
    }

    /// <summary>The cores of the workers that have asked for work lately, and at least 1.</summary>
    public async Task<int> CoresAsync(CancellationToken cancellation)
    {
        // A worker whose cores are all busy asks for no batches, but always for workflow tasks.
        var queue = await Client.WorkflowService.DescribeTaskQueueAsync(new()
        {
            Namespace = Options.Namespace,
            TaskQueue = new() { Name = Options.TaskQueue },
            TaskQueueType = TaskQueueType.Workflow,
        }, new() { Retry = true, CancellationToken = cancellation });
        return Math.Max(1, queue.Pollers.Select(poller => poller.Identity).Distinct().Select(name => CoresInName().Match(name))
            .Where(match => match.Success).Sum(match => int.Parse(match.Groups[1].ValueSpan, CultureInfo.InvariantCulture)));
    }

    /// <summary>The SDK gives no code for a failed connection, only its native library's chain of errors as text.</summary>
    private static string Cause(Exception fault, ClusterOptions options)
    {
        bool Says(string text) => fault.Message.Contains(text, StringComparison.OrdinalIgnoreCase);
        return fault switch
        {
            TimeoutException =>
                Invariant($"it has not answered in {ConnectLimit.TotalSeconds} s. Check the address, and any firewall."),
            _ when Says("ConnectionRefused") => "nothing listens there. Start the server, or correct the address.",
            _ when Says("dns error") => "that host is not known. Correct the address.",
            _ when Says("UnknownIssuer") || Says("BadSignature") =>
                "its certificate's issuer is not trusted. Give that authority's certificate as the CA file.",
            _ when Says("NotValidForName") => "its certificate is for another name. Use the name that it is for.",
            _ when Says("Expired") => "a certificate has expired. Renew it.",
            _ when Says("InvalidContentType") => "it does not speak TLS. Set TLS up there, or turn it off here.",
            _ => (!options.UsesTls ? "it may need TLS, which is off here, or be another kind of server."
                : options.CertificateFile is null ? "it may ask for a client certificate, and none is given."
                : "it may have refused the client certificate.") + $" The connection reports: {fault.Message}",
        };
    }

    [GeneratedRegex(" cores=([0-9]{1,4})$")]
    private static partial Regex CoresInName();
}
