using System.Numerics;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Plant;
using GridResilience.Grids;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Attacks;

/// <summary>
/// Repeats a campaign against the same design with a guard at each actuator. What the guards do is found by running them in a
/// simulation. The damping is then that of the gains that they hold.
/// </summary>
internal sealed class GuardedAttacker(Equilibrium equilibrium, Channel channel, DampingDesign design,
    CancellationToken cancellation)
{
    /// <summary>A forged swing is measured from this long after its start, and for as long again.</summary>
    public const double AllowedSeconds = 30;

    /// <summary>For each number of links, how many of the worst sets are simulated.</summary>
    private const int MostSimulated = 8, MostForged = 3;

    /// <summary>A pulse of the rating starts a swing. An inverted link is followed for up to the longer time.</summary>
    private const double LongestSeconds = 240, PulseSeconds = 0.4;

    /// <summary>The guards have settled when none has changed what it holds for this long.</summary>
    private const double SettledSeconds = 11;

    /// <summary>Delays within the margin are tried at this spacing, which turns a swing of 2 Hz by 18 degrees.</summary>
    private const double DelayStepSeconds = 0.025;

    /// <summary>
    /// A guard notices bad data within this long after a link's latency and margin, its sensors' start included.
    /// </summary>
    private const double NoticeSeconds = 3;

    /// <summary>A swing that the guard has cut to under this share is no longer the one to plot.</summary>
    private const double TracedShare = 0.1;

    /// <summary>
    /// An unnoticed wave is aimed at the first share of the guard's threshold, and is near enough at the second. The response is
    /// nearly linear there, so a few scalings reach it.
    /// </summary>
    private const double AimedShare = 0.995, NearShare = 0.97, MostScalings = 5;

    /// <summary>One scaling counts the output as at least this share of the threshold, so that it stays finite.</summary>
    private const double LeastLoad = 0.01;

    /// <summary>A forger stays a tenth under the frequency that the guard finds implausible.</summary>
    private const double MostForgedHz = 0.9 * SampledSensor.ImplausibleHz;

    private readonly Simulator _simulator =
        new(equilibrium, SetPointControl.DevicesOf(equilibrium.Plant, design.Controller, design.Actuators));

    private readonly TamperedLoop _loop = new(channel, design);

    public Campaign Run(AttackKind kind, Campaign unguarded, Func<Line[]> lines)
    {
        // An inversion that leaves every mode damped makes no guard act.
        var chosen =
            unguarded.Tried.Where(each => kind != AttackKind.Invert || each.IsUnstable).GroupBy(each => each.Links.Length)
            .SelectMany(same => same.OrderByDescending(each => each.IsUnstable).ThenBy(each => each.Score)
                .Take(kind == AttackKind.Forge ? MostForged : MostSimulated)).ToArray();
        var guarded = Cores.Map(chosen.Length, k => kind switch
        {
            AttackKind.Cut => Cut(chosen[k]),
            AttackKind.Invert => Inverted(chosen[k]),
            AttackKind.Delay => Delayed(chosen[k]),
            _ => Forged(chosen[k], lines()),
        }, cancellation);
        return unguarded with
        {
            Tried = [.. guarded, .. unguarded.Tried.Where(each => kind == AttackKind.Invert && !chosen.Contains(each))],
        };
    }

    private static LinkFault[] Faults(AttackOutcome attack, LinkFaultKind kind, double size = 0) =>
        [.. attack.Links.Select(link => new LinkFault(link.Sensor, kind, size) { Actuator = link.Actuator })];

    private AttackOutcome Cut(AttackOutcome attack)
    {
        var actions = Watch(design, Faults(attack, LinkFaultKind.Loss, 1), DataFaultSeconds);
        var held = LoopUnder(actions);
        return attack.Leaving(held.Scaled(held.SetOf(attack.Links), 0)) with { Actions = actions };
    }

    /// <summary>A delay within the margin passes. One beyond it is seen in the time stamps, and then counts as a cut.</summary>
    private AttackOutcome Delayed(AttackOutcome attack)
    {
        var passing = Math.Min(SampledController.SpareSeconds(design.Options.RequiredDelayMargin, FrameSeconds),
            TamperedLoop.MostAddedSeconds);
        var steps = (int)Math.Ceiling(passing / DelayStepSeconds);
        var unseen =
            Enumerable.Range(1, steps).Select(k => attack.Leaving(_loop.Delayed(_loop.SetOf(attack.Links), k * passing / steps)));
        var beyond = passing + 2 * FrameSeconds;
        var actions = Watch(design, Faults(attack, LinkFaultKind.Delay, beyond), DataFaultSeconds);
        var held = LoopUnder(actions);
        var seen = attack.Leaving(held.Delayed(held.SetOf(attack.Links), beyond));
        return AttackOutcome.Worst([seen, .. unseen]) with { Actions = actions };
    }

    private AttackOutcome Inverted(AttackOutcome attack)
    {
        var outcomes = Array.ConvertAll(_loop.Latencies, latency =>
        {
            if (_loop.Scaled(_loop.SetOf(attack.Links), -1, latency) is { IsUnstable: false } damped)
                return attack.Leaving(damped);
            var actions = Watch(design with { Controller = design.Controller with { LatencySeconds = latency } },
                Faults(attack, LinkFaultKind.Invert), LongestSeconds);
            var held = LoopUnder(actions);
            return attack.Leaving(held.Scaled(held.SetOf(attack.Links), -1, latency)) with { Actions = actions };
        });
        return AttackOutcome.Worst(outcomes) with { Actions = outcomes.MaxBy(each => each.DetectedSeconds)!.Actions };
    }

    private AttackOutcome Forged(AttackOutcome attack, Line[] lines)
    {
        var wave = attack.Swing!.Wave;
        var (flows, control) = Start(wave, 1, lines);
        var first = flows.Follow(AllowedSeconds, cancellation);
        var later = flows.Follow(AllowedSeconds, cancellation);
        // The trace is of the branch that swung most before the guard had its effect, unless another swings more afterwards.
        var traced = later.Mw > TracedShare * first.Mw ? later.Line : first.Line;
        var swing = flows.SwingOf(wave, flows.IsLost ? first : (later.Mw, traced), isSteady: true);
        return attack with { Swing = swing, Actions = [.. control.Actions], UnnoticedMw = Unnoticed(wave, lines) };
    }

    /// <summary>Scales the wave until the actuator that works hardest is just under the guard's threshold.</summary>
    private double Unnoticed(Forgery wave, Line[] lines)
    {
        var (scale, largest) = (BehaviourRule.Threshold / Forger.Overdrive, 0.0);
        for (var tries = 0; tries < MostScalings; tries++)
        {
            var (flows, control) = Start(wave, scale, lines);
            flows.Follow(AllowedSeconds, cancellation);
            var swing = flows.Follow(Math.Max(Forgery.LeastWindowSeconds, 2 / wave.Hz), cancellation);
            var load = control.HighestOutputRms / BehaviourRule.Threshold;
            if (control.Actions.Count == 0) largest = Math.Max(largest, swing.Mw);
            if (control.Actions.Count == 0 && (load > NearShare || scale >= 1)) break;
            scale = Math.Min(1, scale * (control.Actions.Count == 0 ? AimedShare : NearShare) / Math.Max(load, LeastLoad));
        }
        return largest;
    }

    /// <summary>
    /// The forger sends the angle that asks for its MW, but never a frequency that the guard would find implausible.
    /// </summary>
    private (FlowRecord, GuardedControl) Start(Forgery wave, double scale, Line[] lines)
    {
        var s = new Complex(0, Math.Tau * wave.Hz);
        var sensed = design.Controller.SensorBlocks().Aggregate(Math.Tau / s, (product, block) => product * block.At(s));
        LinkFault[] faults =
        [
            .. from link in wave.DemandsMw
               let entry = design.K1.Concat(design.K2).First(entry => (entry.Actuator, entry.Sensor) == link.Key)
               let hz = -scale * link.Value / (Feed.Of(entry, design.Controller.LatencySeconds).At(s) * sensed)
               select new LinkFault(entry.Sensor, LinkFaultKind.Forge, Math.Min(hz.Magnitude, MostForgedHz))
               { Actuator = entry.Actuator, Hz = wave.Hz, PhaseRadians = hz.Phase },
        ];
        var control = new GuardedControl(_simulator, design, faults);
        return (new FlowRecord(_simulator, control, lines, FrameSeconds), control);
    }

    /// <summary>What the guards do until they have settled, or one would return to the schedule.</summary>
    private ImmutableArray<GuardStatus> Watch(DampingDesign running, LinkFault[] faults, double longestSeconds)
    {
        var control = new GuardedControl(_simulator, running, faults)
        {
            Added = (bus, seconds) => seconds < PulseSeconds ? RatingAt(bus) : 0,
        };
        var run = new Transient(_simulator, [], Accuracy.Coarse, control);
        while (run.Course == Course.Synchronous && run.Seconds < longestSeconds && !control.Actions.Any(IsReturn)
            && !(control.Actions is [.., var last] && run.Seconds > last.Seconds + SettledSeconds))
        {
            cancellation.ThrowIfCancellationRequested();
            run.AdvanceTo(run.Seconds + MovingRms.BinSeconds);
        }
        // A guard that could not keep the machines in step has not answered the attack.
        return run.Course == Course.Synchronous ? [.. control.Actions.TakeWhile(action => !IsReturn(action))] : [];
        bool IsReturn(GuardStatus action) => action.Held is null
            && control.Actions.Any(earlier =>
                earlier.Actuator == action.Actuator && earlier.Seconds < action.Seconds && earlier.Held is not null);
    }

    /// <summary>The loop in which each actuator holds what its guard last chose.</summary>
    private TamperedLoop LoopUnder(ImmutableArray<GuardStatus> actions)
    {
        ImmutableArray<GainEntry> During(AppliedGain turn) => [.. design.Actuators.SelectMany(actuator =>
        {
            var last = actions.LastOrDefault(action => action.Actuator == actuator.Bus);
            return new ActuatorGains(design, actuator)[last?.Held ?? turn].Select(entry =>
                ChatterRule.Limited(entry, last?.LocalLimitMwPerHz));
        })];
        return new TamperedLoop(channel, design with { K1 = During(AppliedGain.K1), K2 = During(AppliedGain.K2) });
    }

    private double RatingAt(long bus) => design.Actuators.First(actuator => actuator.Bus == bus).RatingMw;

    private double FrameSeconds => 1 / equilibrium.Plant.FrequencyHz;

    private double DataFaultSeconds => design.Controller.LatencySeconds + design.Options.RequiredDelayMargin + NoticeSeconds;
}
