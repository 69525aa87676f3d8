using System.Collections.Concurrent;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>One closed loop that the search looks at.</summary>
/// <param name="Point">The operating point; 0 is the intact grid.</param>
/// <param name="Loss">The contingency.</param>
/// <param name="LatencySeconds">The delay on the links.</param>
/// <param name="Member">The gain that is held, or the blend.</param>
internal sealed record Loop(int Point, Loss Loss, double LatencySeconds, int Member);

/// <summary>How a screen finds each loop's modes.</summary>
internal enum Screening
{
    /// <summary>Quickly, by following the plant's weak modes.</summary>
    Followed,

    /// <summary>By an eigenproblem, which misses none.</summary>
    Solved,
}

/// <summary>
/// What a search works on: a reduced plant for each outage, and the few loops that have been found to matter. Candidates are
/// optimised on those, and screened on all.
/// </summary>
internal sealed class DampingProblem
{
    private const int MostActive = 36, MostChannels = 1500;
    private readonly (Loss Loss, ReducedPlant Plant)[] _points;
    private readonly List<Loop> _active = [];
    private readonly ConcurrentDictionary<(int Point, string Actuators), Channel> _channels = [];
    private readonly HashSet<long> _generatorBuses;
    private readonly HashSet<(long, long)>? _allowed;

    public DampingProblem(Terminals terminals, (Loss Loss, ReducedPlant Plant)[] points, DampingOptions options, Job job)
    {
        (Terminals, _points, Options, Job) = (terminals, points, options, job);
        (_generatorBuses, _allowed) = ([.. terminals.Finder.Plant.Units.Select(unit => unit.Generator.Bus)],
            options.Links?.ToHashSet());
        foreach (var latency in Latencies)
            _active.AddRange([new(0, Loss.None, latency, Candidate.Blend), new(0, Loss.None, latency, 0)]);
        _active.AddRange(Enumerable.Range(1, points.Length - 1).OrderBy(point => points[point].Plant.Open.Inside.Damping).Take(2)
            .Select(point => new Loop(point, points[point].Loss, options.LatencySeconds, Candidate.Blend)));
    }

    public Terminals Terminals { get; }

    public DampingOptions Options { get; }

    /// <summary>Of the stage of the search that is running.</summary>
    public Deadline Deadline { get; set; }

    public Job Job { get; }

    public double[] Latencies => Options.LatencySeconds == 0 ? [0] : [Options.LatencySeconds, 0];

    /// <summary>The damping to spare outside the band. A large grid's plants have fewer exact modes, so they need more.</summary>
    public double SpareOutside => Terminals.Finder.Plant.StateCount > Modes.ModeFinder.DenseSize ? 0.006 : 0.002;

    public NoHarm RuleAt(int point) => new(_points[point].Plant.Open, Options.Target);

    public Channel ChannelOf(int point, int[] actuators)
    {
        if (_channels.Count > MostChannels) _channels.Clear();
        return _channels.GetOrAdd((point, string.Join(' ', actuators)), _ => _points[point].Plant.For(actuators));
    }

    public bool IsLink(Slot slot) => Terminals.Actuators[slot.Actuator].Bus != Terminals.Sensors[slot.Sensor];

    public Slot LocalSlot(int gain, int actuator) =>
        new(gain, actuator, Array.IndexOf(Terminals.Sensors, Terminals.Actuators[actuator].Bus));

    public Candidate WithActuator(Candidate candidate, int actuator) =>
        candidate.With(Enumerable.Range(0, candidate.GainCount).Select(gain => LocalSlot(gain, actuator)));

    /// <summary>Whether a link may be used beside these actuators: a sensor stands at a generator or at one of them.</summary>
    public bool Allows(Slot slot, int[] actuators) => Terminals.Sensors[slot.Sensor] is var sensor && IsLink(slot)
        && _allowed?.Contains((Terminals.Actuators[slot.Actuator].Bus, sensor)) != false
        && (_generatorBuses.Contains(sensor) || actuators.Any(actuator => Terminals.Actuators[actuator].Bus == sensor));

    /// <summary>The most links that each gain may have.</summary>
    public int LinkBudget(Candidate candidate) => Options.MaxLinks ?? candidate.Actuators.Length;

    public GainEntry EntryOf(Slot slot, double value) =>
        new(Terminals.Actuators[slot.Actuator].Bus, Terminals.Sensors[slot.Sensor],
        value * Terminals.Controller.RowLimit(Terminals.Actuators[slot.Actuator]));

    /// <summary>One gain or the blend, in MW/Hz.</summary>
    public IEnumerable<GainEntry> GainOf(Candidate candidate, int member) => candidate.Slots.Index()
        .GroupBy(each => each.Item with { Gain = 0 }, each =>
        candidate.Values[each.Index] * candidate.Weight(each.Item.Gain, member))
        .Select(entry => EntryOf(entry.Key, entry.Sum())).Where(entry => entry.MwPerHz != 0);

    /// <summary>The blend after each of the grid's outages, at the latency.</summary>
    public IEnumerable<Loop> OutageLoops =>
        _points.Select((point, k) => new Loop(k, point.Loss, Options.LatencySeconds, Candidate.Blend)).Skip(1);

    /// <summary>The loops to optimise a candidate on: those that have mattered, and the loss of each of its links.</summary>
    public Loop[] ActiveLoops(Candidate candidate)
    {
        var entries = Array.ConvertAll(candidate.Slots, slot => EntryOf(slot, 1));
        var applies = Loss.OfEquipment(entries, Options.WithstandInvert).ToHashSet();
        return Fitted(candidate, _active.Where(loop => loop.Point > 0 || loop.Loss == Loss.None || applies.Contains(loop.Loss))
            .Concat(Loss.OfLinks(entries, Options.WithstandInvert)
            .Select(loss => new Loop(0, loss, Options.LatencySeconds, Candidate.Blend))));
    }

    /// <summary>
    /// Looks at every contingency, and makes the worst of those that fall under a level of damping, in points, or do harm active.
    /// If many are active, the slackest make room. False if there is none to add.
    /// </summary>
    public bool Screen(Evaluation at, double level, Screening screening)
    {
        var candidate = at.Candidate;
        var equipment = Loss.OfEquipment(Array.ConvertAll(candidate.Slots, slot => EntryOf(slot, 1)), Options.WithstandInvert);
        var batches = Fitted(candidate,
            from each in _points.Select((point, k) => (Point: k, point.Loss))
                .Concat(equipment.Select(loss => (Point: 0, Loss: loss)))
            from latency in Latencies
            from member in (int[])[Candidate.Blend, 0]
            select new Loop(each.Point, each.Loss, latency, member)).Except(at.Loops).Chunk(24).ToArray();
        var worst = Cores.Map(batches.Length, k =>
        {
            var found = screening == Screening.Solved ? Evaluation.Solved(this, candidate, batches[k])
                : Evaluation.FromOpenLoop(this, candidate, batches[k]);
            return Array.ConvertAll(batches[k], loop =>
                (Loop: loop with { Member = Math.Min(loop.Member, 0) }, Margin: found.Margin(loop, level)));
        }, Job.Cancellation).SelectMany(batch => batch).Where(each => each.Margin.Points < -0.005).OrderBy(each =>
            each.Margin.Points)
            // One mode can be the worst of a hundred outages, so only the first few of each frequency are taken.
            .DistinctBy(each => each.Loop).GroupBy(each => (Math.Round(20 * each.Margin.Hz), each.Loop.Member))
            .SelectMany(mode => mode.Take(2)).Take(8).ToArray();
        var slack = _active.Where(loop => loop.Point > 0 || loop.Loss != Loss.None)
            .Select(loop => (Loop: loop, Margin: Fitted(candidate, [loop])
            .Select(each => at.Loops.Contains(each) ? at.Margin(each, level).Points : 100).Min())).Where(each =>
            each.Margin > 0.05)
            .OrderByDescending(each => each.Margin).Take(_active.Count + worst.Length - MostActive).Select(each => each.Loop)
            .ToHashSet();
        if (worst.Length > 0) _active.RemoveAll(slack.Contains);
        _active.AddRange(worst.Select(each => each.Loop).Except(_active).ToArray());
        return worst.Length > 0;
    }

    /// <summary>A loop of "a gain alone" stands for each gain, and with no link the latency changes nothing.</summary>
    private Loop[] Fitted(Candidate candidate, IEnumerable<Loop> loops)
    {
        var hasLinks = candidate.Slots.Any(IsLink);
        return [.. (from loop in loops
            from member in loop.Member == Candidate.Blend || candidate.GainCount == 1 ? [Candidate.Blend] : Enumerable.Range(0, 2)
            select loop with { Member = member, LatencySeconds = hasLinks ? loop.LatencySeconds : Options.LatencySeconds })
                .Distinct()];
    }
}
