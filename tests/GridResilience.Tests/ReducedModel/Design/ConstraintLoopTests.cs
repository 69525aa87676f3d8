using GridResilience.Design;
using GridResilience.Matpower;
using GridResilience.Numerics;
using GridResilience.Security;
using GridResilience.Studies;
using GridResilience.Switching;
using GridResilience.Tests.ReducedModel.Dynamics;

namespace GridResilience.Tests.ReducedModel.Design;

public class ConstraintLoopTests
{
    private static DesignProblem Problem(DesignOptions options) =>
        DesignProblem.Of(CaseReader.Read("wscc9").Grid, options, new Job(null, Plant.Token));

    [Fact]
    public void A_constraint_is_met_by_its_cuts_at_less_cost_than_by_a_blend()
    {
        var problem = Problem(GridStudies.NoSecure);
        using var search = GainDesigner.SearchFor(problem);
        var start = search.Solve();
        // K2₂₃ ≤ half of what it was. A blend toward the local K1 must then keep exactly half of K2.
        var limit = start.K2[1, 2] / 2;
        GainCut cut = new([new Bilinear([0, -1, 0], [0, 0, 1])], -0.999 * limit);
        Candidate Met(Func<GainCut[]>? cuts) =>
            new ConstraintLoop(problem, search, [new EntryLimit(limit, cuts)]).Passes(start).Last();
        var (blended, tightened) = (Met(null), Met(() => [cut]));
        Assert.Equal((problem.Objective(start) - 0.5) / 2, problem.Objective(blended), 0.005);
        Assert.All([blended, tightened], each => Assert.InRange(each.K2[1, 2], 0.99 * limit, limit));
        Assert.True(problem.Objective(tightened) < problem.Objective(blended) - 0.1);
    }

    [Fact]
    public void A_design_that_fails_its_verdict_retreats_until_it_passes()
    {
        // The search knows nothing of security here, so only the verdict stands between its K2 and the user.
        var paper = Problem(GridStudies.NoSecure);
        var problem = paper with { Options = GridStudies.SmallSignal };
        using var search = GainDesigner.SearchFor(paper);
        var verdict = new VerdictConstraint(problem);
        Assert.True(new ConstraintLoop(problem, search, [verdict]).Passes(search.Solve()).Count() > 1);
        Assert.True(verdict.Result is { Verdict.Secure: true, Abscissa.Switched: < -2 });
    }

    [Theory]
    [InlineData(0, 2)]
    [InlineData(2, 0)]
    public void The_edge_of_a_region_is_found_from_inside(double inside, double outside)
    {
        var sign = Math.Sign(outside - inside);
        var plain = Roots.Edge(x => sign * (x * x - 2) <= 0, inside, outside, 1e-6);
        var smooth = Roots.Edge(x => sign * (x * x - 2), (inside, -2), (outside, 2), 1e-9, slack: 1e-6);
        Assert.All([plain, smooth], edge => Assert.InRange(sign * (Math.Sqrt(2) - edge), 0, 1e-6));
    }

    [Fact]
    public void The_stepper_cuts_at_switches_and_at_stops_and_keeps_whole_dwells_exact()
    {
        var stepper = new ScheduleStepper([0.25, 0.5]);
        Assert.Equal([new(0, 0, 0.25), new(1, 0.25, 0.125)], stepper.Until(0.375));
        Assert.Equal([new(1, 0.375, 0.375), new(0, 0.75, 0.25)], stepper.Until(1));
        var many = new ScheduleStepper([0.07, 0.36]).Until(4300).ToArray();
        Assert.Equal((20_000, 2), (many.Length, many.DistinctBy(interval => interval.Seconds).Count()));
    }

    private sealed class EntryLimit(double limit, Func<GainCut[]>? cuts) : IConstraint
    {
        public Compliance Check(Candidate candidate) =>
            Compliance.Of(candidate.K2[1, 2], limit) with { Cuts = candidate.K2[1, 2] > limit ? cuts : null };
    }
}
