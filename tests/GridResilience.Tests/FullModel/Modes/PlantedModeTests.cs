using System.Numerics;
using GridResilience.FullModel;
using GridResilience.FullModel.Devices;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.Matpower;
using GridResilience.Numerics;
using GridResilience.Tests.FullModel.Devices;

namespace GridResilience.Tests.FullModel.Modes;

/// <summary>
/// A large grid's methods find a mode that grows in one unit, far from the inter-area modes that they mostly follow.
/// </summary>
public class PlantedModeTests
{
    private const long Bus = 8;

    private static readonly CaseFile Case = CaseReader.Read("synthetic120");
    private static readonly GridDynamics Own = DynamicsReader.Read(Case);

    [Theory]
    [InlineData(true, 2, 100)]
    [InlineData(false, 0.7, 2.5)]
    public void A_mode_that_grows_in_one_unit_is_found_on_the_intact_grid_and_after_an_outage(bool isInverter, double fromHz,
        double toHz)
    {
        PlantModel With(double amount) => isInverter ? WithVoltageGain(10 * amount) : WithNegativeDamping(amount);
        var (stable, unstable) = (0.0, 100.0);
        while (unstable - stable > 0.005 * unstable)
        {
            var middle = (stable + unstable) / 2;
            (stable, unstable) = Dense(With(middle).Intact).Growth > 0 ? (stable, middle) : (middle, unstable);
        }

        var finder = new ModeFinder(With(1.02 * unstable), 0.05, Plants.Job, Plants.AsLarge);
        var planted = Assert.Single(finder.Intact.Eigenvalues, mode => mode.Real > 0);
        Assert.False(finder.Intact.IsWhole);
        Assert.InRange(Band.Hz(planted), fromHz, toHz);
        Assert.Equal(Dense(finder.Plant.Intact).Growth, planted.Real, 1e-6);

        // With half of that the mode is too well damped to be followed, so only the count can show it after an outage.
        var growths = new List<double>();
        foreach (var part in (double[])[0.98, 0.5])
        {
            finder = new ModeFinder(With(part * stable), 0.05, Plants.Job, Plants.AsLarge);
            Assert.Equal(0, finder.Intact.Stability.Growth);
            foreach (var after in NearbyOutages(finder.Plant))
            {
                var found = finder.At(after, Plants.Job.Cancellation);
                Assert.False(found.IsWhole);
                Assert.Equal(Dense(after).Growth, found.Stability.Growth, 1e-4);
                growths.Add(found.Stability.Growth);
            }
        }
        Assert.Contains(growths, growth => growth > 0);
    }

    // With so much negative damping the unit's speed runs away at about −D/2H, which is far from any contour.
    [Fact]
    public void A_mode_that_grows_without_oscillating_is_found_on_the_real_axis()
    {
        var plant = WithNegativeDamping(1000);
        var (model, pencils) = (new LinearModel(plant.Intact), new Pool<Pencil>(() => new Pencil(plant.Equations)));
        double[] expected = [.. Hessenberg.ValuesOf(model.StateMatrix())
            .Where(mode => mode.Imaginary == 0 && mode.Real > Contour.Radius).Select(mode => mode.Real).Order()];
        IEnumerable<double> Guesses(params Complex[] known) =>
            RealModeSearch.Guesses(model, pencils, known).Select(guess => guess.Real);
        static bool Close(double a, double b) => Math.Abs(a - b) < 0.002 * a;

        Assert.InRange(expected[^1], 100, 200);
        Assert.Equal(expected, Guesses(), Close);
        Assert.Equal(expected[..^1], Guesses(expected[^1]), Close);
    }

    private static Stability Dense(Equilibrium equilibrium) =>
        Stability.Of(Hessenberg.ValuesOf(new LinearModel(equilibrium).StateMatrix()));

    /// <summary>Each branch at the unit's bus or one bus further that can be lost without cutting the unit off.</summary>
    private static IEnumerable<Equilibrium> NearbyOutages(PlantModel plant)
    {
        var (lines, at) = (plant.Network.Lines, plant.LivePosition(Bus));
        var near =
            lines.Where(line => line.From == at || line.To == at).SelectMany(line => (int[])[line.From, line.To]).ToHashSet();
        return lines.Where(line => near.Contains(line.From) || near.Contains(line.To))
            .Select(line => plant.After(new([line], []))).OfType<Equilibrium>().Where(after => after.Configuration.IsLive[at]);
    }

    /// <summary>The unit is an inverter, whose reactive current answers its voltage through three lags.</summary>
    private static PlantModel WithVoltageGain(double gain) => new(Case.Grid, Own with
    {
        Records =
        [
            .. Own.Records.Where(record => record.Bus != Bus), Bench.Record("REGCA1 Lvplsw=0") with { Bus = Bus },
            ModelCatalogue.With(Bench.Record("REECB1 QFlag=1 VFlag=0 Kqv=0 Kvp=0 Trv=0.02"), "Kvi", 1 + gain) with { Bus = Bus },
        ],
    });

    private static PlantModel WithNegativeDamping(double damping) => new(Case.Grid, Own with
    {
        Records = [.. Own.Records.Select(record =>
            record is { Bus: Bus, Model: "GENROU" } ? ModelCatalogue.With(record, "D", -damping) : record)],
    });
}
