using GridResilience.Host.Settings;
using GridResilience.Host.Tracking;
using GridResilience.Matpower;

namespace GridResilience.Host.Runs;

/// <summary>The two questions that the service asks of the mathematics.</summary>
internal interface IStudies
{
    /// <exception cref="InputException">The design does not fit the snapshot.</exception>
    /// <exception cref="NoSolutionException">The snapshot's power flow diverges.</exception>
    Judgement Verify(StudyInput input, string document, CancellationToken cancellation);

    /// <summary>A new design, which may start from the document of the one that it is to replace.</summary>
    /// <exception cref="InputException">The options do not suit the snapshot.</exception>
    /// <exception cref="NoSolutionException">No design meets the conditions.</exception>
    Draft Design(CaseFile snapshot, string? incumbent, GridSettings settings, CancellationToken cancellation);
}

/// <summary>A new design, with the text that <c>gridres design --json</c> or <c>gridres damp --json</c> gives for it.</summary>
internal sealed record Draft(string Document, Judgement Judgement);
