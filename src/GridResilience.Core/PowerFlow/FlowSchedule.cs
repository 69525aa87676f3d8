using System.Numerics;
using GridResilience.Grids;

namespace GridResilience.PowerFlow;

/// <summary>Buses whose reactive powers hold one voltage together, each giving its share of their total.</summary>
/// <param name="Regulated">The position of the bus that they hold.</param>
/// <param name="SetPointPu">Its voltage.</param>
/// <param name="Members">Their positions and shares, which add up to 1.</param>
internal sealed record RegulationGroup(int Regulated, double SetPointPu, (int Bus, double Share)[] Members);

/// <summary>What one run of Newton's method holds fixed, by bus position.</summary>
/// <param name="Topology">What is energised.</param>
/// <param name="Types">A bus at a Q limit is PQ here, and so is each member of a group.</param>
/// <param name="VoltagesPu">The magnitude at each PV or reference bus; 0 to keep that of the start.</param>
/// <param name="GenerationPu">P + jQ. For the members of a group, Q is where the search for it starts.</param>
/// <param name="Groups">The remote and the shared regulation.</param>
internal sealed record FlowSchedule(Topology Topology, BusType[] Types, double[] VoltagesPu, Complex[] GenerationPu,
    RegulationGroup[] Groups)
{
    /// <summary>Every unit holds its own bus, with no limits.</summary>
    public static FlowSchedule Free(Topology topology, Complex[] generationPu) =>
        new(topology, topology.Types, topology.Network.SetVoltagePu, generationPu, []);
}
