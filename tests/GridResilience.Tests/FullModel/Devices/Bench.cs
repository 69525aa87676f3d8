using System.Globalization;
using GridResilience.FullModel;
using GridResilience.FullModel.Devices;
using GridResilience.FullModel.Plant;
using GridResilience.Grids;
using GridResilience.Matpower;
using GridResilience.Matpower.Psse;

namespace GridResilience.Tests.FullModel.Devices;

/// <summary>Sample values for every model, and a three-bus grid on which a unit at bus 2 is built around one of them.</summary>
internal static class Bench
{
    /// <summary>The position of the unit under test, and of its bus.</summary>
    public const int Tested = 1;

    private static readonly Dictionary<string, DynamicRecord> Samples =
        DyrFile.Parse(File.ReadAllText(PathOf("samples.dyr")), "samples.dyr").ToDictionary(record => record.Model);

    public static Grid Grid { get; } = CaseReader.Read(PathOf("bench.raw")).Grid;

    public static string PathOf(string name) => Checkout.PathOf($"tests/GridResilience.Tests/FullModel/Devices/Data/{name}");

    /// <summary>A sample with changes, written as in <c>SEXS K=50 Te=0</c>.</summary>
    public static DynamicRecord Record(string sample)
    {
        var words = sample.Split(' ');
        return words.Skip(1).Select(change => change.Split('=')).Aggregate(Samples[words[0]], (record, change) =>
            ModelCatalogue.With(record, change[0], double.Parse(change[1], CultureInfo.InvariantCulture)));
    }

    /// <summary>Samples joined by semicolons, and whatever else the first needs beside it to act.</summary>
    public static GridDynamics Dynamics(string samples)
    {
        var records = Array.ConvertAll(samples.Split("; "), Record);
        string[] partners = ModelCatalogue.Create(records[0]) switch
        {
            IMachine or IStaticSource => [],
            IElectricalControl => ["REGCA1"],
            IPlantControl => ["REGCA1", "REECB1"],
            ITorqueControl or IDriveTrain or IPitchControl or IAerodynamics =>
                ["REGCA1", "REECA1", "WTTQA1", "WTDTA1", "WTPTA1", "WTARA1"],
            IStabiliser or ICompensator or ILoad => ["GENROU", "SEXS"],
            _ => ["GENROU"],
        };
        return new GridDynamics(DynamicsSource.File, "bench.dyr",
        [
            Record("GENCLS H=6 D=20") with { Bus = 1 },
            .. partners.Except(records.Select(record => record.Model)).Select(Record), .. records,
        ]);
    }

    public static PlantModel Plant(string sample) => new(Grid, Dynamics(sample));
}
