using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.Grids;
using GridResilience.Matpower;
using GridResilience.Numerics;
using GridResilience.Reports;
using GridResilience.Studies;

namespace GridResilience.Tests.FullModel.Damping;

/// <summary>Designs on grids that are not quite the model that they were made on.</summary>
public class RobustnessTests
{
    private const int Draws = 200;
    private const double Spread = 0.1;

    /// <summary>The places in a record of the inertia, the gain or the droop.</summary>
    private static readonly Dictionary<string, int> Varied =
        new() { ["GENROU"] = 4, ["GENROE"] = 4, ["SEXS"] = 2, ["EXDC2"] = 1, ["ESST1A"] = 9, ["TGOV1"] = 0 };

    // A design that was made with no margins is counted beside the new one. Each draw is also tried after one outage, which can
    // take the four-machine benchmark to the edge of voltage collapse.
    [Theory]
    [InlineData("two-area", null, "8:100", "two-area-no-margin")]
    [InlineData("dynamics/kundur.raw", "dynamics/kundur_full.dyr", "7:100", "kundur-no-margin")]
    [InlineData("raw/Benchmark_4ger_33_2015.raw", "dynamics/Benchmark_4ger_33_2015.dyr", "7:50,9:50", "four-machine-schedule")]
    public void A_design_with_margins_makes_nothing_unstable_within_a_tenth_of_its_model(
        string grid, string? dynamics, string actuators, string withoutMargins)
    {
        var (plant, random) = (Plants.Of(grid, dynamics), new Random(1));
        var old = DampingDocument.Read(File.ReadAllText(Prerequisite.PublicCase($"designs/{withoutMargins}.json")),
            withoutMargins);
        var design = DampingStudy.Design(plant.Grid, plant.Dynamics,
            new DampingOptions { Actuators = EquipmentFiles.Actuators(actuators, ""), Contingencies = OutageList.Branches },
            cancellation: Plants.Job.Cancellation).Design;
        var draws = new List<(Equilibrium Intact, Equilibrium? AfterOutage)>();
        while (draws.Count < Draws)
        {
            if (Drawn(plant, random) is not { } drawn) continue;
            var outages = OutageList.Branches.On(drawn, []);
            draws.Add((drawn.Intact, drawn.After(outages[random.Next(outages.Length)].Outage)));
        }
        int Harmed(string name, DampingDesign judged, Equilibrium[] points)
        {
            var results = Cores.Map(points.Length, k => Judged(points[k], judged), Plants.Job.Cancellation);
            TestContext.Current.TestOutputHelper!.WriteLine(
                Invariant($"{grid}, {name}: {results.Count(each => each.IsStable)} of ")
                + Invariant(
                    $"{points.Length} are stable under the schedule, and {results.Count(each => each.IsHarmed)} are harmed."));
            return results.Count(each => each.IsHarmed);
        }
        Equilibrium[] intact = [.. draws.Select(each => each.Intact)],
            after = [.. draws.Select(each => each.AfterOutage).OfType<Equilibrium>()];

        Harmed("no margins", old, intact);
        Assert.Equal(0, Harmed("margins", design, intact));
        Assert.InRange(Harmed("margins, after an outage", design, after), 0,
            Harmed("no margins, after an outage", old, after) / 2);
        // The draws can show harm: gains of the wrong sign do it in every one.
        Assert.Equal(20, Harmed("wrong sign",
            design with { K1 = [.. design.K1.Select(entry => entry with { MwPerHz = -3 * entry.MwPerHz })] }, intact[..20]));
    }

    /// <summary>Harm is a mode that grows, or grows faster than with no control, under K1, K2 or the schedule.</summary>
    private static (bool IsStable, bool IsHarmed) Judged(Equilibrium equilibrium, DampingDesign design)
    {
        var model = new LinearModel(equilibrium);
        var channel = Channel.OfDenseModel(model, design.Controller, [.. design.Actuators.Select(each => each.Bus)],
            design.Sensors);
        var modes = Array.ConvertAll([Control.Switched, Control.K1, Control.K2], control => ClosedLoop.Solve(channel,
            new Trial(Rule.NoHarm, control, design.Controller.LatencySeconds, 0).FeedbackOf(design.Scheme, Loss.None)));
        var rule = new NoHarm(Hessenberg.ValuesOf(model.StateMatrix()));
        return (modes[0].Growth <= NoHarm.GrowthAllowance,
            modes.Any(each => rule.Test(LoopModes.Exact(Method.Dense, each), 0).Outcome != Outcome.Pass));
    }

    /// <summary>
    /// Each inertia, gain and branch reactance has its own factor, each machine's reactances one, and the load one.
    /// </summary>
    private static PlantModel? Drawn(PlantModel plant, Random random)
    {
        double Factor() => 1 + Spread * (2 * random.NextDouble() - 1);
        var records = plant.Dynamics.Records.Select(record =>
        {
            var (place, own, reactances) =
                (Varied[record.Model], Factor(), record.Model.StartsWith("GEN", StringComparison.Ordinal) ? Factor() : 1);
            return record with
            {
                Values = [.. record.Values.Select((value, k) =>
                    value * (k == place ? own : k is >= 6 and <= 11 ? reactances : 1))],
            };
        });
        var grid = new Grid(plant.Grid.BaseMva, plant.Grid.Buses, plant.Grid.Generators,
            plant.Grid.Branches.Select(branch => branch with { ReactancePu = branch.ReactancePu * Factor() }));
        try
        {
            return new PlantModel(grid, plant.Dynamics with { Records = [.. records] }, Factor());
        }
        catch (NoSolutionException)
        {
            return null;
        }
    }
}
