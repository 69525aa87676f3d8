using System.Text.Json;
using GridResilience.FullModel;
using GridResilience.Security;
using GridResilience.Switching;

namespace GridResilience.Reports;

/// <summary>The part of a damping document that is the design itself. One that is not whole is refused.</summary>
internal static class DampingDesignJson
{
    /// <summary>A stored figure may be off by this part of itself, since another program may have rounded it.</summary>
    private const double RoundingShare = 1e-6;

    /// <summary>
    /// Only a design with a lead-lag entry has the second member, and it then lacks the first, so that no reader of plain gains
    /// can take it for one of those.
    /// </summary>
    public const string PlainGains = "gainsMwPerHz", LeadLagGains = "leadLagGainsMwPerHz";

    /// <summary>A gain with more entries than this is refused, since no search makes one and its verdict would not end.</summary>
    private const int MostEntries = 2000;

    public static Names<DampingControl> Deliveries { get; } = new("switched", "static", "local", "best");

    public static bool IsLeadLag(DampingDesign design) => design.Scheme.CornerSeconds > 0;

    /// <summary>[actuator bus, sensor bus, value], or with both values [actuator bus, sensor bus, low, high].</summary>
    public static void WriteGain(Utf8JsonWriter json, string name, IEnumerable<GainEntry> gain, bool withBothValues) =>
        json.Lines(name, gain.Select(entry => Invariant($"[{entry.Actuator}, {entry.Sensor}, {JsonText.Text(entry.MwPerHz)}")
            + (withBothValues ? $", {JsonText.Text(entry.DirectMwPerHz)}]" : "]")));

    public static void Write(Utf8JsonWriter json, DampingDesign design)
    {
        json.Object("options", design.Options, options => WriteOptions(json, options));
        json.Object("controller", design.Controller, controller =>
        {
            json.Number("filterSeconds", controller.FilterSeconds);
            json.Number("washoutSeconds", controller.WashoutSeconds);
            json.Number("lagSeconds", controller.LagSeconds);
            json.Number("latencySeconds", controller.LatencySeconds);
            json.Number("fullScaleHz", controller.FullScaleHz);
            if (IsLeadLag(design)) json.Number("cornerSeconds", design.Scheme.CornerSeconds);
        });
        json.Objects("actuators", design.Actuators, actuator =>
        {
            json.WriteNumber("bus", actuator.Bus);
            json.Number("ratingMw", actuator.RatingMw);
        });
        json.Object(IsLeadLag(design) ? LeadLagGains : PlainGains, () =>
        {
            void Gain(string name, ImmutableArray<GainEntry> gain) => WriteGain(json, name, gain, IsLeadLag(design));
            Gain("k1", design.K1);
            Gain("k2", design.K2);
            Gain("local", design.Local);
            Gain("static", design.Static);
            if (!design.StaticAll.IsEmpty) Gain("staticAll", design.StaticAll);
        });
        CaseJson.WriteSchedule(json, design.Schedule);
        json.Object("links", () =>
        {
            json.WriteNumber("k1", design.K1.Count(entry => entry.IsLink));
            json.WriteNumber("k2", design.K2.Count(entry => entry.IsLink));
        });
    }

    public static DampingDesign Read(JsonField document, string name, bool isLeadLag)
    {
        var (settings, gains) = (document["controller"], document[isLeadLag ? LeadLagGains : PlainGains]);
        if (document.Optional(isLeadLag ? PlainGains : LeadLagGains) is { } other)
            throw other.Damaged("does not belong in a design of this formatVersion");
        var corner = isLeadLag ? Within(settings["cornerSeconds"], 0.02, 10) : 0;
        var controller = new Controller(Within(settings["filterSeconds"], 0.001, 1),
            Within(settings["washoutSeconds"], 0.1, 1000),
            Within(settings["lagSeconds"], 0.001, 1), Within(settings["latencySeconds"], 0, 2),
                Within(settings["fullScaleHz"], 0.001, 10));
        ImmutableArray<Actuator> actuators =
            [.. document["actuators"].Items()
                .Select(item => new Actuator(item["bus"].Whole(), item["ratingMw"].Number()) { Place = name })];
        var scenarios = document.Optional("scenarios")?.Items() ?? [];
        var options = Options(document["options"], name) with
        {
            LatencySeconds = Math.Min(controller.LatencySeconds, 1),
            FullScaleHz = controller.FullScaleHz,
            Scenarios = scenarios.Length == 0 ? ScenarioSet.Base : new ScenarioSet
            {
                Scales = [.. scenarios.Select(each => each.Optional("scale")?.Number() ?? 1).Distinct()],
                Loads = [.. scenarios.Select(each => each.Optional("loads")?.Choice(PlantOutput.Loads) ?? default).Distinct()],
            },
        };
        try
        {
            (options with { Actuators = actuators.IsEmpty ? null : actuators }).Validate();
        }
        catch (InputException fault) when (!fault.Message.StartsWith(name, StringComparison.Ordinal))
        {
            throw new InputException($"{name}: {fault.Message}", fault);
        }
        ImmutableArray<GainEntry> Gain(JsonField? field) => field is null ? [] : GainOf(field, actuators, controller, corner);
        var dynamics = document.Optional("dynamics");
        var sitesChosen = document["options"].Optional("sitesChosen")?.Flag() == true;
        return new DampingDesign(options with { Actuators = sitesChosen || actuators.IsEmpty ? null : actuators }, actuators)
        {
            Controller = controller,
            K1 = Gain(gains["k1"]),
            K2 = Gain(gains["k2"]),
            Local = Gain(gains.Optional("local")),
            Static = Gain(gains.Optional("static")),
            StaticAll = Gain(gains.Optional("staticAll")),
            StoredCases = [.. scenarios.Select(each => each.Optional("case")?.Text()).OfType<string>().Distinct()],
            Schedule = ScheduleOf(document["schedule"]),
            MadeOn = PlantOutput.OriginOf(document),
            Weak = WeakGainsOf(document),
        };
    }

    /// <summary>From the damping that a document gives for K1, K2 and the local gain, each held alone.</summary>
    public static WeakGains WeakGainsOf(JsonField document)
    {
        (double, double) Of(string gain) => document.Optional("damping")?.Optional(gain) is { } figures
            ? (figures.Optional("intact")?.Number() ?? double.NaN, figures.Optional("worst")?.Number() ?? double.NaN)
            : (double.NaN, double.NaN);
        return WeakGains.Of(Of("k1"), Of("k2"), Of("local"));
    }

    private static void WriteOptions(Utf8JsonWriter json, DampingOptions options)
    {
        json.Number("target", options.Target);
        json.Number("gainMargin", options.GainMargin);
        json.Number("delayMarginSeconds", options.RequiredDelayMargin);
        json.WriteBoolean("sampled", options.IsSampled);
        json.WriteString("control", Deliveries.Of(options.Control));
        json.WriteBoolean("leadLag", options.LeadLag);
        json.Numbers("band", [options.Band.LowHz, options.Band.HighHz]);
        json.WriteBoolean("sitesChosen", options.Actuators is null);
        json.Number("ratingMw", options.RatingMw);
        json.WriteNumber("maxActuators", options.MaxActuators);
        json.Number("maxLinks", options.MaxLinks);
        if (options.Links is null) json.WriteNull("links");
        else json.Lines("links", options.Links.Select(link => Invariant($"[{link.Actuator}, {link.Sensor}]")));
        json.Number("periodSeconds", options.PeriodSeconds);
        json.Number("minShare", options.MinShare);
        json.Number("maxShare", options.MaxShare);
        json.WriteString("contingencies", options.Contingencies.Name);
        json.Strings("contingencyList",
            options.Contingencies.Listed.IsEmpty ? null
                : options.Contingencies.Listed.Select(each => string.Join(" + ", each.Written.AsEnumerable())));
        json.WriteNumber("faults", options.Faults);
        json.WriteString("withstand", options.WithstandInvert ? "invert" : null);
        json.WriteNumber("seed", options.Seed);
        json.Number("timeLimitSeconds", options.TimeLimitSeconds);
    }

    private static DampingOptions Options(JsonField field, string name)
    {
        var usual = new DampingOptions();
        return new DampingOptions
        {
            Target = field["target"].Number(),
            // A design that was stored with no margins among its options was not asked for any.
            GainMargin = field.Optional("gainMargin")?.Number() ?? 1,
            DelayMarginSeconds = field.Optional("delayMarginSeconds")?.Number() ?? 0,
            IsSampled = field.Optional("sampled")?.Flag() ?? false,
            Control = field.Optional("control")?.Choice(Deliveries) ?? usual.Control,
            LeadLag = field.Optional("leadLag")?.Flag() ?? usual.LeadLag,
            Band = field.Optional("band") is not { } band ? usual.Band
                : band.Items() is [var low, var high] ? new(low.Number(), high.Number())
                : throw band.Damaged("is not two frequencies"),
            RatingMw = field.Optional("ratingMw")?.Number() ?? usual.RatingMw,
            MaxActuators = field.Optional("maxActuators")?.Count() ?? usual.MaxActuators,
            MaxLinks = field.Optional("maxLinks")?.Count(),
            Links = field.Optional("links")?.Items()
                .Select(link => link.Items() is [var actuator, var sensor] ? (actuator.Whole(), sensor.Whole())
                : throw link.Damaged("is not two buses")).ToArray(),
            PeriodSeconds = field.Optional("periodSeconds")?.Number(),
            MinShare = field.Optional("minShare")?.Number() ?? usual.MinShare,
            MaxShare = field.Optional("maxShare")?.Number() ?? usual.MaxShare,
            Contingencies = field.Optional("contingencies")?.Text() switch
            {
                null or "all" => OutageList.All,
                "branches" => OutageList.Branches,
                "list" => OutageList.Of(field["contingencyList"].Items().Select(item => Contingency.Parse(item.Text(), name))),
                _ => throw field["contingencies"].Damaged("is not all, branches or list"),
            },
            Faults = field.Optional("faults")?.Count() ?? usual.Faults,
            WithstandInvert = field.Optional("withstand") is { } threat
                && (threat.Text() == "invert" ? true : throw threat.Damaged("is not invert or null")),
            Seed = field.Optional("seed")?.Count() ?? usual.Seed,
            TimeLimitSeconds = field.Optional("timeLimitSeconds")?.Number(),
        };
    }

    private static ImmutableArray<GainEntry> GainOf(
        JsonField field, ImmutableArray<Actuator> actuators, Controller controller, double cornerSeconds)
    {
        var (items, seen) = (field.Items(), new HashSet<(long, long)>());
        if (items.Length > MostEntries) throw field.Damaged(Invariant($"has over {MostEntries} entries"));
        var entries = Array.ConvertAll(items, item =>
        {
            var entry = item.Items() is [var actuator, var sensor, .. var values] && values.Length == (cornerSeconds > 0 ? 2 : 1)
                ? GainEntry.Of(actuator.Whole(), sensor.Whole(), values[0].Number(), values[^1].Number(), cornerSeconds)
                : throw item.Damaged(
                    $"is not an actuator's bus, a sensor's bus and {(cornerSeconds > 0 ? "a low and a high value" : "a value")}");
            return !actuators.Any(each => each.Bus == entry.Actuator)
                ? throw item.Damaged(Invariant($"is for bus {entry.Actuator}, which has no actuator"))
                : seen.Add((entry.Actuator, entry.Sensor)) ? entry : throw item.Damaged("repeats an entry");
        });
        if (actuators.FirstOrDefault(each => entries.Where(entry => entry.Actuator == each.Bus)
            .Sum(entry => entry.PeakMwPerHz)
            > controller.RowLimit(each) * (1 + RoundingShare)) is { } overloaded)
            throw field.Damaged(Invariant(
                $"asks more than its {overloaded.RatingMw} MW of the actuator at bus {overloaded.Bus}, at full scale"));
        return [.. entries.Where(entry => entry.PeakMwPerHz != 0).OrderBy(entry => (entry.Actuator, entry.Sensor))];
    }

    private static Schedule ScheduleOf(JsonField field)
    {
        var schedule = new Schedule(Within(field["share"], 0.001, 0.999), Within(field["periodSeconds"], 0.02, 60), 1);
        return field.Optional("dwellSeconds") is not { } dwells || (dwells.Items() is { Length: 2 } items
            && items.Zip(schedule.DwellSeconds)
            .All(each => Math.Abs(each.First.Number() - each.Second) <= RoundingShare * schedule.PeriodSeconds))
            ? schedule
            : throw dwells.Damaged("does not agree with the share and the period");
    }

    private static double Within(JsonField field, double least, double most) =>
        field.Number() is var value && value >= least && value <= most
        ? value
        : throw field.Damaged(Invariant($"is {value}, not from {least} to {most}"));
}
