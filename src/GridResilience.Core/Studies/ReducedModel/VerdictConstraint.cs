using GridResilience.Design;
using GridResilience.Switching;

namespace GridResilience.Studies;

/// <summary>
/// The last constraint: the design passes its verdict. The search and the verdict use different tolerances, and in a close case
/// may disagree. K2 must then lie nearer to K1.
/// </summary>
internal sealed class VerdictConstraint(DesignProblem problem) : IConstraint
{
    /// <summary>
    /// After each failure in turn, K2's distance from K1 is cut to this part of itself. The first cuts are small because the
    /// cause is usually a tolerance, and the last leaves K1 alone.
    /// </summary>
    private static readonly double[] DistanceFactors = [0.98, 0.9, 0.8, 0.5, 0];
    private int _failures;
    private double _farthest = double.PositiveInfinity;

    /// <summary>The result of the latest review.</summary>
    public StudyResult? Result { get; private set; }

    public Compliance Check(Candidate candidate) => Compliance.Of(Distance(candidate), _farthest);

    /// <exception cref="NoSolutionException">Even K1 fails.</exception>
    public Candidate? Review(Candidate candidate)
    {
        var (model, options) = (problem.Model, problem.Options);
        var (k1, k2) = (new Gain(model.Buses, problem.K1), new Gain(model.Buses, candidate.K2));
        Result = Assessment.Of(model.Network.Grid, new SwitchingDesign(k1, k2, candidate.Schedule, options), problem.Job);
        if ((Result.Verdict.Secure || !problem.IsSecure) && Result.LeastDelayMargin.Seconds >= LatencyRules.MarginFor(options))
            return null;
        _farthest = _failures < DistanceFactors.Length ? DistanceFactors[_failures++] * Distance(candidate)
            : throw new NoSolutionException(
                "No design passed the final verdict, not even K1 alone. Lower `Margin`, or give a stronger `K1`.");
        return candidate;
    }

    private double Distance(Candidate candidate) => (candidate.K2 - problem.K1).MaxAbs();
}
