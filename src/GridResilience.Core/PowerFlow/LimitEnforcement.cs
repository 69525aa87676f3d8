using System.Numerics;
using GridResilience.Grids;

namespace GridResilience.PowerFlow;

/// <summary>
/// Enforces generator Q limits round Newton's method. After each solution, a bus whose Q has passed a limit is held at it, and a
/// held bus whose voltage has passed its set-point regulates again. The reference bus has no limits, as in PSS/E.
/// </summary>
internal sealed class LimitEnforcement(NewtonSolver solver, Topology topology, Complex[] generationPu)
{
    private const int MostRounds = 60;

    /// <summary>The least part of the way to a new schedule that is tried before the flow is taken to have no solution.</summary>
    private const double LeastStride = 0.125;

    /// <summary>A bus that has been released this often is going back and forth, and stays at its limit.</summary>
    private const int MostReleases = 3;

    /// <summary>A limit or a set-point is passed by more than this, in per unit, before the bus changes.</summary>
    private const double Slack = 1e-7;

    private readonly Network _network = topology.Network;

    /// <summary>The states that a file's own solution has, by regulator.</summary>
    public static ReactiveState[] StoredStates(Network network) => Array.ConvertAll(network.Regulators,
        each => network.Grid.IsSolvedWithLimits ? each.StoredState(network.Grid) : ReactiveState.Regulating);

    /// <summary>The solution from a start; null if Newton's method diverges, or the limits do not settle.</summary>
    /// <param name="start">The voltages.</param>
    /// <param name="reactivePu">The Q that each bus gives there.</param>
    /// <param name="first">The state of each regulator there.</param>
    public OperatingPoint? Solve(Start start, Func<int, double> reactivePu, ReactiveState[] first)
    {
        var (states, releases, stride) = (first.ToArray(), new int[first.Length], 1.0);
        for (var round = 0; round < MostRounds && stride >= LeastStride; round++)
        {
            if (solver.Solve(Shortened(ScheduleFor(states, reactivePu), stride, start, reactivePu), start) is not { } point)
            {
                stride /= 2;
                continue;
            }
            var next = NextStates(point, states, releases);
            if (stride == 1 && next.SequenceEqual(states)) return point with { ReactiveStates = states };
            for (var k = 0; k < states.Length; k++)
                releases[k] += states[k] != ReactiveState.Regulating && next[k] != states[k] ? 1 : 0;
            (states, stride, start) = (next, 1, new Start(point.Magnitudes, point.Angles));
            reactivePu = bus => point.Generation(bus).Imaginary;
        }
        return null;
    }

    /// <summary>
    /// A schedule that goes only a part of the way from a start. A small unit may be unable to hold a remote voltage with any Q,
    /// and so shows that it is at its limit only on the way there.
    /// </summary>
    private FlowSchedule Shortened(FlowSchedule schedule, double stride, Start start, Func<int, double> reactivePu)
    {
        if (stride == 1) return schedule;
        foreach (var (_, _, bus) in ByRegulatedBus.SelectMany(members => members))
        {
            schedule.VoltagesPu[bus] = double.Lerp(start.Magnitudes[bus], schedule.VoltagesPu[bus], stride);
            schedule.GenerationPu[bus] = new(schedule.GenerationPu[bus].Real,
                double.Lerp(reactivePu(bus), schedule.GenerationPu[bus].Imaginary, stride));
        }
        return schedule with
        {
            Groups = Array.ConvertAll(schedule.Groups, group =>
                group with { SetPointPu = double.Lerp(start.Magnitudes[group.Regulated], group.SetPointPu, stride) }),
        };
    }

    /// <summary>The regulators that run and are not the reference, by the bus that each holds.</summary>
    private ILookup<int, (int Index, VoltageRegulator Regulator, int Bus)> ByRegulatedBus => field ??= (
        from each in _network.Regulators.Index()
        let bus = _network.PositionOf(each.Item.Bus)
        let remote = _network.PositionOf(each.Item.RegulatedBus)
        where topology.Generates[bus] && topology.Types[bus] == BusType.PV
        let canReach = topology.Types[remote] is BusType.PQ or BusType.PV && _network.Islands[remote] == _network.Islands[bus]
        select (Regulated: canReach ? remote : bus, Member: (each.Index, each.Item, bus)))
        .ToLookup(each => each.Regulated, each => each.Member);

    /// <summary>The last of the buses that hold one voltage gives its set-point, unless that one's Q is fixed.</summary>
    private static double SetPointOf(IEnumerable<(int Index, VoltageRegulator Regulator, int Bus)> members) =>
        members.LastOrDefault(each => !each.Regulator.IsFixed, members.Last()).Regulator.SetPointPu;

    private double LimitPu(VoltageRegulator regulator, ReactiveState state) =>
        (state == ReactiveState.AtMinimum ? regulator.MinMvar : regulator.MaxMvar) / _network.Grid.BaseMva;

    private FlowSchedule ScheduleFor(ReactiveState[] states, Func<int, double> reactivePu)
    {
        var (types, voltages, generation) = (topology.Types.ToArray(), _network.SetVoltagePu.ToArray(), generationPu.ToArray());
        var groups = new List<RegulationGroup>();
        // A bus that has become the reference keeps the voltage that it had, since its set-point is that of another bus.
        foreach (var remote in _network.Regulators.Where(each => each.IsRemote)) voltages[_network.PositionOf(remote.Bus)] = 0;
        foreach (var members in ByRegulatedBus)
        {
            var free = members.Where(each => states[each.Index] == ReactiveState.Regulating && !each.Regulator.IsFixed).ToArray();
            foreach (var (k, regulator, bus) in members)
            {
                var isFree = Array.Exists(free, each => each.Index == k);
                types[bus] = BusType.PQ;
                generation[bus] = new Complex(generation[bus].Real, isFree ? reactivePu(bus) : LimitPu(regulator, states[k]));
            }
            var (setPoint, total) = (SetPointOf(members), free.Sum(each => each.Regulator.Share));
            if (free is [var only] && only.Bus == members.Key) (types[only.Bus], voltages[only.Bus]) = (BusType.PV, setPoint);
            else if (free.Length > 0)
                groups.Add(new(members.Key, setPoint, Array.ConvertAll(free, each => (each.Bus, each.Regulator.Share / total))));
        }
        return new FlowSchedule(topology, types, voltages, generation, [.. groups]);
    }

    /// <summary>Limits that are passed come first: until they hold, the voltages do not show who may be released.</summary>
    private ReactiveState[] NextStates(OperatingPoint point, ReactiveState[] states, int[] releases)
    {
        ReactiveState[] limited = [.. states], released = [.. states];
        foreach (var members in ByRegulatedBus)
        {
            var movable = members.Where(each => !each.Regulator.IsFixed).ToArray();
            var free = Array.FindIndex(movable, each => states[each.Index] == ReactiveState.Regulating);
            foreach (var (k, regulator, bus) in movable)
            {
                if (states[k] == ReactiveState.Regulating)
                {
                    var given = point.Generation(bus).Imaginary;
                    limited[k] = given > LimitPu(regulator, ReactiveState.AtMaximum) + Slack ? ReactiveState.AtMaximum
                        : given < LimitPu(regulator, ReactiveState.AtMinimum) - Slack ? ReactiveState.AtMinimum
                        : ReactiveState.Regulating;
                    continue;
                }
                // While others hold the voltage, a bus is at its limit only if its share of their Q lies beyond that.
                var wanted = free < 0 ? SetPointOf(members) - point.Magnitudes[members.Key]
                    : point.Generation(movable[free].Bus).Imaginary * regulator.Share / movable[free].Regulator.Share
                        - LimitPu(regulator, states[k]);
                if ((int)states[k] * wanted < -Slack && releases[k] < MostReleases) released[k] = ReactiveState.Regulating;
            }
        }
        return limited.SequenceEqual(states) ? released : limited;
    }
}
