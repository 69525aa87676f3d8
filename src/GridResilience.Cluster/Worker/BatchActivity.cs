using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Scenarios;
using GridResilience.Numerics;
using Temporalio.Activities;
using Temporalio.Exceptions;

namespace GridResilience.Cluster;

/// <summary>Answers a batch on one core.</summary>
internal sealed class BatchActivity(Server server, Action<string> say)
{
    /// <summary>A worker learns of a cancellation at a heartbeat, so this is how long it may go on after a Ctrl-C.</summary>
    public static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(1);

    /// <summary>Every type of question that Core has, by its name, with the type of its answer.</summary>
    internal static readonly ImmutableDictionary<string, (Type Question, Type Answer)> Kinds = (
        from type in typeof(Job).Assembly.GetTypes()
        from role in type.GetInterfaces()
        where role.IsGenericType && role.GetGenericTypeDefinition() == typeof(IQuestion<>)
        select (Question: type, Answer: role.GenericTypeArguments[0])).ToImmutableDictionary(kind => kind.Question.Name);

    private readonly ModelCache _models = new(say);

    [Activity(Batch.Activity)]
    public async Task<Payload> AnswerAsync(Batch batch)
    {
        var context = ActivityExecutionContext.Current;
        var cancellation = context.CancellationToken;
        await using var beating = new Timer(_ => context.Heartbeat(), null, Heartbeat / 2, Heartbeat / 2);
        try
        {
            var (question, answer) = Kinds[batch.Kind];
            var questions = (IQuestion<object>[])PlainData.Read(
                await server.FetchAsync(batch.Questions, cancellation), question.MakeArrayType());
            // On a thread of its own, since the pool's threads must stay free for heartbeats and workflows.
            var answers = await Task.Factory.StartNew(() => _models.Use(batch.Study.Sha256!,
                    token => PlainData.Read<ModelInput>(server.FetchAsync(batch.Study, token).GetAwaiter().GetResult()),
                    verifierOf => Answer(questions, answer, verifierOf, cancellation), cancellation),
                cancellation, TaskCreationOptions.LongRunning, TaskScheduler.Default);
            return await server.SendAsync(PlainData.Write(answers, answers.GetType()), cancellation);
        }
        catch (Exception) when (cancellation.IsCancellationRequested)
        {
            say(context.WorkerShutdownToken.IsCancellationRequested ? "Gave a batch back, for another worker to do."
                : "Stopped a batch that is no longer wanted.");
            throw new OperationCanceledException(cancellation);
        }
        catch (Exception fault) when (fault is InputException or NoSolutionException)
        {
            throw new ApplicationFailureException(fault.Message, fault.GetType().Name, nonRetryable: true);
        }
        catch (Exception fault)
        {
            say($"A batch has failed. {fault}");
            throw;
        }
    }

    private static Array Answer(IQuestion<object>[] questions, Type answer, Func<Scenario, Verifier> verifierOf,
        CancellationToken cancellation)
    {
        var answers = Array.CreateInstance(answer, questions.Length);
        foreach (var (k, question) in questions.Index())
        {
            // A model is built on all cores, while the other batches wait for it. A question takes only cores that are idle.
            var verifier = verifierOf(question.Scenario);
            Cores.For(1, _ => answers.SetValue(question.AnswerBy(verifier, cancellation), k), cancellation);
        }
        return answers;
    }
}
