using GridResilience.FullModel.Scenarios;

namespace GridResilience.FullModel.Damping;

/// <summary>The modes of an intact grid under a design's schedule, at its latency, by the quickest method.</summary>
internal static class ControlledModes
{
    public static ClosedModes Of(Verifier verifier, DampingDesign design, Scenario scenario) =>
        ClosedLoop.Solve(verifier.Intact(design.Scheme, scenario).Channel, ScheduleOf(design.Scheme, Loss.None));

    /// <summary>What a contingency leaves of the schedule.</summary>
    public static Feedback ScheduleOf(ControlScheme design, Loss loss) =>
        new Trial(Rule.NoHarm, Control.Switched, design.Controller.LatencySeconds, 0).FeedbackOf(design, loss);
}
