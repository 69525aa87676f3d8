using GridResilience.FullModel;
using GridResilience.FullModel.Devices;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.Matpower;
using GridResilience.Matpower.Psse;
using GridResilience.Numerics;

namespace GridResilience.Tests.FullModel.Devices;

/// <summary>What must hold for every model, each in a unit on the bench.</summary>
public class CatalogueTests
{
    public static TheoryData<string> Samples =>
    [
        .. ModelCatalogue.Names,
        "ESDC2A Ke=0 Vrmax=0", "EXAC1 Kc=1.2 Vrmax=30", "ESST1A Ta=0", "GGOV1 Rselect=-2 Dm=-1.5", "IEEEST Code=2",
        "ST2CUT Code1=2 RemoteBus1=3 Code2=5 RemoteBus2=1",
    ];

    public static TheoryData<string> Models => [.. ModelCatalogue.Names];

    [Theory]
    [MemberData(nameof(Samples))]
    public void Derivatives_agree_with_finite_differences_at_rest_and_through_a_fault(string sample)
    {
        var plant = Bench.Plant(sample);
        var (tape, run) = (plant.Units[Bench.Tested].Tape, Faulted(plant, Accuracy.Fine));
        Term[] terms = [.. tape.States.Select(state => state.Rate), .. tape.Current];
        var gradients = new double[tape.GradientSize];
        foreach (var seconds in (double[])[0.1, 0.55, 0.62, 0.9, 1.7])
        {
            run.AdvanceTo(seconds);
            run.Refresh();
            var values = run.Configuration.Values[Bench.Tested]!;
            tape.Differentiate(values, gradients);
            for (var variable = 0; variable < tape.Width; variable++)
            {
                Assert.Equal(Derivatives.ByDifferences(tape, values, terms, variable),
                    terms.Select(term => tape.Slope(term, variable, gradients)),
                    (expected, found) => Math.Abs(expected - found) < 1e-5 * (1 + Math.Abs(expected)));
            }
        }
    }

    [Theory]
    [MemberData(nameof(Samples))]
    public void A_unit_starts_at_rest_and_comes_back_after_a_fault(string sample)
    {
        var plant = Bench.Plant(sample);
        Assert.DoesNotContain(plant.Warnings, warning => warning.Contains("widened", StringComparison.Ordinal));
        var run = Faulted(plant, Accuracy.Coarse);
        double VoltageAt(double seconds)
        {
            run.AdvanceTo(seconds);
            return Equations.VoltageOf(run.Z, Bench.Tested).Magnitude;
        }
        Assert.Equal(1.03, VoltageAt(0.5), 1e-8);
        Assert.True(VoltageAt(0.55) < 0.7);
        Assert.Equal(1.03, VoltageAt(40), 1e-3);
        Assert.Equal(Course.Synchronous, run.Course);
    }

    [Theory]
    [MemberData(nameof(Models))]
    public void Any_value_of_0_or_below_is_refused_with_its_place_or_gives_a_rest(string model)
    {
        foreach (var sample in Bench.Names(model).SelectMany(name => (string[])[$"{model} {name}=0", $"{model} {name}=-1"]))
        {
            PlantModel? plant = null;
            if (Record.Exception(() => plant = Bench.Plant(sample)) is { } refusal)
            {
                Assert.Contains("samples.dyr", Assert.IsType<InputException>(refusal).Message, StringComparison.Ordinal);
                continue;
            }
            var (tape, values) = (plant!.Units[Bench.Tested].Tape, plant.Intact.Configuration.Values[Bench.Tested]!);
            Assert.True(tape.States.All(state => Math.Abs(state.Rate.In(values)) < 1e-6), sample);
        }
    }

    [Theory]
    [InlineData("IEEEG1 SecondBus=1", "cross-compound")]
    [InlineData("GGOV1 Teng=0.1", "Teng")]
    [InlineData("GGOV1 Db=0.0003", "dead band")]
    [InlineData("GGOV1 Rselect=2", "Rselect is 2")]
    [InlineData("IEEEST Code=6", "input code 6")]
    [InlineData("PSS2A RemoteBus1=3", "remote bus 3")]
    [InlineData("PSS2B M=5 N=2", "M is 5 and N is 2")]
    [InlineData("IEEET1 Switch=1", "Switch")]
    [InlineData("ESST1A Vrmax=-4 Vrmin=6", "lower limit")]
    public void An_option_that_is_not_modelled_is_refused_by_name(string sample, string says) =>
        Assert.Contains(says, Assert.Throws<InputException>(() => Bench.Plant(sample)).Message, StringComparison.Ordinal);

    [Theory]
    [MemberData(nameof(Models))]
    public void Its_record_is_written_and_read_back_to_the_same_eigenvalues(string model)
    {
        static System.Numerics.Complex[] Spectrum(PlantModel plant) =>
            Hessenberg.ValuesOf(new LinearModel(plant.Intact).StateMatrix());
        var plant = Bench.Plant(model);
        var records = DyrFile.Parse(DyrFile.Write(plant.AsStudied().Records), "model.dyr");
        Assert.Equal(Spectrum(plant), Spectrum(new PlantModel(Bench.Grid, new GridDynamics(DynamicsSource.File, "", records))));
    }

    // The unit is stored at its limit of 5 Mvar. Holding 1.03 pu takes under its 160 MVA, and holding 1.3 pu more.
    [Theory]
    [InlineData("1.03", false)]
    [InlineData("1.3", true)]
    public void A_unit_stays_at_its_stored_reactive_limit_where_its_set_point_would_overload_it(string setPoint, bool stays)
    {
        using var folder = new TempFolder();
        var text = File.ReadAllText(Bench.PathOf("bench.raw"))
            .Replace("110.0, 0.0, 150.0, -150.0, 1.03", $"110.0, 5.0, 5.0, -5.0, {setPoint}", StringComparison.Ordinal)
            .Replace("1, 1, 1, 1.03, 0.0", "1, 1, 1, 1.0, 0.0", StringComparison.Ordinal);
        var plant = new PlantModel(CaseReader.Read(folder.Write("limited.raw", text)).Grid, Bench.Dynamics("SEXS"));
        Assert.Equal(stays, plant.Warnings.Any(warning => warning.Contains("reactive limits", StringComparison.Ordinal)));
        if (stays) Assert.Equal(0.05, plant.Intact.Powers[Bench.Tested].Imaginary, 1e-7);
        else Assert.Equal(1.03, plant.Intact.Point.Magnitudes[Bench.Tested], 1e-9);
    }

    [Fact]
    public void The_manuals_table_has_every_model()
    {
        var rows = File.ReadLines(Checkout.PathOf("docs/models.md")).Where(line => line.StartsWith('|'));
        Assert.Empty(ModelCatalogue.Names.Except(rows.SelectMany(row => row.Split('|')[1].Split([' ', ',']))));
    }

    private static Transient Faulted(PlantModel plant, Accuracy accuracy) => new(
        new Simulator(plant.Intact, []),
            [new PlantEvent.Fault(0.5, 2), new PlantEvent.Clearing(0.6)], accuracy);
}
