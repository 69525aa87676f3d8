using System.Numerics;

namespace GridResilience.FullModel.Modes;

/// <summary>The modes of one operating point that matter.</summary>
/// <param name="Model">Its linear model.</param>
/// <param name="Modes">
/// Every mode that grows or is under the guarded damping ratio, and most of those up to the followed one.
/// </param>
/// <param name="Eigenvalues">The whole spectrum if it was solved, or else the same modes.</param>
/// <param name="IsWhole">Whether it was.</param>
/// <param name="Sweep">The model along the finder's contour.</param>
internal sealed record FoundModes(LinearModel Model, Mode[] Modes, Complex[] Eigenvalues, bool IsWhole, Sweep Sweep)
{
    public Stability Stability => Stability.Of(Eigenvalues);
}

/// <summary>The same without whole vectors, which cost more than most outages do.</summary>
/// <param name="Modes">The modes, as the sweep's buses see them.</param>
/// <param name="Eigenvalues">The whole spectrum if it was solved, or else the same modes.</param>
/// <param name="IsWhole">Whether it was.</param>
/// <param name="Sweep">The model at those of the contour's points that the count needed.</param>
internal sealed record FollowedModes(FollowedMode[] Modes, Complex[] Eigenvalues, bool IsWhole, Sweep Sweep);
