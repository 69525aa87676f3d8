using GridResilience.Design;
using GridResilience.Grids;

namespace GridResilience.Matpower;

/// <summary>Where to take machine data from.</summary>
/// <param name="Source">A file, or <c>case</c> for the case's own table; null for neither.</param>
/// <param name="InertiaSeconds">H for each generator with no other data, on its <c>mBase</c>.</param>
/// <param name="Droop">Null for 0.05.</param>
/// <param name="FrequencyHz">Null for the case's own, or else 60.</param>
internal sealed record MachineRequest(
    string? Source, double? InertiaSeconds = null, double? Droop = null, double? FrequencyHz = null)
{
    public const string OwnTable = "case";

    /// <summary>The file's bytes, if they have been read already.</summary>
    public byte[]? Content { get; init; }

    public bool IsEmpty => Source is null && InertiaSeconds is null;

    public void Validate()
    {
        OptionNames.Require("`InertiaSeconds`", InertiaSeconds, 1e-3, 1e6, "a time in seconds");
        OptionNames.Require("`Droop`", Droop, 1e-4, 1e6, "a per-unit droop (0.05 is 5%)");
        OptionNames.Require("`FrequencyHz`", FrequencyHz, 0.01, 1000, "a frequency in Hz");
        if (IsEmpty && (Droop ?? FrequencyHz) is not null)
        {
            throw new InputException($"{(Droop is null ? "`FrequencyHz`" : "`Droop`")} acts only on machine data. "
                + "Add `Machines` or `InertiaSeconds`, or leave it out.");
        }
    }
}

/// <summary>The machines of each running generator bus as one, on the grid's base.</summary>
internal sealed record MachineData(ImmutableArray<NodeMachine> Machines, MachineSource? Source)
{
    private const double UsualDroop = 0.05, UsualFrequencyHz = 60;

    /// <exception cref="InputException">The data is at fault, or a running generator has none.</exception>
    public static MachineData Read(CaseFile caseFile, MachineRequest request)
    {
        request.Validate();
        if (request.IsEmpty) return new MachineData([], null);
        var (grid, warnings) = (caseFile.Grid, new List<string>());
        var source = new MachineSource(Path.GetFileName(request.Source), request.InertiaSeconds, request.Droop ?? UsualDroop,
            request.FrequencyHz ?? FrequencyOf(caseFile));
        var records = request.Source switch
        {
            null => new MachineRecord?[grid.Generators.Length],
            MachineRequest.OwnTable => MachineTables.OfCase(caseFile),
            var path => MachineTables.OfFile(path, request.Content ?? TextFile.ReadBytes(path), grid, warnings),
        };
        var buses = RunningMachines.Of(grid, records, request, warnings)
            .GroupBy(unit => unit.Bus).OrderBy(units => units.Key).ToList();
        long[] mixed = [.. buses.Where(units => units.DistinctBy(unit => unit.ReactancePu > 0).Count() > 1)
            .Select(units => units.Key)];
        if (mixed.Length > 0)
            warnings.Add($"Only some machines at {BusList.Of(mixed)} have an x'd, so the node stands at the bus itself.");
        ImmutableArray<NodeMachine> machines = [.. buses.Select(units => Combined([.. units], grid.BaseMva, source))];
        return new MachineData(machines, source with { Warnings = [.. warnings] });
    }

    public DesignOptions AddTo(DesignOptions options) => options with { Machines = Machines, MachineSource = Source };

    private static double FrequencyOf(CaseFile caseFile) => caseFile.Grid.FrequencyHz ?? caseFile.Table("ref_freq") switch
    {
        null => UsualFrequencyHz,
        _ => throw new InputException(
            $"{caseFile.Name}: ref_freq is not a frequency. Give one number in Hz, such as 50, or use `FrequencyHz`."),
    };

    /// <summary>M = Σ 2H·S/(ωs·baseMVA) and D = Σ (D + 1/R)·S/(ωs·baseMVA). The reactances are in parallel.</summary>
    private static NodeMachine Combined(MachineRecord[] units, double baseMva, MachineSource source)
    {
        double Sum(Func<MachineRecord, double> perUnit) => units.Sum(unit => perUnit(unit) * unit.BaseMva!.Value / baseMva);
        var (speed, behind) = (2 * Math.PI * source.FrequencyHz, units.Count(unit => unit.ReactancePu > 0));
        return new NodeMachine(units[0].Bus, Sum(unit => 2 * unit.InertiaSeconds) / speed,
            Sum(unit => unit.DampingPu + 1 / source.Droop) / speed,
            behind == units.Length ? 1 / Sum(unit => 1 / unit.ReactancePu) : 0);
    }
}
