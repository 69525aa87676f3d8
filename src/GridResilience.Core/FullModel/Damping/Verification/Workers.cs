using GridResilience.FullModel.Scenarios;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// A piece of a study that any machine can do. It and its answer are plain data: sealed types, whose fields hold only values,
/// arrays and immutable collections. The answer depends on the study and the question alone.
/// </summary>
internal interface IQuestion<out TAnswer>
{
    /// <summary>The only scenario whose model it needs.</summary>
    Scenario Scenario { get; }

    TAnswer AnswerBy(Verifier verifier, CancellationToken cancellation);
}

/// <summary>What answers a study's questions in batches: this machine's cores, or a cluster.</summary>
internal interface IWorkers
{
    /// <summary>The study's models on this machine.</summary>
    Verifier Verifier { get; }

    /// <summary>The answers to some questions of one type, in their order.</summary>
    /// <param name="questions">The questions.</param>
    /// <param name="progress">Told how many have been answered so far, on any thread.</param>
    /// <param name="cancellation">Stops the work.</param>
    TAnswer[] Answer<TAnswer>(IQuestion<TAnswer>[] questions, Action<int> progress, CancellationToken cancellation);
}

/// <summary>Other machines, which build a study's models for themselves.</summary>
internal interface ICluster
{
    /// <summary>The workers for one study, given the models that it has here.</summary>
    IWorkers WorkersFor(ModelInput study, Verifier verifier);
}

/// <summary>Answers questions on this machine's cores.</summary>
internal sealed class LocalWorkers(Verifier verifier) : IWorkers
{
    public Verifier Verifier => verifier;

    public TAnswer[] Answer<TAnswer>(IQuestion<TAnswer>[] questions, Action<int> progress, CancellationToken cancellation)
    {
        var answered = 0;
        return Cores.Map(questions.Length, k =>
        {
            var answer = questions[k].AnswerBy(verifier, cancellation);
            progress(Interlocked.Increment(ref answered));
            return answer;
        }, cancellation);
    }
}

internal static class WorkersExtensions
{
    /// <summary>Has some questions answered as a phase of a job.</summary>
    public static TAnswer[] Answer<TAnswer>(this IWorkers workers, IQuestion<TAnswer>[] questions, string phase, Job job)
    {
        if (questions.Length == 0) return [];
        job.Report(phase, 0, questions.Length);
        return workers.Answer(questions, answered => job.Report(phase, answered, questions.Length), job.Cancellation);
    }
}
