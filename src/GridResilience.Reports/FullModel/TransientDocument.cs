using GridResilience.Matpower;
using GridResilience.Studies;

namespace GridResilience.Reports;

/// <summary>The JSON document and the trace of <c>gridres simulate --dynamics</c>.</summary>
internal static class TransientDocument
{
    /// <summary>A bus with less voltage than this is blacked out, and is left out of the range of voltages.</summary>
    private const double LeastLiveVoltagePu = 1e-6;

    /// <summary>A summary lists this many actions of the guards, so that it fits one screen.</summary>
    private const int MostActionsShown = 10;

    public static string Write(CaseFile caseFile, TransientResult result) => JsonText.Document(json =>
    {
        PlantOutput.WriteHeading(json, "transient", caseFile, result.Plant);
        json.Object("options", result.Options, options =>
        {
            json.Number("durationSeconds", options.DurationSeconds);
            json.Number("atSeconds", options.AtSeconds);
            json.WriteString("trip", options.Trip?.Name);
            json.Number("faultBus", options.Fault);
            json.Number("clearSeconds", options.Fault is null ? null : options.ClearSeconds);
            json.WriteString("step", options.Step is var (bus, id, pu) ? Invariant($"{bus} {id} {pu}") : null);
            json.WriteString("frequencyStep", options.FrequencyStep is { } turn ? Invariant($"{turn.Bus} {turn.Id} {turn.Hz}")
                : null);
            json.WriteString("loadStep", options.LoadStep is { } load ? Invariant($"{load.Bus} {load.Id} {load.Mw}") : null);
            json.WriteString("monitor", options.Monitor?.Name);
            json.WriteString("loads", PlantOutput.Loads.Of(options.Loads));
            json.WriteBoolean("guard", options.Guard);
            json.Strings("link", options.Link.Select(GuardWords.Of));
        });
        json.WriteBoolean("synchronous", result is { LostSynchronismSeconds: null, CollapsedSeconds: null });
        json.Number("lostSynchronismSeconds", result.LostSynchronismSeconds);
        json.Number("collapsedSeconds", result.CollapsedSeconds);
        json.Number("peakSpreadDegrees", result.PeakSpreadDegrees);
        json.Number("peakSpeedHz", Peak(result, "speed_") * result.Plant.FrequencyHz);
        json.Number("peakMw", Peak(result, "mw_"));
        if (result.Options.Guard) GuardWords.Write(json, "guard", result.GuardActions);
        json.Strings("warnings", [.. caseFile.Warnings, .. result.Warnings]);
    });

    public static string Headline(TransientResult result) => result switch
    {
        { LostSynchronismSeconds: { } lost } => Invariant($"LOSES SYNCHRONISM at {lost:0.##} s"),
        { IsBlackout: true, CollapsedSeconds: { } end } =>
            Invariant($"the voltage COLLAPSES at {end:0.###} s, where no machine or grid-forming inverter remains"),
        { CollapsedSeconds: { } end } => Invariant($"the voltage COLLAPSES at {end:0.###} s, where the network has no solution"),
        _ => Invariant($"stays in synchronism for {result.Options.DurationSeconds:0.##} s"),
    };

    /// <summary>What happened, and its largest effects.</summary>
    public static IEnumerable<(string Label, string Text)> Facts(TransientResult result)
    {
        var (options, grid, buses) = (result.Options, result.Plant.Grid, result.ColumnsOf("v_"));
        string?[] events =
        [
            options.Fault is { } bus ? Invariant($"a fault at bus {bus} for {options.ClearSeconds} s") : null,
            options.Trip is { } trip ? "the loss of " + trip.On(grid).Describe(grid) : null,
            options.Step is var (at, id, pu)
                ? Invariant($"a step of {pu} pu in the reference of unit {id} at bus {at}") : null,
            options.FrequencyStep is { } turn ? Invariant($"a step of {turn.Hz} Hz at the infinite bus {turn.Bus}") : null,
            options.LoadStep is { } load ? Invariant($"a step of {load.Mw} MW in load {load.Id} at bus {load.Bus}") : null,
        ];
        yield return ("Disturbance", events.Any(text => text is not null)
            ? Invariant($"at {options.AtSeconds} s, {string.Join(", with ", events.OfType<string>())}") : "none");
        yield return ("Loads", (result.Plant.ModelledLoads.Length > 0 ? "as their models say, and otherwise " : "")
            + (options.Loads == FullModel.LoadModel.Mixed ? "P at constant current, Q at constant impedance"
                : "constant " + PlantOutput.Loads.Of(options.Loads)));
        yield return ("Angles", Invariant($"two units move apart by up to {result.PeakSpreadDegrees:0.##} degrees"));
        yield return ("Speeds", Invariant($"up to {Peak(result, "speed_") * result.Plant.FrequencyHz:0.####} Hz from nominal"));
        var last = buses.Select(j => result.Rows[^1][j]).Where(voltage => voltage > LeastLiveVoltagePu)
            .DefaultIfEmpty().ToArray();
        yield return ("Voltages", Invariant($"{last.Min():F3} to {last.Max():F3} pu at the end"));
        if (result.ColumnsOf("mw_").Length > 0) yield return ("Actuators", Invariant($"up to {Peak(result, "mw_"):0.#} MW"));
        if (options.Link.Count > 0) yield return ("Links", string.Join("; ", options.Link.Select(GuardWords.Of)));
        if (options.Guard && result.GuardActions.IsEmpty) yield return ("Guard", "did not act");
        foreach (var (k, action) in result.GuardActions.Index())
        {
            var left = result.GuardActions.Length - MostActionsShown;
            if (k >= left) yield return (k == 0 ? "Guard" : "", Invariant($"at {action.Seconds:F2} s, {GuardWords.Of(action)}"));
            else if (k == 0) yield return ("Guard", $"{Html.Words.Count(left, "earlier action")}, and then");
        }
    }

    /// <summary>The largest size of any column of one kind.</summary>
    public static double Peak(TransientResult result, string prefix) => result.ColumnsOf(prefix)
        .SelectMany(j => result.Rows.Select(row => Math.Abs(row[j]))).Where(double.IsFinite).DefaultIfEmpty().Max();

    public static OutputFile Trace(TransientResult result) => new("trace.csv", text =>
    {
        text.Write(string.Join(',', result.Columns.Select(Csv.Cell)) + "\n");
        Span<char> cell = stackalloc char[32];
        foreach (var row in result.Rows)
        {
            for (var j = 0; j < row.Length; j++)
            {
                if (double.IsFinite(row[j])
                    && (row[j] + 0.0).TryFormat(cell, out var length, "G9", System.Globalization.CultureInfo.InvariantCulture))
                    text.Write(cell[..length]);
                text.Write(j + 1 < row.Length ? ',' : '\n');
            }
        }
    });
}
