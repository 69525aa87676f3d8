using System.Text.Json;
using GridResilience.FullModel;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.FullModel.Scenarios;
using GridResilience.Matpower;
using GridResilience.Matpower.Psse;
using GridResilience.Studies;

namespace GridResilience.Reports;

/// <summary>What every result on the full model says and writes of the plant that it was worked out on.</summary>
internal static class PlantOutput
{
    /// <summary>A dense matrix with more rows and columns than this would make a file of over 50 MB.</summary>
    private const int MostMatrixRows = 1500;

    public static Names<DynamicsSource> Sources { get; } = new("file", "bundled", "typical");

    public static Names<LoadModel> Loads { get; } = new("impedance", "current", "power", "mixed");

    public static Names<SwingEquation> Swings { get; } = new("power", "torque");

    /// <summary>Says which dynamics a plant has, and whether they are the grid's own.</summary>
    public static string Words(PlantModel plant) => plant.Dynamics.Source switch
    {
        DynamicsSource.Typical => "typical dynamics, not the grid's own",
        DynamicsSource.Bundled => "the bundled dynamics",
        _ => "the dynamics of " + plant.Dynamics.Name,
    } + (plant.Skipped.Length > 0 ? $", less {string.Join(", ", plant.Skipped)}" : "")
        + (plant.Dynamics.Swing == SwingEquation.Torque ? ", turbines at constant torque" : "")
        + (plant.Grid.EnforcesLimits ? ", Q limits enforced" : ", no Q limits");

    /// <summary>Reads back what <see cref="WriteHeading"/> says of a plant.</summary>
    public static PlantOrigin OriginOf(JsonField document)
    {
        var dynamics = document.Optional("dynamics");
        return new(dynamics?.Optional("source")?.Choice(Sources) ?? DynamicsSource.File,
            dynamics?.Optional("name")?.Text() ?? "a file", dynamics?.Optional("swing")?.Choice(Swings) ?? default,
            document.Optional("powerFlow")?.Optional("asked")?.Choice(FlowOutput.Methods) ?? default);
    }

    public static void WriteHeading(Utf8JsonWriter json, string kind, CaseFile caseFile, PlantModel plant)
    {
        json.WriteString("kind", kind);
        CaseJson.WriteCase(json, caseFile);
        json.Object("dynamics", () =>
        {
            json.WriteString("source", Sources.Of(plant.Dynamics.Source));
            json.WriteString("name", plant.Dynamics.Name);
            json.WriteNumber("machines", plant.Units.Count(unit => unit.IsMachine));
            json.WriteNumber("states", plant.StateCount);
            json.Number("frequencyHz", plant.FrequencyHz);
            json.Strings("skipped", plant.Skipped);
            json.WriteString("swing", Swings.Of(plant.Dynamics.Swing));
        });
        json.Object("powerFlow", () =>
        {
            json.WriteString("flow", FlowOutput.Used(plant.Grid));
            json.WriteString("asked", FlowOutput.Methods.Of(plant.Grid.Flow));
            json.Numbers("limitedBuses", plant.Intact.Point.LimitedBuses);
        });
    }

    public static void WriteMode(Utf8JsonWriter json, GridMode mode)
    {
        json.Number("hz", mode.Hz);
        json.Number("damping", mode.Damping);
        json.Objects("units", mode.Units, unit =>
        {
            json.WriteNumber("bus", unit.Bus);
            json.WriteString("id", unit.Id);
            json.Number("participation", unit.Participation);
            json.Number("amplitude", unit.Amplitude);
            json.Number("phaseDegrees", unit.PhaseDegrees);
        });
    }

    public static void WriteScenario(Utf8JsonWriter json, Scenario scenario)
    {
        json.WriteString("name", scenario.Name);
        json.WriteString("case", scenario.Case);
        json.Number("scale", scenario.Scale);
        json.WriteString("loads", Loads.Of(scenario.Loads));
    }

    public static void WriteGrowing(Utf8JsonWriter json, GrowingMode mode)
    {
        json.Number("growth", mode.Growth);
        json.Number("hz", mode.Hz);
        json.Objects("devices", mode.Devices, device =>
        {
            json.WriteNumber("bus", device.Bus);
            json.WriteString("id", device.Id);
            json.WriteString("model", device.Model);
            json.Number("participation", device.Participation);
        });
    }

    /// <summary><c>model.raw</c> and <c>model.dyr</c>: the grid as studied, for another program to check.</summary>
    public static IEnumerable<OutputFile> ModelFiles(PlantModel plant) => [RawFile("model.raw", plant), DynamicsFile(plant)];

    public static OutputFile RawFile(string name, PlantModel plant) =>
        OutputFile.Of(name, RawWriter.Write(plant.AsStudied().Grid));

    public static OutputFile DynamicsFile(PlantModel plant) =>
        OutputFile.Of("model.dyr", DyrFile.Write(plant.AsStudied().Records));

    /// <summary>
    /// A, B, C and D from MW at each bus to its angle in radians, with their rows' names. None for a large plant.
    /// </summary>
    public static IEnumerable<OutputFile> LinearFiles(PlantModel plant)
    {
        int[] buses = [.. plant.Network.Buses.Where(bus => !bus.IsStarPoint).Select(bus => plant.LivePosition(bus.Number))
            .Where(at => at >= 0)];
        if (Math.Max(plant.StateCount, buses.Length) > MostMatrixRows) return [];
        var (a, b, c, d) = new LinearModel(plant.Intact).StateSpace(buses, buses);
        const string form =
            "x' = A x + B p and angle = C x + D p, with p in MW and angles in radians, for buses.csv and states.csv";
        return
        [
            MatrixMarket.File("A.mtx", a, form), MatrixMarket.File("B.mtx", b, form),
            MatrixMarket.File("C.mtx", c, form), MatrixMarket.File("D.mtx", d, form),
            Csv.File("buses.csv", ["bus"], buses.Select(at => new object?[] { plant.Network.Buses[at].Number })),
            Csv.File("states.csv", ["bus", "id", "model"], plant.Devices.Zip(plant.DeviceNames)
                .SelectMany(each => each.First.Tape.States
                .Where(state => !state.IsAlgebraic)
                    .Select(state => new object?[] { each.Second.Bus, each.Second.Id, state.Model }))),
        ];
    }
}
