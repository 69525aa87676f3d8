using GridResilience.FullModel.Plant;
using GridResilience.Security;
using GridResilience.Switching;

namespace GridResilience.FullModel.Damping;

/// <summary>A design through faults on the most loaded branches of every scenario.</summary>
/// <param name="Judgements">One for each scenario and branch.</param>
/// <param name="Worst">The fault that ends worst or asks for the most energy, and its run with no control.</param>
internal sealed record FaultCheck(Judgement[] Judgements, (Judgement Fault, FaultRun Open)? Worst)
{
    /// <summary>The faults that lose synchronism under the schedule, and are not as bad with no control.</summary>
    public IEnumerable<Judgement> Lost => Failed(Control.Switched).Where(each => each.Fault!.Worst.IsLost);

    /// <summary>Those whose swing does not decay under the schedule, and are not as bad with no control.</summary>
    public IEnumerable<Judgement> NotDecaying => Failed(Control.Switched).Where(each => !each.Fault!.Worst.IsLost);

    /// <summary>Those that end badly, and as badly with no control.</summary>
    public IEnumerable<Judgement> Unavoidable => Judgements.Where(each => each.Fault!.IsUnavoidable);

    /// <summary>Those that keep the design from meeting its target.</summary>
    public IEnumerable<Judgement> AgainstTarget => Judgements.Where(each => !each.Fault!.AllowsTarget);

    /// <summary>Those in which the voltages jump, in any of their runs.</summary>
    public IEnumerable<Judgement> WithVoltageJumps => Judgements.Where(each =>
        each.Fault!.Runs.Append(each.Fault.Fallback).Append(each.Fault.Open).Any(run => run?.HasJumped == true));

    public double PeakMw => Most(run => run.PeakMw);

    public double EnergyMwh => Most(run => run.EnergyMwh);

    public double SaturatedSeconds => Most(run => run.SaturatedSeconds);

    public static FaultCheck Of(IWorkers workers, DampingDesign design, Job job)
    {
        var (scheme, asked, verifier) = (design.Scheme, Requirements.Of(design), workers.Verifier);
        // Identical parallel circuits have one and the same fault.
        var faults = (
            from model in verifier.Models
            let like = new LikeOutages(model.Plant, scheme.Sensors)
            from line in model.Source.Outages.Where(each => each.Contingency.Elements is [{ Kind: ElementKind.Branch }])
                .SelectMany(each => each.Outage.Lines).Distinct()
                .OrderByDescending(line => Math.Round(Math.Abs(FaultRun.Flow(model.Plant, line)), 9))
                .Take(design.Options.Faults)
            let loss = Loss.Of(new Element(ElementKind.Branch, line.Row))
            select (Question: new Question(scheme, asked, model.Scenario, loss, [Rule.Faults]),
                Key: (model.Scenario, line.From, line.To, like.KeyOf(model.OutageOf(loss))))).ToArray();
        var kinds = faults.DistinctBy(each => each.Key).ToArray();
        var answers = kinds.Zip(workers.Answer([.. kinds.Select(each => each.Question)], "Simulating faults", job))
            .ToDictionary(each => each.First.Key, each => each.Second);
        var judgements = Array.ConvertAll(faults, each => answers[each.Key] with { Loss = each.Question.Contingency });
        var worst = judgements.Where(each => !(each.Fault!.IsUnavoidable && each.Fault.AllowsTarget))
            .MaxBy(each => (each.Outcome, each.Fault!.Worst.End, each.Fault.Worst.EnergyMwh));
        if (worst is null) return new FaultCheck(judgements, null);
        var scenario = verifier.ModelOf(worst.Scenario);
        return new FaultCheck(judgements, (worst, worst.Fault!.Open ?? FaultRun.Of(
            new Simulator(scenario.Plant.Intact, WideAreaControl.DevicesOf(scenario.Plant, scheme)),
            scenario.OutageOf(worst.Loss).Lines[0], scheme.Holding([]), GainName.K1, job.Cancellation)));
    }

    /// <summary>The faults that the schedule, or the local gain, fails.</summary>
    public IEnumerable<Judgement> Failed(Control control) => Judgements.Where(each =>
        each.Findings.Any(finding => finding.Trial.Control == control && finding.Outcome == Outcome.Fail));

    private double Most(Func<FaultRun, double> figure) =>
        Judgements.Where(each => !each.Fault!.IsUnavoidable).SelectMany(each => each.Fault!.Runs).Select(figure)
            .DefaultIfEmpty().Max();
}
