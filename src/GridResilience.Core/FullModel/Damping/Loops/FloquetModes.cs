using System.Numerics;
using GridResilience.FullModel.Modes;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// The modes of a schedule. A Floquet exponent has no frequency of its own, so it is paired with a mode of the average matrix
/// k·A₁ + (1 − k)·A₂.
/// </summary>
internal static class FloquetModes
{
    /// <summary>A mode takes the worst exponent that has this part of it, or failing that its largest part.</summary>
    private const double LargePart = 0.25;

    /// <summary>
    /// A mode with no larger part than this in any exponent dies within one period, and keeps its average value.
    /// </summary>
    private const double LeastPart = 0.1;

    /// <summary>Modes that are better damped than this keep their average value.</summary>
    private const double MostPairedDamping = 0.5;

    /// <summary>
    /// Exponents that are nearer to each other than this, in 1/s, act as one for the ten seconds that a swing lasts.
    /// </summary>
    private const double CloseExponents = 0.1;

    public static ClosedModes Of(LoopMatrices matrices, Feedback feedback)
    {
        var (schedule, period) = (feedback.Schedule, feedback.Schedule.PeriodSeconds);
        Dense first = matrices.Closed(feedback.First), second = matrices.Closed(feedback.Second);
        // States in MW beside states in radians would cost the exponentials many squarings, and their accuracy.
        var scales =
            Hessenberg.Balance(Dense.Of(first.Rows, first.Rows, (i, j) => Math.Abs(first[i, j]) + Math.Abs(second[i, j])));
        var inverses = Array.ConvertAll(scales, scale => 1 / scale);
        (first, second) = (first.Scaled(inverses, scales), second.Scaled(inverses, scales));
        var floquet = new FloquetExponents(first, second, schedule);
        var average = new Hessenberg(Dense.Combine(schedule.Share, first, 1 - schedule.Share, second));

        var fastest = floquet.Values.Append(Complex.Zero).MaxBy(exponent => exponent.Real);
        var isPaired = average.Values().Where(ClosedLoop.IsListed)
            .ToLookup(mode => Band.Damping(mode) < MostPairedDamping && mode.Real > FloquetExponents.LeastExponent
                && mode.Imaginary < ClosedLoop.HighestRadiansPerSecond);
        Complex[] modes = [.. isPaired[true]];
        var own = average.Eigenvectors(modes);
        Dense outward = Product.Of(own.Left, false, floquet.Right, true), back = Product.Of(own.Right, false, floquet.Left, true);
        Partner[][] partners =
            [.. modes.Select((_, i) => PartnersOf(i, floquet.Values, floquet.IsReal, 2 * Math.PI / period, outward, back))];
        var exponents = Paired(modes, partners, 2 * Math.PI / period);
        var couplings = ClosedLoop.Couplings(matrices.Inputs.Scaled(null, inverses),
            matrices.Gain(feedback.Average).Scaled(null, scales), own.Right, own.Left);
        ClosedMode[] all =
        [
            .. couplings.Select((coupling, i) => new ClosedMode(new Complex(exponents[i].Real, modes[i].Imaginary), exponents[i])
            {
                SwitchingShift = exponents[i] - modes[i],
                CoupledDamping = Damping(modes[i], Worst(partners[i], each => each.Part)),
                Coupling = coupling,
                // In a long period a mode dies below the rounding, and its exponent is only known to be under the last resolved.
                Unresolved = exponents[i] == modes[i] ? Math.Max(0, floquet.Resolved - modes[i].Real) : 0,
            }),
            .. isPaired[false].Select(mode => new ClosedMode(mode, mode)),
        ];
        return new ClosedModes(all, fastest.Real > 0 && all.All(mode => mode.Value.Real < fastest.Real) ? fastest : null);
    }

    /// <summary>
    /// Each mode's exponent. Those in the band choose first, the weakest first, and no exponent is taken twice: a rule that
    /// compares mode by mode would count it as two.
    /// </summary>
    private static Complex[] Paired(Complex[] modes, Partner[][] partners, double switchingRadiansPerSecond)
    {
        var (taken, paired) = (new HashSet<int>(), modes.ToArray());
        Partner? Choice(int i) => Worst([.. partners[i].Where(each => !taken.Contains(each.Index))], each => each.NetPart);
        foreach (var i in Ranking.Positions(modes.Length)
            .OrderBy(i => (!Band.Holds(modes[i]), Damping(modes[i], Choice(i)))).ToArray())
        {
            if (Choice(i) is not { } partner) continue;
            taken.Add(partner.Index);
            paired[i] = new Complex(partner.Exponent.Real,
                modes[i].Imaginary
                    + Math.IEEERemainder(partner.Exponent.Imaginary - modes[i].Imaginary, switchingRadiansPerSecond));
        }
        return paired;
    }

    private static Partner? Worst(Partner[] partners, Func<Partner, double> part)
    {
        var enough = Math.Clamp(partners.Select(part).DefaultIfEmpty().Max(), LeastPart, LargePart);
        return partners.Where(each => part(each) >= enough).MaxBy(each => each.Exponent.Real);
    }

    private static double Damping(Complex mode, Partner? partner) =>
        Band.Damping(partner is null ? mode : new Complex(partner.Exponent.Real, mode.Imaginary));

    /// <summary>
    /// The exponents that have a part (yᵀr)·(lᵀx) in mode i, with vectors x and y, where r and l are a multiplier's. Two that
    /// nearly coincide have nearly parallel vectors, and so parts that are large and cancel. The net part leaves that out.
    /// </summary>
    private static Partner[] PartnersOf(int i, Complex[] exponents, bool[] isReal, double switchingRadiansPerSecond,
        Dense outward, Dense back)
    {
        // A sign of −1 gives the conjugate multiplier.
        Complex Product(Dense parts, int k, int sign) => new(parts[2 * i, 2 * k] - sign * parts[2 * i + 1, 2 * k + 1],
            parts[2 * i + 1, 2 * k] + sign * parts[2 * i, 2 * k + 1]);
        var all = Ranking.Positions(exponents.Length).SelectMany(k => (isReal[k] ? [1] : (int[])[1, -1]).Select(sign =>
            (Index: k, Exponent: new Complex(exponents[k].Real, sign * exponents[k].Imaginary),
                Part: Product(outward, k, sign) * Product(back, k, sign)))).ToArray();
        bool Coincide(Complex a, Complex b) =>
            double.Hypot(a.Real - b.Real,
                Math.IEEERemainder(a.Imaginary - b.Imaginary, switchingRadiansPerSecond)) < CloseExponents;
        return [.. all.Where(each => each.Part.Magnitude >= LeastPart)
            .Select(each => new Partner(each.Index, each.Exponent, each.Part.Magnitude,
            Math.Min(each.Part.Magnitude, all.Where(other => Coincide(other.Exponent, each.Exponent))
                .Aggregate(Complex.Zero, (sum, other) => sum + other.Part).Magnitude)))];
    }

    private sealed record Partner(int Index, Complex Exponent, double Part, double NetPart);
}
