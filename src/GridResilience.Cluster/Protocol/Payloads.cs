using System.Security.Cryptography;
using Temporalio.Api.Enums.V1;
using Temporalio.Client;
using Temporalio.Exceptions;
using Temporalio.Workflows;

namespace GridResilience.Cluster;

/// <summary>Some bytes, or where the server keeps them.</summary>
/// <param name="Bytes">Null if they are stored.</param>
/// <param name="Sha256">The stored bytes' hash, which is also their name.</param>
/// <param name="Parts">In how many parts they are stored.</param>
internal sealed record Payload(byte[]? Bytes, string? Sha256 = null, int Parts = 0);

/// <summary>
/// Moves data of any size past Temporal's limit of 2 MB on a payload, with no shared disk. Each part is the input of a workflow
/// that does nothing, and is read from that workflow's history for as long as the namespace retains it.
/// </summary>
internal static class Payloads
{
    /// <summary>Up to this many bytes travel in a round's own history, which then stays under Temporal's 10 MB warning.</summary>
    public const int MostInlineBytes = 24_000;

    /// <summary>Under the 512 KiB at which Temporal warns of a large payload.</summary>
    public const int PartBytes = 500_000;

    public static async Task<Payload> SendAsync(this Server server, byte[] bytes, CancellationToken cancellation) =>
        bytes.Length <= MostInlineBytes ? new(bytes) : await server.StoreAsync(bytes, cancellation);

    public static async Task<Payload> StoreAsync(this Server server, byte[] bytes, CancellationToken cancellation)
    {
        var (hash, parts) = (Hash(bytes), bytes.Chunk(PartBytes).ToArray());
        foreach (var (index, part) in parts.Index())
        {
            // Storing the same bytes again starts their retention anew.
            await server.Client.StartWorkflowAsync(PartWorkflow.Name, [part], new(PartId(hash, index), server.Options.TaskQueue)
            {
                IdConflictPolicy = WorkflowIdConflictPolicy.UseExisting,
                ExecutionTimeout = server.Options.Patience,
                Rpc = new() { CancellationToken = cancellation },
            });
        }
        return new(null, hash, parts.Length);
    }

    /// <exception cref="ClusterException">The server has lost the bytes, or has others in their place.</exception>
    public static async Task<byte[]> FetchAsync(this Server server, Payload payload, CancellationToken cancellation)
    {
        if (payload.Bytes is { } inline) return inline;
        using var whole = new MemoryStream();
        var fetch = new WorkflowHistoryEventFetchOptions { Rpc = new() { CancellationToken = cancellation } };
        try
        {
            for (var index = 0; index < payload.Parts; index++)
            {
                var started = await server.Client.GetWorkflowHandle(PartId(payload.Sha256!, index))
                    .FetchHistoryEventsAsync(fetch).FirstAsync(cancellation);
                whole.Write(started.WorkflowExecutionStartedEventAttributes.Input.Payloads_[0].Data.Span);
            }
        }
        catch (RpcException fault) when (fault.Code == RpcException.StatusCode.NotFound)
        {
            throw new ClusterException(
                "The server no longer has the study's data. Give its namespace a retention longer than a study takes.", fault);
        }
        return whole.ToArray() is var bytes && Hash(bytes) == payload.Sha256 ? bytes
            : throw new ClusterException("The study's data on the server is not what was sent. Run the study again.");
    }

    private static string Hash(byte[] bytes) => Convert.ToHexStringLower(SHA256.HashData(bytes));

    private static string PartId(string hash, int index) => Invariant($"{PartWorkflow.Name}-{hash}-{index}");
}

/// <summary>Holds one part of a payload in its history.</summary>
[Workflow(Name)]
internal sealed class PartWorkflow
{
    public const string Name = "gridres-part";

    [WorkflowRun]
    [System.Diagnostics.CodeAnalysis.SuppressMessage("Performance", "CA1822", Justification = "Temporal needs an instance.")]
    public Task RunAsync() => Task.CompletedTask;
}
