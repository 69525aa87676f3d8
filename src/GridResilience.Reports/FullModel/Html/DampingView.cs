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

    /// <summary>Empty in a document that was stored without them.</summary>
    public JsonField[] Scenarios { get; } = document.List("scenarios");

    public ControlView[] Controls => Ratings.Count == 0 ? [ControlView.Open] :
    [
        ControlView.Open, ControlView.Local, ControlView.Static,
        .. Switches && document["damping"].Optional("staticAll") is not null ? [ControlView.StaticAll]
            : Array.Empty<ControlView>(),
        ControlView.Switched,
    ];

    public Dictionary<(long Actuator, long Sensor), double> Gain(string name) => document["gainsMwPerHz"].List(name)
        .Select(entry => entry.Items()).ToDictionary(entry => (entry[0].Whole(), entry[1].Whole()), entry => entry[2].Number());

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
