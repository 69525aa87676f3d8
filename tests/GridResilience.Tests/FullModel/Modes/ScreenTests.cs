using System.Numerics;
using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.FullModel.Scenarios;
using GridResilience.Grids;
using GridResilience.Matpower;
using GridResilience.Matpower.Psse;
using GridResilience.Numerics;

namespace GridResilience.Tests.FullModel.Modes;

/// <summary>The sparse search for weak modes gives what the dense eigenproblem gives, or knows that it does not.</summary>
public class ScreenTests
{
    private static readonly Lazy<ModeFinder> Synthetic =
        new(() => new ModeFinder(Plants.Of("synthetic120"), 0.05, new Job(null, default)));

    // The dense figures below are for units that keep their stored Q where that is at a limit, and for a Ke of 0 as written.
    private static readonly Lazy<ModeFinder> Large = new(() =>
    {
        var caseFile = CaseReader.Read(Prerequisite.PublicCase("raw/ACTIVSg2000.raw")).WithFlow(FlowMethod.Free);
        var (grid, dynamics) =
            (caseFile.Grid, DynamicsReader.Read(caseFile, Prerequisite.PublicCase("dynamics/ACTIVSg2000.dyr")));
        var units = grid.Generators.Where(unit => unit.InService).ToLookup(unit => unit.Bus);
        bool IsLimited(Bus bus) => bus.Type == BusType.PV && units[bus.Number].All(unit => unit.VoltagePu != bus.VoltagePu
            && Math.Min(Math.Abs(unit.MaxMvar - unit.PowerMvar), Math.Abs(unit.MinMvar - unit.PowerMvar)) < 0.01);
        var plant = new PlantModel(grid.With(grid.Buses.Select(bus => IsLimited(bus) ? bus with { Type = BusType.PQ } : bus)),
            dynamics with { Records = [.. dynamics.Records.Select(Plants.WithKeAsWritten)] });
        return new ModeFinder(plant, 0.05, new Job(null, default));
    });

    [Fact]
    public void Outages_of_branches_and_units_have_the_dense_answer() =>
        Assert.All(Compare(Synthetic.Value, (name, k) => k % 60 == 1 || name == "generator 2"), found =>
            Assert.False(found.IsWhole));

    [Theory]
    [InlineData("raw/WECC240.raw", "dynamics/WECC240.dyr", 300)]
    [InlineData("dynamics/N44_BC.raw", "dynamics/N44_BC.dyr", 60)]
    public void So_do_those_of_a_planners_grid(string grid, string dynamics, int every) =>
        Assert.NotEmpty(Compare(new ModeFinder(Plants.Of(grid, dynamics), 0.05, Plants.Job), (_, k) => k % every == 3));

    // Weaker stabilisers leave the intact grid stable, and the outages round Four Corners unstable.
    [Fact]
    public void So_do_those_that_make_wecc_unstable()
    {
        var grid = CaseReader.Read(Prerequisite.PublicCase("dynamics/wecc.raw")).Grid;
        var records = DyrFile.Parse(File.ReadAllText(Prerequisite.PublicCase("dynamics/wecc_full.dyr")), "wecc")
            .Select(record => record.Model == "GENROU" && record.Bus == 115
            ? record with { Values = record.Values.SetItem(5, record.Values[5] - 1) } : record);
        var finder = new ModeFinder(new PlantModel(grid, DynamicsReader.Parse(DyrFile.Write(records), "weaker")), 0.05,
            Plants.Job);

        Assert.Equal(0, finder.Intact.Stability.Growth);
        Assert.All(Compare(finder, (name, _) => name == "branch 13"), found => Assert.True(found.Stability.Growth > 0));
    }

    // The figures are LAPACK's for the dense problem, which takes a minute each.
    [Theory]
    [InlineData("branch 2495", -0.0040735)]
    [InlineData("branch 399", 0.0181879)]
    [InlineData("branch 226", 0.0569766)]
    [InlineData("generator 4192", 0.0492077)]
    public void So_do_those_of_a_large_grid(string name, double damping)
    {
        var finder = Large.Value;
        var outage = OutageList.All.On(finder.Plant, []).Single(each => each.Contingency.Name == name).Outage;
        Assert.Equal(damping, finder.At(finder.Plant.After(outage)!, Plants.Job.Cancellation).Stability.Inside.Damping,
            1e-6);
    }

    // The reduced plant alone gives 5.18% at 4.86 Hz. The dense problem, whose delay is an approximant, gives 4.886%.
    [Fact]
    public void A_large_grids_verdict_finds_harm_that_its_reduced_plant_hides()
    {
        var design = Plants.Design(100,
            [new(1012, 1012, -40.9), new(1012, 1050, 1592.6), new(4026, 4026, 196.6), new(7098, 7098, 43)], [], share: 0.9);
        var harm = Plants.Verifier(new ScenarioModel(new(Scenario.Base, Large.Value.Plant, [], []), Large.Value))
            .Judge(Plants.Question(design, "generator 1050"))
            .Findings.Single(each => each.Trial is { Rule: Rule.NoHarm, Control: Control.K1 });

        Assert.Equal(Outcome.Fail, harm.Outcome);
        Assert.Equal(0.04886, harm.Breach!.Value, 1e-4);
    }

    // Bus 7400 has many units, and the unit at 4084 takes with it a mode that lies near the contour, at 14 Hz.
    [Fact]
    public void A_large_grid_needs_no_dense_problem_when_units_trip()
    {
        var finder = Large.Value;
        var trips = OutageList.All.On(finder.Plant, [])
            .Where(each => each.Contingency.Name is "generator 7400" or "generator 4084").ToArray();

        Assert.Equal(2, trips.Length);
        Assert.All(trips, trip =>
        {
            var found = finder.At(finder.Plant.After(trip.Outage)!, Plants.Job.Cancellation);
            Assert.False(found.IsWhole);
            Assert.Equal(0, ModeCount.Others(found.Model, finder.Pencils, finder.Contour.Angle, found.Eigenvalues,
                Plants.Job.Cancellation).Others);
        });
    }

    // A large grid's contour takes steps that are longer than its gap.
    [Theory]
    [InlineData(1500)]
    [InlineData(0)]
    public void The_count_notices_any_one_weak_mode_that_is_left_out(int denseStates)
    {
        var finder = new ModeFinder(Synthetic.Value.Plant, 0.09, Plants.Job, new MethodPolicy(0, denseStates));
        var found = finder.At(finder.Plant.After(new([finder.Plant.Network.Lines[4]], []))!, Plants.Job.Cancellation);
        var complete = Mode.ValuesOf(finder.At(finder.Plant.Intact, Plants.Job.Cancellation).Modes);
        Complex? Missing(IEnumerable<Complex> modes) => ModeCount.Missing(found.Sweep, [.. modes], finder.Intact.Sweep, complete);
        var weak = Array.FindAll(found.Eigenvalues, mode => Band.Damping(mode) < finder.Depth.Guarded);

        Assert.Null(Missing(found.Eigenvalues));
        Assert.NotEmpty(weak);
        Assert.All(weak, mode => Assert.NotNull(Missing(found.Eigenvalues.Except([mode]))));
    }

    // The last path runs between two modes, and within 1e-5 of one. There the count may decline, but not be wrong.
    [Theory]
    [InlineData(0.06, false)]
    [InlineData(0.09, false)]
    [InlineData(0.11, false)]
    [InlineData(0.15, false)]
    [InlineData(0.1197723, true)]
    public void The_count_with_nothing_to_compare_with_is_the_dense_one(double ratio, bool mayDecline)
    {
        var finder = Synthetic.Value;
        var weak = finder.Intact.Eigenvalues.Count(mode => mode.Magnitude > Band.Rigid && Band.Damping(mode) < ratio);
        var (count, _) = ModeCount.Others(finder.Intact.Model, finder.Pencils, Depth.AngleOf(ratio), [], Plants.Job.Cancellation);
        Assert.Equal(weak, mayDecline ? count ?? weak : count);
    }

    [Fact]
    public void The_search_that_a_large_grid_takes_finds_every_weak_mode_of_a_small_one()
    {
        var (dense, sparse) = (Synthetic.Value, new ModeFinder(Synthetic.Value.Plant, 0.1, Plants.Job, Plants.AsLarge));
        Assert.False(sparse.Intact.IsWhole);
        SameWeakModes(dense.Intact.Eigenvalues, sparse.Intact.Eigenvalues, sparse.Depth.Followed);
        Assert.All(Compare(sparse, (name, k) => k % 60 == 1 || name == "generator 2"), found => Assert.False(found.IsWhole));
    }

    /// <summary>Every chosen outage must leave an operating point, or there would be nothing to compare.</summary>
    private static FoundModes[] Compare(ModeFinder finder, Func<string, int, bool> chosen)
    {
        var outages = OutageList.All.On(finder.Plant, []).Where((each, k) => chosen(each.Contingency.Name, k)).ToArray();
        Assert.NotEmpty(outages);
        return Array.ConvertAll(outages, each =>
        {
            var equilibrium = finder.Plant.After(each.Outage);
            Assert.True(equilibrium is not null, $"There is no operating point after {each.Contingency.Name}.");
            var found = finder.At(equilibrium, Plants.Job.Cancellation);
            SameWeakModes(Hessenberg.ValuesOf(found.Model.StateMatrix()), found.Eigenvalues, finder.Depth.Guarded);
            return found;
        });
    }

    private static void SameWeakModes(Complex[] dense, Complex[] found, double under)
    {
        double[] Weak(Complex[] modes) =>
            [.. modes.Where(mode => mode.Imaginary >= 0 && mode.Magnitude > 10 * Band.Rigid).Select(Band.Damping)
                .Where(ratio => ratio < under).Order()];
        Assert.NotEmpty(Weak(dense));
        Assert.Equal(Weak(dense), Weak(found), (a, b) => Math.Abs(a - b) < 1e-5);
    }
}
