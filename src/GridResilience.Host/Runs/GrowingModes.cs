using GridResilience.FullModel.Damping;
using GridResilience.Host.Tracking;
using GridResilience.Reports;
using GridResilience.Studies;

namespace GridResilience.Host.Runs;

/// <summary>Finds where a damping result leaves the grid unstable, in the band or outside it.</summary>
internal static class GrowingModes
{
    public static Instability? Of(DampingResult result) => result.Growing is var (where, mode)
        ? new(where.Loss == Loss.None ? null : Log.Printable(DampingWords.Place(where, result)), mode.Growth,
            result.SmallSignal.Judgements.Count(each => each.Stability == Outcome.Fail))
        : null;
}
