using System.Collections.Concurrent;
using System.Numerics;
using GridResilience.FullModel.Modes;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>A weak mode of a closed loop on the intact grid, and how a change in the plant moves it.</summary>
/// <param name="Mode">The mode.</param>
/// <param name="Heard">For each sensor, the size of its weight in the mode's left vector.</param>
/// <param name="Demands">For each actuator, the size of what the mode asks of it.</param>
/// <param name="ByPole">Its sensitivity to each of the plant's poles.</param>
internal sealed record SensitiveMode(ModeEstimate Mode, double[] Heard, double[] Demands, PoleSensitivity[] ByPole)
{
    /// <summary>Whether it may be a root of a delay: the loop has one, and it is above the band, near no weak pole.</summary>
    public bool IsOfDelay { get; init; }
}

/// <summary>The derivatives of a closed loop's eigenvalue by one pole λ of the plant, whose residue is c·bᵀ.</summary>
/// <param name="Participation">By λ.</param>
/// <param name="ByConjugate">The size of that by the conjugate of λ.</param>
/// <param name="BySeen">A bound on that by c.</param>
/// <param name="ByDriven">A bound on that by b.</param>
/// <param name="Nearness">1/|μ − λ| for the eigenvalue μ, with the same for the conjugate, in seconds.</param>
internal readonly record struct PoleSensitivity(Complex Participation, double ByConjugate, double BySeen, double ByDriven,
    double Nearness);

/// <summary>One closed loop on the intact grid.</summary>
/// <param name="Weak">The modes that an outage could bring to a limit.</param>
/// <param name="Others">The other modes in the band that the gains move.</param>
/// <param name="Moves">For each of the plant's poles, whether the gains move it.</param>
/// <param name="PeakGains">For each actuator and each sensor, the larger peak of the two gains, in MW/Hz.</param>
/// <param name="Error">What the reduced plant misses of the loop's gain.</param>
internal sealed record IntactLoop(SensitiveMode[] Weak, ModeEstimate[] Others, bool[] Moves, Dense PeakGains, double Error);

/// <summary>
/// The intact grid's closed loops between some terminals, each solved once, with the sensitivities of their weak modes. Safe for
/// any number of threads.
/// </summary>
internal sealed class IntactLoops
{
    /// <summary>Modes that are up to this much better damped than a limit get their sensitivities.</summary>
    public const double SpareDamping = 0.15;

    /// <summary>As a part of its size, far more than gains move a mode that lies so far past the controller's filters.</summary>
    private const double MostFastShift = 0.02;

    private readonly Channel _channel;
    private readonly FitError _fit;
    private readonly ConcurrentDictionary<(Feedback, double), Lazy<IntactLoop?>> _loops = [];

    public IntactLoops(Terminals terminals)
    {
        var followed = terminals.Follow(terminals.Finder.Plant.Intact, CancellationToken.None);
        _channel = ReducedPlant.Of(terminals, followed, CancellationToken.None).ForAll();
        (_fit, Poles) = (new FitError(terminals, followed.Sweep, _channel), terminals.PolesOf(followed.Modes));
        Remainders = terminals.Without(Poles, followed.Sweep);
    }

    /// <summary>The plant's followed modes.</summary>
    public Pole[] Poles { get; }

    /// <summary>Its response without them, for each point of the contour, each actuator and each sensor.</summary>
    public Complex[][][] Remainders { get; }

    /// <summary>Null if the reduced plant is too rough for this loop, or a growth in it belongs to no mode.</summary>
    public IntactLoop? Of(Feedback feedback, double under) =>
        _loops.GetOrAdd((feedback, under), _ => new(() => Solve(feedback, under + SpareDamping))).Value;

    private IntactLoop? Solve(Feedback feedback, double under)
    {
        if (new ReducedSolver(_channel, _fit).Solve(feedback, under) is not { IsComplete: true, Unpaired: null } modes)
            return null;
        var (trimmed, peaks) = (_channel.Trimmed([.. feedback.First, .. feedback.Second]),
            new Dense(_channel.Actuators.Length, _channel.Sensors.Length));
        foreach (var (actuator, sensor, feed) in _channel.Placed(feedback.First.Concat(feedback.Second)))
            peaks[actuator, sensor] = Math.Max(peaks[actuator, sensor], feed.Entry.PeakMwPerHz);
        // Where the fit took further modes exactly, it worked out these poles again. A pole far past the filters has no
        // sensitivities under a schedule, so it stands for itself after an outage, with all that the gains could do as its error.
        var moves = Array.ConvertAll(Poles, pole => pole.Value.Imaginary < ClosedLoop.HighestRadiansPerSecond
            && Array.Exists(trimmed.Poles, other => (other - pole.Value).Magnitude < 10 * RitzPair.ExactError * other.Magnitude));
        var least = Weakest.Of(modes.Modes.Select(mode => mode.Value).Where(Band.Holds)).Damping;
        // What lies that far out is such a pole, or a root of a long delay's approximant. Those roots cannot grow while the
        // loop's gain there stays under 1.
        bool IsFast(ModeEstimate mode) => mode.Value.Imaginary >= ClosedLoop.HighestRadiansPerSecond
            && (mode.Damping > under - SpareDamping / 2 || IsNearPole(mode));
        var isWeak = modes.Modes.Where(mode => !trimmed.Unmoved.Contains(mode.Value) && !IsFast(mode))
            .ToLookup(mode => mode.Mode.Coupling is not null
                && (mode.Damping < under || mode.Damping == least || ClosedLoop.IsSlowToDecay(mode.Value)));
        return new IntactLoop([.. isWeak[true].Select(mode => WithSensitivities(mode, feedback.Average))],
            [.. isWeak[false].Where(mode => Band.Holds(mode.Value))], moves, peaks, _fit.InLoopGain(feedback));
    }

    private bool IsNearPole(ModeEstimate mode) =>
        Poles.Any(pole => (pole.Value - mode.Value).Magnitude < MostFastShift * mode.Value.Magnitude);

    /// <summary>
    /// With the demands u and the heard weights h, a pole's state has the part bᵀu/(μ − λ) in the right vector, and hᵀc/(μ − λ)
    /// in the left one.
    /// </summary>
    private SensitiveMode WithSensitivities(ModeEstimate mode, Feed[] gain)
    {
        var (value, (drive, demand), heard) =
            (mode.Mode.Exponent - mode.Mode.SwitchingShift, mode.Mode.Coupling!, new Complex[_channel.Sensors.Length]);
        foreach (var (actuator, sensor, feed) in _channel.Placed(gain)) heard[sensor] += drive[actuator] * feed.At(value);
        double[] weights = Array.ConvertAll(heard, Complex.Abs), demands = Array.ConvertAll(demand, Complex.Abs);
        (Complex Right, Complex Left, double Nearness) Parts(Complex pole, Complex[] seen, Complex[] driven) =>
            (ComplexMath.Dot(driven, demand) / (value - pole), ComplexMath.Dot(seen, heard) / (value - pole),
                1 / (value - pole).Magnitude);
        return new SensitiveMode(mode, weights, demands, Array.ConvertAll(Poles, pole =>
        {
            var own = Parts(pole.Value, pole.Seen, pole.Driven);
            var twin = pole.Value.Imaginary == 0 ? default : Parts(Complex.Conjugate(pole.Value),
                Array.ConvertAll(pole.Seen, Complex.Conjugate), Array.ConvertAll(pole.Driven, Complex.Conjugate));
            return new PoleSensitivity(own.Right * own.Left, (twin.Right * twin.Left).Magnitude,
                Vectors.Norm(weights) * (own.Right.Magnitude + twin.Right.Magnitude),
                Vectors.Norm(demands) * (own.Left.Magnitude + twin.Left.Magnitude), own.Nearness + twin.Nearness);
        }))
        { IsOfDelay = gain.Any(feed => feed.DelaySeconds > 0) && Band.Hz(value) > Band.HighestHz && !IsNearPole(mode) };
    }
}
