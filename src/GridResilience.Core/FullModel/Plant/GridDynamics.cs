using GridResilience.Grids;

namespace GridResilience.FullModel;

/// <summary>
/// The models of a grid's machines, inverters, SVCs, their controllers and its loads, which a study joins to it by bus and id.
/// </summary>
public sealed record GridDynamics
{
    internal GridDynamics(DynamicsSource source, string name, ImmutableArray<DynamicRecord> records) =>
        (Source, Name, Records) = (source, name, records);

    /// <summary>The same GENROU, SEXS and TGOV1 for every unit, for a case with no data. They are not the grid's own.</summary>
    public static GridDynamics Typical { get; } = new(DynamicsSource.Typical, "typical", []);

    /// <summary>Where the models came from.</summary>
    public DynamicsSource Source { get; }

    /// <summary>The name of their file, or <c>typical</c>.</summary>
    public string Name { get; }

    /// <summary>
    /// Whether to go on past a model that is not supported: a controller is dropped, and a generator is netted as negative load.
    /// </summary>
    public bool SkipUnknown { get; init; }

    /// <summary>What the turbines hold while their speeds change.</summary>
    public SwingEquation Swing { get; init; }

    internal ImmutableArray<DynamicRecord> Records { get; init; }

    /// <summary>A base and a source reactance on that base, by bus and id, that take the place of the case's.</summary>
    internal ImmutableDictionary<(long Bus, string Id), (double BaseMva, double ReactancePu)> Ratings { get; init; } =
        ImmutableDictionary<(long, string), (double, double)>.Empty;

    /// <summary>
    /// Whether a record may be for a unit that the case leaves out, as a snapshot may do with one that is stopped.
    /// </summary>
    internal bool AllowsAbsentUnits { get; init; }

    internal ImmutableArray<string> Warnings { get; init; } = [];
}

/// <summary>Where a grid's dynamic models came from.</summary>
public enum DynamicsSource
{
    /// <summary>The user's file.</summary>
    File,

    /// <summary>The file that belongs to a bundled case.</summary>
    Bundled,

    /// <summary>The same generic models for every unit.</summary>
    Typical,
}

/// <summary>
/// How a load's P and Q follow its voltage. Constant power becomes an impedance under 0.7 pu, and constant current under 0.5 pu.
/// </summary>
public enum LoadModel
{
    /// <summary>As |V|².</summary>
    Impedance,

    /// <summary>As |V|.</summary>
    Current,

    /// <summary>Not at all.</summary>
    Power,

    /// <summary>P as |V| and Q as |V|²: constant current for active power, and constant impedance for reactive power.</summary>
    Mixed,
}
