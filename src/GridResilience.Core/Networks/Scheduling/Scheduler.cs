using GridResilience.Numerics;
using GridResilience.Switching;

namespace GridResilience.Networks;

/// <summary>The paper's first problem: when to have A on, and when B.</summary>
internal static class Scheduler
{
    private const int CurveSteps = 100;

    /// <exception cref="InputException">The sizes differ, or an option is out of range.</exception>
    /// <exception cref="NoSolutionException">A is not stable.</exception>
    public static NetworkSchedule Run(NetworkMatrix first, NetworkMatrix second, ScheduleRequest request, Job job)
    {
        request.Validate();
        var (b, a) = (second.SizedAs(first), first.Stable());
        // The norms can hide a slow part that does not commute behind a fast one that does; a common triangular form cannot.
        var commutator = NetworkSchedule.CommutatorOf(a, b);
        var joint = commutator <= 1e-8 ? JointSpectrum.Of(a, b) : null;
        if (joint is not null && (joint.Residual <= 1e-7 || commutator <= 1e-15)) return Commuting(a, b, joint, request);
        var schedule = NotCommuting(a, b, request, job);
        const string Nearly =
            "AB - BA is tiny against the norms of A and B, but the two have no accurate common triangular form, "
            + "so they are treated as not commuting.";
        return joint is null ? schedule : schedule with { Warnings = schedule.Warnings.Add(Nearly) };
    }

    /// <summary>Algorithm 1. Neither the period nor the split of the dwell times matters.</summary>
    public static NetworkSchedule Commuting(Dense a, Dense b, JointSpectrum joint, ScheduleRequest request)
    {
        var modes = joint.Rates;
        SharePoint At(double share) => new(share, BestShare.Abscissa(modes, share));
        var best = At(SwitchingTheorem.BestShareOf(modes, request.MinShare, request.MaxShare));
        var chosen = At(request.GivenShare ?? best.Share);
        var curve = Enumerable.Range(0, CurveSteps + 1).Select(i => At((double)i / CurveSteps));
        return new NetworkSchedule(a, b, chosen, best, Dwell(request, chosen.Share), Including(curve, best))
        {
            EigenvaluesOfA = Array.ConvertAll(joint.Pairs, pair => pair.A),
            EigenvaluesOfB = Array.ConvertAll(joint.Pairs, pair => pair.B),
            EigenvaluesOfBlend = Array.ConvertAll(joint.Pairs, pair => chosen.Share * pair.A + (1 - chosen.Share) * pair.B),
            Theorem = SwitchingTheorem.Of(joint.Pairs),
            Warnings = [.. StabilityWarnings(b, chosen)],
        };
    }

    private static NetworkSchedule NotCommuting(Dense a, Dense b, ScheduleRequest request, Job job)
    {
        var scan = new FloquetScan(a, b, request.Period);
        var curve = scan.Curve(0, 1, CurveSteps, job);
        var within = request is { MinShare: 0, MaxShare: 1 }
            ? curve
            : scan.Curve(request.MinShare, request.MaxShare, CurveSteps, job);
        var best = scan.Refine(within, job);
        var share = request.GivenShare ?? best.Share;
        var dwell = Dwell(request, share);
        var chosen = new SharePoint(share, scan.Exponent(dwell));
        return new NetworkSchedule(a, b, chosen, best, dwell, Including(curve, best))
        {
            EigenvaluesOfA = JointSpectrum.Eigenvalues(a),
            EigenvaluesOfB = JointSpectrum.Eigenvalues(b),
            EigenvaluesOfBlend = JointSpectrum.Eigenvalues(Dense.Combine(share, a, 1 - share, b)),
            Warnings = [.. StabilityWarnings(b, chosen), .. scan.Doubts(dwell, chosen.Abscissa)],
        };
    }

    private static double[] Dwell(ScheduleRequest request, double share) =>
        request.DwellSeconds ?? [share * request.Period, request.Period - share * request.Period];

    private static SharePoint[] Including(IEnumerable<SharePoint> curve, SharePoint point) =>
        [.. curve.Append(point).DistinctBy(each => each.Share).OrderBy(each => each.Share)];

    private static IEnumerable<string> StabilityWarnings(Dense b, SharePoint chosen)
    {
        if (!NetworkMatrix.IsStable(b)) yield return "B alone is not stable: if the switch stalls on B, disturbances do not die.";
        if (chosen.Abscissa >= 0) yield return "The switched system is not stable under this schedule.";
    }
}
