using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Scenarios;

namespace GridResilience.FullModel.Damping;

/// <summary>Puts one design's questions to the workers, and again wherever an answer is not exact enough.</summary>
/// <param name="workers">What answers them.</param>
/// <param name="guardedDamping">The damping ratio up to which a scenario's reduced plants have every mode.</param>
/// <param name="job">Progress and cancellation.</param>
internal sealed class ContingencyAnalysis(IWorkers workers, Func<Scenario, double> guardedDamping, Job job)
{
    /// <summary>Margins are measured up to these, or up to what is required if that is more.</summary>
    public const double MostGainMargin = 8, MostDelayMarginSeconds = 0.5;

    /// <summary>Estimates that a correction has exceeded are enlarged to this many times what it showed.</summary>
    private const double Enlargement = 2;

    /// <summary>
    /// Answers the questions, of which each scenario's first is its intact grid. The figures of those are then made exact, and so
    /// is every figure that could be a scenario's least. If a correction shows an error estimate to be too small, all estimates
    /// of its kind are enlarged, and what they passed narrowly is judged again. Neither stops at a count.
    /// </summary>
    public Judgement[] Run(Question[] questions, bool measuresMargins)
    {
        var cases = Array.ConvertAll(questions, question => new Case { Question = question });
        JudgeEach(cases, measuresMargins);
        for (var factors = ErrorFactors.One; ;)
        {
            factors = Enlarged(factors, cases);
            var inexact = cases.GroupBy(each => each.Question.Scenario)
                .SelectMany(scenario => Inexact([.. scenario], guardedDamping(scenario.Key), factors))
                .ToLookup(each => each.Case, each => each.Control);
            var again = Array.FindAll(cases, each => inexact.Contains(each)
                || ErrorFactors.Kinds.Any(kind => factors[kind] / each.Question.ErrorFactors[kind] is > 1 and var rise
                    && each.Answer.Certainty[kind] < rise));
            if (again.Length == 0) return Array.ConvertAll(cases, each => each.Answer);
            foreach (var each in again)
            {
                each.Question = each.Question with
                {
                    ErrorFactors = factors,
                    ExactFigures = each.Question.ExactFigures.AddRange(inexact[each]),
                };
            }
            Judge(again, "Verifying the decisive contingencies on the whole model", 0, again.Length);
        }
    }

    /// <summary>The perturbed method starts from a reduced plant's modes, so its factor is never the smaller.</summary>
    private static ErrorFactors Enlarged(ErrorFactors factors, Case[] cases)
    {
        var enlarged = ErrorFactors.Of(kind =>
            cases.Max(each => each.Answer.Underestimate[kind] * each.Question.ErrorFactors[kind]) is var shown
            && shown > factors[kind] ? Enlargement * shown : factors[kind]);
        return enlarged with { Perturbed = Math.Max(enlarged.Perturbed, enlarged.Fitted) };
    }

    /// <summary>Of one scenario's cases, those whose figure for a control has yet to be made exact.</summary>
    private static IEnumerable<(Case Case, Control Control)> Inexact(Case[] cases, double guarded, ErrorFactors factors)
    {
        foreach (var control in Enum.GetValues<Control>().Where(control => control != Control.Open))
        {
            var targeted = Array.FindAll(cases, each => each.Answer.Loss.IsTargeted && each.Answer.Figures.ContainsKey(control));
            bool IsAsked(Case each) => each.Question.ExactFigures.Contains(control);
            double Bound(Case each, int side)
            {
                var (figure, rises) =
                    (each.Answer.Figures[control], ErrorFactors.Of(kind => factors[kind] / each.Question.ErrorFactors[kind]));
                return figure.Damping + side * (figure.Error * rises[figure.Method]
                    + figure.OtherKindsError * (Math.Max(rises.Perturbed, rises.Fitted) - 1));
            }
            var ceiling = targeted.Select(each => Bound(each, 1)).Append(guarded).Min() - LoopJudge.FigurePrecision;
            // Above the guarded ratio no rule is at stake, and one dense solution of the weakest is enough.
            var weakest = targeted.OrderBy(each => Bound(each, 0)).Take(1)
                .Where(each => Bound(each, 0) < guarded || !targeted.Skip(1).Any(IsAsked));
            // K1 and K2 alone decide nothing by their least damping, so only the weakest of their figures is looked at.
            var rivals = control is Control.K1 or Control.K2 ? [] : targeted.Where(each => Bound(each, -1) < ceiling);
            foreach (var each in targeted.Take(1).Union(weakest).Union(rivals))
            {
                if (each.Answer.Figures[control].Method != Method.Dense && !IsAsked(each)) yield return (each, control);
            }
        }
    }

    /// <summary>
    /// Margins are measured in rounds, each under the least that those before it found. The intact grids come first, since their
    /// margins are the likeliest to be near the least. Every worker waits for the end of a round, so each is four times the last.
    /// </summary>
    private void JudgeEach(Case[] cases, bool measuresMargins)
    {
        var (asked, ordered) =
            (cases[0].Question.Requirements, cases.OrderBy(each => each.Question.Contingency != Loss.None).ToArray());
        var (gain, delay) =
            (Math.Max(MostGainMargin, asked.GainMargin), Math.Max(MostDelayMarginSeconds, asked.DelayMarginSeconds));
        for (int first = 0, size = measuresMargins ? 2 : cases.Length; first < cases.Length; first += size, size *= 4)
        {
            var round = ordered[first..Math.Min(first + size, cases.Length)];
            foreach (var each in round.Where(_ => measuresMargins))
                each.Question = each.Question with { GainMarginUnder = gain, DelayMarginUnder = delay };
            Judge(round, "Verifying each contingency", first, cases.Length);
            (gain, delay) = (round.Min(each => each.Answer.GainMargin?.Value ?? gain),
                round.Min(each => each.Answer.DelayMargin?.Value ?? delay));
        }
    }

    private void Judge(Case[] cases, string phase, int done, int total)
    {
        job.Report(phase, done, total);
        var answers = workers.Answer(Array.ConvertAll(cases, each => each.Question),
            answered => job.Report(phase, done + answered, total), job.Cancellation);
        foreach (var (each, answer) in cases.Zip(answers)) each.Answer = answer;
    }

    /// <summary>A question as it was last put, and its answer.</summary>
    private sealed class Case
    {
        public required Question Question { get; set; }

        public Judgement Answer { get; set; } = null!;
    }
}
