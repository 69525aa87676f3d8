using GridResilience.FullModel;
using GridResilience.FullModel.Devices;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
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
        "GGOV1 Kigov=0 Tdgov=0", "GENTPJ1 Tqop=0", "DEGOV1 Control=1", "REGFMA1 VFlag=0", "WTDTA1 Htfrac=0", "WTTQA1 TFlag=0",
        "REECA1 VFlag=0 PqFlag=1 Thld=-0.3", "REECB1 PfFlag=1", "REPCA1 RefFlag=0 FFlag=1 FromBus=2 ToBus=3",
        "REPCA1 RemoteBus=3 VcFlag=1 Xc=0.05 FromBus=3 ToBus=2",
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
    public void A_tape_gives_the_same_bits_once_it_runs_as_machine_code(string sample)
    {
        var (tape, random) = (Bench.Plant(sample).Units[Bench.Tested].Tape, new Random(1));
        for (var run = 0; run < Tape.InterpretedRuns + 50; run++)
        {
            var values = Array.ConvertAll(tape.Guesses, guess => guess + 4 * random.NextDouble() - 2);
            double[] expected = [.. values];
            foreach (var (k, (operation, a, b)) in tape.Instructions.Index())
                expected[^(tape.Instructions.Length - k)] = Operations.Value(operation, a.In(expected), b.In(expected));
            tape.Run(values);
            Assert.True(expected.SequenceEqual(values), $"Run {run} differs.");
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
        foreach (var sample in ModelCatalogue.NamesOfValues(model)
            .SelectMany(name => (string[])[$"{model} {name}=0", $"{model} {name}=-1"]))
        {
            PlantModel? plant = null;
            if (Record.Exception(() => plant = Bench.Plant(sample)) is { } refusal)
            {
                Assert.Contains("samples.dyr", Assert.IsType<InputException>(refusal).Message, StringComparison.Ordinal);
                continue;
            }
            var (tape, values) = (plant!.Units[Bench.Tested].Tape, plant.Intact.Configuration.Values[Bench.Tested]!);
            Assert.True(tape.States.All(state => Math.Abs(state.InitialCondition.In(values)) < 1e-6), sample);
        }
    }

    [Theory]
    [InlineData("IEEEG1 SecondBus=1", "cross-compound")]
    [InlineData("GGOV1 Teng=0.1", "Teng")]
    [InlineData("GGOV1 Db=0.0003", "dead band")]
    [InlineData("GGOV1 Rselect=2", "Rselect is 2")]
    [InlineData("WSIEG1 Db1=0.03", "dead band")]
    [InlineData("REPCA1 FromBus=2 ToBus=3 Circuit=4", "circuit 4 from bus 2 to 3")]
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

    [Theory]
    [InlineData("SEXS K=1e300", "K is 1E+300")]
    [InlineData("IEEET1 Ka=1e300", "Ka is 1E+300")]
    [InlineData("IEEET1 Te=1e-30", "Te is 1E-30")]
    [InlineData("ESST1A Ta=0 Ka=1e40", "Ka is 1E+40")]
    [InlineData("TGOV1 R=1e-25", "R is 1E-25")]
    [InlineData("GENROU H=1e-20", "H is 1E-20")]
    [InlineData("REECB1 Trv=1e-15 Pmax=1e30", "Trv is 1E-15")]
    public void A_value_that_would_drown_the_modes_in_rounding_is_refused_by_name(string sample, string says) =>
        Assert.Contains(says, Assert.Throws<InputException>(() => Bench.Plant(sample)).Message, StringComparison.Ordinal);

    [Fact]
    public void The_shortest_time_that_is_allowed_gives_the_modes_of_a_time_of_0()
    {
        static double Least(string sample) =>
            Stability.Of(Hessenberg.ValuesOf(new LinearModel(Bench.Plant(sample).Intact).StateMatrix())).Inside.Damping;
        Assert.Equal(Least("SEXS Te=0"), Least("SEXS Te=2e-8"), 1e-6);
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
