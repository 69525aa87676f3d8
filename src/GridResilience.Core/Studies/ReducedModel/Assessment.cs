using GridResilience.Design;
using GridResilience.Dynamics;
using GridResilience.Grids;
using GridResilience.PowerFlow;
using GridResilience.Reduction;
using GridResilience.Security;
using GridResilience.Switching;

namespace GridResilience.Studies;

/// <summary>
/// The figures and the verdict of a design, from the grid and the gains as written. It takes no result from a search, but runs
/// the same tests, so a fault in a test would reach both.
/// </summary>
internal static class Assessment
{
    /// <summary>A machine whose damping over its inertia is under this drifts so slowly that it sets the grid's rate.</summary>
    private const double SlowDriftPerSecond = 2e-3;

    public static StudyResult Of(Grid grid, SwitchingDesign design, Job job)
    {
        const string phase = "Verdict: small-signal test";
        job.Report(phase);
        var (model, placed, differences) = Placement.Of(grid, design);
        var (k1, k2, schedule, options) = (placed.K1.Matrix, placed.K2.Matrix, placed.Schedule, placed.Options);
        var set = ContingencySet.Of(model, options.Contingencies);
        var verdict = new SmallSignalTest(new(model), set, phase, job).Run(k1, k2, options.Margin);
        if (options.Security == SecurityLevel.RideThrough && model.Model != LaplacianModel.Dc)
        {
            var outages = Array.FindAll(set.Cases, lost => !lost.Outage.IsNone && !verdict.Diverged.Contains(lost.Contingency));
            var test = new TransientTest(model, k1, job.Cancellation);
            verdict = verdict with { RideThrough = test.Run(outages, k2, schedule, job) };
        }
        job.Report("Computing the figures");
        var (a, b) = (model.ClosedLoop(k1), model.ClosedLoop(k2));
        var abscissa = new Abscissae(Numerics.Spectrum.Abscissa(a), Numerics.Spectrum.Abscissa(b),
            Floquet.Exponent(a, b, schedule.Share, schedule.RoundSeconds), Floquet.Blend(a, b, schedule.Share),
            a.Trace() / model.Size);
        var margin = DelayMargin.Of(model, k1, k2, SwingModel.FirstOrder, job.Cancellation);
        var inertia = InertiaCheck.Of(model, k1, k2, schedule, job);
        var result = new StudyResult(model, placed, abscissa, verdict with { StableWithInertia = inertia?.IsStable }, margin)
        { Inertia = inertia };
        return result with
        {
            Links = LinkTable.Of(model, placed, job),
            Warnings =
            [
                .. OperatingPoint.Warnings(model.Intact, model.Point), .. differences, .. set.Warnings, .. Cautions(verdict),
                .. Dynamics(result),
            ],
        };
    }

    private static IEnumerable<string> Dynamics(StudyResult result)
    {
        foreach (var warning in result.Design.Options.MachineSource?.Warnings ?? []) yield return warning;
        if (result.Model.Machines.Where(machine => machine.Damping < SlowDriftPerSecond * machine.Inertia).ToArray()
            is [_, ..] heavy)
            yield return $"The slow drift of the very heavy machine at {BusList.Of([.. heavy.Select(machine => machine.Bus)])} "
                + "sets the rates with inertia. Judge the other machines by their damping ratios.";
        if (result.Inertia?.Fault is { } fault) yield return $"This design is UNSTABLE: {fault}. Do not put it in service.";
        else if (result.Inertia?.ResonanceNear(result.Design.Schedule.PeriodSeconds) is var (from, to))
            yield return Invariant(
                $"The period is within 10% of those from {from:G4} to {to:G4} s, which resonate with inertia.");
        if (LatencyRules.Warning(result.LeastDelayMargin, result.Design.Options) is { } late) yield return late;
    }

    private static IEnumerable<string> Cautions(Verdict verdict)
    {
        if (!verdict.Diverged.IsEmpty)
            yield return Invariant(
                $"The verdict is incomplete: no power flow is found after {verdict.Diverged.Length} of the outages.");
        if (verdict.RideThrough is { Unavoidable.Length: > 0 and var count })
            yield return Invariant(
                $"{count} of the outages lose synchronism under K1 alone too, so the design is not held to them.");
        if (verdict.AllLinksLost >= 0)
            yield return "K2 is unstable with all links lost: controllers must fall back to K1 when the network fails.";
    }
}
