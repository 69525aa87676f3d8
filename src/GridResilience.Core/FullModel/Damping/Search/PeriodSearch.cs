using GridResilience.FullModel.Modes;
using GridResilience.Numerics;
using GridResilience.Switching;

namespace GridResilience.FullModel.Damping;

/// <summary>A pair at a period, by its Floquet exponents.</summary>
/// <param name="Pair">The pair.</param>
/// <param name="Seconds">The period.</param>
/// <param name="Least">Its least damping ratio.</param>
/// <param name="Harm">The most by which it breaks a rule, as a damping ratio or in 1/s.</param>
internal sealed record ScheduledPair(Candidate Pair, double Seconds, double Least, double Harm)
{
    /// <summary>
    /// What the search's merit takes off the least damping, above all for weak K1 or K2 alone, as a damping ratio.
    /// </summary>
    public double Deduction { get; init; }
}

/// <summary>
/// Takes a pair from its average to its schedule. The period is the longest that does no harm and damps about as well as any.
/// Where switching still costs something, the gains are optimised again with each mode moved as its Floquet exponent says.
/// </summary>
internal sealed class PeriodSearch(DampingProblem problem)
{
    /// <summary>From this period down, in seconds, none can resonate with modes under 2 Hz.</summary>
    private const double LongestWithoutResonance = 0.25;

    /// <summary>Damping ratios that differ by less than this are as good as each other.</summary>
    private const double Equal = 2e-4;

    /// <summary>In damping, what harm costs while it can still be optimised away, and when it cannot.</summary>
    private const double MendableHarmPrice = 3, HarmPrice = 1e4;

    /// <summary>
    /// A plant of up to this many states is taken whole, since slow modes that a reduced one lacks can resonate.
    /// </summary>
    private const int MostWholeStates = 64;

    /// <summary>The rounds of optimising for the switching, and the other pairs that get them too. More gain nothing.</summary>
    private const int MostRounds = 3, MostRunnersUp = 2;

    /// <summary>
    /// A period is tried on this many loops, those whose average leaves least damping, unless the plant is small. Floquet
    /// exponents are the dearest thing that the search computes, and the verdict sends back a resonance in any other.
    /// </summary>
    private const int MostTriedLoops = 12;

    /// <summary>How many loops are solved side by side before a period may be given up.</summary>
    private const int LoopsInBatch = 4;

    /// <summary>In seconds, steps of about √2, so that a mode which resonates with one is clear of the next.</summary>
    private static readonly double[] Periods = [1, 0.7, 0.5, 0.35, 0.25, 0.2];

    private readonly GainOptimiser _optimiser = new(problem, Criterion.LeastDamping);

    public static double Longest => Periods[0];

    /// <summary>The best of a pair and of those rivals whose averages are better than its schedule, by a clear margin.</summary>
    public ScheduledPair Best(Candidate pair, IEnumerable<(Candidate Candidate, double Merit)> runnersUp)
    {
        var best = FitToSwitching(pair);
        foreach (var (candidate, merit) in runnersUp.Take(MostRunnersUp))
        {
            var toBeat = 100 * Score(best, HarmPrice) + 2 * LinkSearch.LinkWorth;
            if (merit <= toBeat || problem.Time.HasPassed) break;
            var rival = _optimiser.Screen(_optimiser.Optimise(Evaluation.Of(problem, candidate)), Screening.Thorough, toBeat);
            if (_optimiser.Merit(rival) > toBeat && rival.Harm <= GainOptimiser.NoHarmPoints)
                best = new[] { best, FitToSwitching(rival.Candidate) }.MaxBy(each => Score(each, HarmPrice))!;
        }
        return best;
    }

    private static double Score(ScheduledPair at, double harmPrice) => at.Least - at.Deduction - harmPrice * at.Harm;

    private ScheduledPair FitToSwitching(Candidate pair)
    {
        problem.Job.Report("Choosing the period");
        if (!pair.Slots.Any(problem.IsLink) || problem.Time.HasPassed)
            return new(pair, problem.Options.PeriodSeconds ?? Periods[^1], Evaluation.Of(problem, pair).Least / 100, 0);
        var schedules = SchedulesOf(pair);
        var best = schedules.ChoosePeriod(HarmPrice);
        for (var round = 0; round < MostRounds && !problem.Time.HasPassed; round++)
        {
            if (best.Harm == 0 && best.Least > schedules.Average.Least / 100 - 2 * Equal) break;
            problem.SafetyMargins =
                problem.SafetyMargins with { Switching = schedules.Shifts(schedules.ChoosePeriod(MendableHarmPrice).Seconds) };
            pair = _optimiser.EnforceRules(_optimiser.Optimise(Evaluation.Of(problem, pair)), Screening.Thorough).Candidate;
            problem.SafetyMargins = problem.SafetyMargins with { Switching = [] };
            var next = (schedules = SchedulesOf(pair)).ChoosePeriod(HarmPrice);
            var gain = Score(next, HarmPrice) - Score(best, HarmPrice);
            if (gain > 0) best = next;
            if (gain < 2 * Equal && next.Harm == 0) break;
        }
        return best;
    }

    private Schedules SchedulesOf(Candidate pair) => new(problem, pair, Evaluation.Of(problem, pair, check: ModeCheck.Solved));

    /// <summary>One pair's Floquet modes, in each loop and at each period, solved as they are needed.</summary>
    private sealed class Schedules(DampingProblem problem, Candidate pair, Evaluation average)
    {
        private readonly System.Collections.Concurrent.ConcurrentDictionary<(Loop, double), ClosedModes> _modes = [];
        private readonly GainPattern _pattern = new(problem, pair);
        private readonly ControlScheme _scheme = new(problem.Terminals.Controller,
            [.. pair.Actuators.Select(k => problem.Terminals.Actuators[k])], problem.Written(pair, 0), problem.Written(pair, 1),
            new Schedule(pair.Share, 1, 1))
        { Local = problem.Written(problem.Fallback!.Gain) };

        public Evaluation Average => average;

        /// <summary>The loops that have mattered to the average, and the intact grid's mixtures.</summary>
        private Loop[] Active =>
        [
            .. problem.Active.For(pair).Where(loop => loop.Trial.Control == Control.Switched)
                .Union(problem.Trials(pair, Rule.Mixtures).Where(trial => trial.LatencySeconds == problem.Asked.LatencySeconds)
                    .Select(trial => new Loop(0, Loss.None, trial))),
        ];

        /// <summary>
        /// Periods are compared on the active loops. Any contingency can move a mode into resonance, so the winner is then tried
        /// on them all, and the worst joins those.
        /// </summary>
        public ScheduledPair ChoosePeriod(double harmPrice)
        {
            var equipment =
                Loss.OfEquipment(_scheme.EntriesOf(Control.Switched), problem.Options.WithstandInvert).Prepend(Loss.None);
            Loop[] all = [.. Ranking.Positions(problem.Points.Length).Select(problem.Nominal)
                .SelectMany(loop => loop.Loss == Loss.None ? equipment.Select(loss => loop with { Loss = loss }) : [loop])];
            while (true)
            {
                var best = ComparePeriods(Active, harmPrice) with
                {
                    Deduction = -problem.AlonePrice * (average.Minima.K1Alone + average.Minima.K2Alone) / 100,
                };
                if (best.Seconds <= LongestWithoutResonance) return best;
                if (all.Length > MostTriedLoops && !average.HasSmallPlant) all = Weakest(all);
                var worst =
                    all.Zip(Cores.Map(all.Length, k => Score(At(all[k], best.Seconds), harmPrice), problem.Job.Cancellation))
                    .MinBy(each => each.Second);
                if (worst.Second > Score(best with { Deduction = 0 }, harmPrice) - Equal || Active.Contains(worst.First))
                    return best;
                problem.Active.Add([worst.First]);
            }
        }

        public ImmutableDictionary<Loop, (System.Numerics.Complex, double)[]> Shifts(double seconds)
        {
            var loops = Active;
            problem.Active.Add(loops.Where(loop => At(loop, seconds).Harm > 0));
            return loops.ToImmutableDictionary(loop => loop,
                loop => ModesOf(loop, seconds).Modes.Where(mode => Band.Oscillates(mode.Value))
                .Select(mode => (mode.Value - mode.SwitchingShift.Real, mode.SwitchingShift.Real)).Append((0, 0)).ToArray());
        }

        private Loop[] Weakest(Loop[] loops)
        {
            var found = average.Next(problem, pair, [.. loops.Except(Active)], ModeCheck.None, average.Least + 1);
            return [.. found.Loops.OrderBy(found.LeastOf).Take(MostTriedLoops)];
        }

        /// <summary>
        /// The shortest period comes first, as it is the likeliest to be good. Another is given up once it is worse.
        /// </summary>
        private ScheduledPair ComparePeriods(Loop[] loops, double harmPrice)
        {
            var found = new List<ScheduledPair>();
            foreach (var seconds in problem.Options.PeriodSeconds is { } given ? [given] : Enumerable.Reverse(Periods))
            {
                var (at, toBeat) =
                    (new ScheduledPair(pair, seconds, 1, 0),
                        found.Select(each => Score(each, harmPrice)).Append(double.MinValue).Max() - Equal);
                foreach (var batch in loops.Chunk(LoopsInBatch).TakeWhile(_ => Score(at, harmPrice) >= toBeat))
                {
                    foreach (var one in Cores.Map(batch.Length, k => At(batch[k], seconds), problem.Job.Cancellation))
                        at = at with { Least = Math.Min(at.Least, one.Least), Harm = Math.Max(at.Harm, one.Harm) };
                }
                if (found.Count == 0) loops = [.. loops.OrderBy(loop => Score(At(loop, seconds), harmPrice))];
                found.Add(at);
            }
            var (most, target) = (found.Max(each => Score(each, harmPrice)), problem.Options.Target);
            return found.Last(each => Score(each, harmPrice) >= (most >= target ? Math.Max(target, most - Equal) : most - Equal));
        }

        private ScheduledPair At(Loop loop, double seconds)
        {
            var (modes, band) = (ModesOf(loop, seconds), problem.Asked.Band);
            var test = problem.Points[loop.Point].Rule.Test(LoopModes.Exact(Method.Reduced, modes), loop.Trial.Floor);
            var weakest = band.WeakestOf(modes.Values).Damping;
            var least =
                modes.Modes.Where(mode => band.Holds(mode.Value)).Select(mode => mode.CoupledDamping).Append(weakest).Min();
            return new(pair, seconds,
                loop.IsObjective || least < Math.Min(weakest - NoHarm.Allowance, loop.Trial.Floor) ? least : 1,
                test.Breach?.Size ?? 0);
        }

        private ClosedModes ModesOf(Loop loop, double seconds) => _modes.GetOrAdd((loop, seconds), _ => ClosedLoop.Solve(
            problem.Points[loop.Point].Whole is { States.Length: <= MostWholeStates } whole
                ? Channel.OfDenseModel(whole, _scheme.Controller, [.. _scheme.Actuators.Select(each => each.Bus)],
                    _scheme.Sensors)
                : problem.ChannelOf(loop.Point, _pattern),
            loop.Trial.FeedbackOf(_scheme with { Schedule = _scheme.Schedule with { PeriodSeconds = seconds } }, loop.Loss)));
    }
}
