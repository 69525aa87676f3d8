using GridResilience.Dynamics;
using GridResilience.Grids;
using GridResilience.Numerics;
using GridResilience.Reduction;

namespace GridResilience.Tests.ReducedModel.Dynamics;

public class IntegratorTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(0.3)]
    [InlineData(0)]
    public void The_order_is_three_whatever_the_Jacobian(double shareOfJacobian)
    {
        // x′ = −2t·x² from x = 1 is 1/(1 + t²).
        double Error(double step)
        {
            var system = new Scalar((t, x) => -2 * t * x * x, x => -2 * x * shareOfJacobian);
            return Math.Abs(End(new Rosenbrock(system) { Tolerance = 1, LongestStepSeconds = step }, [1], 2).State[0] - 0.2);
        }
        Assert.InRange(Math.Log2(Error(1.0 / 1024) / Error(1.0 / 2048)), 2.9, 3.1);
    }

    [Theory]
    [InlineData(1e-4)]
    [InlineData(1e-7)]
    public void A_stiff_problem_keeps_to_the_tolerance_in_few_steps(double tolerance)
    {
        // The fast part dies within microseconds, and an explicit method would need a million steps.
        var system = new Linear(new Dense(2, 2, [-1, 0, 1e6, -1e6]));
        var (state, steps) = End(new Rosenbrock(system) { Tolerance = tolerance }, [1, 0], 2);
        Assert.Equal(Math.Exp(-2), state[0], 3 * tolerance);
        Assert.Equal(Math.Exp(-2) / (1 - 1e-6), state[1], 3 * tolerance);
        Assert.InRange(steps, 10, 2000);
    }

    [Fact]
    public void A_tail_tolerance_follows_a_decay_far_below_its_start()
    {
        var integrator = new Rosenbrock(new Scalar((_, x) => -30 * x, _ => -30)) { TailTolerance = 1e-5, Floor = 0 };
        Assert.Equal(-300, Math.Log(End(integrator, [1], 10).State[0]), 0.01);
    }

    [Fact]
    public void Two_first_order_machines_follow_their_closed_form()
    {
        // D·δ′ = −(2/x)·sin δ, so tan(δ/2) falls at 2/(x·D).
        var state = Swing(Plant.Pair(0.1).With(1, 4), SwingModel.FirstOrder, Plant.PairGain(0, 0), [1.2, -1.2], 0.3);
        Assert.Equal(2 * Math.Atan(Math.Tan(1.2) * Math.Exp(-5 * 0.3)), state[0] - state[1], 1e-6);
    }

    [Fact]
    public void Two_machines_with_inertia_swing_as_a_pendulum()
    {
        // M·δ″ = −(2/x)·sin δ. From δ = 2 its period is 2π/(ω·agm(1, cos 1)), and half of it reverses δ.
        var (a, b) = (1.0, Math.Cos(1));
        for (var i = 0; i < 6; i++) (a, b) = ((a + b) / 2, Math.Sqrt(a * b));
        var state = Swing(
            Plant.Pair(0.1).With(0.2, 1e-11), SwingModel.WithInertia, Plant.PairGain(0, 0), [1, -1, 0, 0], Math.PI / (10 * a));
        Assert.Equal(-2, state[0] - state[1], 1e-5);
        Assert.Equal(0, state[2], 1e-4);
    }

    [Fact]
    public void The_common_angle_is_a_damped_oscillator_under_the_gain()
    {
        // 0.5·x″ + x′ + (4 + 1)·x = 0 has the roots −1 ± 3j.
        var state = Swing(Plant.Pair(0.1).With(0.5, 1), SwingModel.WithInertia, Plant.PairGain(4, 1), [0.3, 0.3, 0, 0], 2);
        Assert.Equal(0.3 * Math.Exp(-2) * (Math.Cos(6) + Math.Sin(6) / 3), state[1], 1e-7);
    }

    [Theory]
    [InlineData(SwingModel.FirstOrder)]
    [InlineData(SwingModel.WithInertia)]
    internal void The_swing_system_solves_with_its_own_Jacobian(SwingModel swing)
    {
        var (random, grid) = (new Random(3), RandomGrids.Meshed(3));
        var model = GridModel.Of(new Network(grid), LaplacianModel.Lossless, [.. grid.Generators.Select(generator =>
            new NodeMachine(generator.Bus, 0.1 + random.NextDouble(), 0.1 + random.NextDouble(), 0.2))]);
        using var system = new SwingSystem(Intact(model), swing) { Gain = random.Matrix(model.Size, model.Size) };
        double[] state = (0.4 * random.Matrix(1, system.Size)).Data, u = random.Matrix(1, system.Size).Data;
        double[] RateAt(double along)
        {
            var rate = new double[system.Size];
            system.Derivative(0, Vectors.Of(system.Size, i => state[i] + along * u[i]), rate);
            return rate;
        }
        var b = Vectors.Of(system.Size, i => 7 * u[i] - (RateAt(1e-5)[i] - RateAt(-1e-5)[i]) / 2e-5);
        system.Prepare(state, 7, fresh: true);
        system.Solve(b);
        Assert.All(u.Zip(b), pair => Assert.Equal(pair.First, pair.Second, 1e-7));
    }

    [Fact]
    public void A_late_link_follows_the_method_of_steps()
    {
        // The common angle obeys x′ = −2·x(t − ½), with x = 0 before the start: a sum of powers, one more at each delay.
        using var run = new SwingRun(
            Intact(Plant.Pair(0.1).Reduced()), SwingModel.FirstOrder, Cycle.Held(Plant.PairGain(0, 2)), 0.5, [0.1, 0.1]);
        run.RunTo(1.8, null, Plant.Token);
        var expected = 1 - 2 * 1.3 + 4 * Math.Pow(0.8, 2) / 2 - 8 * Math.Pow(0.3, 3) / 6;
        Assert.Equal(0.1 * expected, run.Past.Steps[^1].To.Angles[0], 2e-7);
    }

    [Fact]
    public void Steps_end_exactly_on_every_switch()
    {
        var (cycle, steps) = (new Cycle([Plant.PairGain(1, 0), Plant.PairGain(3, 2)], [0.07, 0.36]), new List<TimeStep>());
        using var run = new SwingRun(Intact(Plant.Pair(0.1).Reduced()), SwingModel.FirstOrder, cycle, 0, [0.1, 0.1]);
        run.RunTo(1.29, steps.Add, Plant.Token);
        double[] switches =
            [.. steps.Zip(steps.Skip(1)).Where(two => two.First.Gain != two.Second.Gain).Select(two => two.First.To.Seconds)];
        Assert.Equal([0.07, 0.43, 0.5, 0.86, 0.93], switches.Select(seconds => Math.Round(seconds, 13)));
        Assert.Equal(0.1 * Math.Exp(-3 * (0.07 + 5 * 0.36)), steps[^1].To.Angles[0], 1e-7);
    }

    private static SwingNetwork Intact(GridModel model) => new(model, model.Borrow().Item.Reduce(Outage.None)!);

    private static double[] Swing(GridModel model, SwingModel swing, Dense gain, double[] start, double seconds)
    {
        using var system = new SwingSystem(Intact(model), swing) { Gain = gain };
        return End(new Rosenbrock(system) { Tolerance = 1e-7 }, start, seconds).State;
    }

    private static (double[] State, int Steps) End(Rosenbrock integrator, double[] state, double seconds)
    {
        var steps = 0;
        integrator.Advance(state, 0, seconds, (_, _) => ++steps > 0, Plant.Token);
        return (state, steps);
    }

    private sealed class Scalar(Func<double, double, double> law, Func<double, double> slope) : IStiffSystem
    {
        private double _pivot;

        public int Size => 1;

        public void Derivative(double seconds, double[] state, double[] rate) => rate[0] = law(seconds, state[0]);

        public Factorisation Prepare(double[] state, double shift, bool fresh)
        {
            _pivot = shift - slope(state[0]);
            return Factorisation.Fresh;
        }

        public void Solve(double[] b) => b[0] /= _pivot;
    }

    private sealed class Linear(Dense a) : IStiffSystem
    {
        private Lu? _factors;

        public int Size => a.Rows;

        public void Derivative(double seconds, double[] state, double[] rate) => a.Times(state).CopyTo(rate, 0);

        public Factorisation Prepare(double[] state, double shift, bool fresh)
        {
            _factors = Lu.Of((-1 * a).Shifted(shift));
            return Factorisation.Fresh;
        }

        public void Solve(double[] b) => _factors!.Solve(b);
    }
}
