using System.Numerics;
using GridResilience.Grids;
using GridResilience.Numerics;

namespace GridResilience.PowerFlow;

/// <summary>
/// The power flow of a network, intact or after an outage. The equations have solutions that no grid runs at, and none of those
/// is ever given out. Safe for any number of threads.
/// </summary>
internal sealed class PowerFlowProblem
{
    private readonly EliminationPlan _plan;
    private readonly Pool<NewtonSolver> _solvers;

    public PowerFlowProblem(Network network)
    {
        (Intact, Admittance, _plan) =
            (new Topology(network, Outage.None), Admittance.Ac(network), new EliminationPlan(network.Pattern));
        _solvers = new Pool<NewtonSolver>(() => new NewtonSolver(network, Admittance, _plan));
    }

    public Topology Intact { get; }

    public Admittance Admittance { get; }

    /// <summary>From the file's voltages, then from a flat start, then from the DC angles. Null if none serves.</summary>
    public OperatingPoint? SolveIntact() => SolveIntact(out _);

    /// <summary>The same, with the cause and the remedy where there is no solution.</summary>
    public OperatingPoint? SolveIntact(out string? failure)
    {
        var network = Intact.Network;
        if ((failure = network.Nodes.Length == 0 ? network.NoGenerator().Message : network.Grid.SetPointFault) is not null)
            return null;
        var angles = Array.ConvertAll(network.Buses, bus => double.DegreesToRadians(bus.AngleDegrees));
        var stored = new Start(Array.ConvertAll(network.Buses, bus => bus.VoltagePu), angles);
        using var solver = _solvers.Borrow();
        var point = network.Grid.EnforcesLimits ? IntactWithLimits(solver.Item, stored) : IntactFree(solver.Item, stored);
        failure = point is null ? Divergence(network)
            : Plausibility.Fault(point) is { } fault
                ? $"The power flow has only an implausible solution, with {fault}. "
                    + "Check the loads, taps and phase shifts there, or give solved voltages in Vm and Va."
            : null;
        return failure is null ? point : null;
    }

    /// <param name="alternative">A sentence that the message ends with, such as a way to do without a power flow.</param>
    /// <exception cref="InputException">A voltage set-point is at fault.</exception>
    /// <exception cref="NoSolutionException">No generator runs, or the flow diverges or is implausible.</exception>
    public OperatingPoint RequireIntact(string alternative = "") => SolveIntact(out var failure)
        ?? throw (failure == Intact.Network.Grid.SetPointFault
            ? new InputException($"{failure} {alternative}".TrimEnd())
            : new NoSolutionException($"{failure} {alternative}".TrimEnd()));

    /// <summary>
    /// From the voltages before the outage, and from the other starts only if that solution is doubtful. Null if it diverges or
    /// stays implausible, or no generator is left.
    /// </summary>
    public OperatingPoint? SolveAfter(Topology topology, OperatingPoint before) =>
        SolveAfter(topology, before, Intact.Network.GenerationPu);

    /// <summary>The same with each bus's scheduled generation, in per unit by position, in place of the case's.</summary>
    public OperatingPoint? SolveAfter(Topology topology, OperatingPoint before, Complex[] generationPu)
    {
        if (topology.Kept.Length == 0) return null;
        using var solver = _solvers.Borrow();
        var start = new Start(before.Magnitudes, before.Angles);
        if (before.ReactiveStates is not null) return AfterWithLimits(solver.Item, topology, before, generationPu);
        var point = solver.Item.Solve(FlowSchedule.Free(topology, generationPu), start);
        if (point is null || Plausibility.IsBeyondDoubt(point)) return point;
        point = BestOfStarts(solver.Item, point, topology, generationPu, before.Angles)!;
        return Plausibility.Fault(point) is null ? point : null;
    }

    /// <summary>
    /// From the solution before the outage; or else from the flow in which every unit keeps its terminal's voltage.
    /// </summary>
    private static OperatingPoint? AfterWithLimits(NewtonSolver solver, Topology topology, OperatingPoint before,
        Complex[] generationPu)
    {
        var (limits, states) = (new LimitEnforcement(solver, topology, generationPu), before.ReactiveStates!);
        OperatingPoint? From(OperatingPoint? near, ReactiveState[] first) => near is not null
            && limits.Solve(new Start(near.Magnitudes, near.Angles), bus => near.Generation(bus).Imaginary, first) is { } found
            && Plausibility.Fault(found) is null ? found : null;
        var held = FlowSchedule.Free(topology, generationPu) with { VoltagesPu = before.Magnitudes };
        return From(before, states)
            ?? From(solver.Solve(held, new Start(before.Magnitudes, before.Angles)), new ReactiveState[states.Length]);
    }

    private OperatingPoint? IntactFree(NewtonSolver solver, Start stored)
    {
        var generationPu = Intact.Network.GenerationPu;
        var first = solver.Solve(FlowSchedule.Free(Intact, generationPu), stored);
        return BestOfStarts(solver, first, Intact, generationPu, stored.Angles);
    }

    /// <summary>From the file's own solution if that enforced limits, and otherwise or else from the flow without them.</summary>
    private OperatingPoint? IntactWithLimits(NewtonSolver solver, Start stored)
    {
        var network = Intact.Network;
        var limits = new LimitEnforcement(solver, Intact, network.GenerationPu);
        var first = !network.Grid.IsSolvedWithLimits ? null
            : limits.Solve(stored, bus => network.GenerationPu[bus].Imaginary, LimitEnforcement.StoredStates(network));
        if ((first is not null && Plausibility.IsBeyondDoubt(first)) || IntactFree(solver, stored) is not { } free) return first;
        var second = limits.Solve(new Start(free.Magnitudes, free.Angles), bus => free.Generation(bus).Imaginary,
            new ReactiveState[network.Regulators.Length]);
        return first is null || second is null ? first ?? second : Plausibility.Likelier(first, second);
    }

    /// <summary>Tries the flat and the DC start until a solution is beyond doubt.</summary>
    private OperatingPoint? BestOfStarts(
        NewtonSolver solver, OperatingPoint? best, Topology topology, Complex[] generationPu, double[] angles)
    {
        Func<Start?>[] starts = [() => Start.Flat(topology, angles), () => Start.Dc(topology, generationPu, angles, _plan)];
        foreach (var start in starts)
        {
            if (best is not null && Plausibility.IsBeyondDoubt(best)) break;
            if (start() is { } from && solver.Solve(FlowSchedule.Free(topology, generationPu), from) is { } point)
                best = best is null ? point : Plausibility.Likelier(best, point);
        }
        return best;
    }

    private static string Divergence(Network network) =>
        "The power flow diverges from the file's voltages, from a flat start and from a DC start. "
        + (Array.Find(network.Lines, line => line.Branch.ImpedanceMagnitudePu < NewtonSolver.LeastImpedancePu) is { } jumper
            ? Invariant($"Branch {jumper.Row} has an impedance of {jumper.Branch.ImpedanceMagnitudePu:g2} pu, ")
                + "whose flow is lost in rounding: give it 1e-6, or merge its buses."
            : network.Grid.EnforcesLimits
                ? "Check the loads, set-points and reactive limits; `Flow=Free` leaves those limits out."
            : "Check the loads and set-points.");
}
