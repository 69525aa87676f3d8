using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Scenarios;

namespace GridResilience.Studies;

/// <summary>
/// The limit of a transfer under one design: steps from the case until the verdict changes, and then bisects. The bisection
/// looks only at the contingencies that have failed, and its answer is confirmed on all. Faults come last, as they cost most.
/// </summary>
internal sealed class TransferSearch(Transfer transfer, DampingDesign design, Job job)
{
    /// <summary>
    /// A step is this part of the two groups' mean output. A range of transfers that fails is then unlikely to be stepped over.
    /// </summary>
    private const double StepShare = 0.05;

    private readonly Dictionary<double, TransferPoint> _tested = [];
    private readonly Job _quiet = new(null, job.Cancellation);
    private HashSet<(Scenario, Loss)>? _neverSolved;
    private int _tries;

    /// <param name="alsoMw">Further transfers to judge, without faults, so that two searches can be compared there.</param>
    public TransferLimit Run(IEnumerable<double> alsoMw)
    {
        var (inside, outside) = Bracket(JudgeAllOutages, 0);
        if (inside is not null && outside is not null) (inside, outside) = BisectOnCriticalOutages(inside, outside);
        if (inside is not null && design.Options.Faults > 0 && JudgeWithFaults(inside.ExtraMw) is { Cause: not null } failed)
        {
            // What fails at the case itself is bracketed by the steps below it, and otherwise by the case.
            (inside, outside) = failed.ExtraMw > 0 && JudgeWithFaults(0) is { Cause: null } own ? (own, failed)
                : Bracket(JudgeWithFaults, Math.Min(0, failed.ExtraMw));
            if (inside is not null) (inside, outside) = Bisect(inside, outside!, JudgeWithFaults);
        }
        foreach (var extraMw in alsoMw) JudgeAllOutages(extraMw);
        return new TransferLimit(inside, outside, [.. _tested.Values.OrderBy(point => point.ExtraMw)]);
    }

    private static (TransferPoint, TransferPoint) Bisect(
        TransferPoint inside, TransferPoint outside, Func<double, TransferPoint> judge)
    {
        while (outside.ExtraMw - inside.ExtraMw > 1)
        {
            var middle = judge(Math.Floor((inside.ExtraMw + outside.ExtraMw) / 2));
            (inside, outside) = middle.Cause is null ? (middle, outside) : (inside, middle);
        }
        return (inside, outside);
    }

    /// <summary>
    /// Steps up from a transfer that passes, or down from one that does not. If none below passes, the start is what is outside.
    /// </summary>
    private (TransferPoint? Inside, TransferPoint? Outside) Bracket(Func<double, TransferPoint> judge, double startMw)
    {
        var (least, most) = (Math.Ceiling(transfer.Range.Least), Math.Floor(transfer.Range.Most));
        var (step, start) = (Math.Max(1, Math.Round(StepShare * (most - least) / 2)), judge(startMw));
        var (passes, last) = (start.Cause is null, start);
        while (last.ExtraMw != (passes ? most : least) && last.Result is not null)
        {
            var next = judge(Math.Clamp(last.ExtraMw + (passes ? step : -step), least, most));
            if (next.Cause is null != passes) return passes ? (last, next) : (next, last);
            last = next;
        }
        return passes ? (last, null) : (null, start);
    }

    private (TransferPoint, TransferPoint) BisectOnCriticalOutages(TransferPoint inside, TransferPoint outside)
    {
        for (HashSet<(Scenario, Loss)> critical = [.. inside.Critical]; outside.ExtraMw - inside.ExtraMw > 1;)
        {
            critical.UnionWith(outside.Critical);
            var edge = Bisect(inside, outside, extraMw => At(extraMw, critical)).Item1.ExtraMw;
            foreach (var extraMw in new[] { edge, edge + 1 }.Where(each => each > inside.ExtraMw && each < outside.ExtraMw))
                (inside, outside) = JudgeAllOutages(extraMw) is { Cause: null } point ? (point, outside)
                    : (inside, JudgeAllOutages(extraMw));
        }
        return (inside, outside);
    }

    private TransferPoint JudgeAllOutages(double extraMw) =>
        _tested.TryGetValue(extraMw, out var known) ? known : _tested[extraMw] = At(extraMw, null);

    private TransferPoint JudgeWithFaults(double extraMw) =>
        JudgeAllOutages(extraMw) is { Cause: null, Result: { } modal } point
            ? point with
            {
                Result = new DampingAssessment(new LocalWorkers(new(modal.Models, job.Cancellation)), _quiet)
                    .WithFaults(design, modal.SmallSignal),
            }
            : JudgeAllOutages(extraMw);

    /// <summary>The verdict on the intact grid, the losses of equipment, and some outages or else all.</summary>
    private TransferPoint At(double extraMw, HashSet<(Scenario, Loss)>? outages)
    {
        job.Report(design.Actuators.IsEmpty ? "Moving power with no control" : "Moving power with the design", ++_tries);
        DampingAssessment assessment;
        try
        {
            assessment = DampingAssessment.Of(transfer.At(extraMw), transfer.Dynamics, design.Options, _quiet);
        }
        // The same input gave a plant at the case's own transfer, so what is wrong is the flow, or a unit's start from it.
        catch (Exception fault) when (fault is NoSolutionException or InputException && extraMw != 0)
        {
            return new TransferPoint(extraMw, null, []);
        }
        var check = SmallSignalCheck.Of(assessment.Workers, design, [.. Rules.SmallSignal, Rule.BetterThanFallback],
            model => model.Source.Outages.Select(each => Loss.Of(each.Contingency.Written))
                .Where(loss => outages?.Contains((model.Scenario, loss)) != false), measuresMargins: false, _quiet);
        _neverSolved ??= [.. check.Diverged.Select(each => (each.Scenario, each.Loss))];
        return new TransferPoint(extraMw,
            assessment.WithFaults(design with { Options = design.Options with { Faults = 0 } }, check),
            [.. check.Diverged.Where(each => !_neverSolved.Contains((each.Scenario, each.Loss)))]);
    }
}
