using GridResilience.Grids;
using GridResilience.Reduction;
using GridResilience.Switching;

namespace GridResilience.Studies;

/// <summary>What a report draws of a design besides its figures and its verdict.</summary>
internal sealed record DesignProfile(GridModel Model, SwitchingDesign Design, PairProfile Pair)
{
    public static DesignProfile Of(GridModel model, SwitchingDesign design, CancellationToken cancellation) => new(model, design,
        PairProfile.Of(model.ClosedLoop(design.K1.Matrix), model.ClosedLoop(design.K2.Matrix), [.. design.Schedule.DwellSeconds],
            cancellation));

    /// <summary>Makes the profile of a stored design, whose grid must be reduced again.</summary>
    public static DesignProfile Of(Grid grid, SwitchingDesign design, CancellationToken cancellation)
    {
        var placed = Placement.Of(grid, design);
        return Of(placed.Model, placed.Design, cancellation);
    }
}
