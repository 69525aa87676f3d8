using GridResilience.Numerics;

namespace GridResilience.FullModel.Damping;

/// <summary>
/// The rule on sampling as rows for the search. No eigenvalue of K·X exceeds the largest Kᵢᵢ·Σⱼ|Xᵢⱼ| (Gershgorin), so a limit on
/// each local entry keeps the <see cref="SampledLoop"/> stable in every outage, and under every mixture of gains.
/// </summary>
internal sealed class SamplingLimits
{
    /// <summary>The part of the limit that is used, so that the next snapshot of the grid does not fail at once.</summary>
    private const double UsedPart = 0.97;

    private readonly DampingProblem _problem;

    // For each two actuators, the largest loop gain of 1 MW/Hz at the gain margin, over the operating points.
    private readonly Dense _loopGains;

    public SamplingLimits(DampingProblem problem)
    {
        var (terminals, count) = (problem.Terminals, problem.Terminals.Actuators.Length);
        var scale = !problem.Asked.IsSampled ? 0 : problem.Asked.GainMargin / UsedPart
            * SampledLoop.GainAtHalfFrameRate(terminals.Controller, SampledLoop.FrameSecondsOf(terminals.Finder.Plant));
        _problem = problem;
        _loopGains = Dense.Of(count, count, (i, j) => scale * problem.Points.Max(point => Math.Abs(point.Reactances[i, j])));
    }

    /// <summary>A row for each local entry whose rating would let it pass its limit. The whole limit counts as a point.</summary>
    public IEnumerable<ConstraintRow> RowsOf(Candidate candidate)
    {
        var actuators = candidate.Actuators;
        foreach (var (k, (slot, setting)) in candidate.Entries.Index().Where(each => !_problem.IsLink(each.Item.Slot)))
        {
            var atRating = _problem.LimitOf(slot) * actuators.Sum(other => _loopGains[slot.Actuator, other]);
            if (atRating <= 1) continue;
            var slopes = Vectors.Of(candidate.UnknownCount + 1,
                unknown => unknown < candidate.UnknownCount && unknown % candidate.Slots.Length == k ? -atRating : 0);
            yield return new ConstraintRow(RowKind.Margin, 1 - atRating * (setting.Mean + setting.Lead), slopes, 0);
        }
    }
}
