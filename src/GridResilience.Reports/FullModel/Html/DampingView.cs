using GridResilience.Grids;

namespace GridResilience.Reports.Html;

/// <summary>One of the controls that a report compares: its member in the document, its name, and how it is drawn.</summary>
internal sealed record ControlView(string Member, string Name, Pen Pen)
{
    public static ControlView Open { get; } = new("open", "No control", PlantWords.Open);

    public static ControlView Local { get; } = new("local", "Local gain", new("#56B4E9", Dash.Dashed, Shape.Triangle));

    public static ControlView Static { get; } = new("static", "Static gain", Pen.Other);

    public static ControlView StaticAll { get; } =
        new("staticAll", "Static, all links", new("#E69F00", Dash.Dashed, Shape.Square));

    public static ControlView Switched { get; } = new("switched", "Schedule", Pen.Switched);

    /// <summary>A gain that is held, by its member: <c>k1</c>, <c>k2</c> or <c>local</c>.</summary>
    public static ControlView Held(string member) =>
        member == "k1" ? new(member, "K1", Pen.First) : member == "k2" ? new(member, "K2", Pen.Second) : Local;
}

/// <summary>A damping document on its grid, as the parts of its report read it.</summary>
internal sealed class DampingView(JsonField document, Grid grid)
{
    public JsonField Document => document;

    public Grid Grid => grid;

    /// <summary>Each actuator's MW by its bus, in the document's order.</summary>
    public OrderedDictionary<long, double> Ratings { get; } =
        new(document.List("actuators").Select(each => KeyValuePair.Create(each["bus"].Whole(), each["ratingMw"].Number())));

    /// <summary>The contingencies that the target applies to.</summary>
    public JsonField[] Targeted { get; } = Array.FindAll(document.List("contingencies"), each => each["targeted"].Flag());

    public double Target => document["options"]["target"].Number();

    public bool HasControl => Gain("k1").Count + Gain("k2").Count > 0;

    public bool Switches => !Gain("k1").SequenceEqual(Gain("k2"));

    /// <summary>The scenarios, of which there are none in a document that was stored without them.</summary>
    public JsonField[] Scenarios { get; } = document.List("scenarios");

    /// <summary>The band in words, such as "0.1 to 2 Hz".</summary>
    public string Band => (document.Find("options.band")?.Numbers() is [var low, var high] ? new(low, high)
        : FullModel.FrequencyBand.Usual).Text;

    public bool IsLeadLag => document.Optional(DampingDesignJson.LeadLagGains) is not null;

    /// <summary>What the design runs: its schedule, or the one gain that was asked for or was best.</summary>
    public ControlView Delivered =>
        Switches || document.Find("options.control")?.Text() is null or "switched" ? ControlView.Switched
        : (HasLinksInK1 ? ControlView.Static : ControlView.Local) with { Member = "switched", Pen = Pen.Switched };

    private bool HasLinksInK1 => Gain("k1").Keys.Any(entry => entry.Actuator != entry.Sensor);

    /// <summary>The words "under the schedule", or the same for the gain that is delivered.</summary>
    public string UnderDelivered => "under the " + Delivered.Name.ToLowerInvariant();

    /// <summary>The controls that the report compares, with the one that is delivered last.</summary>
    public ControlView[] Controls => Ratings.Count == 0 ? [ControlView.Open] :
    [
        .. new[] { ControlView.Open, ControlView.Local, ControlView.Static }.Where(control => control.Name != Delivered.Name),
        .. Switches && document["damping"].Optional("staticAll") is not null ? [ControlView.StaticAll]
            : Array.Empty<ControlView>(),
        Delivered,
    ];

    /// <summary>Each entry's values at low and at high frequencies, which are the same for a plain gain.</summary>
    public Dictionary<(long Actuator, long Sensor), (double Low, double High)> Gain(string name) =>
        document[IsLeadLag ? DampingDesignJson.LeadLagGains : DampingDesignJson.PlainGains].List(name)
            .Select(entry => entry.Items())
            .ToDictionary(entry => (entry[0].Whole(), entry[1].Whole()), entry => (entry[2].Number(), entry[^1].Number()));

    /// <summary>Says where an entry is: "on the intact grid", or "without" and its contingency, with its scenario.</summary>
    public string Where(JsonField entry) => entry["contingency"].Text() switch
    {
        "intact" => "on the intact grid" + Suffix(entry),
        var name =>
            (name.StartsWith("invert", StringComparison.Ordinal) ? "with the " : name.StartsWith("link", StringComparison.Ordinal)
            ? "without the " : "without ") + Describe(entry, "contingency"),
    };

    /// <summary>The loss of equipment that a control does not use leaves it as on the intact grid.</summary>
    public double? RatioOf(ControlView control, JsonField contingency) =>
        contingency.Figure(control.Member) ?? (ScenarioOf(contingency) ?? document)["damping"][control.Member].Figure("intact");

    /// <summary>Of several scenarios, the name of the one that an entry is in, in brackets; otherwise nothing.</summary>
    public string Suffix(JsonField entry) => Scenarios.Length > 1 ? $" [{entry["scenario"].Text()}]" : "";

    /// <summary>
    /// The contingency in a member of an entry, with its scenario. Another case has branches of its own, so only this one's are
    /// given their buses.
    /// </summary>
    public string Describe(JsonField entry, string member) => Describe(entry[member].Text(),
        isOwnCase: ScenarioOf(entry)?.Optional("case") is null) + Suffix(entry);

    /// <summary>A branch of the scenario that an entry is in.</summary>
    public string Branch(string name, JsonField entry) => Describe(name, isOwnCase: ScenarioOf(entry)?.Optional("case") is null);

    private JsonField? ScenarioOf(JsonField entry) =>
        Array.Find(Scenarios, each => each["name"].Text() == entry.Optional("scenario")?.Text());

    private string Describe(string contingency, bool isOwnCase) => contingency.Split(' ') switch
    {
        ["link", var actuator, var sensor] => $"link from bus {sensor} to {actuator}",
        ["invert", var actuator, var sensor] => $"link from bus {sensor} to {actuator} inverted",
        _ => isOwnCase || contingency == "intact" ? DampingWords.Describe(contingency, grid) : contingency,
    };

    public string Bus(long bus) => grid.BusNumbered(bus).Name is { Length: > 0 } name ? Invariant($"{bus} ({name})")
        : Invariant($"{bus}");
}
