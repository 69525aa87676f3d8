using System.Numerics;
using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.Numerics;

namespace GridResilience.Tests.FullModel.Modes;

/// <summary>Modes that start from another operating point's are the dense problem's, however poor that start is.</summary>
public class ContinuationTests
{
    private const double Target = 0.09;

    private static readonly Lazy<ModeFinder> First = new(() => Finder(Plants.Of("synthetic120"), null));

    private static PlantModel Plant => First.Value.Plant;

    [Theory]
    [InlineData(1.01, LoadModel.Impedance)]
    [InlineData(0.9, LoadModel.Impedance)]
    [InlineData(1, LoadModel.Mixed)]
    public void Another_load_needs_no_search(double scale, LoadModel loads) =>
        Assert.True(Checked(new PlantModel(Plant.Grid, Plant.Dynamics, scale, loads), First.Value.Known).IsContinued);

    [Fact]
    public void Nor_do_a_line_that_is_out_and_units_in_another_order()
    {
        var grid = Plant.Grid;
        var next = new Grids.Grid(grid.BaseMva, grid.Buses, grid.Generators.Reverse(),
            grid.Branches.Select((branch, k) => k == 4 ? branch with { InService = false } : branch));
        Assert.True(Checked(new PlantModel(next, Plant.Dynamics), First.Value.Known).IsContinued);
    }

    [Fact]
    public void A_mode_that_the_start_lacks_is_found_even_if_another_stands_twice_in_its_place()
    {
        var modes = First.Value.Intact.Modes.OrderBy(mode => mode.Damping).ToArray();
        Checked(Plant, new KnownModes(Plant, modes[1..]));
        Checked(Plant, new KnownModes(Plant, [.. modes[1..], modes[1]]));
    }

    [Fact]
    public void A_mode_that_has_just_entered_the_sector_is_found_at_its_edge()
    {
        var (modes, edge) = (First.Value.Intact.Modes, First.Value.Depth.Followed);
        var entered = modes.Where(mode => mode.Damping < edge).MaxBy(mode => mode.Damping);
        Assert.True(Checked(Plant, new KnownModes(Plant, [.. modes.Where(mode => mode != entered)])).IsContinued);
    }

    [Fact]
    public void The_modes_of_another_grid_are_not_used() =>
        Assert.False(Checked(Plant, Finder(Plants.Of("two-area"), null).Known).IsContinued);

    [Fact]
    public void A_study_starts_from_the_last_snapshot_and_its_further_scenarios_from_the_first()
    {
        var study = new ModelInput(Plant.Grid, Plant.Dynamics, ScenarioSet.Base with { Scales = [1, 1.01] }, null, Target,
            FrequencyBand.Usual)
        { Policy = Plants.AsLarge };

        Assert.Equal([false, true], study.Models(Plants.Job).Select(model => model.Finder.IsContinued));
        Assert.Equal([true, true], study.Models(Plants.Job, First.Value.Known).Select(model => model.Finder.IsContinued));
    }

    private static ModeFinder Finder(PlantModel plant, KnownModes? start) =>
        new(plant, Target, Plants.Job, Plants.AsLarge, start);

    private static ModeFinder Checked(PlantModel plant, KnownModes? start)
    {
        var finder = Finder(plant, start);
        Complex[] Weak(Complex[] values) => [.. values.OrderBy(value => value.Magnitude)
            .Where(value => value.Imaginary > Contour.Radius && Band.Damping(value) < finder.Depth.Followed)];
        var dense = Weak(Hessenberg.ValuesOf(finder.Intact.Model.StateMatrix()));

        Assert.False(finder.Intact.IsWhole);
        Assert.NotEmpty(dense);
        Assert.Equal(dense, Weak(finder.Intact.Eigenvalues), (a, b) => (a - b).Magnitude < 1e-7 * a.Magnitude);
        return finder;
    }
}
