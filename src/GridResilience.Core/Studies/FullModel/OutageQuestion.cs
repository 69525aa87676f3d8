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
        var found = model.Finder.At(equilibrium, [], [], cancellation);
        return new(found.Stability with { Inside = Band.WeakestOf(found.Eigenvalues) }, !found.IsWhole,
            ModalStudy.Growing(found, found.Eigenvalues).FirstOrDefault());
    }
}

/// <summary>What is kept of the modes after an outage.</summary>
/// <param name="Stability">Null if the outage leaves no operating point.</param>
/// <param name="IsScreened">Whether the modes were followed and counted, not solved for whole.</param>
/// <param name="Growing">The mode that grows fastest, if any grows.</param>
internal sealed record OutageModes(Stability? Stability, bool IsScreened, GrowingMode? Growing);
