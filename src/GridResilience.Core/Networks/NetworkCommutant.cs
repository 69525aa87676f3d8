using GridResilience.Numerics;
using GridResilience.Switching;

namespace GridResilience.Networks;

/// <summary>
/// A stable network and its commutant, in a unit of time that makes the mean rate near one, as the programs need.
/// </summary>
/// <param name="A">The network over the unit.</param>
/// <param name="Unit">A power of two, in 1/s. Every objective is proportional to it.</param>
/// <param name="Commutant">Complete only if it holds every commuting matrix.</param>
internal sealed record NetworkCommutant(Dense A, double Unit, Commutant Commutant)
{
    public const string Incomplete =
        "A has a repeated eigenvalue or nearly parallel eigenvectors, so only a part of the commuting matrices was searched.";

    /// <summary>
    /// A grid's gains are symmetric and have no entry between islands. For any other network, either restriction loses
    /// matrices as soon as an eigenvalue repeats.
    /// </summary>
    public static NetworkCommutant Of(Dense network)
    {
        var unit = Math.ScaleB(1, Math.ILogB(network.Trace() / network.Rows));
        var a = 1 / unit * network;
        var parts = Structure.SeparateParts(a);
        var commutant = CommutantBuilder.Of(a, parts);
        var values = parts.SelectMany(
            (part, index) => JointSpectrum.Eigenvalues(a.Restricted(part)).Select(value => (index, value))).ToArray();
        var tolerance = 1e-8 * a.MaxAbs();
        var shared = values.Any(p => values.Any(q => p.index != q.index && (p.value - q.value).Magnitude <= tolerance));
        return new(a, unit, commutant with { IsComplete = commutant.IsComplete && commutant.Blocks.Length == 0 && !shared });
    }
}
