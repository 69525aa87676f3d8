namespace GridResilience.Grids;

/// <summary>Where a bus's reactive power stands. The value is the sign of the voltage error that keeps it there.</summary>
internal enum ReactiveState
{
    AtMinimum = -1,
    Regulating = 0,
    AtMaximum = 1,
}

/// <summary>The running units of one bus of type 2 or 3, which regulate a voltage together. PSS/E calls this a plant.</summary>
/// <param name="Bus">The number of their bus.</param>
/// <param name="RegulatedBus">The number of the bus whose voltage they hold, which may be the same.</param>
/// <param name="SetPointPu">That voltage.</param>
/// <param name="MinMvar">The sum of their Qmin.</param>
/// <param name="MaxMvar">The sum of their Qmax.</param>
/// <param name="StoredMvar">The sum of their Qg in the file.</param>
/// <param name="Share">The weight of their Q among all that hold the same bus.</param>
internal sealed record VoltageRegulator(long Bus, long RegulatedBus, double SetPointPu, double MinMvar, double MaxMvar,
    double StoredMvar, double Share)
{
    /// <summary>Files print voltages to five digits, and programs stop within about this of a set-point.</summary>
    public const double SameVoltagePu = 1e-3;

    /// <summary>PSS/E's usual tolerance for a solution.</summary>
    private const double SameMvar = 0.1;

    public bool IsRemote => RegulatedBus != Bus;

    public bool IsFixed => MinMvar >= MaxMvar;

    /// <summary>Whether a limit has been moved out to the stored Q, since the file's own solution did not keep it.</summary>
    public bool IsWidened { get; private init; }

    private bool IsStoredBeyondLimit => StoredMvar > MaxMvar + SameMvar || StoredMvar < MinMvar - SameMvar;

    /// <summary>
    /// One for each such bus. Its leading unit gives the set-point. As in PSS/E a reference bus holds its own
    /// voltage, and so does a bus of which one unit does, or whose remote one is a reference or is out of service.
    /// </summary>
    public static VoltageRegulator[] AllOf(Grid grid) =>
        grid is { Flow: FlowMethod.Auto, IsSolvedWithLimits: true } && HasStoredSolution(grid)
        ? Array.ConvertAll(AsWritten(grid), each => each.WidenedToStored())
        : AsWritten(grid);

    private static VoltageRegulator[] AsWritten(Grid grid) =>
    [
        .. from unit in grid.Generators
           where unit.InService && grid.BusNumbered(unit.Bus) is { Type: BusType.PV or BusType.Reference } bus
               && bus.Dc?.VoltagePu is null
           group unit by unit.Bus into units
           let lead = Generator.Leading(units)
           let isRemote = lead.RegulatedBus is { } remote && grid.BusNumbered(units.Key).Type == BusType.PV
               && !units.Any(unit => unit.RegulatedBus is null && unit.MinMvar < unit.MaxMvar)
               && grid.BusNumbered(remote) is { Type: BusType.PQ or BusType.PV } regulated && regulated.Dc?.VoltagePu is null
           select new VoltageRegulator(units.Key, isRemote ? lead.RegulatedBus!.Value : units.Key, lead.VoltagePu,
               units.Sum(unit => unit.MinMvar), units.Sum(unit => unit.MaxMvar), units.Sum(unit => unit.PowerMvar),
               lead.ReactiveShare),
    ];

    /// <summary>Whether a file's voltages are a solution, and not a flat start.</summary>
    public static bool HasStoredSolution(Grid grid) => grid.Buses.Any(bus => bus.AngleDegrees != 0);

    /// <summary>
    /// Whether the stored solution enforced Q limits and remote regulation: some unit shows it, and hardly any contradicts it.
    /// </summary>
    public static bool ShapedStoredSolution(Grid grid)
    {
        const double mostContradicting = 0.1;
        if (!HasStoredSolution(grid)) return false;
        var regulators = Array.FindAll(AsWritten(grid), each => grid.BusNumbered(each.Bus).Type == BusType.PV);
        var showing = regulators.Count(each => each.StoredState(grid) != ReactiveState.Regulating
            || (each.IsRemote && each.Holds(grid, each.RegulatedBus) && !each.Holds(grid, each.Bus)));
        var contradicting = regulators.Count(each => each.IsStoredBeyondLimit
            || (each.StoredState(grid) == ReactiveState.Regulating && !each.Holds(grid, each.RegulatedBus)));
        return showing > 0 && contradicting <= mostContradicting * showing;
    }

    /// <summary>At a limit if the file has its Q there, and the regulated voltage on the side that the limit explains.</summary>
    public ReactiveState StoredState(Grid grid) => (SetPointPu - grid.BusNumbered(RegulatedBus).VoltagePu) switch
    {
        > SameVoltagePu when Math.Abs(StoredMvar - MaxMvar) < SameMvar => ReactiveState.AtMaximum,
        < -SameVoltagePu when Math.Abs(StoredMvar - MinMvar) < SameMvar => ReactiveState.AtMinimum,
        _ => ReactiveState.Regulating,
    };

    /// <summary>Whether the file stores a bus at the set-point.</summary>
    public bool Holds(Grid grid, long bus) => Math.Abs(grid.BusNumbered(bus).VoltagePu - SetPointPu) <= SameVoltagePu;

    private VoltageRegulator WidenedToStored() => IsFixed || !IsStoredBeyondLimit ? this : this with
    {
        MinMvar = Math.Min(MinMvar, StoredMvar - SameMvar),
        MaxMvar = Math.Max(MaxMvar, StoredMvar + SameMvar),
        IsWidened = true,
    };
}
