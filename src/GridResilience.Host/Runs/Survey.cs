using GridResilience.Grids;
using GridResilience.Host.Tracking;

namespace GridResilience.Host.Runs;

/// <summary>What a snapshot says about the grid before any design is tested on it.</summary>
/// <param name="Islands">The separate parts that have load or generation.</param>
/// <param name="IsNewNetwork">Whether there is no earlier snapshot to compare it with.</param>
/// <param name="Models">The models that units are known to have, with this snapshot's.</param>
/// <param name="LiveBuses">The buses at which an actuator would act: for an angle grid, those of running generators.</param>
internal sealed record Survey(int Islands, bool IsNewNetwork, KnownModels Models, HashSet<long> LiveBuses)
{
    /// <param name="study">The snapshot, with its dynamics.</param>
    /// <param name="grid">What was known before.</param>
    /// <param name="reference">The network that the snapshot must resemble, if any.</param>
    /// <exception cref="HeldSnapshotException">No verdict on the snapshot would be true of the grid.</exception>
    public static Survey Of(StudyInput study, GridRecord grid, Grid? reference)
    {
        var mismatch = reference is null ? null : Footprint.Mismatch(study.Snapshot.Grid, reference);
        if (mismatch is not null && !study.Settings.AcceptRebuilt)
        {
            throw new HeldSnapshotException(Cause.Foreign,
                $"{mismatch} If the grid has been rebuilt, accept the snapshot on the dashboard or at the route rebuild.");
        }
        var units = RunningUnits(study);
        // A store from before models were tracked has designs that were verified with them as they are.
        var known = mismatch is not null || (grid.Models is null && grid.Designs.IsEmpty)
            ? KnownModels.None
            : grid.Models ?? KnownModels.None.Accepting(units);
        if (known.Loss(units) is { } loss)
        {
            const string remedy = "Correct the units' ids in the snapshot, or the file of dynamics. If this is intended, accept "
                + "the snapshot on the dashboard or at the route rebuild.";
            throw new HeldSnapshotException(Cause.Model, $"{loss} {remedy}") { Models = known.Accepting(units) };
        }
        var network = study.Snapshot.Grid;
        return new(Footprint.Islands(network), mismatch is not null || grid.Designs.IsEmpty, known.Seeing(units),
            [.. study.Settings.IsDamping ? Footprint.EnergisedBuses(network) : Footprint.GeneratorBuses(network)]);
    }

    private static List<RunningUnit> RunningUnits(StudyInput study)
    {
        try
        {
            return study.Settings.Damping is { } damping
                ? RunningUnit.Of(study.Snapshot.Grid, damping.DynamicsFor(study.Snapshot))
                : [];
        }
        catch (InputException fault)
        {
            throw new HeldSnapshotException(Cause.Model, fault.Message);
        }
    }
}

/// <summary>A snapshot that can be read and solved, and yet must get no verdict.</summary>
internal sealed class HeldSnapshotException(Cause cause, string message) : Exception(message)
{
    public Cause Cause => cause;

    /// <summary>What the units' models would be, were the snapshot accepted as it is.</summary>
    public KnownModels? Models { get; init; }
}
