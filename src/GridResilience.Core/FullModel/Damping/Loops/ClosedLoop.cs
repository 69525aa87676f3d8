using System.Numerics;
using GridResilience.FullModel.Modes;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>A mode of a closed loop.</summary>
/// <param name="Value">Its eigenvalue. Under a schedule, the average gain's with the real part of its Floquet exponent.</param>
/// <param name="Exponent">That exponent, with the frequency that is nearest; for a held gain, the eigenvalue again.</param>
internal sealed record ClosedMode(Complex Value, Complex Exponent)
{
    /// <summary>How far switching has moved it from the average gain's eigenvalue, in 1/s.</summary>
    public Complex SwitchingShift { get; init; }

    /// <summary>
    /// How much greater its real part may be, in 1/s, where the period is too long for its exponent to be found.
    /// </summary>
    public double Unresolved { get; init; }

    /// <summary>
    /// Under a schedule, its damping ratio if exponents whose parts in it cancel counted too. That is lower than the true one
    /// where switching couples it to slow modes, which another period can avoid.
    /// </summary>
    public double CoupledDamping { get; init; } = 1;

    /// <summary>Null if it was not worked out, or if no gain moves the mode.</summary>
    public Coupling? Coupling { get; init; }
}

/// <summary>How a mode with vectors x and y, yᵀx = 1, meets each actuator: yᵀB, and F·x.</summary>
internal sealed record Coupling(Complex[] Drive, Complex[] Demand);

/// <summary>A closed loop's modes, without the lower one of a pair and without the free rotation.</summary>
/// <param name="Modes">The modes.</param>
/// <param name="Unpaired">A Floquet exponent that grows faster than any of those, if there is one.</param>
internal sealed record ClosedModes(ClosedMode[] Modes, Complex? Unpaired)
{
    /// <summary>The modes of a system that does not switch, from its eigenvalues.</summary>
    public static ClosedModes Of(IEnumerable<Complex> eigenvalues) =>
        new([.. eigenvalues.Where(ClosedLoop.IsListed).Select(value => new ClosedMode(value, value))], null);

    public IEnumerable<Complex> Values => Modes.Select(mode => mode.Value);

    /// <summary>The fastest growth in 1/s, or 0.</summary>
    public double Growth => Modes.Select(mode => mode.Value.Real).Append(Unpaired?.Real ?? 0).Append(0).Max();
}

/// <summary>The eigenproblem of a channel with gains closed round it.</summary>
internal static class ClosedLoop
{
    /// <summary>No machine model means anything above this frequency, 16 Hz.</summary>
    public const double HighestRadiansPerSecond = 100;

    /// <summary>In 1/s: a mode that takes over 20 s to decay is near enough to growing to need an error estimate.</summary>
    private const double SlowDecay = 0.05;

    /// <summary>The eigenvalues under a held gain. The lower one of a pair may be left out.</summary>
    public static Complex[] Eigenvalues(Channel channel, Feed[] gain,
        double radiansPerSecond = LoopMatrices.UsualRadiansPerSecond)
    {
        channel = channel.Trimmed(gain);
        return [.. Hessenberg.ValuesOf(new LoopMatrices(channel, gain, radiansPerSecond).Closed(gain)), .. channel.Unmoved];
    }

    /// <summary>The modes, with the delays true up to 3 Hz.</summary>
    public static ClosedModes Solve(Channel channel, Feedback feedback) =>
        Solve(channel, feedback, null, LoopMatrices.UsualRadiansPerSecond);

    /// <summary>The modes, with the delays true up to the frequency of every mode that is under a damping ratio.</summary>
    /// <param name="channel">The channel.</param>
    /// <param name="feedback">The gains.</param>
    /// <param name="under">That ratio.</param>
    /// <param name="withCouplings">Whether those modes, and the weakest in the band, get their couplings.</param>
    public static ClosedModes Solve(Channel channel, Feedback feedback, double under, bool withCouplings)
    {
        var usual = Solve(channel, feedback, withCouplings ? under : null, LoopMatrices.UsualRadiansPerSecond);
        var needed = Resolution(feedback, usual.Modes.Where(mode => !withCouplings || mode.Coupling is not null)
            .Select(mode => mode.Value).Where(value => Band.Damping(value) < under));
        return needed == LoopMatrices.UsualRadiansPerSecond
            ? usual : Solve(channel, feedback, withCouplings ? under : null, needed);
    }

    /// <summary>The frequency up to which the delays must be true for some modes; the usual one if that is enough.</summary>
    public static double Resolution(Feedback feedback, IEnumerable<Complex> modes)
    {
        var highest = modes.Select(mode => mode.Imaginary).Where(turn => turn < HighestRadiansPerSecond).DefaultIfEmpty().Max();
        return feedback.First.Concat(feedback.Second).Any(feed => LoopMatrices.Sections(feed.DelaySeconds, highest)
            > LoopMatrices.Sections(feed.DelaySeconds, LoopMatrices.UsualRadiansPerSecond))
            ? highest : LoopMatrices.UsualRadiansPerSecond;
    }

    /// <summary>Whether an eigenvalue stands for a mode: it is not the lower one of a pair, nor the free rotation.</summary>
    public static bool IsListed(Complex value) => value.Imaginary >= 0 && value.Magnitude > Band.Rigid;

    /// <summary>
    /// Whether a small error could make a mode grow, whatever its damping ratio. A real root's ratio is always 1.
    /// </summary>
    public static bool IsSlowToDecay(Complex value) => value.Real > -SlowDecay;

    private static ClosedModes Solve(Channel channel, Feedback feedback, double? couplingsUnder, double radiansPerSecond)
    {
        channel = channel.Trimmed([.. feedback.First, .. feedback.Second]);
        var unmoved = ClosedModes.Of(channel.Unmoved);
        // No pole is left if the outage has killed every actuator's bus.
        if (channel.Size == 0) return unmoved;
        var matrices = new LoopMatrices(channel, [.. feedback.First, .. feedback.Second], radiansPerSecond);
        var moved = feedback.Switches ? FloquetModes.Of(matrices, feedback) : Held(matrices, feedback.First, couplingsUnder);
        return moved with { Modes = [.. moved.Modes, .. unmoved.Modes] };
    }

    private static ClosedModes Held(LoopMatrices matrices, Feed[] gain, double? couplingsUnder)
    {
        if (couplingsUnder is not { } under) return ClosedModes.Of(Hessenberg.ValuesOf(matrices.Closed(gain)));
        var solver = new Hessenberg(matrices.Closed(gain));
        var values = Array.FindAll(solver.Values(), IsListed);
        var weakest = Weakest.Of(values.Where(Band.Holds)).Damping;
        var isWeak = values.ToLookup(value =>
            IsSlowToDecay(value) || (Band.Damping(value) is var ratio && (ratio < under || ratio == weakest)));
        var (right, left) = solver.Eigenvectors([.. isWeak[true]]);
        return new ClosedModes(
        [
            .. isWeak[true].Zip(Couplings(matrices.Inputs, matrices.Gain(gain), right, left),
                (value, coupling) => new ClosedMode(value, value) { Coupling = coupling }),
            .. isWeak[false].Select(value => new ClosedMode(value, value)),
        ], null);
    }

    /// <summary>From Bᵀ and F, and from vectors whose real and imaginary parts are rows by turns.</summary>
    public static IEnumerable<Coupling> Couplings(Dense inputs, Dense gain, Dense right, Dense left)
    {
        static Complex[] Times(Dense matrix, Dense vectors, int k) =>
            [.. matrix.Times(vectors.Row(2 * k)).Zip(matrix.Times(vectors.Row(2 * k + 1)), (x, y) => new Complex(x, y))];
        return Enumerable.Range(0, right.Rows / 2).Select(k => new Coupling(Times(inputs, left, k), Times(gain, right, k)));
    }
}
