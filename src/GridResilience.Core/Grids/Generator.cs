namespace GridResilience.Grids;

/// <summary>A row of the generator table.</summary>
/// <param name="Bus">The number of its bus.</param>
public sealed record Generator(long Bus)
{
    /// <summary>Pg.</summary>
    public double PowerMw { get; init; }

    /// <summary>Qg, which counts only on a PQ bus.</summary>
    public double PowerMvar { get; init; }

    /// <summary>Vg, held at a PV or reference bus.</summary>
    public double VoltagePu { get; init; } = 1;

    /// <summary>mBase, the base of the machine's own data.</summary>
    public double BaseMva { get; init; } = 100;

    /// <summary>Whether the status is positive.</summary>
    public bool InService { get; init; } = true;
}
