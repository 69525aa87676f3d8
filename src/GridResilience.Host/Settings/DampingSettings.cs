using GridResilience.FullModel;
using GridResilience.Grids;
using GridResilience.Matpower;
using GridResilience.Matpower.Psse;
using GridResilience.Reports;

namespace GridResilience.Host.Settings;

/// <summary>
/// The options of <c>gridres damp</c>, under the names of <see cref="DampingOptions"/>. Null leaves the default.
/// </summary>
internal sealed record DampingSettings
{
    /// <summary>As <c>--dynamics</c>, or the name of a bundled case for its own.</summary>
    public string Dynamics { get; init; } = "typical";

    public bool SkipUnknown { get; init; }

    /// <summary><c>power</c> or <c>torque</c>.</summary>
    public string? Swing { get; init; }

    /// <summary><c>auto</c>, <c>limits</c> or <c>free</c>. Under <c>auto</c>, each snapshot decides for itself.</summary>
    public string? Flow { get; init; }

    /// <summary>BUS:MW,… or a CSV file.</summary>
    public string? Actuators { get; init; }

    public double? RatingMw { get; init; }

    public int? MaxActuators { get; init; }

    public int? MaxLinks { get; init; }

    /// <summary>A CSV file.</summary>
    public string? Links { get; init; }

    public double? LatencySeconds { get; init; }

    public double? FullScaleHz { get; init; }

    /// <summary><c>switched</c>, <c>static</c>, <c>local</c> or <c>best</c>.</summary>
    public string? Control { get; init; }

    public bool LeadLag { get; init; }

    /// <summary>The lowest and the highest frequency, such as <c>0.4,0.8</c>.</summary>
    public string? Band { get; init; }

    public double? Target { get; init; }

    public double? GainMargin { get; init; }

    public double? DelayMarginSeconds { get; init; }

    /// <summary>Factors on each snapshot's load and generation, such as <c>1,0.95,1.05</c>.</summary>
    public string? Scale { get; init; }

    /// <summary>Load models, such as <c>impedance,mixed</c>.</summary>
    public string? Loads { get; init; }

    /// <summary>A CSV file of further cases, which are checked beside each snapshot.</summary>
    public string? Scenarios { get; init; }

    public double? PeriodSeconds { get; init; }

    public double? MinShare { get; init; }

    public double? MaxShare { get; init; }

    /// <summary><c>all</c>, <c>branches</c> or a file.</summary>
    public string? Contingencies { get; init; }

    public int? Faults { get; init; }

    public bool WithstandInvert { get; init; }

    public int? Seed { get; init; }

    public double? TimeLimitSeconds { get; init; }

    /// <summary>What <see cref="Completed"/> made of the settings and their files.</summary>
    internal DampingOptions Options { get; init; } = new();

    internal IEnumerable<string> Files => new[] { Dynamics, Actuators, Links, Contingencies }.OfType<string>().Where(File.Exists)
        .Concat(Scenarios is null ? [] : ScenarioFile.Files(Scenarios));

    internal bool IsTypical => Dynamics.Equals("typical", StringComparison.OrdinalIgnoreCase);

    /// <summary>The version of the file <see cref="Dynamics"/> that a run has stored.</summary>
    internal byte[]? DynamicsContent { get; init; }

    private GridDynamics? Bundled => File.Exists(Dynamics) ? null : DynamicsReader.OfBundled(Dynamics);

    /// <summary>A snapshot may leave out a unit that is stopped.</summary>
    internal GridDynamics DynamicsFor(CaseFile snapshot)
    {
        var dynamics = DynamicsContent is null
            ? Bundled ?? DynamicsReader.Read(snapshot, Dynamics)
            : DynamicsReader.OfFile(snapshot, Dynamics, DynamicsContent);
        return dynamics with
        {
            SkipUnknown = SkipUnknown,
            Swing = Chosen("`Swing`", Swing, PlantOutput.Swings),
            AllowsAbsentUnits = true,
        };
    }

    /// <summary>A snapshot's grid, with the power flow that is set.</summary>
    internal Grid GridOf(CaseFile snapshot) => snapshot.Grid.WithFlow(Chosen("`Flow`", Flow, FlowOutput.Methods));

    /// <exception cref="InputException">A setting or a file is at fault.</exception>
    internal DampingSettings Completed(double runLimitSeconds)
    {
        // Only a .dyr file can be checked without a snapshot.
        if (!IsTypical && Dynamics != MachineRequest.OwnTable
            && Bundled is null && TextFile.Read(Dynamics) is var text && DyrFile.Resembles(text)) DyrFile.Parse(text, Dynamics);
        Chosen("`Swing`", Swing, PlantOutput.Swings);
        Chosen("`Flow`", Flow, FlowOutput.Methods);
        var options = Options with
        {
            Actuators = Actuators is null ? null : EquipmentFiles.Actuators(Actuators, "`Actuators`"),
            RatingMw = RatingMw ?? Options.RatingMw,
            MaxActuators = MaxActuators ?? Options.MaxActuators,
            MaxLinks = MaxLinks,
            Links = Links is null ? null : EquipmentFiles.Links(Links),
            LatencySeconds = LatencySeconds ?? Options.LatencySeconds,
            FullScaleHz = FullScaleHz ?? Options.FullScaleHz,
            Control = Control is null ? Options.Control : Chosen("`Control`", Control, DampingDesignJson.Deliveries),
            LeadLag = LeadLag,
            Band = BandText.Read(Band) ?? Options.Band,
            Target = Target ?? Options.Target,
            GainMargin = GainMargin ?? Options.GainMargin,
            DelayMarginSeconds = DelayMarginSeconds,
            Scenarios = ScenarioLists.Read(ScenarioSet.Base, Scale, Loads, Scenarios, CancellationToken.None),
            PeriodSeconds = PeriodSeconds,
            MinShare = MinShare ?? Options.MinShare,
            MaxShare = MaxShare ?? Options.MaxShare,
            Contingencies = Contingencies switch
            {
                null or "all" => OutageList.All,
                "branches" => OutageList.Branches,
                var path => OutageList.Of(ContingencyFile.Read(path)),
            },
            Faults = Faults ?? Options.Faults,
            WithstandInvert = WithstandInvert,
            Seed = Seed ?? Options.Seed,
            // The search should hand in its best while there is still time to verify that.
            TimeLimitSeconds = TimeLimitSeconds ?? Math.Max(runLimitSeconds / 2, 0.001),
        };
        options.Validate();
        return this with { Options = options };
    }

    private static T Chosen<T>(string setting, string? word, Names<T> names) where T : struct, Enum => word is null ? default
        : names.Parse(word) ?? throw new InputException($"{setting} is '{TextFile.Excerpt(word)}'. Give {names.List}.");
}
