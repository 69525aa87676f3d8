using System.Numerics;
using GridResilience.Grids;

namespace GridResilience.PowerFlow;

/// <summary>A solved power flow, by bus position. Values at buses with no supply mean nothing.</summary>
/// <param name="Topology">What is energised.</param>
/// <param name="Magnitudes">|V| in per unit.</param>
/// <param name="Angles">θ in radians.</param>
/// <param name="Voltages">|V|·e^{jθ}.</param>
/// <param name="Injections">Generation less load, in per unit.</param>
internal sealed record OperatingPoint(
    Topology Topology, double[] Magnitudes, double[] Angles, Complex[] Voltages, Complex[] Injections)
{
    /// <summary>The state of each of the network's regulators. Null for a flow without limits.</summary>
    public ReactiveState[]? ReactiveStates { get; init; }

    /// <summary>The buses that are held at a reactive limit, ascending.</summary>
    public long[] LimitedBuses => [.. Topology.Network.Regulators
        .Where((each, k) => ReactiveStates is not null && (each.IsFixed || ReactiveStates[k] != ReactiveState.Regulating)
            && Topology.Types[Topology.Network.PositionOf(each.Bus)] == BusType.PV).Select(each => each.Bus).Order()];

    /// <summary>What was assumed about the grid, and any voltage so low that the solution is in doubt.</summary>
    public static IEnumerable<string> Warnings(Topology intact, OperatingPoint? point)
    {
        const double doubtful = Plausibility.DoubtfulPu;
        long[] low = [.. intact.Network.Buses.Where((_, i) => Plausibility.Counts(intact, i) && point?.Magnitudes[i] < doubtful)
            .Select(bus => bus.Number).Order()];
        var warnings = TopologyWarnings.Of(intact);
        return low.Length == 0 ? warnings : warnings.Append(Invariant(
            $"The power flow has under {doubtful} pu at {BusList.Of(low)}, which is near collapse. Check the loads there."));
    }

    /// <summary>What the generators of a bus give, in per unit.</summary>
    public Complex Generation(int bus) => Injections[bus] + Load(bus);

    /// <summary>What a bus draws at its solved voltage, less <see cref="DcInjection"/>, in per unit.</summary>
    public Complex Load(int bus) => Topology.Types[bus] == BusType.PV && !Topology.Generates[bus]
        ? -Injections[bus]
        : Topology.Network.LoadAt(bus, Magnitudes[bus]);

    /// <summary>What DC lines inject at a bus, with the reactive power of a converter that holds its voltage.</summary>
    public Complex DcInjection(int bus) => Topology.Network.Buses[bus].Dc is { } dc
        ? dc.InjectionMva / Topology.Network.Grid.BaseMva + Topology.Network.LoadAt(bus, Magnitudes[bus]) - Load(bus)
        : 0;

    /// <summary>The load as the admittance (Pd − jQd)/|V|².</summary>
    public Complex LoadAdmittance(int bus) => Complex.Conjugate(Load(bus)) / (Magnitudes[bus] * Magnitudes[bus]);

    /// <summary>The voltage V + jx·I behind a reactance at a generator bus.</summary>
    public Complex VoltageBehind(int bus, double reactancePu) =>
        Voltages[bus] + new Complex(0, reactancePu) * Complex.Conjugate(Generation(bus) / Voltages[bus]);
}
