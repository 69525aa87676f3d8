using System.Numerics;
using GridResilience.FullModel.Modes;

namespace GridResilience.FullModel.Damping;

/// <summary>One method for the modes of closed loops at one operating point. Safe for any number of threads.</summary>
internal interface ILoopSolver
{
    Method Method { get; }

    /// <summary>The modes of a loop; null if this method does not serve it.</summary>
    /// <param name="feedback">The loop.</param>
    /// <param name="under">Each mode that could lie under this damping ratio gets an error estimate.</param>
    LoopModes? Solve(Feedback feedback, double under);
}

/// <summary>A mode as some method found it.</summary>
/// <param name="Mode">The mode.</param>
/// <param name="Error">How far its eigenvalue may be from the true one, in 1/s.</param>
internal sealed record ModeEstimate(ClosedMode Mode, double Error)
{
    /// <summary>The error of a mode of which nothing is known, in 1/s.</summary>
    public const double Unknown = 1e6;

    public Complex Value => Mode.Value;

    public double Damping => Band.Damping(Value);

    public double DampingError => Error / Value.Magnitude;
}

/// <summary>What a method found of a loop.</summary>
/// <param name="Method">The method.</param>
/// <param name="Modes">The modes.</param>
/// <param name="Unpaired">A Floquet exponent that grows faster than any of those, if there is one.</param>
internal sealed record LoopModes(Method Method, ModeEstimate[] Modes, ModeEstimate? Unpaired)
{
    /// <summary>False if the method is so rough here that a weak mode may be missing altogether.</summary>
    public bool IsComplete { get; init; } = true;

    /// <summary>Where modes were corrected, the largest correction as a multiple of the error that had been estimated.</summary>
    public double Underestimate { get; init; }

    /// <summary>With the unpaired exponent.</summary>
    public IEnumerable<ModeEstimate> All => Unpaired is null ? Modes : Modes.Append(Unpaired);

    public static LoopModes Of(
        Method method, ClosedModes modes, Func<ClosedMode, double> error, Func<Complex, double> unpairedError) =>
        new(method, Array.ConvertAll(modes.Modes, mode => new ModeEstimate(mode, error(mode) + mode.Unresolved)),
            modes.Unpaired is { } exponent ? new(new ClosedMode(exponent, exponent), unpairedError(exponent)) : null);

    /// <summary>
    /// The largest distance of a weak mode of a better method from the nearest of these, as a multiple of their two errors.
    /// </summary>
    public double UnderestimateShownBy(LoopModes better, double under) => !better.IsComplete || Modes.Length == 0 ? 0
        : better.Modes.Where(mode => mode.Damping < under).Select(mode => Modes.Min(own => (own.Value - mode.Value).Magnitude
            / (own.Error + mode.Error + RitzPair.ExactError * mode.Value.Magnitude))).DefaultIfEmpty().Max();

    /// <summary>The same with every error multiplied by a factor.</summary>
    public LoopModes WithErrorsTimes(double factor) => factor == 1 ? this : this with
    {
        Modes = Array.ConvertAll(Modes, mode => mode with { Error = factor * mode.Error }),
        Unpaired = Unpaired is null ? null : Unpaired with { Error = factor * Unpaired.Error },
    };

    /// <summary>The modes of an eigenproblem that has no error to speak of.</summary>
    public static LoopModes Exact(Method method, ClosedModes modes) => Of(method, modes, _ => 0, _ => 0);
}

/// <summary>The eigenproblem on the whole model.</summary>
internal sealed class DenseSolver(Lazy<Channel> channel) : ILoopSolver
{
    /// <summary>The approximants of the delays are checked at modes up to this much better damped than was asked for.</summary>
    private const double SpareDamping = 0.03;

    public Method Method => Method.Dense;

    public LoopModes Solve(Feedback feedback, double under) =>
        LoopModes.Exact(Method, ClosedLoop.Solve(channel.Value, feedback, under + SpareDamping, withCouplings: false));
}

/// <summary>The eigenproblem on a reduced plant, with the error that its fit can cause in each weak mode.</summary>
internal sealed class ReducedSolver(Channel channel, FitError fit) : ILoopSolver
{
    public Method Method => Method.Reduced;

    public LoopModes Solve(Feedback feedback, double under)
    {
        var (loopError, average) = (fit.InLoopGain(feedback), feedback.Average);
        var trimmed = channel.Trimmed([.. feedback.First, .. feedback.Second]);
        var modes = ClosedLoop.Solve(trimmed, feedback, under + FitError.Reach(loopError), withCouplings: true);
        // Switching acts through the response at two frequencies, so its effect has twice the loop's relative error.
        return LoopModes.Of(Method, modes,
            mode => mode.Coupling is null ? 0 : fit.InMode(mode.Value, mode.Coupling, average, trimmed)
                + 2 * loopError * mode.SwitchingShift.Magnitude,
            exponent => exponent.Real) with
        { IsComplete = loopError <= FitError.MostLoopError };
    }
}
