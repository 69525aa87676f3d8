using GridResilience.FullModel.Devices;
using GridResilience.Grids;

namespace GridResilience.FullModel.Plant;

/// <summary>The running units of a grid, each with its models, and the loads that have models.</summary>
/// <param name="Units">In the order of the case.</param>
/// <param name="Rows">Each one's 0-based row there.</param>
/// <param name="Loads">Those that the dynamics give a model.</param>
/// <param name="Skipped">The models that were left out, each with its count, such as "3 GENTPJ".</param>
/// <param name="Warnings">What had to be assumed.</param>
internal sealed record Fleet(Unit[] Units, int[] Rows, ModelledLoad[] Loads, string[] Skipped, string[] Warnings)
{
    private static readonly Type[] Sources = [typeof(IMachine), typeof(IStaticSource)];

    /// <summary>Each role, with the one that it needs beside it.</summary>
    private static readonly (Type Role, string Name, Type? Needs)[] Roles =
    [
        (typeof(IMachine), "machine", null), (typeof(IConverter), "converter", null),
        (typeof(IExciter), "exciter", typeof(IMachine)), (typeof(IGovernor), "governor", typeof(IMachine)),
        (typeof(IStabiliser), "stabiliser", typeof(IExciter)), (typeof(ICompensator), "load compensation", typeof(IExciter)),
        (typeof(IElectricalControl), "electrical control", typeof(IConverter)),
        (typeof(IPlantControl), "plant controller", typeof(IElectricalControl)),
        (typeof(ITorqueControl), "torque control", typeof(IElectricalControl)),
        (typeof(IDriveTrain), "drive train", typeof(IElectricalControl)),
        (typeof(IAerodynamics), "aerodynamic model", typeof(IElectricalControl)),
        (typeof(IPitchControl), "pitch control", typeof(IAerodynamics)),
    ];

    /// <summary>Joins records to units and loads by bus and id. Those of a unit that does not run are not looked into.</summary>
    /// <exception cref="InputException">A record is at fault, is for no unit, or is of a model that is not supported.</exception>
    public static Fleet Of(Grid grid, Func<long, bool> isLive, GridDynamics dynamics, double frequencyHz)
    {
        var (ids, isTypical) = (grid.UnitIds(), dynamics.Source == DynamicsSource.Typical);
        int[] rows = [.. Enumerable.Range(0, ids.Length)
            .Where(row => grid.Generators[row] is { InService: true } unit && isLive(unit.Bus))];
        List<string> warnings = [.. dynamics.Warnings, .. isTypical ? [TypicalDynamics.Warning] : Array.Empty<string>()];
        var given = WithoutRepeats(dynamics.Records, warnings).ToLookup(record => ModelCatalogue.IsForLoads(record.Model));
        var records = (isTypical ? rows.SelectMany(row => TypicalDynamics.Records(grid.Generators[row], ids[row])) : given[false])
            .ToLookup(record => (record.Bus, record.Id));
        var known = grid.Generators.Select((unit, row) => (unit.Bus, ids[row])).ToHashSet();
        var stopped = known.Except(rows.Select(row => (grid.Generators[row].Bus, ids[row]))).ToHashSet();
        string[] skipped =
            Unsupported(given[false].Where(record => !stopped.Contains((record.Bus, record.Id))).Concat(given[true]), dynamics);
        if (!dynamics.AllowsAbsentUnits)
            CheckStrays([.. records.Where(unit => !known.Contains(unit.Key)).SelectMany(unit => unit)], grid, ids, warnings);

        var idle = new List<string>();
        var units = Array.ConvertAll(rows, row =>
        {
            var site = new Site(Rated(grid, row, ids[row], dynamics), grid, frequencyHz, dynamics.Swing);
            return UnitDiagram.Draw(site, ids[row], PartsOf([.. records[(site.Generator.Bus, ids[row])]], idle));
        });
        if (idle is [var first, ..]) warnings.Add($"{first}, so it is left out{AndMore(idle.Count)}.");
        if (!Array.Exists(units, unit => unit.IsMachine))
        {
            throw new InputException(
                $"{dynamics.Name} has no machine for any unit that runs. Give the file that belongs to this case, or "
                    + "`Dynamics=Typical`.");
        }
        var loads = LoadAssignment.Of(grid.Loads.Where(load => isLive(load.Bus)),
            given[true].Where(record => ModelCatalogue.Supports(record.Model)), frequencyHz, warnings);
        if (skipped.Length > 0) warnings.Add($"Left out, because they are not supported: {string.Join(", ", skipped)}.");
        return new Fleet(units, rows, loads, skipped, [.. warnings, .. Caveats(units)]);
    }

    private static List<DynamicRecord> WithoutRepeats(ImmutableArray<DynamicRecord> records, List<string> warnings)
    {
        var firsts =
            records.GroupBy(record => (record.Bus, record.Id, record.Model)).ToDictionary(same => same.Key, Enumerable.First);
        var repeats = records.ToLookup(record => firsts[(record.Bus, record.Id, record.Model)] is var first
            && !ReferenceEquals(first, record) && first.Repeats(record));
        if (repeats[true].ToList() is [var repeat, ..] all)
            warnings.Add(
                $"{repeat.Place}: this record of {repeat.Model} repeats an earlier one, and is left out{AndMore(all.Count)}.");
        return [.. repeats[false]];
    }

    private static string AndMore(int count) => count > 1 ? Invariant($", with {count - 1} more like it") : "";

    private static string[] Unsupported(IEnumerable<DynamicRecord> records, GridDynamics dynamics)
    {
        var unknown = records.Where(record => !ModelCatalogue.Supports(record.Model)).ToList();
        string[] counts = [.. unknown.CountBy(record => record.Model).OrderBy(model => model.Key, StringComparer.Ordinal)
            .Select(model => Invariant($"{model.Value} {model.Key}"))];
        return counts.Length == 0 || dynamics.SkipUnknown ? counts : throw new InputException(
            $"{unknown[0].Place}: {unknown[0].Model} is not a supported model. In all, these are not: "
                + $"{string.Join(", ", counts.Take(30))}. "
            + "`SkipUnknown` drops such controllers, nets such generators as negative load, and makes such loads static.");
    }

    /// <summary>
    /// A file often outlives buses of its case. A wrong id at a bus that is there would leave a unit without its model.
    /// </summary>
    private static void CheckStrays(List<DynamicRecord> strays, Grid grid, string[] ids, List<string> warnings)
    {
        strays.RemoveAll(record => !ModelCatalogue.Supports(record.Model));
        if (strays.Find(record => grid.BusRows.ContainsKey(record.Bus)) is { } stray)
        {
            string[] there = [.. ids.Where((_, row) => grid.Generators[row].Bus == stray.Bus)];
            throw new InputException($"{stray.Place}: {stray.Model} is for {Unit.NameOf(stray.Bus, stray.Id)}, but "
                + (there.Length == 0 ? "that bus has no generator. " : $"the ids at that bus are {string.Join(", ", there)}. ")
                + "Correct or remove the record, or give the case that the file belongs to.");
        }
        if (strays is not [var first, ..]) return;
        warnings.Add(Invariant($"{first.Place}: {first.Model} is for bus {first.Bus}, which is not in the case, and is left out")
            + AndMore(strays.Count) + ".");
    }

    /// <summary>As in MATPOWER, an mBase of 0 means baseMVA.</summary>
    private static Generator Rated(Grid grid, int row, string id, GridDynamics dynamics)
    {
        var unit = grid.Generators[row];
        if (dynamics.Source == DynamicsSource.Typical)
            return unit with
            {
                BaseMva = TypicalDynamics.BaseMva(unit, grid.BaseMva),
                SourceImpedancePu = new(0, 0.25),
                StepUp = null,
            };
        if (dynamics.Ratings.TryGetValue((unit.Bus, id), out var rating))
            unit = unit with { BaseMva = rating.BaseMva, SourceImpedancePu = new(0, rating.ReactancePu) };
        return unit.BaseMva is >= 0 and < 1e12 ? unit with { BaseMva = unit.BaseMva == 0 ? grid.BaseMva : unit.BaseMva }
            : throw new InputException(Invariant($"Generator row {row + 1} has a base of {unit.BaseMva}. Give its base in MVA."));
    }

    /// <summary>
    /// A controller whose partner was skipped goes with it. One with no machine or converter in the file is a fault, and one that
    /// lacks another controller does nothing.
    /// </summary>
    private static Part[] PartsOf(DynamicRecord[] records, List<string> idle)
    {
        List<Part> parts = [.. records.Where(record => ModelCatalogue.Supports(record.Model))
            .Select(record => new Part(ModelCatalogue.Create(record), record))];
        var hasSkipped = parts.Count < records.Length;
        Part[] Playing(params Type[] roles) => [.. parts.Where(part => roles.Any(role => role.IsInstanceOfType(part.Model)))];
        foreach (var (role, name, needs) in Roles)
        {
            if (Playing(needs is null ? Sources : [role]) is [var first, var second, ..])
            {
                throw new InputException($"{second.Record.Place}: {Unit.NameOf(second.Record.Bus, second.Record.Id)} already has "
                    + $"{first.Record.Model} ({first.Record.Place}), and cannot have {second.Record.Model} too. Remove one.");
            }
            if (needs is null || Playing(role) is not [var part]) continue;
            var unit = Unit.NameOf(part.Record.Bus, part.Record.Id);
            if (role == typeof(IExciter) && Playing(typeof(Gencls)).Length > 0)
            {
                throw new InputException($"{part.Record.Place}: {unit} is a GENCLS, which has no field for {part.Record.Model} "
                    + "to drive. Remove the exciter, or give the unit a machine such as GENROU.");
            }
            if (Playing(needs).Length > 0) continue;
            var lack = $"{part.Record.Place}: the {name} {part.Record.Model} of {unit} has no "
                + Array.Find(Roles, other => other.Role == needs).Name;
            if (!hasSkipped && Array.Exists(Sources, needs.IsAssignableTo))
                throw new InputException($"{lack}. Add that record, or remove this one.");
            if (!hasSkipped) idle.Add(lack);
            parts.Remove(part);
        }
        return [.. parts];
    }

    private static IEnumerable<string> Caveats(Unit[] units)
    {
        string? At(Func<Unit, bool> holds) =>
            units.Where(holds).Select(unit => unit.Generator.Bus).Distinct().ToArray() is [_, ..] buses
                ? BusList.Of(buses) : null;
        foreach (var caveat in units.SelectMany(unit => unit.Caveats).Distinct())
            yield return $"At {At(unit => unit.Caveats.Contains(caveat))}, {caveat}.";
        if (At(unit => unit.Parts.Length == 0) is { } netted)
            yield return $"Units at {netted} run with no machine model, and are netted: each is a negative load of constant "
                + "impedance.";
        if (At(unit => unit.Parts is [{ Model: IConverter }]) is { } inverters)
            yield return $"The inverters at {inverters} have no electrical control, so they hold their currents.";
        if (At(unit => unit.Generator.SourceImpedancePu == 0 && unit.Parts.Any(part => part.Model is Gencls { H: > 0 }))
            is { } bare)
        {
            yield return $"The GENCLS machines at {bare} have no reactance, which can move the modes by 45%. "
                + "It comes from the source impedance in a RAW file, from the case's gen_dyn table, or from a CSV's xd column.";
        }
    }
}
