using System.Numerics;
using GridResilience.FullModel.Modes;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>One mode between some terminals: it adds Seen·Drivenᵀ/(s − Value), and the conjugate, to their response.</summary>
internal sealed record Pole(Complex Value, Complex[] Seen, Complex[] Driven)
{
    public double[] SeenSizes { get; } = Array.ConvertAll(Seen, Complex.Abs);

    public double[] DrivenSizes { get; } = Array.ConvertAll(Driven, Complex.Abs);
}

/// <summary>The buses of a study's possible actuators and sensors, and what a plant is like between them.</summary>
internal sealed class Terminals
{
    /// <summary>
    /// A fitted pole is at least this much better damped than the guarded ratio, or as much as any followed mode.
    /// </summary>
    private const double FittedAbove = 0.08;

    /// <summary>A mode within this much damping of the guarded ratio is too sharp to be fitted, and is taken exactly.</summary>
    private const double ExactWithin = 0.04;

    private readonly int[] _samples;
    private readonly Lazy<Remainder[][]> _remainders;
    private readonly Lazy<IntactLoops> _intactLoops;

    public Terminals(ModeFinder finder, Controller controller, Actuator[] actuators, long[] sensors)
    {
        (Finder, Controller, Actuators, Sensors) = (finder, controller, actuators, sensors);
        (Inputs, Outputs) = (Array.ConvertAll(actuators, each => finder.Plant.LivePosition(each.Bus)),
            Array.ConvertAll(sensors, finder.Plant.LivePosition));
        _samples = [.. Enumerable.Range(0, finder.Contour.Points.Length).Where(k => Contour.IsSampled(finder.Contour.Points[k]))];
        var points = Array.ConvertAll(_samples, k => finder.Contour.Points[k]);
        _intactLoops = new(() => new IntactLoops(this));
        _remainders = new(() => Array.ConvertAll(Split(Follow(finder.Plant.Intact, CancellationToken.None)).Residuals,
            residual =>
                Remainder.Ladder(controller, points, residual, finder.Depth.Guarded + Math.Min(finder.Depth.Gap, FittedAbove))));
    }

    public ModeFinder Finder { get; }

    public Controller Controller { get; }

    public Actuator[] Actuators { get; }

    public long[] Sensors { get; }

    /// <summary>The position of each actuator's bus in the plant, or −1 if it is out of service.</summary>
    public int[] Inputs { get; }

    /// <summary>The position of each sensor's bus in the plant, or −1 if it is out of service.</summary>
    public int[] Outputs { get; }

    /// <summary>For each actuator, the sets of poles that its response can be fitted with.</summary>
    public Remainder[][] Remainders => _remainders.Value;

    public IntactLoops IntactLoops => _intactLoops.Value;

    public FollowedModes Follow(Plant.Equilibrium equilibrium, CancellationToken cancellation) =>
        Finder.Follow(equilibrium, Inputs, Outputs, cancellation);

    /// <summary>A design's actuators and sensors, without those at dead buses.</summary>
    public static Terminals Of(ModeFinder finder, ControlScheme design) => new(finder, design.Controller,
        [.. design.Actuators.Where(actuator => finder.Plant.LivePosition(actuator.Bus) >= 0)],
        Array.FindAll(design.Sensors, bus => finder.Plant.LivePosition(bus) >= 0));

    /// <summary>Whether the sparse model's response can be trusted at an operating point, and on the intact grid.</summary>
    public bool CanFit(Sweep sweep) => sweep.IsAccurate && Finder.Intact.Sweep.IsAccurate;

    /// <summary>Some modes as the loop has them, behind the controller's filters.</summary>
    public Pole[] PolesOf(IEnumerable<FollowedMode> modes) =>
    [
        .. from mode in modes
           let filters = Controller.Filters(mode.Value)
           select new Pole(mode.Value, Array.ConvertAll(mode.Seen, seen => seen * filters), mode.Driven),
    ];

    /// <summary>G less some poles at each point that a sweep has sampled, for each actuator and each sensor, in Hz/MW.</summary>
    public Complex[][][] Without(Pole[] poles, Sweep sweep) =>
    [
        .. sweep.Contour.Points.Zip(sweep.Angles, (s, angles) => angles.Select((column, input) =>
        {
            var filters = Controller.Filters(s);
            var rest = Array.ConvertAll(column, angle => filters * angle);
            foreach (var (value, seen, driven) in poles)
            {
                Complex upper = driven[input] * ComplexMath.Reciprocal(s - value), lower = value.Imaginary == 0 ? 0
                    : Complex.Conjugate(driven[input]) * ComplexMath.Reciprocal(s - Complex.Conjugate(value));
                for (var j = 0; j < rest.Length; j++) rest[j] -= upper * seen[j] + lower * Complex.Conjugate(seen[j]);
            }
            return rest;
        }).ToArray()),
    ];

    /// <summary>The whole sparse model's G at each point, for each actuator and each sensor, in Hz/MW.</summary>
    public Complex[][][] Responses(LinearModel model, Complex[] points) =>
    [
        .. new Sweep(Finder.Contour, model, Finder.Pencils, Inputs, Outputs).AnglesAt(points)
            .Zip(points.Select(Controller.Filters), (angles, filters) =>
                Array.ConvertAll(angles, column => Array.ConvertAll(column, angle => filters * angle))),
    ];

    /// <summary>To first order, the furthest that some actuators can move a mode within their ratings, in 1/s.</summary>
    public double Reach(Pole pole, IEnumerable<int> inputs) => pole.SeenSizes.DefaultIfEmpty().Max()
        * inputs.Sum(input => pole.DrivenSizes[input] * Controller.RowLimit(Actuators[input]));

    /// <summary>
    /// The modes that are weak or that a gain could make so, and for each actuator the weighted samples of its response without
    /// them.
    /// </summary>
    public (Pole[] Poles, Dense[] Residuals) Split(FollowedModes found)
    {
        var angles = found.Sweep.Completed().Angles;
        Pole[] poles = [.. PolesOf(found.Modes)
            .Where(pole => Band.Damping(pole.Value) - Finder.Depth.Guarded is var gap
                && (gap < ExactWithin || Reach(pole, Ranking.Positions(Inputs.Length)) > ReducedPlant.Tolerance / 4 * gap
                * pole.Value.Magnitude))];
        var shapes = Dense.Of(2 * poles.Length, Outputs.Length, (row, j) => row % 2 == 0 ? poles[row / 2].Seen[j].Real
            : poles[row / 2].Seen[j].Imaginary);
        Dense[] wholes = Array.ConvertAll(Inputs, _ => new Dense(2 * _samples.Length, shapes.Columns)),
            drives = Array.ConvertAll(Inputs, _ => new Dense(2 * _samples.Length, shapes.Rows));
        foreach (var (k, sample) in _samples.Index())
        {
            void Put(Dense matrix, int j, Complex value) =>
                (matrix[2 * k, j], matrix[2 * k + 1, j]) = (value.Real, value.Imaginary);
            var s = Finder.Contour.Points[sample];
            var (weight, filters) = (Remainder.Weight(s), Remainder.Weight(s) * Controller.Filters(s));
            for (var input = 0; input < Inputs.Length; input++)
            {
                for (var j = 0; j < Outputs.Length; j++) Put(wholes[input], j, filters * angles[sample][input][j]);
            }
            foreach (var (mode, (value, _, driven)) in poles.Index())
            {
                Complex above = weight / (s - value), below = value.Imaginary == 0 ? 0 : weight / (s - Complex.Conjugate(value));
                for (var input = 0; input < Inputs.Length; input++)
                {
                    // c·z₊ + c̄·z₋ = Re c·(z₊ + z₋) + Im c·j(z₊ − z₋).
                    Complex upper = driven[input] * above, lower = Complex.Conjugate(driven[input]) * below;
                    Put(drives[input], 2 * mode, upper + lower);
                    Put(drives[input], 2 * mode + 1, Complex.ImaginaryOne * (upper - lower));
                }
            }
        }
        return (poles, poles.Length == 0 ? wholes : [.. wholes.Zip(drives, (whole, drive) => whole - drive * shapes)]);
    }
}
