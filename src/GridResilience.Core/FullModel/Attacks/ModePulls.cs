using System.Numerics;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Modes;
using GridResilience.Numerics;

namespace GridResilience.FullModel.Attacks;

/// <summary>
/// How each link moves one oscillation of a closed loop. Two close modes mix under any change, so each is taken with its nearest.
/// </summary>
/// <param name="Mode">Its eigenvalue.</param>
/// <param name="Nearest">The nearest other one, or itself if there is none.</param>
/// <param name="Pulls">For each link, wᵀ(A − A without the link)·v for the two modes' vectors, a 2 × 2 matrix by rows.</param>
internal sealed record ModePulls(Complex Mode, Complex Nearest, Complex[][] Pulls)
{
    /// <summary>A pair with a higher damping ratio is nearly a double real root, whose derivatives mean nothing.</summary>
    private const double MostDamping = 0.97;

    public static ModePulls[] Of(Channel channel, Feed[] gain, (long Actuator, long Sensor)[] links)
    {
        var matrices = new LoopMatrices(channel, gain);
        var whole = matrices.Closed(gain);
        var solver = new Hessenberg(whole);
        var modes = Array.FindAll(solver.Values(), mode =>
            Band.Hz(mode) is > Band.SlowestHz and < 2 * Band.HighestHz && Band.Damping(mode) < MostDamping);
        var (right, left) = solver.Eigenvectors(modes);
        Dense Without((long, long) link) => matrices.Closed(Array.FindAll(gain, feed => (feed.Actuator, feed.Sensor) != link));
        var moved = Array.ConvertAll(links, link => right * (whole - Without(link)).Transposed());
        // Rows 2k and 2k + 1 are the real and the imaginary part for mode k.
        Complex Pull(Dense v, int i, int j) => new(
            Vectors.Dot(left.Row(2 * i), v.Row(2 * j)) - Vectors.Dot(left.Row(2 * i + 1), v.Row(2 * j + 1)),
            Vectors.Dot(left.Row(2 * i), v.Row(2 * j + 1)) + Vectors.Dot(left.Row(2 * i + 1), v.Row(2 * j)));
        return [.. modes.Select((mode, k) =>
        {
            var j = Ranking.Positions(modes.Length)
                .MinBy(other => other == k ? double.MaxValue : (modes[other] - mode).Magnitude);
            return new ModePulls(mode, modes[j], Array.ConvertAll(moved, v =>
                new[] { Pull(v, k, k), j == k ? 0 : Pull(v, k, j), Pull(v, j, k), Pull(v, j, j) }));
        })];
    }

    /// <summary>
    /// The least damping that it is expected to have when some links are multiplied by any one of some factors.
    /// </summary>
    public double LeastDamping(int[] set, Func<Complex, Complex>[] factors)
    {
        var pull = new Complex[4];
        foreach (var link in set)
        {
            for (var k = 0; k < pull.Length; k++) pull[k] += Pulls[link][k];
        }
        return factors.Min(factor =>
        {
            // Of the two eigenvalues of diag(λ) + (f − 1)·pull, the one nearer to its own diagonal entry.
            Complex own = factor(Mode) - 1, other = factor(Nearest) - 1;
            var half = (Mode + own * pull[0] - Nearest - other * pull[3]) / 2;
            var root = Complex.Sqrt(half * half + own * other * pull[1] * pull[2]);
            return Band.Damping(Mode + own * pull[0] - half + ((root * Complex.Conjugate(half)).Real < 0 ? -root : root));
        });
    }
}
