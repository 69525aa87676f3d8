using GridResilience.FullModel.Scenarios;
using GridResilience.Grids;

namespace GridResilience.FullModel;

/// <summary>Another operating point of the same grid, such as the summer peak.</summary>
/// <param name="Name">What results and messages call it.</param>
/// <param name="Grid">Its case. Units may run here that do not in the others.</param>
public sealed record ScenarioCase(string Name, Grid Grid)
{
    /// <summary>Its units' models; null for those of the study.</summary>
    public GridDynamics? Dynamics { get; init; }

    /// <summary>Where the user listed it, for a message.</summary>
    internal string? Place { get; init; }

    internal ImmutableArray<string> Warnings { get; init; } = [];
}

/// <summary>
/// The scenarios of a study: its own case and each further one, at each scale, with each load model. There may be 64 in all.
/// </summary>
public sealed record ScenarioSet
{
    /// <summary>A study has at most this many scenarios, since each is verified in every contingency.</summary>
    internal const int MostScenarios = 64;

    /// <summary>What the study's own case is called.</summary>
    internal const string BaseName = "base";

    /// <summary>A scenario's name has at most this many characters, so that it fits a row of a table.</summary>
    private const int LongestName = 60;

    /// <summary>The study's own case as it is, with loads of constant impedance.</summary>
    public static ScenarioSet Base { get; } = new();

    /// <summary>The further cases.</summary>
    public IReadOnlyList<ScenarioCase> Cases { get; init; } = [];

    /// <summary>
    /// The scales of the load. Each multiplies every load's P and Q and every unit's P. Shunts stay, and the reference bus takes
    /// the difference.
    /// </summary>
    public IReadOnlyList<double> Scales { get; init; } = [1];

    /// <summary>The load models.</summary>
    public IReadOnlyList<LoadModel> Loads { get; init; } = [LoadModel.Impedance];

    /// <summary>Every combination, with the study's own case first.</summary>
    internal Scenario[] All =>
    [
        .. from name in Cases.Select(string? (each) => each.Name).Prepend(null)
           from scale in Scales
           from loads in Loads
           select new Scenario(name, scale, loads),
    ];

    /// <exception cref="InputException">A list is empty or repeats itself, or there are too many scenarios.</exception>
    internal void Validate()
    {
        foreach (var scale in Scales) OptionNames.Require("`Scale`", scale, 0.1, 3, "a factor (0.7 is 70% of the load)");
        if (Scales.Count == 0 || Scales.Distinct().Count() < Scales.Count)
            throw new InputException("`Scale` is empty or has a value twice. Give each factor once.");
        if (Loads.Count == 0 || Loads.Distinct().Count() < Loads.Count || !Loads.All(Enum.IsDefined))
            throw new InputException("`Loads` is empty or has a model twice. Give each load model once.");
        RequireAtMostLimit(Cases.Count);
        var names = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        foreach (var each in Cases)
        {
            var cause = string.IsNullOrWhiteSpace(each.Name) ? "a scenario has no name"
                : each.Name.Length > LongestName || each.Name.Any(letter => char.IsControl(letter) || letter == '`')
                    ? Invariant($"a scenario's name has over {LongestName} characters, a backquote or a control character")
                : each.Name.Equals(BaseName, StringComparison.OrdinalIgnoreCase)
                    ? $"the name '{BaseName}' belongs to the case that is studied, which is always a scenario"
                : names.Add(each.Name) ? null
                : $"two scenarios are named '{each.Name}'";
            if (cause is not null)
                throw new InputException($"{each.Place ?? "`Scenarios`"}: {cause}. Give each a short name of its own.");
        }
        if (All.GroupBy(scenario => scenario.Name).FirstOrDefault(same => same.Count() > 1) is { } twice)
            throw new InputException($"`Scenarios`: two combinations would both be called '{twice.Key}'. Rename a case.");
    }

    /// <exception cref="InputException">With this many further cases there would be too many scenarios.</exception>
    internal void RequireAtMostLimit(int furtherCases)
    {
        if ((furtherCases + 1L) * Scales.Count * Loads.Count is > MostScenarios and var count)
        {
            throw new InputException(
                Invariant($"There are {count} scenarios ({furtherCases + 1} × {Scales.Count} × {Loads.Count} cases, scales and ")
                + Invariant($"load models), and the limit is {MostScenarios}. Shorten `Scenarios`, `Scale` or `Loads`."));
        }
    }
}
