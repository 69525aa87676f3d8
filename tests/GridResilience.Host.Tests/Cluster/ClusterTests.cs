using GridResilience.Cluster;
using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.Matpower;
using GridResilience.Security;
using GridResilience.Studies;
using Temporalio.Api.Enums.V1;
using Temporalio.Client;
using Temporalio.Exceptions;

namespace GridResilience.Host.Tests;

/// <summary>Studies on a real Temporal server. What they must give is what one process gives.</summary>
public class ClusterTests(TestCluster cluster) : IClassFixture<TestCluster>
{
    private static readonly Job Job = new(null, CancellationToken.None);
    private static readonly ModelInput TwoArea = new(
        CaseReader.Read("two-area").Grid, GridDynamics.Typical, ScenarioSet.Base, OutageList.All, 0.05, FrequencyBand.Usual);
    private static readonly IWorkers Here = TwoArea.WorkersOn(null, [TwoArea.ModelOf(TwoArea.Plants(Job)[0], Job)], Job);

    private static OutageQuestion[] Outages(int count) =>
        [.. Enumerable.Range(0, count).Select(k => new OutageQuestion(Here.Verifier.Models[0].Scenario, k, FrequencyBand.Usual))];

    /// <summary>Faults under a local gain, which take far longer than an outage's modes.</summary>
    private static Question[] Faults(int count)
    {
        ImmutableArray<GainEntry> gain = [new(8, 8, 500)];
        var scheme = new ControlScheme(new DampingOptions().Controller, [new(8, 100)], gain, gain, new(0.5, 1, 2));
        var lines = Here.Verifier.Models[0].Source.Outages.Select(each => each.Contingency.Written[0])
            .Where(element => element.Kind == ElementKind.Branch).ToArray();
        return [.. Enumerable.Range(0, count).Select(k => new Question(scheme, Requirements.Of(new DampingOptions()),
            Here.Verifier.Models[0].Scenario, Loss.Of(lines[^(1 + k % 4)]), [Rule.Faults]))];
    }

    private static Task<TAnswer[]> Ask<TAnswer>(ClusterOptions options, IQuestion<TAnswer>[] questions, ModelInput? study = null,
        CancellationToken cancellation = default) => Task.Factory.StartNew(() => ClusterClient.Connect(options, cancellation)
            .WorkersFor(study ?? TwoArea, Here.Verifier).Answer(questions, _ => { }, cancellation),
        CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private static void AssertAsHere<TAnswer>(IQuestion<TAnswer>[] questions, TAnswer[] answers) =>
        Assert.Equal(PlainData.Write(Here.Answer(questions, "", Job)), PlainData.Write(answers));

    [Fact]
    public async Task The_commands_print_on_two_workers_what_they_print_on_one_machine()
    {
        using Child first = await cluster.WorkerProcess(), second = await cluster.WorkerProcess();
        var design = Checkout.PathOf("tests/GridResilience.Tests/Codebase/Data/design-v2.json");
        string[][] commands =
        [
            ["verify", "two-area", "--design", design, "--loads", "impedance,mixed", "--faults", "1", "--latency", "0.3"],
            ["modes", "two-area", "--contingencies", "all", "--scale", "1,0.9"],
            ["modes", "two-area", "--contingencies", "branches", "--design", design],
        ];
        foreach (var command in commands)
        {
            var here = Tool.Run([.. command, "--json"]);
            Assert.Contains("\"branch ", here.Output);
            Assert.Equal(here, Tool.Run([.. command, "--json", "--cluster", cluster.Server.Address]));
        }
        await first.Says("Built scenario");
        await second.Says("Built scenario");
    }

    [Fact]
    public async Task A_worker_that_is_killed_midway_changes_no_answer()
    {
        var options = cluster.Options with { WorkerSilence = TimeSpan.FromSeconds(5) };
        // A fast machine can finish the work before the worker is killed, and is then given more.
        for (var count = 4; ; count *= 4)
        {
            using var doomed = await cluster.WorkerProcess();
            var answers = Ask(options, Faults(count));
            await doomed.Says("Built scenario");
            doomed.Kill();
            await using var heir = new TestWorker(options);
            await heir.Says("Joined");
            AssertAsHere(Faults(count), await answers.WaitAsync(Wait.Limit));
            if (heir.Lines.Any(line => line.Contains("Built scenario"))) return;
        }
    }

    [Fact]
    public async Task Cancelling_stops_the_batches_that_run_and_drops_those_that_wait()
    {
        // With this patience, only the cancellation can end the work within the test's limit.
        var options = cluster.OwnQueue() with { Patience = 10 * Wait.Limit };
        await using var worker = new TestWorker(options, isStuck: true);
        using var stop = new CancellationTokenSource();
        var answers = Ask(options, Faults(10 * Environment.ProcessorCount), cancellation: stop.Token);
        await worker.Says("Built scenario");
        await stop.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => answers);
        await worker.Says("Stopped a batch");
        // A later study must not meet a cancelled model.
        AssertAsHere(Outages(3), await Ask(options, Outages(3)).WaitAsync(Wait.Limit));

        // Work that had stayed on the queue would have been done before that study's, and would be in the round's history.
        var client = (await Server.ConnectAsync(options, CancellationToken.None)).Client;
        var history = (await client.GetWorkflowHandle(worker.StuckRound!).FetchHistoryAsync()).Events;
        Assert.True(history.Count(entry => entry.EventType == EventType.ActivityTaskScheduled) > Environment.ProcessorCount);
        Assert.DoesNotContain(history, entry => entry.EventType == EventType.ActivityTaskCompleted);
    }

    [Fact]
    public async Task The_work_of_a_client_that_has_gone_ends_by_itself()
    {
        var options = cluster.OwnQueue();
        await using var worker = new TestWorker(options, isStuck: true);
        var server = await Server.ConnectAsync(options, CancellationToken.None);
        var batch = new Batch(await server.StoreAsync(PlainData.Write(TwoArea), CancellationToken.None), nameof(Question),
            new(PlainData.Write(Faults(1))));
        var round = await server.Client.StartWorkflowAsync(RoundWorkflow.Name,
            [new Round([batch], TimeSpan.FromSeconds(0.5), Wait.Limit)], new WorkflowOptions("abandoned", options.TaskQueue));
        Assert.Contains("has gone", (await Assert.ThrowsAsync<WorkflowFailedException>(() => round.GetResultAsync()))
            .InnerException!.Message);
    }

    [Fact]
    public async Task A_worker_takes_no_work_of_another_version()
    {
        var options = cluster.OwnQueue();
        await using var other = new TestWorker(options);
        await other.Says("Joined");
        var fault = await Assert.ThrowsAsync<ClusterException>(() =>
            Ask(options with { Version = "9.9", FirstAnswer = TimeSpan.FromSeconds(1) }, Outages(1)));
        Assert.StartsWith($"No worker of gridres 9.9 has answered at {options.Address} in 1 s.", fault.Message);
        Assert.Single(other.Lines);
    }

    [Fact]
    public async Task Once_the_last_worker_has_left_a_study_fails_or_falls_back()
    {
        var options = cluster.OwnQueue() with { Patience = TimeSpan.FromSeconds(10) };
        var causes = new List<string>();
        var workers = new FallbackCluster(options, causes.Add).WorkersFor(TwoArea, Here.Verifier);
        await using (new TestWorker(options)) workers.Answer(Outages(1), "", Job);
        AssertAsHere(Outages(3), workers.Answer(Outages(3), "", Job));
        AssertAsHere(Outages(2), workers.Answer(Outages(2), "", Job));
        Assert.StartsWith($"No worker at {options.Address} has answered for 10 s.", Assert.Single(causes));
    }

    [Fact]
    public async Task Input_that_a_worker_finds_at_fault_is_reported_as_it_would_be_here()
    {
        var (options, study) = (cluster.OwnQueue(), TwoArea with { Outages = OutageList.Of([Contingency.Parse("branch 99")]) });
        await using var worker = new TestWorker(options);
        Assert.Equal(Assert.Throws<InputException>(() => study.Plants(Job)).Message,
            (await Assert.ThrowsAsync<InputException>(() => Ask(options, Outages(1), study))).Message);
    }

    [Fact]
    public async Task Data_past_the_limits_on_a_payload_and_a_message_arrives_whole()
    {
        var (server, bytes) = (await Server.ConnectAsync(cluster.OwnQueue(), CancellationToken.None), new byte[4_500_001]);
        new Random(1).NextBytes(bytes);
        var sent = await server.SendAsync(bytes, CancellationToken.None);
        Assert.True((await server.FetchAsync(sent, CancellationToken.None)).AsSpan().SequenceEqual(bytes));
        Assert.Contains("not what was sent", (await Assert.ThrowsAsync<ClusterException>(() =>
            server.FetchAsync(sent with { Parts = sent.Parts - 1 }, CancellationToken.None))).Message);
        Assert.Contains("retention", (await Assert.ThrowsAsync<ClusterException>(() =>
            server.FetchAsync(sent with { Sha256 = "absent" }, CancellationToken.None))).Message);
    }

    [Fact]
    public async Task Both_sides_can_use_TLS_and_each_refusal_says_why()
    {
        using var folder = new TempFolder();
        var (plain, root) = (cluster.OwnQueue(), Certificates.Issue(folder, "root"));
        var client = Certificates.Issue(folder, "client", root);
        using var front = new TlsFront(cluster.Server.Port, Certificates.Issue(folder, "server", root), root);
        var options = plain with { Address = front.Address, CaFile = root, CertificateFile = client, KeyFile = client + ".key" };
        await using var worker = new TestWorker(options);
        AssertAsHere(Outages(2), await Ask(options, Outages(2)));
        await worker.Says("over TLS");

        async Task Refused(string cause, ClusterOptions tried) => Assert.Contains(cause,
            (await Assert.ThrowsAsync<ClusterException>(() => Server.ConnectAsync(tried, CancellationToken.None))).Message);
        await Task.WhenAll(
            Refused("issuer is not trusted", options with { CaFile = Certificates.Issue(folder, "intermediate") }),
            Refused("for another name", options with { Address = front.Address.Replace("127.0.0.1", "localhost") }),
            Refused("may ask for a client certificate", options with { CertificateFile = null, KeyFile = null }),
            Refused("may need TLS", plain with { Address = front.Address }),
            Refused("does not speak TLS", options with { Address = plain.Address }),
            Refused("has no namespace 'absent'", plain with { Namespace = "absent" }));
    }

    [Fact]
    public async Task The_service_verifies_on_the_cluster_and_by_itself_without_one()
    {
        await using var worker = new TestWorker(cluster.Options);
        await using var service = new Service { RealStudies = true };
        string[] settings = DampingGridTests.Settings("9:50");
        await service.Start([.. settings, "Cluster:Address=" + cluster.Server.Address]);
        await service.Http.Run(Cases.Bundled("two-area"));
        await worker.Says("Built scenario");
        var there = await service.Http.Get("grids/north");
        Assert.DoesNotContain("cluster", there.ToJsonString());

        using var closed = new ClosedPort();
        await service.Start([.. settings, "Cluster:Address=" + closed.Address]);
        Assert.Equal("succeeded", (await service.Http.Settled()).Text("status"));
        var here = await service.Http.Get("grids/north");
        Assert.Contains("in place of the cluster", here["verdict"]!.ToJsonString());
        Assert.Equal(there["verdict"]!["damping"]!.ToJsonString(), here["verdict"]!["damping"]!.ToJsonString());
        Assert.Contains(service.Logs, line => line.Contains("nothing listens there"));
    }
}
