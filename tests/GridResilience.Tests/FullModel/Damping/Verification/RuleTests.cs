using System.Numerics;
using System.Text.Json;
using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Scenarios;
using GridResilience.Security;
using GridResilience.Studies;

namespace GridResilience.Tests.FullModel.Damping;

/// <summary>Each small-signal rule, on modes or gains that break that rule alone.</summary>
public class RuleTests
{
    [Theory]
    [InlineData(0.01, 0.06, 0, "Pass")]
    [InlineData(0.0091, 0.0491, 0, "Pass")]
    [InlineData(0.0089, 0.06, 0, "Fail")]
    // The weakest is better than with no control, and the second has been spoiled.
    [InlineData(0.02, 0.03, 0, "Fail")]
    [InlineData(0.02, 0.0495, 0.001, "Undecided")]
    [InlineData(0.02, 0.0485, 0.001, "Undecided")]
    [InlineData(0.02, 0.0475, 0.001, "Fail")]
    [InlineData(0.02, 0.0505, 0.001, "Pass")]
    public void No_harm_is_judged_mode_by_mode_and_beyond_the_error(double first, double second, double error, string outcome)
    {
        var modes = new LoopModes(Method.Reduced, [Estimate(Mode(first, 4), 0), Estimate(Mode(second, 20), 20 * error)], null);
        Assert.Equal(outcome, new NoHarm([Mode(0.01, 4), Mode(0.08, 20)]).Test(modes, 0.05).Outcome.ToString());
    }

    [Theory]
    [InlineData(-0.1, "Pass")]
    [InlineData(0.1, "Fail")]
    public void A_mode_that_grows_with_no_control_does_not_hide_a_slower_one(double second, string outcome) =>
        Assert.Equal(outcome,
        new NoHarm([2, -0.3]).Test(LoopModes.Exact(Method.Dense, ClosedModes.Of([2, second])), 0).Outcome.ToString());

    // Closed round ANDES 1.10's model, the gains that had no margin asked of them first grow at 1.1013 times their value.
    [Fact]
    public void The_gain_margin_is_that_on_ANDESs_model()
    {
        var plant = Plants.Of("dynamics/kundur.raw", "dynamics/kundur_full.dyr");
        var result = DampingStudy.Verify(plant.Grid, plant.Dynamics, Plants.Design(100, [new(7, 3, -1258.41), new(7, 7, 741.58)],
            [new(7, 4, -1258.11), new(7, 7, 741.88)], share: 0.491), cancellation: Plants.Job.Cancellation);

        Assert.InRange(result.Margins.Gain!.Value, 1.1013 * 0.995, 1.1016);
        Assert.Equal([Rule.GainMargin], result.Violations.Select(each => each.Finding.Trial.Rule).Distinct());
    }

    [Fact]
    public void A_margin_that_is_reported_passes_and_a_little_more_does_not()
    {
        var design = Plants.Design(100, [new(8, 4, 2000)], [new(8, 3, 2000)], share: 0.775, periodSeconds: 0.5);
        Rule[] Broken(double gain, double delay) =>
            [.. OnTwoArea(design, gain, delay).Violations.Select(each => each.Finding.Trial.Rule).Distinct()];
        var margins = OnTwoArea(design, 1, 0).Margins;
        var (gain, delay) = (margins.Gain!.Value, margins.DelaySeconds!.Value);

        Assert.Empty(Broken(gain, delay));
        Assert.Equal([Rule.GainMargin], Broken(1.01 * gain, delay));
        Assert.Equal([Rule.DelayMargin], Broken(gain, delay + 0.002));
    }

    // The two actuators' links cancel in each gain, and add up when one holds K1 while the other is on K2.
    [Fact]
    public void Gains_that_are_harmless_alone_and_by_turns_can_fail_as_a_mixture()
    {
        var result = OnTwoArea(Plants.Design(100, [new(9, 4, 900), new(10, 4, -600)], [new(9, 3, -600), new(10, 3, 900)],
            periodSeconds: 0.2),
            1, 0, Contingency.Parse("branch 5"));
        var intact = result.SmallSignal.Judgements[0];

        Assert.Equal([Rule.Mixtures], intact.Findings.Where(each => each.CountsAgainstDesign).Select(each => each.Trial.Rule));
        Assert.False(result.Secure);
    }

    [Fact]
    public void A_schedule_that_does_no_harm_fails_if_its_own_fallback_is_better()
    {
        var design = Plants.Design(100, [new(9, 4, 20)], [new(9, 3, 20)]);
        var result = OnTwoArea(design with { Local = [new(9, 9, 1500)] }, 1, 0);

        Assert.True(OnTwoArea(design, 1, 0).Secure);
        Assert.Equal(Math.Min(0.05, result.Local.Worst) - 0.001, Assert.Single(result.Violations).Finding.Breach!.Limit, 1e-9);
        Assert.Equal(Rule.BetterThanFallback, result.Violations[0].Finding.Trial.Rule);
    }

    [Fact]
    public void A_question_and_its_judgement_are_plain_data()
    {
        static T Sent<T>(T value) => JsonSerializer.Deserialize<T>(JsonSerializer.Serialize(value))!;
        var design = Plants.Design(100, [new(8, 4, 2000), new(9, 9, 100)], [new(8, 3, -900)]) with { Local = [new(8, 8, 100)] };
        var question = Plants.Question(design, "branch 12") with
        {
            Rules = [.. Rules.SmallSignal, Rule.Faults],
            GainMarginUnder = 8,
        };
        Judgement Judged(Question asked) => Plants.Verifier(Plants.Model(Plants.Of("two-area"))).Judge(asked);
        var (here, there) = (Judged(question), Sent(Judged(Sent(question))));

        Assert.Equal(Outcome.Fail, there.Outcome);
        Assert.Equal(here.Findings.AsEnumerable(), there.Findings);
        Assert.Equal(here.Figures.OrderBy(each => each.Key), there.Figures.OrderBy(each => each.Key));
        Assert.Equal((here.Loss, here.GainMargin, here.Fault!.Worst.EnergyMwh),
            (there.Loss, there.GainMargin, there.Fault!.Worst.EnergyMwh));
    }

    // Of 200 outages, 150 pass by twice the perturbed method's estimate, and 100 of those by twice a reduced plant's too. The
    // weakest, once corrected, shows the estimates of one kind to be five times too small.
    [Theory]
    [InlineData(5, 0, 151, 0)]
    [InlineData(0, 5, 151, 101)]
    public void An_estimate_that_proves_too_small_has_every_narrow_pass_that_rests_on_it_judged_again(
        double perturbed, double fitted, int judgedAgain, int withLargerFittedErrors)
    {
        var answers = Analysed(200, (question, row) =>
        {
            ErrorFactors factors = question.ErrorFactors, shown = new(perturbed, fitted),
                slack = new(row <= 150 ? 2 : 1000, row <= 100 ? 2 : 1000);
            return Answer(question, 0.055 + 1e-5 * row, 1e-7) with
            {
                Certainty = ErrorFactors.Of(kind => slack[kind] / factors[kind]),
                Underestimate = ErrorFactors.Of(kind =>
                    row == 1 && !question.ExactFigures.IsEmpty ? shown[kind] / factors[kind] : 0),
                Findings = [.. ErrorFactors.Kinds.Where(kind => factors[kind] > slack[kind]).Select(kind =>
                    new GridResilience.FullModel.Damping.Finding(new(Rule.NoHarm, Control.K1, 0, 0), Outcome.Fail, null,
                        kind.ToString()))],
            };
        });
        Assert.Equal((judgedAgain, withLargerFittedErrors), (answers.Count(each => each.Outcome == Outcome.Fail),
            answers.Count(each => each.Findings.Any(finding => finding.Cause == nameof(Method.Reduced)))));
    }

    // The least is in the last outage, which looks the best of 200 that are all within their error of each other.
    [Fact]
    public void Figures_are_made_exact_for_as_long_as_one_could_be_the_least()
    {
        var answers = Analysed(200, (question, row) => question.ExactFigures.IsEmpty ? Answer(question, 0.05 + 1e-6 * row, 0.002)
            : Answer(question, row == 200 ? 0.049 : 0.0501, 0));
        Assert.Equal(0.049, SmallSignalCheck.Least(answers, Control.Switched).Damping);
    }

    private static Complex Mode(double damping, double size) => size * new Complex(-damping, Math.Sqrt(1 - damping * damping));

    private static ModeEstimate Estimate(Complex value, double error) => new(new ClosedMode(value, value), error);

    // At one latency a reduced plant gives the last outage 5.5%, and at the other the perturbed method gives it 5.6%, within 0.2
    // points. The weakest outage shows such estimates to be five times too small, so the last one could be the least.
    [Fact]
    public void A_figure_is_made_exact_if_the_enlarged_error_of_its_other_latency_lets_it_be_the_least()
    {
        var rough = LoopJudge.Least([new(0.055, 1, 1e-4, Method.Reduced), new(0.056, 1, 0.002, Method.Perturbed)]);
        var answers = Analysed(2, (question, row) => (row, question.ExactFigures.IsEmpty) switch
        {
            (2, true) => Answer(question, rough),
            (2, false) => Answer(question, 0.048, 0),
            _ => Answer(question, 0.05, 0) with { Underestimate = new(5 / question.ErrorFactors.Perturbed, 0) },
        });
        Assert.Equal(0.048, SmallSignalCheck.Least(answers, Control.Switched).Damping);
    }

    private static Judgement Answer(Question question, double damping, double error) =>
        Answer(question, new(damping, 1, error, Method.Reduced));

    private static Judgement Answer(Question question, Figure figure) => new(Scenario.Base, question.Contingency)
    {
        Figures = ImmutableDictionary<Control, Figure>.Empty.Add(Control.Switched, figure),
    };

    /// <summary>The intact grid, as row 0, and some outages, with a verdict that is written by hand.</summary>
    private static Judgement[] Analysed(int outages, Func<Question, long, Judgement> judge) =>
        new ContingencyAnalysis(new WrittenVerdict(question =>
                question.Contingency.Elements is [var branch] ? judge(question, branch.Number)
                : judge(question, 0) with { Figures = Answer(question, 0.059, 0).Figures }), _ => 0.06, Plants.Job)
            .Run([.. Enumerable.Range(0, outages + 1).Select(row =>
                Plants.Question(Plants.Design(100, [], []), row == 0 ? "intact" : Invariant($"branch {row}")))],
                    measuresMargins: false);

    private static DampingResult OnTwoArea(DampingDesign design, double gainMargin, double delayMargin, Contingency? only = null)
    {
        var plant = Plants.Of("two-area");
        return DampingStudy.Verify(plant.Grid, plant.Dynamics,
            design.WithOptions(design.Options with { GainMargin = gainMargin, DelayMarginSeconds = delayMargin }),
            only is null ? null : OutageList.Of([only]), cancellation: Plants.Job.Cancellation);
    }

    private sealed class WrittenVerdict(Func<Question, Judgement> judge) : IWorkers
    {
        public Verifier Verifier => throw new NotSupportedException();

        public TAnswer[] Answer<TAnswer>(IQuestion<TAnswer>[] questions, Action<int> progress, CancellationToken cancellation) =>
            [.. questions.Cast<Question>().Select(judge).Cast<TAnswer>()];
    }
}
