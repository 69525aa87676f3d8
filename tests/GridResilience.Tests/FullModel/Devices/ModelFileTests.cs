using System.Numerics;
using GridResilience.FullModel.Devices;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.Grids;
using GridResilience.Matpower;
using GridResilience.Matpower.Psse;
using GridResilience.Numerics;
using GridResilience.Tests.Matpower;

namespace GridResilience.Tests.FullModel.Devices;

/// <summary>What RAW and <c>.dyr</c> files say of inverters and loads, as they are read and as they are written again.</summary>
public class ModelFileTests
{
    [Fact]
    public void A_DC_converter_that_is_written_as_a_load_takes_no_load_model()
    {
        var grid = Bench.Grid.With(Bench.Grid.Buses.Select(bus => bus.Number == 3 ? bus with { Dc = new(new(-60, -20)) } : bus));
        var (dynamics, all) = (Bench.Dynamics("SEXS"), Bench.Record("IEELAL N1=0 N2=0 N3=0") with { Id = "*" });
        var plant = new PlantModel(grid, dynamics with { Records = dynamics.Records.Add(all) });
        var again = ReadBack(plant);
        Assert.Equal("1", Assert.Single(again.ModelledLoads).Load.Id);
        Assert.Equal(0, (Swing(plant) - Swing(again)).Magnitude, 1e-6);
    }

    [Fact]
    public void A_plant_controller_tells_circuit_01_from_circuit_1()
    {
        var bench = Bench.Grid;
        var grid = new Grid(100, bench.Buses, bench.Generators, [.. bench.Branches, bench.Branches[2] with { Circuit = "01" }]);
        int Measured(string circuit)
        {
            var text = DyrFile.Write(Bench.Dynamics("REPCA1 FromBus=2 ToBus=3 Circuit=7 Kc=0.02").Records);
            var plant = new PlantModel(grid, DynamicsReader.Parse(text.Replace(" 2 3 7 ", $" 2 3 {circuit} "), "a.dyr"));
            return ReadBack(plant).Units[Bench.Tested].Tape.Branches.Single().Row;
        }
        Assert.Equal([4, 3, 3], [Measured("'01'"), Measured("'1 '"), Measured("1.0")]);
    }

    [Theory]
    [InlineData("REECB1", 1)]
    [InlineData("REGFMA1", 1)]
    [InlineData("DERA1", 1)]
    [InlineData("GENROU", 0)]
    public void An_inverter_is_written_with_a_WMOD_of_1(string sample, int mode)
    {
        // WMOD is the 27th field of a generator record of revision 33.
        var row = RawWriter.Write(Bench.Plant(sample).AsStudied().Grid).Split('\n')
            .TakeWhile(line => !line.Contains("END OF GENERATOR", StringComparison.Ordinal)).Last();
        Assert.Equal(Invariant($"{mode}"), row.Split(", ").ElementAtOrDefault(26) ?? "0");
    }

    // tan(acos 0.95) = 0.328684. With WMOD 2 a set-point of 1.2 pu keeps the unit at its upper limit.
    [Theory]
    [InlineData(3, 0.95, 9.8605)]
    [InlineData(3, -0.95, -9.8605)]
    [InlineData(2, 0.95, 9.8605)]
    public void A_power_factor_holds_at_another_output(int mode, double factor, double mvar)
    {
        var grid = RawSamples.Parse(RawSamples.Of("1,'A',230,3\n2,'B',230,2", "2,'1',1,1,1,100,20", lines: "1,2,'1',0,0.1",
            generators: Invariant($"1\n2,'1',60,0,99,-99,1.2,0,160,0,0.2,0,0,1,1,100,100,0,1,1,0,1,0,1,0,1,{mode},{factor}")))
            .Grid.WithFlow(FlowMethod.Limits);
        var plant = new PlantModel(grid, Bench.Dynamics("REECB1"), scale: 0.5);
        Assert.All([plant, ReadBack(plant), new PlantModel(grid.WithDispatch([0, 30]), Bench.Dynamics("REECB1"))],
            each => RawSamples.AssertNear(new(30, mvar), 100 * each.Intact.Powers[Bench.Tested], 1e-3));
    }

    // The descriptors IC, IT, NI, NC, NS and NV of PSS/E 33.
    [Theory]
    [InlineData("REGCA1", "'REGCAU1' 101 1 1 14 3 4")]
    [InlineData("REECA1", "'REECAU1' 102 0 6 45 6 9")]
    [InlineData("REECB1", "'REECBU1' 102 0 5 25 6 4")]
    [InlineData("REECC1", "'REECCU1' 102 0 5 45 7 6")]
    [InlineData("REPCA1", "'REPCAU1' 107 0 7 27 7 9")]
    [InlineData("WTDTA1", "'WTDTAU1' 103 0 0 5 4 3")]
    [InlineData("WTPTA1", "'WTPTAU1' 104 0 0 10 3 1")]
    [InlineData("WTARA1", "'WTARAU1' 105 0 0 2 0 1")]
    [InlineData("WTTQA1", "'WTTQAU1' 505 0 1 15 3 3")]
    public void A_library_model_is_read_under_its_name_as_a_users_model(string model, string head)
    {
        var record = Bench.Record(model);
        var text = DyrFile.Write([record]).Replace($"'{model}' 1", $"'USRMDL' 1 {head}");
        Assert.Contains("USRMDL", text, StringComparison.Ordinal);
        Assert.Equal(head.Split(' ')[3..5].Sum(int.Parse), ModelCatalogue.NamesOfValues(model).Length);
        Assert.Equal(ModelCatalogue.Create(record), ModelCatalogue.Create(DyrFile.Parse(text, "a.dyr").Single()));
    }

    private static Complex Swing(PlantModel plant) =>
        Hessenberg.ValuesOf(new LinearModel(plant.Intact).StateMatrix()).Where(Band.Holds).MinBy(Band.Damping);

    private static PlantModel ReadBack(PlantModel plant) => new(RawSamples.Parse(RawWriter.Write(plant.AsStudied().Grid)).Grid,
        DynamicsReader.Parse(DyrFile.Write(plant.AsStudied().Records), "model.dyr"));
}
