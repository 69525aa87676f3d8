using GridResilience.Host.Scheduling;
using GridResilience.Host.Settings;
using GridResilience.Host.Tracking;
using GridResilience.Matpower;

namespace GridResilience.Host.Runs;

/// <summary>The two questions that the service asks of the mathematics.</summary>
internal interface IStudies
{
    /// <exception cref="InputException">The design is for another grid.</exception>
    /// <exception cref="NoSolutionException">The snapshot's power flow diverges.</exception>
    Judgement Verify(CaseFile snapshot, string document, CancellationToken cancellation);

    /// <exception cref="InputException">The options do not suit the snapshot.</exception>
    /// <exception cref="NoSolutionException">No design meets the conditions.</exception>
    Draft Design(CaseFile snapshot, GridSettings settings, CancellationToken cancellation);
}

/// <summary>A new design, with the text that <c>gridres design --json</c> gives for it.</summary>
internal sealed record Draft(string Document, Cycle Cycle, Judgement Judgement);
