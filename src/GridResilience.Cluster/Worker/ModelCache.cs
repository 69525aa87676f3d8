using System.Collections.Concurrent;
using System.Diagnostics;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Scenarios;

namespace GridResilience.Cluster;

/// <summary>
/// The models of the studies that a worker has served lately. Losing one costs only the time to build it again. Safe for any
/// number of threads.
/// </summary>
/// <param name="say">Takes a line for the worker's output.</param>
internal sealed class ModelCache(Action<string> say)
{
    /// <summary>The studies that are kept besides those in use. One lets a pair of grids take turns.</summary>
    private const int MostIdle = 1;

    /// <summary>The least recently used comes first.</summary>
    private readonly List<Study> _studies = [];

    /// <summary>Does some work with a study's verifiers, one for each scenario, which are built when first needed.</summary>
    /// <param name="key">Names the study.</param>
    /// <param name="fetch">Gives its input, if it is not here.</param>
    /// <param name="work">The work.</param>
    /// <param name="cancellation">
    /// A verifier has one token for all its callers. So that is cancelled, and the study dropped, with the last of them.
    /// </param>
    public T Use<T>(string key, Func<CancellationToken, ModelInput> fetch, Func<Func<Scenario, Verifier>, T> work,
        CancellationToken cancellation)
    {
        Study study;
        var user = new object();
        lock (_studies)
        {
            study = _studies.Find(each => each.Key == key) ?? new Study(key, fetch, say);
            _studies.Remove(study);
            _studies.Add(study);
            study.Users.Add(user);
            foreach (var old in _studies.Where(each => each.Users.Count == 0).SkipLast(MostIdle).ToArray())
                _studies.Remove(old);
        }
        using var stopping = cancellation.Register(() => Leave(study, user, isCancelled: true));
        try
        {
            return work(study.VerifierOf);
        }
        catch (Exception) when (!cancellation.IsCancellationRequested)
        {
            // A model that failed to be built, perhaps for want of memory, would fail every later attempt.
            lock (_studies) _studies.Remove(study);
            throw;
        }
        finally
        {
            Leave(study, user, isCancelled: false);
        }
    }

    private void Leave(Study study, object user, bool isCancelled)
    {
        lock (_studies)
        {
            if (!study.Users.Remove(user) || !isCancelled || study.Users.Count > 0) return;
            _studies.Remove(study);
        }
        study.Stop.Cancel();
    }

    private sealed class Study
    {
        private readonly ConcurrentDictionary<Scenario, Lazy<Verifier>> _verifiers = [];
        private readonly Lazy<(ModelInput Input, ScenarioPlant[] Plants)> _plants;
        private readonly Action<string> _say;

        public Study(string key, Func<CancellationToken, ModelInput> fetch, Action<string> say)
        {
            (Key, _say) = (key, say);
            _plants = new(() =>
            {
                var input = fetch(Stop.Token);
                return (input, input.Plants(new Job(null, Stop.Token)));
            });
        }

        public string Key { get; }

        public HashSet<object> Users { get; } = [];

        /// <summary>It has no timer, and so nothing to dispose of.</summary>
        public CancellationTokenSource Stop { get; } = new();

        public Verifier VerifierOf(Scenario scenario) => _verifiers.GetOrAdd(scenario, _ => new(() => Build(scenario))).Value;

        private Verifier Build(Scenario scenario)
        {
            var clock = Stopwatch.StartNew();
            var (input, plants) = _plants.Value;
            // A further scenario starts from the first one's modes, as it does in the client, so that their answers are equal.
            var start = scenario == plants[0].Scenario ? null : VerifierOf(plants[0].Scenario).Models[0].Finder.Known;
            if (start is not null) clock.Restart();
            var model = input.ModelOf(plants.Single(plant => plant.Scenario == scenario), new Job(null, Stop.Token), start);
            _say(Invariant($"Built scenario {scenario.Name} of study {Key[..8]}, with {model.Plant.StateCount:N0} states, in ")
                + Invariant($"{clock.Elapsed.TotalSeconds:0.0} s."));
            return new Verifier([model], Stop.Token);
        }
    }
}
