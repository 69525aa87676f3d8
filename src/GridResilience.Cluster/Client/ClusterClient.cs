using System.Runtime.CompilerServices;
using GridResilience.FullModel.Damping;
using Temporalio.Exceptions;

namespace GridResilience.Cluster;

/// <summary>Has a study's questions answered by the workers of a Temporal server.</summary>
internal sealed class ClusterClient : ICluster
{
    /// <summary>With this many batches for each core, the wait for a round's last batch is a few percent of its time.</summary>
    private const int BatchesPerCore = 16;

    /// <summary>The most questions of a batch, which is the work that is done again if a worker is lost.</summary>
    private const int MostQuestions = 32;

    /// <summary>
    /// The most batches of one workflow. Temporal allows 2,000 pending activities, and 50 MB and 51,200 events in a history.
    /// </summary>
    private const int MostBatches = 256;

    /// <summary>
    /// The most bytes of questions in a workflow's input. As text they are still under Temporal's 512 KiB warning.
    /// </summary>
    private const int MostInputBytes = 300_000;

    private readonly Server _server;

    /// <summary>The scenarios of <c>modes</c> ask in turn, and share one stored study.</summary>
    private readonly ConditionalWeakTable<ModelInput, Payload> _stored = [];

    private ClusterClient(Server server) => _server = server;

    /// <summary>Connects, and makes sure of a worker, before the study spends any time.</summary>
    /// <exception cref="InputException">An option is at fault.</exception>
    /// <exception cref="ClusterException">There is no server, or no worker of this version.</exception>
    public static ClusterClient Connect(ClusterOptions options, CancellationToken cancellation)
    {
        var client = new ClusterClient(Task.Run(() => Server.ConnectAsync(options, cancellation)).GetAwaiter().GetResult());
        client.Wait(() => new RoundRun(client._server, []).RunAsync(options.FirstAnswer, (_, _) => { }, cancellation),
            Invariant($"No worker of gridres {options.Version} has answered at {options.Address} in ")
            + Invariant($"{options.FirstAnswer.TotalSeconds} s. A worker takes only the work of its own version. ")
            + $"Start one with 'gridres worker --cluster {options.Address}'.", cancellation);
        return client;
    }

    public IWorkers WorkersFor(ModelInput study, Verifier verifier) => new Workers(this, study, verifier);

    /// <summary>Consecutive batches, in groups that each fit one workflow.</summary>
    internal static IEnumerable<Range> Workflows(Batch[] batches)
    {
        for (int first = 0, end = 0; first < batches.Length; first = end)
        {
            for (var bytes = 0; end < batches.Length && end - first < MostBatches; end++)
            {
                if ((bytes += batches[end].Questions.Bytes?.Length ?? 0) > MostInputBytes) break;
            }
            yield return first..end;
        }
    }

    private async Task AnswerAsync<TAnswer>(ModelInput study, IQuestion<TAnswer>[] questions, TAnswer[] answers,
        Action<int> progress, CancellationToken cancellation)
    {
        if (!_stored.TryGetValue(study, out var stored))
            _stored.AddOrUpdate(study, stored = await _server.StoreAsync(PlainData.Write(study), cancellation));
        var (kind, cores) = (questions[0].GetType(), await _server.CoresAsync(cancellation));
        var size = Math.Min(MostQuestions, 1 + (questions.Length - 1) / (BatchesPerCore * cores));
        var batches = new Batch[1 + (questions.Length - 1) / size];
        await Parallel.ForAsync(0, batches.Length, cancellation, async (k, token) =>
        {
            var some = Array.CreateInstance(kind, Math.Min(size, questions.Length - k * size));
            Array.Copy(questions, k * size, some, 0, some.Length);
            batches[k] = new(stored, kind.Name, await _server.SendAsync(PlainData.Write(some, some.GetType()), token));
        });
        var answered = 0;
        void Receive(int k, byte[] bytes)
        {
            var some = PlainData.Read<TAnswer[]>(bytes);
            if (some.Length != Math.Min(size, questions.Length - k * size))
                throw new ClusterException("A worker has answered other questions than it was asked. Install it again.");
            some.CopyTo(answers, k * size);
            progress(Interlocked.Add(ref answered, some.Length));
        }
        // All the workflows run at once, and the first that fails cancels the others.
        await Parallel.ForEachAsync(Workflows(batches), new ParallelOptions
        {
            MaxDegreeOfParallelism = batches.Length,
            CancellationToken = cancellation,
        }, (range, token) => new(new RoundRun(_server, batches[range])
            .RunAsync(_server.Options.Patience, (k, bytes) => Receive(range.Start.Value + k, bytes), token)));
    }

    private void Wait(Func<Task> work, string ifNoWorker, CancellationToken cancellation)
    {
        try
        {
            Task.Run(work, cancellation).GetAwaiter().GetResult();
        }
        catch (Exception fault) when (fault is RpcException or TimeoutException)
        {
            cancellation.ThrowIfCancellationRequested();
            throw new ClusterException(fault is TimeoutException ? ifNoWorker
                : $"The Temporal server at {_server.Options.Address} was lost, or refused the work ({fault.Message}). "
                    + "Check it, and run the study again.", fault);
        }
    }

    private sealed class Workers(ClusterClient client, ModelInput study, Verifier verifier) : IWorkers
    {
        public Verifier Verifier => verifier;

        public TAnswer[] Answer<TAnswer>(IQuestion<TAnswer>[] questions, Action<int> progress, CancellationToken cancellation)
        {
            if (questions.Length == 0) return [];
            var (answers, options) = (new TAnswer[questions.Length], client._server.Options);
            client.Wait(() => client.AnswerAsync(study, questions, answers, progress, cancellation),
                Invariant($"No worker at {options.Address} has answered for {options.Patience.TotalSeconds} s. ")
                + "Start the workers again, and then the study.", cancellation);
            return answers;
        }
    }
}
