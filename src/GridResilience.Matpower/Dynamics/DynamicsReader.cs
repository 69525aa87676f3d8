using GridResilience.FullModel;
using GridResilience.Grids;
using GridResilience.Matpower.Psse;

namespace GridResilience.Matpower;

/// <summary>Reads the dynamic models of a case's units.</summary>
public static class DynamicsReader
{
    /// <summary>The dynamics that a source names.</summary>
    /// <param name="caseFile">The case that they are for.</param>
    /// <param name="source">
    /// A PSS/E <c>.dyr</c> file; a CSV of classical machines; <c>case</c> for the classical machines of the case's
    /// <c>gen_dyn</c>; or <c>typical</c>. Null gives a bundled case's own dynamics, and otherwise the typical ones.
    /// </param>
    /// <exception cref="InputException">The file is missing or at fault.</exception>
    public static GridDynamics Read(CaseFile caseFile, string? source = null)
    {
        ArgumentNullException.ThrowIfNull(caseFile);
        if (source is null) return Bundled(caseFile) ?? GridDynamics.Typical;
        if (source.Equals("typical", StringComparison.OrdinalIgnoreCase)) return GridDynamics.Typical;
        return source == MachineRequest.OwnTable
            ? Classical(caseFile.Grid, "gen_dyn", MachineTables.OfCase(caseFile), [])
            : OfFile(caseFile, source, TextFile.ReadBytes(source));
    }

    /// <summary>The dynamics in a <c>.dyr</c> or CSV file that has been read already.</summary>
    internal static GridDynamics OfFile(CaseFile caseFile, string path, ReadOnlyMemory<byte> content)
    {
        var (text, grid, warnings) = (TextFile.Decode(content, path), caseFile.Grid, new List<string>());
        return path.EndsWith(".dyr", StringComparison.OrdinalIgnoreCase) || DyrFile.Resembles(text)
            ? WithReactances(Parse(text, path), caseFile)
            : Classical(grid, Path.GetFileName(path), MachineTables.OfFile(path, content, grid, warnings), warnings);
    }

    /// <summary>The dynamics in the text of a <c>.dyr</c> file.</summary>
    /// <param name="text">The file's content.</param>
    /// <param name="name">What messages call it.</param>
    /// <exception cref="InputException">The text is at fault.</exception>
    public static GridDynamics Parse(string text, string name)
    {
        ArgumentNullException.ThrowIfNull(text);
        return new GridDynamics(DynamicsSource.File, Path.GetFileName(name), DyrFile.Parse(text, name));
    }

    /// <summary>The dynamics of the bundled case with this name, or null.</summary>
    internal static GridDynamics? OfBundled(string name) => BundledCases.Dynamics(name) is { } text
        ? new GridDynamics(DynamicsSource.Bundled, name + ".dyr", DyrFile.Parse(text, name + ".dyr"))
        : null;

    /// <summary>A bundled case is known by its content, so a user's file of the same name does not get its dynamics.</summary>
    private static GridDynamics? Bundled(CaseFile caseFile) => BundledCases.All
        .Where(each => Convert.ToHexStringLower(
        System.Security.Cryptography.SHA256.HashData(BundledCases.Content(each.Name)!)) == caseFile.Sha256)
        .Select(each => OfBundled(each.Name)).FirstOrDefault();

    private static GridDynamics Classical(Grid grid, string name, MachineRecord?[] machines, List<string> warnings)
    {
        var known = grid.UnitIds().Select((id, row) => (Id: id, Unit: grid.Generators[row], Machine: machines[row]!))
            .Where(each => each.Machine is not null).ToArray();
        foreach (var each in known.Where(each => each.Unit.InService)) each.Machine.RequireSound();
        return new GridDynamics(DynamicsSource.File, name, [.. known.Select(each =>
            new DynamicRecord(each.Unit.Bus, "GENCLS", each.Id, [each.Machine.InertiaSeconds, each.Machine.DampingPu],
                each.Machine.Place))])
        {
            Ratings = known.ToImmutableDictionary(each => (each.Unit.Bus, each.Id), each =>
                (each.Machine.BaseMva ?? each.Unit.BaseMva,
                each.Machine.ReactancePu > 0 ? each.Machine.ReactancePu : each.Unit.SourceImpedancePu.Imaginary)),
            Warnings = [.. warnings],
        };
    }

    /// <summary>A GENCLS record has no reactance, so where the case has <c>gen_dyn</c> it takes the one there.</summary>
    private static GridDynamics WithReactances(GridDynamics dynamics, CaseFile caseFile)
    {
        var classical = dynamics.Records.Where(record => record.Model == "GENCLS").Select(record => (record.Bus, record.Id))
            .ToHashSet();
        if (classical.Count == 0 || caseFile.Table("gen_dyn") is null) return dynamics;
        var (grid, ids, machines) = (caseFile.Grid, caseFile.Grid.UnitIds(), MachineTables.OfCase(caseFile));
        return dynamics with
        {
            Ratings = grid.Generators.Index().Where(unit => classical.Contains((unit.Item.Bus, ids[unit.Index]))
                && machines[unit.Index]?.ReactancePu > 0)
                .ToImmutableDictionary(unit => (unit.Item.Bus, ids[unit.Index]), unit =>
                {
                    var baseMva = unit.Item.BaseMva == 0 ? grid.BaseMva : unit.Item.BaseMva;
                    return (baseMva, machines[unit.Index]!.ReactancePu * baseMva / grid.BaseMva);
                }),
        };
    }
}
