using GridResilience.FullModel;
using GridResilience.FullModel.Damping;
using GridResilience.FullModel.Modes;
using GridResilience.FullModel.Scenarios;

namespace GridResilience.Studies;

/// <summary>Asks for the weakest modes with no control after one outage.</summary>
/// <param name="Scenario">The scenario.</param>
/// <param name="Index">The outage's place in that scenario's list.</param>
/// <param name="Band">The band that the least damping is of.</param>
internal sealed record OutageQuestion(Scenario Scenario, int Index, FrequencyBand Band) : IQuestion<OutageModes>
{
    public OutageModes AnswerBy(Verifier verifier, CancellationToken cancellation)
    {
        var model = verifier.ModelOf(Scenario);
        if (model.Plant.After(model.Source.Outages[Index].Outage) is not { } equilibrium) return new(null, false, null);
        try
        {
            var followed = model.Finder.Follow(equilibrium, [], [], cancellation);
            var stability = Stability.Of(followed.Eigenvalues) with { Inside = Band.WeakestOf(followed.Eigenvalues) };
            return new(stability, !followed.IsWhole, stability.Growth == 0 ? null
                : ModalStudy.Growing(model.Finder.Completed(followed), followed.Eigenvalues).FirstOrDefault());
        }
        catch (NoSolutionException fault)
        {
            return new(null, false, null, fault.Message);
        }
    }
}

/// <summary>What is kept of the modes after an outage.</summary>
/// <param name="Stability">Null if the outage leaves no operating point, or its modes are undecided.</param>
/// <param name="IsScreened">Whether the modes were followed and counted, not solved for whole.</param>
/// <param name="Growing">The mode that grows fastest, if any grows.</param>
/// <param name="Undecided">Why no method could find the modes, if none could.</param>
internal sealed record OutageModes(Stability? Stability, bool IsScreened, GrowingMode? Growing, string? Undecided = null);
