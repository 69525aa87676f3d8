using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.Grids;
using GridResilience.Numerics;

namespace GridResilience.Tests.FullModel.Modes;

/// <summary>Outages that are solved once for all have the same answer when each is solved alone.</summary>
public class LikeOutageTests
{
    private static readonly PlantModel TwoArea = Plants.Of("two-area");
    private static readonly Line StepUp =
        Array.Find(TwoArea.Network.Lines, line => line.Branch.From == 2 || line.Branch.To == 2)!;

    [Theory]
    [InlineData("two-area", null)]
    [InlineData("dynamics/kundur.raw", "dynamics/kundur_full.dyr")]
    public void Like_outages_leave_the_same_eigenvalues(string grid, string? dynamics)
    {
        var plant = Plants.Of(grid, dynamics);
        var like = new LikeOutages(plant, []);
        var kinds = OutageList.All.On(plant, []).GroupBy(each => like.KeyOf(each.Outage), each => each.Outage)
            .Where(kind => kind.Count() > 1).ToArray();

        Assert.Contains(kinds, kind => kind.Any(outage => outage.Nodes.Length > 0));
        Assert.All(kinds, kind => Assert.All(kind, outage =>
            Assert.Equal(Spectrum(plant, kind.First()), Spectrum(plant, outage), (a, b) => Math.Abs(a - b) < 1e-5)));
    }

    [Theory]
    [InlineData("nothing", true)]
    [InlineData("a load", false)]
    [InlineData("a shunt", false)]
    [InlineData("charging", false)]
    [InlineData("a sensor", false)]
    public void A_step_up_branch_is_like_the_trip_only_if_nothing_else_is_behind_it(string added, bool isLike)
    {
        var grid = TwoArea.Grid;
        var plant = new PlantModel(new Grid(grid.BaseMva,
            grid.Buses.Select(bus => (bus.Number, added) switch
            {
                (2, "a load") => bus with { LoadMw = 5 },
                (2, "a shunt") => bus with { ShuntMvar = 5 },
                _ => bus,
            }),
            grid.Generators,
            grid.Branches.Select(branch =>
                branch == StepUp.Branch && added == "charging" ? branch with { ChargingPu = 0.1 } : branch)),
            TwoArea.Dynamics);
        var like = new LikeOutages(plant, added == "a sensor" ? [2] : []);

        Assert.Equal(isLike, like.KeyOf(new([plant.Network.Lines[StepUp.Row - 1]], []))
            .Equals(like.KeyOf(new([], [Array.IndexOf(plant.Network.NodeBuses, 2)]))));
    }

    // The gain is harmful, and reads a generator's bus, which the loss of its step-up branch kills and its trip does not.
    [Fact]
    public void A_verdict_gives_each_contingency_the_figures_that_it_has_alone()
    {
        var design = Plants.Design(100, [new(8, 2, 1500)], [new(8, 8, -1500)]);
        var verifier = Plants.Verifier(Plants.Model(TwoArea, OutageList.All));
        var together = SmallSignalCheck.OfDamping(new LocalWorkers(verifier), design, Plants.Job);

        Assert.Equal(Outcome.Fail, together.Outcome);
        Assert.InRange(together.Judgements.Length, 18, 30);
        Assert.All(together.Judgements, shared =>
        {
            var alone = verifier.Judge(Plants.Question(design, shared.Loss.Name) with { Rules = [Rule.NoHarm] });
            Assert.Equal(alone.Figures[Control.K1].Damping, shared.Figures[Control.K1].Damping, 1e-7);
            Assert.Equal(alone.Findings.Select(one => one.Trial.Control), shared.Findings.Select(one => one.Trial.Control));
        });
    }

    private static double[] Spectrum(PlantModel plant, Outage outage) => plant.After(outage) is { } equilibrium
        ? [.. Hessenberg.ValuesOf(new LinearModel(equilibrium).StateMatrix()).Select(value => value.Real).Order()]
        : [];
}
