using System.Numerics;

namespace GridResilience.Grids;

/// <summary>One of the loads in service that add up to a bus's Pd + jQd. Dynamic load models are assigned to these.</summary>
/// <param name="Bus">The number of its bus.</param>
/// <param name="Id">Its id there, trimmed and in upper case.</param>
/// <param name="PowerMva">What it draws at the bus's stored voltage.</param>
internal sealed record Load(long Bus, string Id, Complex PowerMva)
{
    /// <summary>Its parts that follow the voltage. Null for constant power.</summary>
    public ZipLoad? Zip { get; init; }

    /// <summary>Null where the format has none, as for the zone and the owner.</summary>
    public long? Area { get; init; }

    public long? Zone { get; init; }

    public long? Owner { get; init; }

    public Load Times(double factor) => this with { PowerMva = factor * PowerMva, Zip = Zip?.Times(factor) };
}
