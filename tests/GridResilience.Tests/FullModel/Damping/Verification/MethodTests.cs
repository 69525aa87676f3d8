using System.Numerics;
using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Plant;
using GridResilience.Grids;
using GridResilience.Matpower;
using GridResilience.Numerics;
using GridResilience.Studies;

namespace GridResilience.Tests.FullModel.Damping;

/// <summary>Each approximate method against the dense one, and what happens where it cannot be trusted.</summary>
public class MethodTests
{
    private static readonly DampingDesign OnSynthetic = Plants.Design(100, [new(2, 2, 900), new(8, 1, -600), new(8, 8, 1200)],
        [new(2, 2, 1200), new(2, 10, 700), new(8, 8, 400)], periodSeconds: 0.7);

    [Theory]
    [InlineData("two-area", null, "7,9")]
    [InlineData("dynamics/kundur.raw", "dynamics/kundur_full.dyr", "7,8")]
    [InlineData("raw/Benchmark_4ger_33_2015.raw", "dynamics/Benchmark_4ger_33_2015.dyr", "7,9")]
    [InlineData("matpower/case39.m", "typical", "16,29,39")]
    public void A_large_grids_path_gives_a_small_grid_the_dense_verdict(string grid, string? dynamics, string sites)
    {
        var (plant, random) = (Plants.Of(grid, dynamics), new Random(5));
        var outages = OutageList.Of(OutageList.Branches.On(plant, []).Select(each => each.Contingency).Take(5));
        DampingAssessment By(MethodPolicy policy) =>
            new(new LocalWorkers(Plants.Verifier(Plants.Model(plant, outages, policy: policy))), Plants.Job);
        var (large, small, outcomes) = (By(Plants.AsLarge), By(Plants.AsSmall), new List<Outcome>());
        Assert.False(large.Models[0].Finder.Intact.IsWhole);

        for (var k = 0; k < 4; k++)
        {
            var design = RandomDesign(plant, sites, random, linkShare: k % 2 == 0 ? 0.01 : 0.5);
            var (sparse, dense) = (large.Of(design), small.Of(design));
            Assert.DoesNotContain(sparse.SmallSignal.Judgements.SelectMany(each => each.Figures.Values),
                each => each.Method == Method.Dense);
            Assert.Equal(dense.SmallSignal.Judgements.Length, sparse.SmallSignal.Judgements.Length);
            foreach (var (one, other) in sparse.SmallSignal.Judgements.Zip(dense.SmallSignal.Judgements))
            {
                Assert.Equal(RulesWith(other, Outcome.Fail), RulesWith(one, Outcome.Fail));
                Assert.Empty(RulesWith(one, Outcome.Undecided));
                Assert.Equal(other.Stability, one.Stability);
                outcomes.Add(one.Outcome);
            }
            foreach (var control in (Control[])[Control.Local, Control.K1, Control.K2, Control.Switched])
                Assert.Equal(Math.Clamp(dense[control].Worst, -0.1, 0.06), Math.Clamp(sparse[control].Worst, -0.1, 0.06), 1e-4);
            Assert.Equal(dense.Violations.Select(each => each.Finding.Trial.Rule).Distinct(),
                sparse.Violations.Concat(sparse.Undecided).Select(each => each.Finding.Trial.Rule).Distinct());
            Assert.Equal(dense.Margins.Gain!.Value, sparse.Margins.Gain!.Value, 0.011 * Math.Max(1, dense.Margins.Gain.Value));
            Assert.Equal(dense.Margins.DelaySeconds!.Value, sparse.Margins.DelaySeconds!.Value, 0.0021);
        }
        Assert.Equal([Outcome.Pass, Outcome.Fail], outcomes.Distinct().Order());
    }

    [Fact]
    public void On_a_large_grids_path_a_design_whose_only_actuator_is_at_a_dead_bus_changes_no_mode()
    {
        var (live, design) = (Plants.Of("two-area"), Plants.Design(100, [new(99, 4, 900)], [new(99, 3, 900)]));
        var plant = new PlantModel(live.Grid.With([.. live.Grid.Buses, new Bus(99, BusType.Isolated)]), live.Dynamics);
        var result = new DampingAssessment(new LocalWorkers(Plants.Verifier(Plants.Model(plant, OutageList.Branches,
            policy: Plants.AsLarge))), Plants.Job).Of(design);

        Assert.Empty(result.Violations.Concat(result.Undecided));
        Assert.Equal(result[Control.Open].Worst, result[Control.Switched].Worst, 1e-6);
    }

    [Theory]
    [InlineData("two-area", null, "7,9")]
    [InlineData("matpower/case39.m", "typical", "16,29,39")]
    public void The_averaged_mixtures_are_within_their_estimate_of_the_Floquet_exponents(string grid, string? dynamics,
        string sites)
    {
        var (plant, random, shifts) = (Plants.Of(grid, dynamics), new Random(2), new List<double>());
        var finder = new ModeFinder(plant, 0.05, Plants.Job, Plants.AsSmall);
        for (var k = 0; k < 8; k++)
        {
            var design = RandomDesign(plant, sites, random, linkShare: 0.5);
            var solvers = LoopPlant.Of(Terminals.Of(finder, design.Scheme), plant.Intact, ErrorFactors.One,
                Plants.Job.Cancellation).Solvers;
            foreach (var trial in Rules.Trials(Rule.Mixtures, Requirements.Of(design), [Control.Switched],
                [.. design.Actuators.Select(each => each.Bus)]).Where(trial => trial.LatencySeconds > 0))
            {
                var feedback = trial.FeedbackOf(design.Scheme, Loss.None);
                var (averaged, dense) = (solvers[0].Solve(feedback, 0.05)!, solvers[^1].Solve(feedback, 0.05)!);
                var average = solvers[^1].Solve(Feedback.Held(feedback.Average), 0.05)!;
                Assert.Equal(Method.Averaged, averaged.Method);
                Assert.InRange(Least(dense, 0), Least(averaged, -1) - 1e-6, 1);
                shifts.Add(Math.Abs(Least(dense, 0) - Least(average, 0)));
            }
        }
        // Switching mattered in some of them, so the average alone would not have done.
        Assert.InRange(shifts.Max(), 0.002, 1);
    }

    [Fact]
    public void The_secular_equation_has_the_eigenvalues_of_the_changed_matrix()
    {
        var random = new Random(3);
        Complex Any() => new(random.NextDouble() - 0.5, random.NextDouble() - 0.5);
        Complex[] poles = [.. Enumerable.Range(0, 30).Select(_ => 10 * Any()), 1, 1, 2],
            residues = [.. poles[..^1].Select(_ => 3 * Any()), 0];
        var expected = ComplexSchur.ValuesOf(ComplexDense.Of(poles.Length, (i, j) => (i == j ? poles[i] : 0) - residues[j]));
        var roots = SecularEquation.Roots(poles, residues)!;

        Assert.Equal(expected.Length, roots.Length);
        Assert.All(expected, value => Assert.InRange(roots.Min(root => (root - value).Magnitude), 0, 1e-7));
    }

    // The reduced plant is spoiled on purpose.
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_poor_fit_is_within_its_estimate_and_is_corrected_to_the_dense_answer(bool switches)
    {
        var (reduced, sparse, dense) = Solvers(spoiledBy: 1.03);
        var feedback = FeedbackOf(switches ? Control.Switched : Control.K1);
        var (fitted, exact) = (reduced.Solve(feedback, 0.1)!, Least(dense.Solve(feedback, 0.1)!, 0));

        Assert.NotEqual(exact, Least(fitted, 0), 3e-6);
        Assert.InRange(exact, Least(fitted, -1), Least(fitted, 1));
        Assert.Equal(exact, Least(sparse.Solve(feedback, 0.1)!, 0), 1e-6);
    }

    [Fact]
    public void A_fit_that_is_too_rough_decides_nothing()
    {
        var (reduced, sparse, dense) = Solvers(spoiledBy: 3);
        Judgement By(params ILoopSolver[] solvers) => new LoopJudge(Plants.Question(OnSynthetic) with { Rules = [Rule.NoHarm] },
            new LoopPlant(null!, [new(-0.01, 5)], null!, solvers), Depth.Narrow(0.05), Plants.Job.Cancellation).Judge();

        Assert.Equal((Outcome.Undecided, Outcome.Undecided), (By(reduced, sparse).Outcome, By(reduced, sparse).Stability));
        Assert.Equal(Outcome.Pass, By(reduced, sparse, dense).Outcome);
    }

    [Fact]
    public void A_mode_that_the_sparse_model_has_no_root_for_is_unknown()
    {
        var madeUp = new Complex(-0.0505 * 40, 40);
        var fitted = new LoopModes(Method.Reduced, [new ModeEstimate(new ClosedMode(madeUp, madeUp), 0.1)], null);
        var corrected = Solvers(spoiledBy: 1, new Fixed(fitted)).Sparse.Solve(FeedbackOf(Control.K1), 0.05)!;

        Assert.Equal(Outcome.Pass,
            new NoHarm([]).Test(fitted with { Modes = [fitted.Modes[0] with { Error = 0 }] }, 0.05).Outcome);
        Assert.Equal(ModeEstimate.Unknown, corrected.Modes[0].Error);
        Assert.Equal(Outcome.Undecided, new NoHarm([]).Test(corrected, 0.05).Outcome);
    }

    [Fact]
    public void A_correction_reports_by_how_much_it_exceeds_its_estimate()
    {
        double Underestimate(double spoiledBy) => Solvers(spoiledBy).Sparse.Solve(FeedbackOf(Control.K1), 0.12)!.Underestimate;
        Assert.InRange(Underestimate(1), 0, 1);
        // A wrong residue gives the error a pole in the weak region, which the samples on its edge understate.
        Assert.InRange(Underestimate(1.03), 1, 100);
    }

    // Buses 12 and 13 each lie between a reactor and a capacitor that all but cancel, so their pivots are next to 0.
    [Fact]
    public void A_series_capacitor_that_spoils_the_quick_factors_does_not_spoil_the_modes()
    {
        var (caseFile, design) = (CaseReader.Read("two-area"), Plants.Design(100, [new(8, 4, 900)], [new(8, 3, 900)]));
        PlantModel With(double capacitorPu) =>
            new(new Grid(100, [.. caseFile.Grid.Buses, new(12, BusType.PQ), new(13, BusType.PQ)],
            caseFile.Grid.Generators,
                [.. caseFile.Grid.Branches.SetItem(11, new(9, 12, 0, 0.02)), new(12, 13, 0, capacitorPu), new(13, 10, 0, 0.02)]),
            DynamicsReader.Read(caseFile));
        var (cancelled, nearly) = (With(-0.02 * (1 - 1e-14)), With(-0.02 * (1 - 1e-6)));
        Figure Judged(PlantModel plant, MethodPolicy policy) =>
            Plants.Verifier(Plants.Model(plant, policy: policy)).Judge(Plants.Question(design)).Figures[Control.Switched];

        Assert.False(new ModeFinder(cancelled, 0.05, Plants.Job).Intact.Sweep.IsAccurate);
        Assert.Equal(Judged(nearly, Plants.AsSmall).Damping, Judged(cancelled, Plants.AsSmall).Damping, 1e-6);
        Assert.Equal(Method.Dense, Judged(cancelled, new MethodPolicy(0, 1500)).Method);
        Assert.Equal(Outcome.Undecided, Plants.Verifier(Plants.Model(cancelled, policy: Plants.AsLarge))
            .Judge(Plants.Question(design)).Outcome);
    }

    [Fact]
    public void The_state_matrix_and_the_frequency_response_are_of_one_control_law()
    {
        var (model, controller, s) = (new LinearModel(Plants.Of("two-area").Intact), new Controller(0.07, 3, 0.04, 0, 0.05), 2.5);
        static double Response(Dense a, Dense b, Dense c, double s) => (c * Lu.InPlace((-1 * a).Shifted(s))!.Solve(b))[0, 0];
        var (plant, channel) = (model.StateSpace([7], [3]), Channel.OfDenseModel(model, controller, [8], [4]));
        var filters = s / (2 * Math.PI * (1 + 0.07 * s)) * (3 * s / (1 + 3 * s)) / (1 + 0.04 * s);

        Assert.Equal(filters, controller.Filters(s).Real, 1e-12);
        Assert.Equal(1, Response(channel.A, channel.B, channel.C,
            s) / (filters * (Response(plant.A, plant.B, plant.C, s) + plant.D[0, 0])), 1e-9);
    }

    [Fact]
    public void The_states_take_the_same_part_in_a_closed_loop_as_its_dense_eigenvectors_give_them()
    {
        var model = new LinearModel(Plants.Of("two-area").Intact);
        var design = Plants.Design(100, [new(7, 4, -1500), new(7, 7, 800), new(9, 1, 1200)], [new(9, 3, 900)]);
        var gain = ControlledModes.ScheduleOf(design.Scheme, Loss.None).Average;
        var dense = new Hessenberg(
            new LoopMatrices(Channel.OfDenseModel(model, design.Controller, [7, 9], [1, 3, 4, 7, 9]), gain).Closed(gain));
        var value = dense.Values().Where(Band.Holds).MinBy(Band.Hz);
        var (right, left) = dense.Eigenvectors([value]);
        var mode = ClosedShape.Of(model, design.Controller, gain, value)!;
        static double[] Shares(IEnumerable<double> parts) => [.. parts.Select(part => part / parts.Max())];

        Assert.Equal(
            Shares(model.States.Select((_, i) => double.Hypot(right[0, i], right[1, i]) * double.Hypot(left[0, i], left[1, i]))),
            Shares(model.States.Select(row => (mode.Right[row] * mode.Left[row]).Magnitude)), (a, b) => Math.Abs(a - b) < 1e-3);
    }

    // Gains that nearly agree have nearly the held gain's modes at any period, until a mode dies below the rounding within one.
    [Theory]
    [InlineData(3, false)]
    [InlineData(60, true)]
    public void A_long_period_gives_the_right_exponents_or_says_that_they_are_unresolved(double periodSeconds, bool isUnresolved)
    {
        var design = Plants.Design(100, [new(8, 4, 2000)], [new(8, 4, 1999)], periodSeconds: periodSeconds);
        var solver = new DenseSolver(new(Channel.OfDenseModel(new(Plants.Of("two-area").Intact), design.Controller, [8], [4])));
        var schedule = ControlledModes.ScheduleOf(design.Scheme, Loss.None);
        ModeEstimate[] Weak(Feedback feedback) =>
            [.. solver.Solve(feedback, 0.05).Modes.Where(mode => Band.Holds(mode.Value)).OrderBy(mode => mode.Damping).Take(3)];

        Assert.Equal(Weak(Feedback.Held(schedule.Average)), Weak(schedule), (a, b) => (a.Value - b.Value).Magnitude < 1e-3);
        Assert.Equal(isUnresolved, Weak(schedule).Any(mode => mode.Error > 0));
    }

    private static (Rule, Control)[] RulesWith(Judgement judgement, Outcome outcome) =>
        [.. judgement.Findings.Where(each => each.Outcome == outcome && each.Trial.Rule != Rule.BetterThanFallback)
            .Select(each => (each.Trial.Rule, each.Trial.Control)).Order()];

    /// <summary>The least damping in the band, with each mode moved by a multiple of its error.</summary>
    private static double Least(LoopModes modes, int errors) =>
        modes.Modes.Where(mode => Band.Holds(mode.Value)).Min(mode => mode.Damping + errors * mode.DampingError);

    private static Feedback FeedbackOf(Control control) =>
        new Trial(Rule.NoHarm, control, 0.1, 0).FeedbackOf(OnSynthetic.Scheme, Loss.None);

    private static DampingDesign RandomDesign(PlantModel plant, string sites, Random random, double linkShare)
    {
        var buses = Array.ConvertAll(sites.Split(','), long.Parse);
        GainEntry[] Gain(int first) => [.. buses.SelectMany(bus => new GainEntry[]
        {
            new(bus, plant.Units[first + 2 * random.Next(plant.Units.Length / 2)].Generator.Bus,
                2000 * linkShare * (2 * random.NextDouble() - 1)),
            new(bus, bus, 200 + 600 * random.NextDouble()),
        }).DistinctBy(entry => (entry.Actuator, entry.Sensor)).OrderBy(entry => (entry.Actuator, entry.Sensor))];
        return Plants.Design(100, Gain(0), Gain(1), 0.2 + 0.6 * random.NextDouble(), 0.2 + 0.8 * random.NextDouble()) with
        {
            Local = [.. buses.Select(bus => new GainEntry(bus, bus, 300))],
        };
    }

    private static (ILoopSolver Reduced, ILoopSolver Sparse, ILoopSolver Dense) Solvers(double spoiledBy,
        ILoopSolver? guesses = null)
    {
        var plant = Plants.Of("synthetic120");
        var terminals = Terminals.Of(new ModeFinder(plant, 0.1, Plants.Job), OnSynthetic.Scheme);
        var found = terminals.Follow(plant.After(new([plant.Network.Lines[2]], []))!, Plants.Job.Cancellation);
        var (model, channel) = (found.Sweep.Model, ReducedPlant.Of(terminals, found, Plants.Job.Cancellation).ForAll());
        channel = channel with { B = spoiledBy * channel.B };
        var reduced = new ReducedSolver(channel, new FitError(terminals, found.Sweep, channel));
        return (reduced, new SparseSolver(terminals, model, channel, guesses ?? reduced),
            new DenseSolver(new(Channel.OfDenseModel(model, OnSynthetic.Controller, channel.Actuators, channel.Sensors))));
    }

    private sealed class Fixed(LoopModes modes) : ILoopSolver
    {
        public Method Method => modes.Method;

        public LoopModes Solve(Feedback feedback, double under) => modes;
    }
}
