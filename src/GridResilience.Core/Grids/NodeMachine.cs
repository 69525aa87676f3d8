namespace GridResilience.Grids;

/// <summary>All the machines of one generator bus as one, in per unit on the grid's base.</summary>
/// <param name="Bus">The bus's number.</param>
/// <param name="Inertia">M in M·θ″ + D·θ′, in pu·s²/rad.</param>
/// <param name="Damping">D, with the droop, in pu·s/rad.</param>
/// <param name="ReactancePu">x′d, behind which the node stands; 0 puts the node at the bus.</param>
public sealed record NodeMachine(long Bus, double Inertia, double Damping, double ReactancePu)
{
    internal bool IsSound => this is { Inertia: > 0 and < 1e12, Damping: > 0 and < 1e12, ReactancePu: >= 0 and < 1e12 };
}
