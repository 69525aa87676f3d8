using System.Collections.Concurrent;
using System.Numerics;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Scenarios;
using GridResilience.Numerics;
using GridResilience.Security;

namespace GridResilience.FullModel.Damping;

/// <summary>A scenario's grid, intact or after an outage, as the search sees it.</summary>
/// <param name="Scenario">The scenario.</param>
/// <param name="Loss">The outage.</param>
/// <param name="Plant">Its reduced plant.</param>
/// <param name="Whole">Its whole model, if that is small enough to use as freely.</param>
/// <param name="Reactances">Between the actuators' buses, as <see cref="SampledLoop.Reactances"/>.</param>
internal sealed record ReducedCase(Scenario Scenario, Loss Loss, ReducedPlant Plant, LinearModel? Whole, Dense Reactances)
{
    /// <summary>As a part of its frequency, how far control may have moved a mode.</summary>
    private const double BandEdge = 0.1;

    public NoHarm Rule { get; } = new(Plant.Open);

    public bool IsIntact => Loss == Loss.None;

    /// <summary>
    /// Whether a mode under control counts toward the objective. One that has just left the band still does, or the search would
    /// be paid for pushing it over the edge.
    /// </summary>
    public bool IsOfBand(Complex mode, FrequencyBand band) => band.Holds(mode)
        || (band.Distance(mode) < BandEdge * mode.Imaginary && Plant.Open.Length > 0
            && band.Holds(Plant.Open.MinBy(open => (open - mode).Magnitude)));
}

/// <summary>One closed loop that the search looks at. A schedule stands for its average.</summary>
/// <param name="Point">The place of its operating point; 0 is the first scenario's intact grid.</param>
/// <param name="Loss">The contingency: the point's own outage, or on an intact grid a loss of equipment.</param>
/// <param name="Trial">What a rule tests there.</param>
internal sealed record Loop(int Point, Loss Loss, Trial Trial)
{
    /// <summary>Whether the target applies to it.</summary>
    public bool IsObjective => Loss.IsTargeted && Trial is { Rule: Rule.NoHarm, Control: Control.Switched };
}

/// <summary>The local gain, once it is settled, with its least damping in each scenario.</summary>
internal sealed record Fallback(Candidate Gain, Dictionary<Scenario, double> Least)
{
    public static Fallback Of(DampingProblem problem, Candidate local) => new(local,
        Ranking.Positions(problem.Points.Length).Where(point => problem.Points[point].Loss.IsTargeted)
            .GroupBy(point => problem.Points[point].Scenario).ToDictionary(points => points.Key,
                points => Evaluation.Of(problem, local, [.. points.Select(problem.Nominal)], ModeCheck.None).Least / 100));
}

/// <summary>
/// What a search works on: a reduced plant for each scenario and outage, the equipment, and what is asked of it.
/// </summary>
internal sealed class DampingProblem
{
    /// <summary>
    /// What is kept for later evaluations. A counter is the larger, and only the active loops need theirs again.
    /// </summary>
    private const int MostChannels = 1500, MostCounters = 200;

    /// <summary>
    /// What a point of damping under K1 or K2 alone is worth, in points of the schedule's. A gain is held rarely, and then it
    /// must not be useless: at this price, 3 points of it are bought for up to 0.3.
    /// </summary>
    public const double UsualAlonePrice = 0.1;

    private readonly ConcurrentDictionary<(int Point, string Actuators, double Damping), ModeCounter> _counters = [];
    private readonly Loop[] _nominals;
    private readonly ConcurrentDictionary<(int Point, string Actuators), Channel> _channels = [];
    private readonly HashSet<long> _generatorBuses;
    private readonly HashSet<(long, long)>? _allowed;

    /// <param name="terminals">Of each scenario, all with the same actuators and sensors.</param>
    /// <param name="points">The first is the first scenario's intact grid.</param>
    /// <param name="options">What may be used, and what must be reached.</param>
    /// <param name="job">Progress and cancellation.</param>
    public DampingProblem(Terminals[] terminals, ReducedCase[] points, DampingOptions options, Job job)
    {
        (Terminals, Points, Options, Job, Asked) = (terminals[0], points, options, job, Requirements.Of(options));
        _generatorBuses = [.. terminals.SelectMany(each => each.Finder.Plant.Units).Select(unit => unit.Generator.Bus)];
        (_allowed, SafetyMargins) = (options.Links?.ToHashSet(), SafetyMargins.For(Terminals.Finder.Methods));
        var nominal = new Trial(Rule.NoHarm, Control.Switched, Asked.LatencySeconds, Asked.Target);
        _nominals = [.. points.Select((point, k) => new Loop(k, point.Loss, nominal))];
        (Active, Sampling) = (new ActiveSet(this), new SamplingLimits(this));
    }

    public Terminals Terminals { get; }

    public ReducedCase[] Points { get; }

    public DampingOptions Options { get; }

    public Requirements Asked { get; }

    public ActiveSet Active { get; }

    public SamplingLimits Sampling { get; }

    /// <summary>It is lowered where the schedule would otherwise miss its target.</summary>
    public double AlonePrice { get; set; } = UsualAlonePrice;

    /// <summary>Of the stage of the search that is running.</summary>
    public TimeLimit Time { get; set; } = new(null);

    /// <summary>A verdict that fails raises them.</summary>
    public SafetyMargins SafetyMargins { get; set; }

    /// <summary>Null until the local gain is settled, which is after the sites are chosen.</summary>
    public Fallback? Fallback { get; set; }

    public Job Job { get; }

    public EffortCounter Effort { get; } = new();

    /// <summary>The loop of the objective at one point: the schedule at the latency.</summary>
    public Loop Nominal(int point) => _nominals[point];

    /// <summary>
    /// The damping ratio that makes K1 or K2 worth holding in a loop, as a guard does after an attack: the target. If that gain
    /// loses a link too, it need only be as good as the local one. Null if the loop is not such a one.
    /// </summary>
    public double? DampingWantedAlone(Loop loop) =>
        Fallback is null || !loop.Loss.IsTargeted || loop.Trial is not { Rule: Rule.NoHarm, Control: Control.K1 or Control.K2 }
            ? null
            : loop.Loss == Points[loop.Point].Loss ? Asked.Target
            : Math.Min(Asked.Target, Fallback.Least[Points[loop.Point].Scenario]);

    /// <summary>The loop that a verdict's finding is about; null if its outage is not carried.</summary>
    public Loop? LoopOf(Scenario scenario, Loss loss, Trial trial)
    {
        var isOutage = loss.Elements.Any(element => element.Kind is ElementKind.Branch or ElementKind.Generator);
        var point = Array.FindIndex(Points, each => each.Scenario == scenario && each.Loss == (isOutage ? loss : Loss.None));
        return point < 0 ? null : new Loop(point, loss, trial.Rule == Rule.BetterThanFallback ? Nominal(point).Trial : trial);
    }

    public Channel ChannelOf(int point, GainPattern pattern) =>
        GetCached(_channels, (point, pattern.ActuatorKey), MostChannels, () => Points[point].Plant.For(pattern.Actuators));

    public ModeCounter CounterOf(int point, GainPattern pattern, double damping) =>
        GetCached(_counters, (point, pattern.ActuatorKey, damping), MostCounters,
            () => new ModeCounter(ChannelOf(point, pattern), damping));

    public bool IsLink(Slot slot) => Terminals.Actuators[slot.Actuator].Bus != Terminals.Sensors[slot.Sensor];

    public Slot LocalSlot(int gain, int actuator) =>
        new(gain, actuator, Array.IndexOf(Terminals.Sensors, Terminals.Actuators[actuator].Bus));

    public Candidate WithActuator(Candidate candidate, int actuator) =>
        candidate.With(Enumerable.Range(0, candidate.GainCount).Select(gain => LocalSlot(gain, actuator)));

    /// <summary>Whether a link may be used beside these actuators: a sensor stands at a generator or at one of them.</summary>
    public bool Allows(Slot slot, int[] actuators) => Terminals.Sensors[slot.Sensor] is var sensor && IsLink(slot)
        && _allowed?.Contains((Terminals.Actuators[slot.Actuator].Bus, sensor)) != false
        && !Options.ExcludedLinks.Contains((Terminals.Actuators[slot.Actuator].Bus, sensor))
        && (_generatorBuses.Contains(sensor) || actuators.Any(actuator => Terminals.Actuators[actuator].Bus == sensor));

    /// <summary>Every such link, as a slot of the first gain.</summary>
    public IEnumerable<Slot> AllowedLinks(int[] actuators) => actuators
        .SelectMany(actuator => Terminals.Sensors.Select((_, sensor) => new Slot(0, actuator, sensor)))
        .Where(slot => Allows(slot, actuators));

    /// <summary>The most links that each gain may have. Sites for a local gain are chosen with none.</summary>
    public int LinkBudget(Candidate candidate) =>
        Options.Control == DampingControl.Local && Fallback is null ? 0 : Options.MaxLinks ?? candidate.Actuators.Length;

    /// <summary>What a setting of 1 is in MW/Hz.</summary>
    public double LimitOf(Slot slot) => Terminals.Controller.RowLimit(Terminals.Actuators[slot.Actuator]);

    public GainEntry EntryOf(Slot slot, Setting setting, double cornerSeconds) =>
        GainEntry.Of(Terminals.Actuators[slot.Actuator].Bus, Terminals.Sensors[slot.Sensor],
            (setting.Mean - setting.Lead) * LimitOf(slot), (setting.Mean + setting.Lead) * LimitOf(slot), cornerSeconds);

    /// <summary>A candidate's entries, each as a plain gain at its actuator's limit.</summary>
    public GainEntry[] FullEntries(Candidate candidate) => Array.ConvertAll(candidate.Slots, slot => EntryOf(slot, new(1), 0));

    /// <summary>The trials of some rules for a candidate. A single gain is its own schedule, and its own K1.</summary>
    public IEnumerable<Trial> Trials(Candidate candidate, params IEnumerable<Rule> rules)
    {
        long[] buses = [.. candidate.Actuators.Select(actuator => Terminals.Actuators[actuator].Bus)];
        return rules.SelectMany(rule => Rules.Trials(rule, Asked, [Control.Switched, Control.K1, Control.K2], buses))
            .SelectMany(trial => Adapt(trial, candidate)).Distinct();
    }

    /// <summary>
    /// What a trial that mattered to one candidate is for another. A gain that is held stands for each of the two, and with no
    /// link the latency changes nothing.
    /// </summary>
    public IEnumerable<Trial> Adapt(Trial trial, Candidate candidate)
    {
        var hasLinks = candidate.Slots.Any(IsLink);
        if (!hasLinks && trial.Rule == Rule.DelayMargin) return [];
        if (!hasLinks) trial = trial with { LatencySeconds = Asked.LatencySeconds };
        if (trial.Holder is { } holder)
        {
            // A single gain has only the mixtures in which an actuator has fallen back.
            return (holder.Gain == Control.Local ? Fallback is not null && hasLinks : candidate.GainCount == 2)
                && candidate.Slots.Any(slot => Terminals.Actuators[slot.Actuator].Bus == holder.Bus) ? [trial] : [];
        }
        if (candidate.GainCount == 1) return [trial with { Control = trial.Rule == Rule.NoHarm ? Control.Switched : Control.K1 }];
        return trial.Control == Control.Switched
            ? [trial] : [trial with { Control = Control.K1 }, trial with { Control = Control.K2 }];
    }

    private static TValue GetCached<TKey, TValue>(ConcurrentDictionary<TKey, TValue> cache, TKey key, int most, Func<TValue> make)
        where TKey : notnull
    {
        if (cache.TryGetValue(key, out var known)) return known;
        if (cache.Count > most) cache.Clear();
        return cache.GetOrAdd(key, make());
    }
}

/// <summary>
/// The work that a search has done, by which it decides how widely to look. Unlike its time, that is the same on every machine.
/// </summary>
internal sealed class EffortCounter
{
    /// <summary>What following a loop's modes costs, in the units of its states times its actuators.</summary>
    private const int Overhead = 60;

    private long _spent;

    /// <summary>A million take under half a second on one core.</summary>
    public long Spent => Interlocked.Read(ref _spent);

    /// <summary>Notes that one loop's modes are followed.</summary>
    public void Add(Channel channel) => Interlocked.Add(ref _spent, Overhead + channel.Size * channel.Actuators.Length);
}
