using GridResilience.Grids;

namespace GridResilience.FullModel.Plant;

/// <summary>Something that happens to the plant during a simulation. Buses and units are given by position.</summary>
internal abstract record PlantEvent(double Seconds)
{
    /// <summary>Lines open. Of a grid that splits, the smaller part is lost.</summary>
    internal sealed record Opening(double Seconds, Line[] Lines) : PlantEvent(Seconds);

    internal sealed record UnitTrip(double Seconds, int[] Units) : PlantEvent(Seconds);

    /// <summary>A three-phase fault to earth, until the next <see cref="Clearing"/>.</summary>
    internal sealed record Fault(double Seconds, int Bus) : PlantEvent(Seconds);

    internal sealed record Clearing(double Seconds) : PlantEvent(Seconds);

    /// <summary>A step in a unit's voltage reference.</summary>
    internal sealed record ReferenceStep(double Seconds, int Unit, double Pu) : PlantEvent(Seconds);

    /// <summary>An infinite bus turns at this many Hz above the nominal frequency from then on.</summary>
    internal sealed record FrequencyStep(double Seconds, int Unit, double Hz) : PlantEvent(Seconds);

    /// <summary>
    /// A load is connected that follows a model, and draws this power on the grid's base at its bus's first voltage.
    /// </summary>
    internal sealed record LoadStep(double Seconds, Device Load, double Pu) : PlantEvent(Seconds);
}
