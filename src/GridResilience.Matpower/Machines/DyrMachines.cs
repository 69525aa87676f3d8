using GridResilience.Grids;

namespace GridResilience.Matpower;

/// <summary>What the swing model takes from <c>.dyr</c> records: each machine's H, D and x′d.</summary>
internal static class DyrMachines
{
    // The number of values after the id, and the places among them of H and x′d, counted from 1. D follows H.
    private static readonly Dictionary<string, (int Count, int Inertia, int Reactance)> Layouts = new(StringComparer.Ordinal)
    {
        ["GENCLS"] = (2, 1, 0),
        ["GENSAL"] = (12, 4, 8),
        ["GENSAE"] = (12, 4, 8),
        ["GENROU"] = (14, 5, 9),
        ["GENROE"] = (14, 5, 9),
        ["GENTPJ"] = (16, 5, 9),
        ["GENTPJ1"] = (16, 5, 9),
        ["GENTPJU1"] = (16, 5, 9),
    };

    // The converters of wind, solar and battery plants, and SVCs, which have no rotor on the grid's side.
    private static readonly string[] Inverters = ["REGC", "REGF", "DERA", "CSVGN", "WT3G", "WT4G", "PVGU"];

    public static List<MachineRecord> Of(ImmutableArray<DynamicRecord> records, string path, List<string> warnings)
    {
        var used = records.ToLookup(record => Layouts.ContainsKey(record.Model) || IsInverter(record));
        var skipped = used[false].CountBy(record => record.Model).OrderBy(model => model.Key, StringComparer.Ordinal).ToList();
        if (skipped.Count > 0)
        {
            warnings.Add(Invariant($"{path}: skipped {used[false].Count()} of its records, which are of other models: ")
                + string.Join(", ", skipped.Take(12).Select(model => Invariant($"{model.Value} {model.Key}")))
                + (skipped.Count > 12 ? ", ..." : "."));
        }
        return records.Any(record => Layouts.ContainsKey(record.Model))
            ? [.. used[true].Select(ToMachine)]
            : throw new InputException($"{path} has no GENCLS, GENSAL or GENROU record, nor one of GENSAE, GENROE or GENTPJ. "
                + "Give a .dyr file with those, or CSV with the columns bus and h.");
    }

    private static bool IsInverter(DynamicRecord record) =>
        Array.Exists(Inverters, family => record.Model.StartsWith(family, StringComparison.Ordinal));

    private static MachineRecord ToMachine(DynamicRecord record)
    {
        var machine = new MachineRecord(record.Bus, 0, 0, 0, null, record.Place) { Id = record.Id };
        if (IsInverter(record)) return machine with { Kind = MachineKind.Inverter };
        var (layout, values) = (Layouts[record.Model], record.Values);
        // As a user's model, which it was before PSS/E 34, GENTPJ starts with six numbers that describe it.
        if (record.Model == "GENTPJU1" && values.Length == 6 + layout.Count) values = values[6..];
        if (values.Length != layout.Count)
        {
            throw new InputException(
                Invariant($"{record.Place}: {record.Model} has {layout.Count} values after its bus, model and id, ")
                + Invariant($"and this record has {values.Length}. Look for one that is missing, or has a decimal comma."));
        }
        if (values.IndexOf(double.NaN) is >= 0 and var word)
            throw new InputException(
                Invariant($"{record.Place}: value {word + 1} is not a number. Give one, like 6.5 or 0.6E-01."));
        return machine with
        {
            Kind = layout.Reactance == 0 ? MachineKind.Classical : MachineKind.Whole,
            InertiaSeconds = values[layout.Inertia - 1],
            DampingPu = values[layout.Inertia],
            ReactancePu = layout.Reactance > 0 ? values[layout.Reactance - 1] : 0,
        };
    }
}
