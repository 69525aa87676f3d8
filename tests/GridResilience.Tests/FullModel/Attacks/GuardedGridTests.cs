using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Plant;
using GridResilience.FullModel.Scenarios;
using GridResilience.Matpower;
using GridResilience.Studies;

namespace GridResilience.Tests.FullModel.Attacks;

/// <summary>The guard on whole grids, with designs that <c>damp</c> has given for them.</summary>
public class GuardedGridTests
{
    private static readonly DampingDesign TwoArea =
        Plants.Design(100, [new(8, 4, 1664), new(8, 8, 335)], [new(8, 3, 1418), new(8, 8, 581)])
        with
        { Local = [new(8, 8, 2000)], Static = [new(8, 4, 1542), new(8, 8, 457)], Schedule = new(0.9, 0.5, 1) };

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    public static TheoryData<string> Grids => ["two-area", "kundur", "case118"];

    private static (CaseFile Case, GridDynamics Dynamics, DampingDesign Design) Of(string name)
    {
        var file = CaseReader.Read(name switch
        {
            "kundur" => Prerequisite.PublicCase("dynamics/kundur.raw"),
            "case118" => Prerequisite.PublicCase("matpower/case118.m"),
            _ => name,
        });
        var dynamics = DynamicsReader.Read(file, name == "kundur" ? Prerequisite.PublicCase("dynamics/kundur_full.dyr") : null);
        return (file, dynamics, name switch
        {
            "kundur" => new DampingDesign(new(), [new(7, 100)])
            {
                K1 = [new(7, 4, -1140), new(7, 7, 860)],
                K2 = [new(7, 3, -1140), new(7, 7, 860)],
                Local = [new(7, 7, 223)],
                Schedule = new(0.587, 1, 1),
            },
            "case118" => new DampingDesign(new(), [new(38, 100), new(81, 100)])
            {
                K1 = [new(38, 1, 1268), new(38, 26, 640), new(38, 38, -32), new(81, 81, 2000)],
                K2 = [new(38, 38, 54), new(38, 55, 1945), new(81, 81, 2000)],
                Local = [new(38, 38, 1753), new(81, 81, -22)],
                Schedule = new(0.673, 0.7, 1),
            },
            _ => TwoArea,
        });
    }

    private static TransientResult Simulate(TransientOptions options, DampingDesign? design = null)
    {
        var (file, dynamics, usual) = Of("two-area");
        return TransientStudy.Run(file.Grid, dynamics, options, design ?? usual, null, Cancellation);
    }

    private static string Changes(TransientResult result) => string.Join("; ", result.GuardActions.Select(action =>
        $"{action.Held}{string.Concat(action.Distrusted.Select(each => Invariant($" {each.Sensor} {each.Cause}")))}"));

    [Fact]
    public void On_frames_the_grid_swings_as_it_does_under_the_continuous_law()
    {
        var options = new TransientOptions { LoadStep = (7, "1", 20), DurationSeconds = 15 };
        var (sampled, continuous) = (Simulate(options with { Guard = true }), Simulate(options));
        var speed = continuous.Columns.IndexOf("speed_1_1");
        var peak = continuous.Rows.Max(row => Math.Abs(row[speed]));
        Assert.Equal(continuous.Rows.Length, sampled.Rows.Length);
        Assert.All(continuous.Rows.Zip(sampled.Rows), pair => Assert.Equal(pair.First[speed], pair.Second[speed], 0.02 * peak));
        Assert.Empty(sampled.GuardActions);
    }

    [Fact]
    public void A_link_that_goes_on_swinging_is_latched_without_a_return()
    {
        var result =
            Simulate(new() { Guard = true, DurationSeconds = 60, Link = [new(4, LinkFaultKind.Forge, 0.5) { Hz = 0.6 }] });
        Assert.Equal("K2 4 Suspected; K2 4 Latched", Changes(result));
    }

    [Fact]
    public void A_forger_who_stops_is_trusted_once_more_and_then_latched_out()
    {
        LinkFault Burst(double from) =>
            new(4, LinkFaultKind.Forge, 0.5) { Hz = 0.6, FromSeconds = from, UntilSeconds = from + 11.667 };
        var result = Simulate(new() { Guard = true, DurationSeconds = 100, Link = [Burst(0), Burst(50)] });
        Assert.Equal("K2 4 Suspected; ; K2 4 Suspected; K2 4 Latched", Changes(result));
    }

    [Fact]
    public void A_local_entry_that_oscillates_at_the_frame_rate_is_limited_until_it_stops()
    {
        var result =
            Simulate(new() { Guard = true, LoadStep = (7, "1", 5), DurationSeconds = 10 }, TwoArea.Holding(TwoArea.Local));
        var mw = result.Columns.IndexOf("mw_8");
        Assert.InRange(result.GuardActions[^1].LocalLimitMwPerHz!.Value, 500, 1000);
        Assert.InRange(result.Rows.Where(row => row[0] > 5).Max(row => Math.Abs(row[mw])), 0, 5);
    }

    [Theory]
    [MemberData(nameof(Grids))]
    public void It_takes_nine_tenths_off_a_forged_swing_and_leaves_nothing_growing(string name)
    {
        var (file, dynamics, design) = Of(name);
        // With as many links allowed as the schedule has, no static gain is searched for.
        design = design with { Static = design.Local, Options = design.Options with { MaxLinks = design.Links.Length } };
        var attacks = AttackStudy.Run(file.Grid, dynamics, design, new() { Guard = true }, null, Cancellation).Attacks;
        var forge = attacks.Single(attack => attack.Kind == AttackKind.Forge);
        Assert.InRange(forge.Guarded!.SwingMw!.Value, 0, 0.1 * forge.Switched.SwingMw!.Value);
        Assert.InRange(forge.Guarded.DetectedSeconds!.Value, 9, 20);
        Assert.InRange(forge.Guarded.UnnoticedMw!.Value, 1, 0.5 * forge.Switched.SwingMw.Value);
        Assert.All(attacks.Single(attack => attack.Kind == AttackKind.Cut).Guarded!.Actions.SelectMany(each => each.Distrusted),
            each => Assert.Equal(Distrust.Missing, each.Cause));
        Assert.DoesNotContain(attacks, attack => attack.Guarded!.IsUnstable);
        if (name == "two-area") Assert.Equal(2, attacks.Count(attack => attack.Switched.IsUnstable));
    }

    [Theory]
    [MemberData(nameof(Grids))]
    public void After_each_default_fault_it_follows_the_schedule(string name)
    {
        var (file, dynamics, design) = Of(name);
        var plant = new PlantModel(file.Grid, dynamics);
        var simulator = new Simulator(plant.Intact, SetPointControl.DevicesOf(plant, design.Controller, design.Actuators));
        var source =
            ScenarioPlant.AllOf(file.Grid, dynamics, ScenarioSet.Base, OutageList.Branches, new Job(null, Cancellation))[0];
        var lines = source.Outages.SelectMany(each => each.Outage.Lines).Distinct()
            .OrderByDescending(line => Math.Abs(FaultRun.Flow(plant, line))).Take(new DampingOptions().Faults).ToArray();
        Assert.InRange(lines.Length, 10, 20);
        Assert.All(lines, line =>
        {
            var control = new GuardedControl(simulator, design, []);
            var run = new Transient(simulator, FaultRun.EventsOf(plant, line), Accuracy.Coarse, control);
            bool IsBack() => control.Actions.GroupBy(action => action.Actuator).All(own => own.Last().Distrusted.IsEmpty);
            while (run.Course == Course.Synchronous
                && (run.Seconds < 20 || (!IsBack() && run.Seconds < 120))) run.AdvanceTo(run.Seconds + 5);
            Assert.True(run.Course != Course.Synchronous || IsBack(), $"branch {line.Row}");
            if (run.Course != Course.Synchronous)
                Assert.True(FaultRun.Of(new(plant.Intact, WideAreaControl.DevicesOf(plant, design.Scheme)), line, design.Scheme,
                    default, Cancellation).IsLost);
        });
    }

    /// <summary>The largest loads wander by 1% with a time constant of 1 s, and each link has noise and loses frames.</summary>
    [Theory]
    [InlineData("two-area")]
    [InlineData("kundur")]
    public void It_does_not_act_in_an_hour_of_ambient_noise(string name)
    {
        var (file, dynamics, design) = Of(name);
        var (plant, random) = (new PlantModel(file.Grid, dynamics), new Random(1));
        var loads =
            file.Grid.Buses.OrderByDescending(bus => bus.LoadMw).Take(2).ToDictionary(bus => bus.Number, bus => bus.LoadMw);
        var wander = loads.ToDictionary(load => load.Key, _ => 0.0);
        design = design with
        {
            Actuators =
                [.. design.Actuators.Concat(loads.Keys.Select(bus => new Actuator(bus, 100))).DistinctBy(each => each.Bus)],
        };
        var simulator = new Simulator(plant.Intact, SetPointControl.DevicesOf(plant, design.Controller, design.Actuators));
        var control = new GuardedControl(simulator, design,
            [.. design.Links.SelectMany(link =>
                new LinkFault[] { new(link.Sensor, LinkFaultKind.Noise, 0.02), new(link.Sensor, LinkFaultKind.Loss, 0.01) })])
        {
            // A uniform step of ±√(6h) keeps a variance of 1.
            Added = (bus, _) => loads.TryGetValue(bus, out var mw)
                ? 0.01 * mw * (wander[bus] += -wander[bus] / 60 + Math.Sqrt(6.0 / 60) * (2 * random.NextDouble() - 1)) : 0,
        };
        var run = new Transient(simulator, [], Accuracy.Coarse, control);
        run.AdvanceTo(3600);
        Assert.Equal(Course.Synchronous, run.Course);
        Assert.Empty(control.Actions);
        Assert.InRange(control.HighestOutputRms, 0.02, 1);
    }
}
