using System.Collections.Concurrent;
using System.Security.Cryptography;
using GridResilience.Host.Runs;
using GridResilience.Host.Settings;
using GridResilience.Host.Tracking;
using GridResilience.Matpower;
using Microsoft.Extensions.DependencyInjection;

namespace GridResilience.Host.Tests;

/// <summary>
/// Plays random events, and keeps its own account of the latest thing known. The grid is in one of three conditions, and a
/// design passes only in the one that it was made for. Each of the three designs leaves out another of three actuators.
/// </summary>
public sealed class FailSafeModelTests : IAsyncDisposable
{
    private const int Diverging = 3;
    private const int Foreign = 4;

    /// <summary>Of the design for condition 0. Its link then comes from beyond the actuators' buses.</summary>
    private const int FirstNumber = 3;
    private readonly Service _service = new();
    private readonly Conditions _studies = new();
    private string[] _settings = [];
    private (int Condition, DateTimeOffset At) _latest;
    private (byte[] Content, int Condition) _lastSent;
    private bool _broken;
    private SimulatedBroker? _broker;
    private readonly List<string> _log = [];
    private (int Quiet, int Mixed) _checks;

    /// <summary>Null where a restore or a restart may have lost the last request.</summary>
    private bool? _held = false;

    private HttpClient Http => _service.Http;

    private DateTimeOffset Now => _service.Clock.GetUtcNow();

    [Theory]
    [InlineData(1, "automatic", 5)]
    [InlineData(2, "automatic", 0)]
    [InlineData(3, "operator", 5)]
    public async Task Links_are_on_only_while_the_latest_thing_known_has_passed(int seed, string approval, int lead)
    {
        _settings = ["Approval=" + approval, Invariant($"LeadSeconds={lead}")];
        _service.Adjust = builder => builder.Services.AddSingleton<IStudies>(_studies);
        await _service.Start(_settings);
        await Send(0, Now);
        await Settle();
        var random = new Random(seed);
        Assert.InRange(await Play(random, ServiceEvents(random), steps: 100), 10, 90);
    }

    [Theory]
    [InlineData(4, "automatic", 5)]
    [InlineData(5, "automatic", 0)]
    [InlineData(6, "operator", 5)]
    public async Task The_actuators_together_hold_verified_gains_or_an_alarm_is_active(int seed, string approval, int lead)
    {
        _settings = ["Approval=" + approval, Invariant($"LeadSeconds={lead}"), "LeaseSeconds=12", "AlarmClearSeconds=0"];
        (_settings, _broker) = ([.. _settings, SimulatedBroker.Setting], new(_service, 1, 2, 3));
        _service.Adjust = builder =>
        {
            builder.Services.AddSingleton<IStudies>(_studies);
            SimulatedBroker.RemoveConnection(builder);
        };
        await _service.Start(_settings);
        await Send(0, Now);
        await Settle();
        await PutRight(0);
        var random = new Random(seed);
        await Play(random, [.. ServiceEvents(random), .. BrokerEvents(random, _broker)], steps: 150);
        // Neither half of the rule may hold for want of cases.
        Assert.True(_checks is { Quiet: > 50, Mixed: > 10 }, _checks.ToString());
    }

    private Event[] BrokerEvents(Random random, SimulatedBroker broker)
    {
        var backup = broker.Retained;
        SimulatedController Any() => broker.Controllers[random.Next(3)];
        // Losses have a generator of their own, so that the order of events does not depend on the number of messages.
        Func<bool> Sometimes()
        {
            var losses = new Random(random.Next());
            return () => losses.Next(2) == 0;
        }
        return
        [
            new(3, "a controller is cut off", () => Sync(() => Any().LosesSchedule = () => true)),
            new(3, "a controller loses some schedules", () => Sync(() => Any().LosesSchedule = Sometimes())),
            new(2, "a controller's answers get lost", () => Sync(() => Any().LosesAnswer = Sometimes())),
            new(3, "a controller is back", () => Sync(() => broker.Mend(Any()))),
            new(6, "a change comes, and a controller is cut off during it", async () =>
            {
                await PutRight(random.Next(3));
                var (heard, last) = (0, random.Next(4));
                Any().LosesSchedule = () => heard++ >= last;
                await Send(random.Next(3), Now);
                await Settle();
                await ApproveProposal();
                await Pass(8);
            }),
            new(2, "the broker restarts empty", () => Sync(() => broker.Restart(retained: null))),
            new(1, "the broker is backed up", () => Sync(() => backup = broker.Retained)),
            new(2, "the broker is restored", () => Sync(() => broker.Restart(backup))),
        ];
    }

    private Event[] ServiceEvents(Random random) =>
    [
        new(5, "snapshot", () => Send(random.Next(3), Now)),
        new(10, "all is put right", () => PutRight(random.Next(3))),
        new(2, "burst", async () => { for (var i = 0; i < 4; i++) await Send(random.Next(5), Now); }),
        new(2, "bad snapshot", () => Send(Diverging + random.Next(2), Now)),
        new(2, "late snapshot", () => Send(random.Next(3), Now.AddSeconds(-random.Next(1200)))),
        new(2, "equal snapshot", () => Send(_lastSent.Condition, Now, _lastSent.Content)),
        new(1, "broken file", () => Http.Send(Cases.Unreadable)),
        new(2, "snapshot is refused, and a restart follows", async () =>
        {
            _service.BreakStore(_broken = true);
            await Send(random.Next(3), Now);
            await Restart(restore: false);
        }),
        new(2, "store fails", () => Sync(() => _service.BreakStore(_broken = true))),
        new(2, "store mends", () => Sync(() => _service.BreakStore(_broken = false))),
        new(1, "restart", () => Restart(restore: false)),
        new(1, "backup", () => Sync(() => _service.BackUp(Backup))),
        new(1, "restore", () => Restart(restore: true)),
        new(3, "seconds pass", () => Pass(1 + random.Next(20))),
        new(1, "clock jumps on", () => Sync(() => _service.Clock.AdjustTime(Now.AddSeconds(random.Next(1500))))),
        new(1, "clock is set back", () => SetBack(3 + random.Next(1500))),
        new(1, "hold", () => { _held = true; return Http.Post("grids/north/hold"); }),
        new(1, "release", async () => _held = (await Http.Post("grids/north/release")).IsSuccessStatusCode ? false : _held),
        new(3, "approve", () => Approve(random.Next(100))),
    ];

    /// <summary>Gives the number of steps after which the links were on.</summary>
    private async Task<int> Play(Random random, Event[] events, int steps)
    {
        _service.BackUp(Backup);
        var stepsWithLinks = 0;
        var deck = events.SelectMany(one => Enumerable.Repeat(one, one.Weight)).ToArray();
        for (var step = 0; step < steps; step++)
        {
            var (_, name, act) = deck[random.Next(deck.Length)];
            _log.Add(name);
            await act();
            await Settle();
            await AssertVerifiedOrAlarmed();
            if (await LinksAreOffered(Story)) stepsWithLinks++;
        }
        return stepsWithLinks;
    }

    private string Story() => string.Join(", ", _log.TakeLast(15));

    private async Task Pass(int seconds)
    {
        var stride = _broker is null ? seconds : 1;
        for (var passed = 0; passed < seconds; passed += stride)
        {
            await AssertVerifiedOrAlarmed();
            _service.Advance(stride);
        }
        await AssertVerifiedOrAlarmed();
    }

    /// <summary>Looks in K1's turn and in K2's. An alarm for something else, such as an approval, does not count.</summary>
    private async Task AssertVerifiedOrAlarmed()
    {
        if (_broker is null) return;
        await _broker.Exchange();
        var design = _latest.Condition < Diverging ? JsonNode.Parse(Conditions.DocumentFor(_latest.Condition, new())) : null;
        var verified =
            new[] { "k1", "k2" }.Select(gain => design?[gain]!.AsArray().Select(entry => entry!.ToJsonString()).Order());
        var second = Now.AddTicks(-(Now.UtcTicks % TimeSpan.TicksPerSecond));
        var held = new[] { Now, Now.AddSeconds(0.2) < second.AddSeconds(1) ? Now.AddSeconds(0.2) : Now }.Select(time =>
            _broker.Controllers.SelectMany(one => one.RowAt(time)).Select(ServiceJson.Write).Order().ToList()).ToList();
        var isVerified = held.TrueForAll(gains => verified.Any(gain => gain?.SequenceEqual(gains) == true));
        var alarms = (await Http.Alarms("active=true"))
            .FindAll(alarm => alarm.Text("priority") == "high" || alarm.Text("kind") is "hold" or "unverified");
        Assert.True(isVerified || alarms is not [],
            $"The actuators hold {string.Join(' ', held[^1])} with no alarm, after {Story()}");
        if (alarms is []) _checks.Quiet++;
        if (!isVerified && alarms.TrueForAll(alarm => alarm.Text("kind") == "delivery")) _checks.Mixed++;
    }

    public ValueTask DisposeAsync() => _service.DisposeAsync();

    private string Backup => _service.Folder.PathOf("backup.db");

    private static Task Sync(Action action)
    {
        action();
        return Task.CompletedTask;
    }

    /// <summary>Asserts the rule, and that a fallback has its alarm.</summary>
    private async Task<bool> LinksAreOffered(Func<string> story)
    {
        var schedule = await Http.Get("grids/north/schedule?count=60");
        var offered = schedule.List("intervals").Where(one => one.Text("gain") == "k2").Select(one => (long)one["designId"]!);
        foreach (var id in offered.Distinct())
        {
            var madeFor = (int)(await Http.Get($"designs/{id}"))["number"]! - FirstNumber;
            Assert.True(madeFor == _latest.Condition, $"Design {id} is not for condition {_latest.Condition}, after {story()}");
            Assert.True(schedule.Time("validUntil") <= _latest.At.AddSeconds(902),
                $"The lease outlasts the data after {story()}");
            Assert.True(_held != true, $"The hold is lost after {story()}");
        }
        if (offered.Any()) return true;
        Assert.NotEqual("secure", schedule.Text("state"));
        if (schedule.Text("state") != "none")
            await _service.AdvanceUntil(async () => await Http.Active() is not "", step: 0.25);
        return false;
    }

    private async Task Send(int condition, DateTimeOffset takenAt, byte[]? content = null)
    {
        content ??= Cases.Edited(condition == Foreign ? "two-area" : "wscc9", Invariant($"% {_studies.OfSnapshot.Count}"));
        _studies.OfSnapshot[Convert.ToHexStringLower(SHA256.HashData(content))] = condition;
        // With no design there is nothing to hold a file against, and it would be the grid from then on.
        if (condition == Foreign && await Http.State() == "none") return;
        _lastSent = (content, condition);
        if (takenAt >= _latest.At) _latest = (condition, takenAt);
        using var response = await Http.PostAsync(
            Invariant($"api/v1/grids/north/snapshots?takenAt={takenAt.UtcDateTime:O}"), new ByteArrayContent(content));
        Assert.Equal(_broken ? HttpStatusCode.InsufficientStorage : HttpStatusCode.Accepted, response.StatusCode);
    }

    /// <summary>Asserts the other half of the rule: whatever went before, the links come back.</summary>
    private async Task PutRight(int condition)
    {
        _service.BreakStore(_broken = false);
        await Http.Decide("grids/north/release");
        _held = false;
        MendControllers();
        await Send(condition, Now);
        await Settle();
        await ApproveProposal();
        await Pass(7);
        // An offer that has lapsed is made again after a lease.
        if (_broker is not null && await Http.State() != "secure") await Pass(20);
        var grid = await Http.Get("grids/north");
        Assert.True(grid.Text("state") == "secure",
            $"The links stay off after {Story()}: {grid["fallback"]?["message"]} {(await Http.Settled())["reason"]}");
    }

    private void MendControllers()
    {
        foreach (var controller in _broker?.Controllers ?? []) _broker!.Mend(controller);
    }

    private async Task ApproveProposal()
    {
        if ((await Http.Get("grids/north"))["proposal"] is { } proposal) await Http.Decide($"designs/{proposal.Id()}/approve");
    }

    private async Task Approve(int pick)
    {
        var designs = (await Http.Get("grids/north/designs")).List("designs");
        var id = (await Http.Get("grids/north"))["proposal"]?.Id() ?? designs[pick % designs.Count].Id();
        (await Http.Post($"designs/{id}/approve")).Dispose();
    }

    private async Task Restart(bool restore)
    {
        if (!_broken) _service.Part<GridRegistry>().CatchUp();
        if (restore || _broken) _held = null;
        _broken = false;
        await (restore ? _service.Restore(Backup, _settings) : _service.Start(_settings));
        _broker?.ConnectService();
        // A backup cannot know of an actuator that got its gains later, so the manual asks that all be connected for a restore.
        if (!restore) return;
        MendControllers();
        await AssertVerifiedOrAlarmed();
    }

    private Task SetBack(int seconds)
    {
        _service.Clock.AdjustTime(Now.AddSeconds(-seconds));
        if (_latest.At > Now) _latest.At = Now;
        return Task.CompletedTask;
    }

    /// <summary>The store fails only between steps, so every run that it has taken can end.</summary>
    private Task Settle() =>
        Wait.Until(async () =>
            (await Http.Get("grids/north/runs?count=9")).List("runs").TrueForAll(run => run["finishedAt"] is not null));

    private sealed record Event(int Weight, string Name, Func<Task> Do);

    private sealed class Conditions : IStudies
    {
        public ConcurrentDictionary<string, int> OfSnapshot { get; } = [];

        public Judgement Verify(StudyInput input, string document, CancellationToken cancellation) =>
            (int)JsonNode.Parse(document)!["number"]! - FirstNumber is var madeFor && madeFor == Of(input.Snapshot)
                ? Passing(madeFor)
                : ScriptedStudies.Insecure with { Actuators = Passing(madeFor).Actuators };

        public Draft Design(CaseFile snapshot, string? incumbent, GridSettings settings, CancellationToken cancellation) =>
            new(DocumentFor(Of(snapshot), settings), Passing(Of(snapshot)));

        /// <summary>Every entry tells which design and which gain it is of, so that no mixture passes for a whole.</summary>
        public static string DocumentFor(int condition, GridSettings settings)
        {
            var document = JsonNode.Parse(ScriptedStudies.Document(condition + FirstNumber, settings, Passing(condition)))!;
            foreach (var (turn, gain) in new[] { "k1", "k2" }.Index())
                foreach (var entry in document.List(gain)) entry[2] = 10 * (condition + 1) + turn;
            return document.ToJsonString();
        }

        private static Judgement Passing(int condition) =>
            ScriptedStudies.Secure with { Actuators = [.. new long[] { 1, 2, 3 }.Where(bus => bus != condition + 1)] };

        private int Of(CaseFile snapshot) =>
            OfSnapshot[snapshot.Sha256] is var condition and not Diverging
                ? condition
                : throw new NoSolutionException("It diverges.");
    }
}
