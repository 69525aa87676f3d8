using GridResilience.Grids;

namespace GridResilience.FullModel.Plant;

/// <summary>One generic thermal unit, scaled to each generator of a case that has no dynamic data.</summary>
internal static class TypicalDynamics
{
    public const string Warning = "The dynamics are typical ones, not this grid's own: every unit has the same GENROU, SEXS and "
        + "TGOV1. Give `Dynamics` a .dyr file for figures that hold for the real grid.";

    /// <summary>From here on a Pmax stands for "no limit".</summary>
    private const double NoLimitMw = 9999;

    /// <summary>A usual rated power factor, and the room that a unit is given over what it supplies.</summary>
    private const double PowerFactor = 0.85, Headroom = 1.2;

    /// <summary>The larger of Pmax/0.85 and 1.2·|Pg + jQg|; with neither, the case's own base.</summary>
    public static double BaseMva(Generator unit, double gridBaseMva) =>
        Math.Max(unit.MaxPowerMw < NoLimitMw ? unit.MaxPowerMw / PowerFactor : 0,
            Headroom * double.Hypot(unit.PowerMw, unit.PowerMvar))
            is > 0 and var size ? size
        : unit.BaseMva > 0 ? unit.BaseMva
        : gridBaseMva;

    public static IEnumerable<DynamicRecord> Records(Generator unit, string id)
    {
        const string place = "The typical dynamics";
        yield return new(unit.Bus, "GENROU", id, [8, 0.03, 0.4, 0.05, 4, 0, 1.8, 1.7, 0.3, 0.55, 0.25, 0.2, 0, 0], place);
        yield return new(unit.Bus, "SEXS", id, [0.1, 10, 100, 0.1, -5, 6], place);
        if (unit.PowerMw > 0) yield return new(unit.Bus, "TGOV1", id, [0.05, 0.5, 1.1, 0, 2.1, 7, 0], place);
    }
}
