using GridResilience.FullModel.Devices;
using GridResilience.Grids;

namespace GridResilience.FullModel.Plant;

/// <summary>A load with a model of its own from the dynamics.</summary>
internal sealed record ModelledLoad(Load Load, DynamicRecord Record, Tape Tape)
{
    /// <summary>The record for this load alone. A wider one would take in a DC converter that is written as a load.</summary>
    public DynamicRecord OwnRecord => Record with { Bus = Load.Bus, Id = Load.Id, Model = Record.Model[..^2] + "BL" };
}

/// <summary>
/// Gives each load its model. As in PSS/E, a record for its bus comes before one for its owner, zone or area, or for all.
/// </summary>
internal static class LoadAssignment
{
    private const string AnyId = "*";

    /// <exception cref="InputException">A record is at fault, or two are for the same loads.</exception>
    public static ModelledLoad[] Of(IEnumerable<Load> loads, IEnumerable<DynamicRecord> records, double frequencyHz,
        List<string> warnings)
    {
        var models = new Dictionary<(string Scope, long? Number, string Id), (DynamicRecord Record, Tape Tape)>();
        foreach (var record in records)
        {
            var key = (record.Model[^2..], record.Model.EndsWith("AL", StringComparison.Ordinal) ? 0 : record.Bus, record.Id);
            if (models.TryAdd(key, (record, TapeOf(record, frequencyHz)))) continue;
            throw new InputException(
                $"{record.Place}: these loads already have a model at {models[key].Record.Place}. Remove one.");
        }
        if (models.Count == 0) return [];
        ModelledLoad[] modelled =
        [
            .. loads.Where(load => load.PowerMva != 0).SelectMany(load => (
                from scope in ModelCatalogue.LoadScopes.Zip([load.Bus, load.Owner, load.Zone, load.Area, 0])
                from id in (string[])[load.Id, AnyId]
                where models.ContainsKey((scope.First, scope.Second, id))
                let model = models[(scope.First, scope.Second, id)]
                select new ModelledLoad(load, model.Record, model.Tape)).Take(1)),
        ];
        if (models.Values.Select(each => each.Record).Except(modelled.Select(each => each.Record))
            .ToList() is [var first, ..] idle)
        {
            warnings.Add($"{first.Place}: {first.Model} is for no load that is in service"
                + (idle.Count > 1 ? Invariant($", and nor are {idle.Count - 1} more load models.") : "."));
        }
        return modelled;
    }

    private static Tape TapeOf(DynamicRecord record, double frequencyHz)
    {
        try
        {
            return Injections.Load((ILoad)ModelCatalogue.Create(record), record.Model, frequencyHz);
        }
        catch (ModelDataException fault)
        {
            throw new InputException($"{record.Place}: {record.Model}: {fault.Message}", fault);
        }
    }
}
